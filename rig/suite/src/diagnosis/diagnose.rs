//! Collects the findings of a run, and works out the unit's defects from them.

use std::collections::BTreeMap;

use lcdrig_lcd::{Dot, Profile};
use lcdrig_reports::record::{CheckName, Defect};

use super::bus_fault::BusFault;
use super::candidate::Candidate;
use super::finding::{Conditions, Finding, ReadByte};
use super::pictures::{Comparison, DotHistory, Picture, erratic_dots};
use super::{direct_causes, glass, memory, no_response, root_causes, weak_dots};

/// A faint dot with at least this percentage of the contrast around it is weak. With less, it is
/// dead if no picture has shown it on.
const MIN_WEAK_PERCENT: f64 = 25.0;

/// A finding other than a picture.
#[derive(Clone)]
struct Failure {
    finding: Finding,
    conditions: Conditions,
    /// The message of the check that failed.
    detail: String,
}

/// Everything that the checks of a run have observed about one unit.
#[derive(Clone)]
pub(crate) struct Findings {
    profile: Profile,
    pictures: Vec<Picture>,
    /// How each dot has behaved over `pictures`, in reading order.
    histories: Vec<DotHistory>,
    has_wrong_dots: bool,
    failures: Vec<Failure>,
}

impl Findings {
    pub(crate) fn new(profile: &Profile) -> Self {
        Self {
            profile: profile.clone(),
            pictures: Vec::new(),
            histories: profile.size().dots().map(|_| DotHistory::default()).collect(),
            has_wrong_dots: false,
            failures: Vec::new(),
        }
    }

    /// Adds a finding. `detail` is the message of the check that made it.
    pub(crate) fn add(&mut self, finding: Finding, conditions: Conditions, detail: &str) {
        let Finding::Picture { module, seen } = finding else {
            return self.failures.push(Failure { finding, conditions, detail: detail.to_owned() });
        };
        let picture = Picture { expected: *module, seen };
        let comparison = picture.compare();
        for (history, dot) in self.histories.iter_mut().zip(self.profile.size().dots()) {
            *history = history.after(dot, &comparison);
        }
        self.has_wrong_dots |= !comparison.wrong.is_empty();
        self.pictures.push(picture);
    }

    /// Whether nothing wrong has been found so far.
    pub(crate) fn is_clean(&self) -> bool {
        self.failures.is_empty() && !self.has_wrong_dots
    }

    /// Whether the backlight has failed its flicker measurement.
    pub(crate) fn has_flicker(&self) -> bool {
        self.failed().any(|it| matches!(it, Finding::OutOfLimits(CheckName::BacklightFlicker, _)))
    }

    /// Whether a dot looks dead or stuck: it has been wrong, and the same in every picture so far.
    pub(crate) fn has_never_changed(&self, dot: Dot) -> bool {
        self.profile.size().index(dot).is_some_and(|index| self.histories[index].is_dead_or_stuck())
    }

    /// Diagnoses the findings so far, and returns one defect for each fault that they show.
    pub(crate) fn defects(&self) -> Vec<Defect> {
        if self.is_clean() {
            return Vec::new();
        }
        // Memory comes first, since a fault there changes what the glass is expected to show.
        let (in_memory, comparisons) = self.memory_candidate();
        let mut candidates = Vec::from_iter(in_memory);
        let no_response = self.no_response_candidate();
        for Failure { finding, detail, .. } in &self.failures {
            // A module that has been left at a failing baud rate is silent for that reason alone.
            if no_response.is_none() || !matches!(finding, Finding::Bus(BusFault::Silent)) {
                candidates.extend(direct_causes::candidate(&self.profile, finding, detail));
            }
        }
        candidates.extend(no_response);
        candidates.extend(self.glass_candidates(&comparisons));
        root_causes::select(candidates, &self.profile.inspection)
    }

    /// Looks for a memory fault or for dropped bytes. Also returns the pictures, compared with what
    /// the module would show given any memory fault that was found.
    fn memory_candidate(&self) -> (Option<Candidate>, Vec<Comparison>) {
        let readbacks: Vec<&[ReadByte]> = (self.failed())
            .filter_map(
                |it| if let Finding::Readback(bytes) = it { Some(&bytes[..]) } else { None },
            )
            .collect();
        // With the wrong ROM, text differs from its prediction even if the dots and memory work.
        let has_wrong_rom = self.failed().any(|it| matches!(it, Finding::Rom(Some(_))));
        let pictures = Vec::from_iter(
            self.pictures.iter().filter(|it| !has_wrong_rom || !it.depends_on_rom()),
        );
        let fault_free = Vec::from_iter(pictures.iter().map(|picture| picture.compare()));
        // The camera may read a weak dot as on or as off, so it is no evidence of a memory fault.
        let is_weak = |dot: &Dot| {
            self.faint_dots().any(|(faint, percent)| faint == *dot && percent >= MIN_WEAK_PERCENT)
        };
        let has_evidence = !readbacks.is_empty() || !erratic_dots(&fault_free).iter().all(is_weak);
        if has_evidence
            && let Some(fault) =
                memory::find_fault(&self.profile, &readbacks, &pictures, &fault_free)
        {
            return (Some(fault.candidate), fault.comparisons);
        }
        (memory::find_dropped_bytes(&self.profile, &readbacks), fault_free)
    }

    /// If the module stopped answering only in unusual conditions, returns the candidate for the
    /// first time that it did so.
    fn no_response_candidate(&self) -> Option<Candidate> {
        let candidates: Option<Vec<Candidate>> = (self.failures.iter())
            .filter(|failure| matches!(failure.finding, Finding::NoResponse))
            .map(|failure| no_response::candidate(failure.conditions, &failure.detail))
            .collect();
        candidates?.into_iter().next()
    }

    /// Returns the candidates for dots and lines that are dead, stuck, shorted or weak.
    fn glass_candidates(&self, pictures: &[Comparison]) -> Vec<Candidate> {
        let mut dots: BTreeMap<Dot, DotHistory> =
            self.profile.size().dots().map(|dot| (dot, DotHistory::of(dot, pictures))).collect();
        // A dot under a blemish may be misread, and the blemish is reported already.
        for finding in self.failed() {
            if let Finding::Blemish(_, touched) = finding {
                dots.retain(|dot, _| !touched.contains(dot));
            }
        }
        // Stuck and dead dots also measure as faint. Each dot is reported in only one way.
        let mut weak: BTreeMap<Dot, f64> = self.faint_dots().collect();
        weak.retain(|dot, &mut percent| {
            !dots
                .get(dot)
                .is_some_and(|it| it.is_stuck() || it.is_dead() && percent < MIN_WEAK_PERCENT)
        });
        dots.retain(|dot, _| !weak.contains_key(dot));
        let mut candidates = glass::candidates(&self.profile.geometry, pictures, dots);
        candidates.extend(weak_dots::candidates(&self.profile.geometry, weak));
        candidates
    }

    fn failed(&self) -> impl Iterator<Item = &Finding> {
        self.failures.iter().map(|failure| &failure.finding)
    }

    /// Returns each dot that measured as faint, with its percentage of the contrast around it.
    fn faint_dots(&self) -> impl Iterator<Item = (Dot, f64)> {
        let lists = self
            .failed()
            .filter_map(|it| if let Finding::WeakDots(dots) = it { Some(dots) } else { None });
        lists.flatten().copied()
    }
}
