//! From everything that went wrong in a run to one defect for each fault, with its likely cause.

mod causes;
mod finding;
mod glass;
mod memory;
mod pictures;
mod suspect;
mod weak;

use std::collections::BTreeMap;

use lcdrig_lcd::{Dot, Profile};
use lcdrig_reports::record::{CheckName, Defect};

pub(crate) use self::finding::{BusFault, Conditions, Finding, ReadByte};
use self::pictures::{Comparison, History, Photograph};
use self::suspect::Suspect;

/// In percent. A dot that responds less is dead, and one that responds more is weak.
const LEAST_RESPONSE: f64 = 25.0;

#[derive(Clone)]
struct Entry {
    finding: Finding,
    conditions: Conditions,
    detail: String,
}

#[derive(Clone)]
pub(crate) struct Findings {
    profile: Profile,
    photographs: Vec<Photograph>,
    /// Each dot's, over those photographs, in reading order.
    histories: Vec<History>,
    has_wrong_dots: bool,
    entries: Vec<Entry>,
}

impl Findings {
    pub(crate) fn new(profile: &Profile) -> Self {
        Self {
            profile: profile.clone(),
            photographs: Vec::new(),
            histories: profile.size().dots().map(|_| History::default()).collect(),
            has_wrong_dots: false,
            entries: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, finding: Finding, conditions: Conditions, detail: &str) {
        let Finding::Picture { module, seen } = finding else {
            return self.entries.push(Entry { finding, conditions, detail: detail.to_owned() });
        };
        let photograph = Photograph { module: *module, seen };
        let comparison = photograph.against(&photograph.module);
        for (history, dot) in self.histories.iter_mut().zip(self.profile.size().dots()) {
            *history = history.after(dot, &comparison);
        }
        self.has_wrong_dots |= !comparison.wrong.is_empty();
        self.photographs.push(photograph);
    }

    pub(crate) fn is_clean(&self) -> bool {
        self.entries.is_empty() && !self.has_wrong_dots
    }

    pub(crate) fn has_flicker(&self) -> bool {
        self.findings().any(|it| matches!(it, Finding::OutOfLimits(CheckName::BacklightFlicker, _)))
    }

    /// Whether a dot has been wrong, and has had one state in every picture.
    pub(crate) fn has_never_changed(&self, dot: Dot) -> bool {
        self.profile.size().index(dot).is_some_and(|index| self.histories[index].is_dead_or_stuck())
    }

    pub(crate) fn defects(&self) -> Vec<Defect> {
        if self.is_clean() {
            return Vec::new();
        }
        let reads: Vec<&[ReadByte]> = (self.findings())
            .filter_map(
                |it| if let Finding::Readback(bytes) = it { Some(&bytes[..]) } else { None },
            )
            .collect();
        // Another ROM's glyphs tell nothing of the dots or the memory.
        let has_other_rom = self.findings().any(|it| matches!(it, Finding::Rom(Some(_))));
        let photographs =
            Vec::from_iter(self.photographs.iter().filter(|it| !has_other_rom || !it.has_text()));
        let plain = Vec::from_iter(photographs.iter().map(|it| it.against(&it.module)));
        // Nor does a weak dot, which may be read either way.
        let is_weak = |dot: &Dot| self.weak_dots().any(|it| it.0 == *dot && it.1 >= LEAST_RESPONSE);
        let has_other_cause = Comparison::erratic(&plain).iter().all(is_weak);
        let in_memory = (!reads.is_empty() || !has_other_cause)
            .then(|| memory::explain(&self.profile, &reads, &photographs, &plain));
        let (mut suspects, pictures) = match in_memory.flatten() {
            Some((suspect, pictures)) => (vec![suspect], pictures),
            None => (Vec::from_iter(memory::lost_bytes(&self.profile, &reads)), plain),
        };
        let silence = self.cause_of_silence();
        // A module that is left at a rate that fails is silent for that reason.
        let is_known =
            |it: &&Entry| silence.is_some() && matches!(it.finding, Finding::Bus(BusFault::Silent));
        let entries = self.entries.iter().filter(|it| !is_known(it));
        suspects.extend(
            entries.filter_map(|it| causes::suspect(&self.profile, &it.finding, &it.detail)),
        );
        suspects.extend(silence.into_iter().chain(self.of_glass(&pictures)));
        suspect::convicted(suspects, &self.profile.inspection)
    }

    fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.entries.iter().map(|entry| &entry.finding)
    }

    /// Each with its strength.
    fn weak_dots(&self) -> impl Iterator<Item = (Dot, f64)> {
        let lists = self
            .findings()
            .filter_map(|it| if let Finding::WeakDots(dots) = it { Some(dots) } else { None });
        lists.flatten().copied()
    }

    /// Where something out of the ordinary came before every missing answer, the first such thing.
    fn cause_of_silence(&self) -> Option<Suspect> {
        let silences = self.entries.iter().filter(|it| matches!(it.finding, Finding::NoResponse));
        let causes: Option<Vec<Suspect>> =
            silences.map(|it| causes::of_silence(it.conditions, &it.detail)).collect();
        causes?.into_iter().next()
    }

    fn of_glass(&self, pictures: &[Comparison]) -> Vec<Suspect> {
        let mut dots: BTreeMap<Dot, History> =
            self.profile.size().dots().map(|dot| (dot, History::of(dot, pictures))).collect();
        let mut weak: BTreeMap<Dot, f64> = self.weak_dots().collect();
        for finding in self.findings() {
            if let Finding::Blemish(_, touched) = finding {
                dots.retain(|dot, _| !touched.contains(dot));
            }
        }
        weak.retain(|dot, &mut share| {
            !dots.get(dot).is_some_and(|it| it.is_stuck() || it.is_dead() && share < LEAST_RESPONSE)
        });
        dots.retain(|dot, _| !weak.contains_key(dot));
        let mut suspects = glass::suspects(&self.profile.geometry, pictures, dots);
        suspects.extend(weak::suspects(&self.profile, weak));
        suspects
    }
}
