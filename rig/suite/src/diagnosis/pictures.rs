//! The pictures of a run against their predictions, and what they show of each dot.

use std::collections::BTreeSet;

use lcdrig_lcd::{Dot, Emulator, Frame, Prediction};

/// What a module should have been, and what its glass showed.
#[derive(Clone)]
pub(super) struct Photograph {
    pub module: Emulator,
    pub seen: Frame,
}

impl Photograph {
    /// Whether it may show more than custom glyphs and spaces.
    pub(super) fn has_text(&self) -> bool {
        (0..0x80)
            .filter_map(|address| self.module.ddram(address))
            .any(|code| code >= 8 && code != b' ')
    }

    pub(super) fn against(&self, module: &Emulator) -> Comparison {
        let prediction = module.prediction();
        let mut wrong = prediction.frame.differences(&self.seen);
        wrong.retain(|&dot| !prediction.unspecified.get(dot));
        Comparison { prediction, seen: self.seen.clone(), wrong }
    }
}

pub(super) struct Comparison {
    pub prediction: Prediction,
    seen: Frame,
    pub wrong: Vec<Dot>,
}

impl Comparison {
    pub(super) fn unjudged(&self) -> usize {
        self.prediction.unspecified.states().iter().filter(|&&it| it).count()
    }

    /// The dots that can turn on and off, but were wrong in one of these.
    pub(super) fn erratic(all: &[Self]) -> BTreeSet<Dot> {
        let wrong: BTreeSet<Dot> = all.iter().flat_map(|it| it.wrong.iter().copied()).collect();
        wrong.into_iter().filter(|&dot| History::of(dot, all).is_erratic()).collect()
    }
}

/// How one dot has behaved.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    pub seen_on: bool,
    seen_off: bool,
    pub missed: bool,
    pub extra: bool,
}

impl History {
    pub(super) fn of(dot: Dot, pictures: &[Comparison]) -> Self {
        pictures.iter().fold(Self::default(), |history, picture| history.after(dot, picture))
    }

    pub(super) fn after(self, dot: Dot, Comparison { prediction, seen, .. }: &Comparison) -> Self {
        if prediction.unspecified.get(dot) {
            return self;
        }
        let (wanted, on) = (prediction.frame.get(dot), seen.get(dot));
        Self {
            seen_on: self.seen_on | on,
            seen_off: self.seen_off | !on,
            missed: self.missed | (wanted && !on),
            extra: self.extra | (!wanted && on),
        }
    }

    pub(super) fn is_dead_or_stuck(self) -> bool {
        self.is_dead() || self.is_stuck()
    }

    pub(super) fn is_stuck(self) -> bool {
        self.extra && !self.seen_off
    }

    pub(super) fn is_dead(self) -> bool {
        self.missed && !self.seen_on
    }

    pub(super) fn is_erratic(self) -> bool {
        (self.missed || self.extra) && !self.is_dead_or_stuck()
    }
}
