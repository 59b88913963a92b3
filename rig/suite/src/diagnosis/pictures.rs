//! Compares the pictures of a run with their predictions, and tracks how each dot has behaved.

use std::collections::BTreeSet;

use lcdrig_lcd::display_map::Location;
use lcdrig_lcd::{Dot, Emulator, Frame, Prediction};

use super::finding::Conditions;

/// One picture of the glass, with the state that the module should have been in.
#[derive(Clone)]
pub(super) struct Picture {
    pub expected: Emulator,
    pub seen: Frame,
    pub conditions: Conditions,
}

impl Picture {
    /// Whether DDRAM holds any character from the ROM other than a space. If it holds only spaces
    /// and custom glyphs, the picture is the same with every ROM.
    pub(super) fn depends_on_rom(&self) -> bool {
        (0..self.expected.chips())
            .flat_map(|chip| (0..0x80).map(move |address| Location { chip, address }))
            .filter_map(|location| self.expected.ddram_at(location))
            .any(|code| code >= 8 && code != b' ')
    }

    /// Compares the picture with what a working module would show.
    pub(super) fn compare(&self) -> Comparison {
        self.compare_with(&self.expected)
    }

    /// Compares the picture with what `module` shows, which may be an emulator with a fault.
    pub(super) fn compare_with(&self, module: &Emulator) -> Comparison {
        let prediction = module.prediction();
        let mut wrong = prediction.frame.differences(&self.seen);
        wrong.retain(|&dot| !prediction.unspecified.get(dot));
        Comparison { prediction, seen: self.seen.clone(), wrong }
    }
}

/// A picture and a prediction of it.
pub(super) struct Comparison {
    pub prediction: Prediction,
    pub seen: Frame,
    /// The dots that differ from the prediction, apart from any that it leaves unspecified.
    pub wrong: Vec<Dot>,
}

impl Comparison {
    /// Counts the dots that could not be compared, because the prediction allows either state.
    pub(super) fn unspecified_count(&self) -> usize {
        self.prediction.unspecified.states().iter().filter(|&&it| it).count()
    }
}

/// Returns the dots that are [erratic](DotHistory::is_erratic) over these pictures.
pub(super) fn erratic_dots(pictures: &[Comparison]) -> BTreeSet<Dot> {
    let wrong: BTreeSet<Dot> = pictures.iter().flat_map(|it| it.wrong.iter().copied()).collect();
    wrong.into_iter().filter(|&dot| DotHistory::of(dot, pictures).is_erratic()).collect()
}

/// How one dot has behaved. Each field is true if it was so in at least one picture.
#[derive(Clone, Copy, Default)]
pub(super) struct DotHistory {
    pub seen_on: bool,
    seen_off: bool,
    pub wrongly_on: bool,
    wrongly_off: bool,
}

impl DotHistory {
    pub(super) fn of(dot: Dot, pictures: &[Comparison]) -> Self {
        pictures.iter().fold(Self::default(), |history, picture| history.after(dot, picture))
    }

    /// Returns the history with one more picture added.
    pub(super) fn after(self, dot: Dot, Comparison { prediction, seen, .. }: &Comparison) -> Self {
        if prediction.unspecified.get(dot) {
            return self;
        }
        let (should_be_on, is_on) = (prediction.frame.get(dot), seen.get(dot));
        Self {
            seen_on: self.seen_on | is_on,
            seen_off: self.seen_off | !is_on,
            wrongly_on: self.wrongly_on | (!should_be_on && is_on),
            wrongly_off: self.wrongly_off | (should_be_on && !is_on),
        }
    }

    pub(super) fn was_wrong(self) -> bool {
        self.wrongly_on || self.wrongly_off
    }

    pub(super) fn is_stuck(self) -> bool {
        self.wrongly_on && !self.seen_off
    }

    pub(super) fn is_dead(self) -> bool {
        self.wrongly_off && !self.seen_on
    }

    pub(super) fn is_dead_or_stuck(self) -> bool {
        self.is_dead() || self.is_stuck()
    }

    /// Whether the dot can turn both on and off, but was wrong in some picture. The dot itself then
    /// works, and the fault is in what drives it, such as the memory or a shorted line.
    pub(super) fn is_erratic(self) -> bool {
        self.was_wrong() && !self.is_dead_or_stuck()
    }
}
