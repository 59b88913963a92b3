//! The reasons why a picture cannot be judged.

/// Why a picture cannot be judged. By itself, no such error shows that the module is good or bad.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum VisionError {
    /// Nothing differs between the two reference pictures.
    #[error(
        "no display changes between the all-off and all-on pictures; check that the camera sees \
         the module, and that the module has power, light and contrast"
    )]
    NothingChanges,
    /// Something changes between the reference pictures, but it is not a grid of this size.
    #[error(
        "the {0} character cells cannot be made out in the picture; check that the whole display \
         is level, in view and not covered, and that this is the right module; if so, look at the \
         display for a large dead area"
    )]
    NoGrid(lcdrig_lcd::Size),
    /// The corners that were given enclose no dots.
    #[error(
        "no character display shows between the given corners; check the corners and the \
         display's size"
    )]
    NoDots,
    /// The search found no display in a photograph.
    #[error(
        "no character display can be found in the picture; take one in which the display shows \
         some text, is wholly in view and in focus, and has at least 3 pixels to a dot"
    )]
    NoDisplay,
    /// A video shows a display, but the display is never both steady and readable.
    #[error(
        "the display is never steady for long enough to be read; hold the camera still, and check \
         that each screen is shown for at least half a second"
    )]
    NeverSettles,
    /// A photograph shows text, but too little of the bezel to choose between these two sizes. Give
    /// the size, or take the picture with the whole bezel in view.
    #[error("the display's size could be {0} or {1}, because too little of its bezel is visible")]
    SizeInDoubt(lcdrig_lcd::Size, lcdrig_lcd::Size),
    /// A photograph shows text, but too little of the bezel to tell which cells hold the text. Give
    /// the corners, or take the picture with the whole bezel in view.
    #[error(
        "the column or row in which the text starts is in doubt, because too little of the \
         display's bezel is visible"
    )]
    PlaceInDoubt,
    /// The picture shows a display of another size than the one that was named.
    #[error("the display has {found} characters, not {wanted}; check the module")]
    OtherSize {
        /// The size of the display in the picture.
        found: lcdrig_lcd::Size,
        /// The size that was asked for.
        wanted: lcdrig_lcd::Size,
    },
    /// The display is too small in the picture. The values are the dot pitch that was seen and the
    /// least that is needed, in pixels.
    #[error("a dot covers only {0:.1} pixels, and at least {1} are needed; move the camera closer")]
    TooSmall(f32, f32),
    /// Part of the display is overexposed, so its dots cannot be told apart.
    #[error(
        "part of the display is saturated (overexposed) in the picture; shorten the exposure, or \
         move the glare off the glass"
    )]
    Saturated,
    /// The picture is out of focus.
    #[error("the picture is blurred; focus the camera, and keep the camera and the unit still")]
    Blurred,
    /// Something hides the display, or part of it.
    #[error(
        "the display is covered, or partly in shadow or glare; check that the camera sees all of \
         it in a steady light, and look at the glass for a large mark"
    )]
    Covered,
    /// The unit, the camera or the light has changed since the reference pictures were taken.
    #[error(
        "the picture differs from the references (the all-off and all-on pictures) outside the \
         dots; do not move the unit or the camera, or change the light, during a test"
    )]
    Changed,
    /// Too many dots lie halfway between their off and on levels.
    #[error(
        "many dots are neither off nor on in the picture; keep the contrast and the focus as they \
         were for the all-off and all-on pictures"
    )]
    Unclear,
    /// The module's window is in the picture, and none of its dots changes.
    #[error(
        "the module's window is in view, but no display changes between the all-off and all-on \
         pictures; try a known-good unit to check the contrast setting and the wiring"
    )]
    Blank,
}
