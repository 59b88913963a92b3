//! The categories of defect, and which of them can be a side effect of which.

/// The part or property of the module that a defect concerns.
///
/// The order matters. A fault can cause failures only in its own category or in a later one, and a
/// record lists its defects in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Category {
    NoModule,
    SupplyCurrent,
    Bus,
    BusyFlag,
    Oscillator,
    /// The module answers, but loses bytes or stops answering in some conditions.
    Link,
    /// The glass has the wrong size or polarity.
    ModuleType,
    BacklightOutput,
    BacklightColour,
    BacklightFlicker,
    /// No drive voltage reaches the glass, so it stays blank.
    GlassDrive,
    Ram,
    Rom,
    /// A whole row of characters is dead.
    CharacterRows,
    /// A segment or common line is open or shorted.
    Lines,
    /// A single dot is dead or stuck.
    Dots,
    Ghosting,
    Contrast,
    /// An OLED's dots are uneven or burnt in.
    LitDots,
    Uniformity,
    Blemishes,
    /// A dot or a line is faint.
    WeakDots,
    /// The glass responds slowly to an instruction, or not at all.
    GlassResponse,
    BacklightLevels,
    /// A read gave a wrong answer or none, and the cause is not known.
    BadReplies,
    /// Working dots show the wrong thing, and the cause is not known.
    WrongContent,
    /// Any other failure, such as a measurement that has no usual cause.
    Other,
}

impl Category {
    /// Whether a fault in this category is enough to explain a failure in the `other` category, so
    /// that the other failure need not be reported.
    pub(super) fn explains(self, other: Self) -> bool {
        use Category::*;
        if other == self {
            // A unit can have several separate defects in these categories, but one in any other.
            return !matches!(
                self,
                CharacterRows
                    | Lines
                    | Dots
                    | Blemishes
                    | WeakDots
                    | BadReplies
                    | WrongContent
                    | Other
            );
        }
        let is_found_by_camera = other > self && !matches!(other, Ram | BadReplies | Other);
        match self {
            NoModule | Bus | BusyFlag => other > self,
            Oscillator => other == BadReplies,
            Link => matches!(other, Ram | Contrast | BadReplies | WrongContent),
            ModuleType | BacklightOutput | GlassDrive => is_found_by_camera,
            // In such light the camera can still read which dots are on, but cannot measure them.
            BacklightColour | BacklightFlicker => {
                is_found_by_camera && !matches!(other, Rom | CharacterRows | Lines | Dots)
            }
            // Faulty RAM may have put wrong dots in the all-off and all-on reference pictures, on
            // which the optical measurements rely.
            Ram => matches!(
                other,
                Blemishes | WeakDots | LitDots | Uniformity | BadReplies | WrongContent
            ),
            Rom | BadReplies => other == WrongContent,
            CharacterRows => matches!(other, Uniformity | Blemishes | WrongContent),
            Lines => other == Uniformity,
            Ghosting => other == Contrast,
            Contrast => matches!(other, Uniformity | Blemishes | WeakDots | GlassResponse),
            LitDots => matches!(other, Uniformity | WeakDots),
            Uniformity => other == Blemishes,
            SupplyCurrent | Dots | Blemishes | WeakDots | GlassResponse | BacklightLevels
            | WrongContent | Other => false,
        }
    }
}
