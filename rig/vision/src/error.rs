//! Why a picture cannot be judged.

/// A picture that says nothing about the module, good or bad.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum VisionError {
    /// Nothing differs between the two reference pictures.
    #[error(
        "no display changes between the all-off and all-on pictures; check that the camera sees \
         the module, and that the module has power, light and contrast"
    )]
    NothingChanges,
    /// Something changes, but it is not a grid of the expected cells.
    #[error(
        "the {0} character cells cannot be made out; check that the whole display is level, \
         in view and not covered, that this is the right module, and by eye that no large part is dead"
    )]
    NoGrid(lcdrig_lcd::Size),
    /// The given corners enclose no dots.
    #[error("no character display shows between these corners; check them, and the size")]
    NoDots,
    /// A photograph has no display in it.
    #[error(
        "no character display can be found in the picture; all of its dots must be in view and in \
         focus, at 3 pixels a dot or more, and some of them on"
    )]
    NoDisplay,
    /// A video shows a display, but never one that is at rest and can be read.
    #[error(
        "the display never stands still long enough to be read; steady the camera, and check that \
         a screen stays for half a second"
    )]
    NeverSettles,
    /// A photograph has text in it, but too little else of the display to tell its size.
    #[error("the display may have {0} or {1} characters; too little of its edge shows to tell")]
    SizeInDoubt(lcdrig_lcd::Size, lcdrig_lcd::Size),
    /// A photograph has text in it, but too little else of the display to tell which cells hold it.
    #[error(
        "the column or the row in which the text starts is in doubt; too little of the display's \
         edge shows to tell"
    )]
    PlaceInDoubt,
    /// There is a display, but not the one that was named.
    #[error("the display has {found} characters, not {wanted}; check the module")]
    OtherSize {
        /// What the picture shows.
        found: lcdrig_lcd::Size,
        /// What was asked for.
        wanted: lcdrig_lcd::Size,
    },
    /// The display is too small in the picture.
    #[error("a dot covers {0:.1} pixels, and {1} are needed; move the camera closer")]
    TooSmall(f32, f32),
    /// Part of the display is burnt out.
    #[error(
        "part of the display is saturated; lower the exposure, or move the glare off the glass"
    )]
    Saturated,
    /// The picture is out of focus.
    #[error("the picture is blurred; focus the camera, and keep it and the unit still")]
    Blurred,
    /// Something hides the display, or part of it.
    #[error(
        "the display is covered, or partly in a shadow or a glare; check that the camera sees \
         all of it, in a steady light, and by eye that it has no large mark"
    )]
    Covered,
    /// A picture was not taken as the references were.
    #[error(
        "the picture differs from the references outside the dots; keep the unit, the camera and \
         the light as they were"
    )]
    Changed,
    /// Too many dots lie halfway between their two states.
    #[error(
        "many dots are neither off nor on; keep the contrast and the focus as in the references"
    )]
    Unclear,
    /// The module's window is in the picture, and none of its dots changes.
    #[error(
        "the module's window is in view, but no display changes between the all-off and all-on \
         pictures; check the contrast and the wiring with a good unit"
    )]
    Blank,
}
