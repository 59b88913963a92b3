//! The kinds of defect that an inspection reports.

use super::stored_name::stored_names;

stored_names! {
    /// What was seen to be wrong with a unit. [`Cause`](super::Cause) says what is likely to be
    /// physically wrong.
    pub enum DefectKind {
        /// A dot was driven in some picture, and was on in none.
        DeadDot = "dead-dot",
        /// A dot should have been off in some picture, and was off in none.
        StuckDot = "stuck-dot",
        /// Nearly every driven dot on one segment line, which is a column of dots, is dead.
        OpenSegment = "open-segment",
        /// Nearly every driven dot on one common line, which is a row of dots, is dead.
        OpenCommon = "open-common",
        /// Nearly every driven dot in one row of characters is dead.
        DeadRow = "dead-row",
        /// The camera sees the module's window, and no dot turns on.
        BlankDisplay = "blank-display",
        /// A dot turns on, but faintly.
        WeakDot = "weak-dot",
        /// At least half of the dots on one segment line are weak.
        WeakSegment = "weak-segment",
        /// At least half of the dots on one common line are weak.
        WeakCommon = "weak-common",
        /// The glass has more or larger spots than the datasheet allows.
        Spot = "spot",
        /// The glass has more or larger faint spots than the datasheet allows.
        UnclearSpot = "unclear-spot",
        /// Driven dots have more or larger spots in them than the datasheet allows.
        DisplaySpot = "display-spot",
        /// The glass has more or larger scratches or fibres than the datasheet allows.
        Line = "line",
        /// The polariser has more or larger bubbles than the datasheet allows.
        Bubble = "bubble",
        /// Working dots show the wrong thing, or too many places are faulty to list.
        WrongPicture = "wrong-picture",
        /// A product did not show the expected screen in time.
        WrongScreen = "wrong-screen",
        /// Driven dots are light where the profile says dark, or the reverse.
        WrongPolarity = "wrong-polarity",
        /// The character ROM is not the one that was ordered.
        WrongRom = "wrong-rom",
        /// The display is not of the size that was ordered.
        WrongGeometry = "wrong-geometry",
        /// The controller's memory does not hold what was written.
        Readback = "readback",
        /// The busy flag or the address counter is wrong.
        BusyFlag = "busy-flag",
        /// The busy flag stays high, or an address or a read gets no answer.
        NoResponse = "no-response",
        /// An instruction has no visible effect.
        IgnoredInstruction = "ignored-instruction",
        /// The supply current reached the limit at which the bench cuts the power.
        OverCurrent = "over-current",
        /// A measurement failed. [`Defect::measurement`](super::Defect::measurement) names it.
        OutOfLimits = "out-of-limits",
        /// An inspector failed one of the datasheet's inspection items. Only a lot records this.
        Visual = "visual",
        /// A run failed without reporting a defect. Only a lot records this.
        Failed = "failed",
    }
}

impl DefectKind {
    /// Whether this kind is a spot, a line or a bubble on the glass.
    pub fn is_blemish(self) -> bool {
        matches!(
            self,
            Self::Spot | Self::UnclearSpot | Self::DisplaySpot | Self::Line | Self::Bubble
        )
    }
}

#[cfg(test)]
mod tests {
    use lcdrig_lcd::profile::Blemish;

    use super::*;

    #[test]
    fn the_blemish_kinds_are_those_that_a_profile_can_have_a_table_for() {
        let blemishes = DefectKind::ALL.iter().filter(|kind| kind.is_blemish());
        assert_eq!(Vec::from_iter(blemishes.map(|kind| kind.as_str())), Blemish::KINDS);
    }
}
