//! What the station asks the inspector between runs.

use lcdrig_bench::{BenchFile, Instrument};

/// What the station needs from the inspector next. Reply with a [`Command`](crate::Command).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// Fit any unit of the lot, and reply with `Scan`. `Retest`, `CheckBench`, `Withdraw` and
    /// `Overrule` are accepted too.
    #[non_exhaustive]
    NextUnit {
        /// The unit's position in the sample, from 1.
        number: usize,
        /// How many units the sample needs.
        sample_size: usize,
        /// Whether the unit on the bench may be touched.
        power: Power,
    },
    /// Fit this listed unit, and reply with `Continue`, or with `Scan` to have its number checked.
    #[non_exhaustive]
    FitUnit {
        /// The serial number of the unit to fit.
        serial: String,
        /// Whether the unit on the bench may be touched.
        power: Power,
    },
    /// Look over the unit that was just tested. Reply with an `Answer` for each finding, and end
    /// with a pass for the item `visual` or with `Continue`. The unit's verdict follows.
    #[non_exhaustive]
    VisualItems {
        /// The unit's serial number.
        serial: String,
        /// Whether this question has had an answer already.
        has_answers: bool,
    },
    /// Fill in this blank row of the lot's feedback sheet. Reply with `Answer` or `Continue`.
    SheetRow(lcdrig_reports::Question),
}

/// The state of the module's supply between runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Power {
    /// The bench has switched the supply off, so the unit may be touched.
    Off,
    /// The operator switches the supply when asked, and must check that it is off.
    SwitchedByOperator,
    /// The bench cannot switch the supply. Switch it off by hand to change the unit, and on again.
    NotSwitched,
    /// The bench failed to open or to switch off, so the unit may still be powered.
    MayBeOn,
}

impl Power {
    /// The state of this bench's supply once the bench has been opened or closed with no error.
    pub(crate) fn when_idle(bench: &BenchFile) -> Self {
        match bench.supply {
            None => Self::NotSwitched,
            Some(Instrument::Operator) => Self::SwitchedByOperator,
            Some(_) => Self::Off,
        }
    }
}
