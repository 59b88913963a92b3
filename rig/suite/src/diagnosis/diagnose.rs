//! Collects the findings of a run, and works out the unit's defects from them.

use std::collections::BTreeMap;

use lcdrig_bench::Wiring;
use lcdrig_lcd::{Dot, Profile, Transport};
use lcdrig_reports::record::{Cause, CauseKind, CheckName, Defect};

use super::bus_fault::BusFault;
use super::candidate::Candidate;
use super::finding::{Conditions, Finding, ReadByte};
use super::pictures::{Comparison, DotHistory, Picture, erratic_dots};
use super::{direct_causes, glass, memory, no_response, root_causes, weak_dots, write_only};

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
    wiring: Wiring,
    pictures: Vec<Picture>,
    /// How each dot has behaved over `pictures`, in reading order.
    histories: Vec<DotHistory>,
    has_wrong_dots: bool,
    failures: Vec<Failure>,
}

impl Findings {
    pub(crate) fn new(profile: &Profile, wiring: Wiring) -> Self {
        Self {
            profile: profile.clone(),
            wiring,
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
        let picture = Picture { expected: *module, seen, conditions };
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

    /// Whether the pictures show that a module which cannot be read has stopped listening at some
    /// baud rate.
    pub(crate) fn shows_failing_baud(&self) -> bool {
        let comparisons = Vec::from_iter(self.comparable_pictures().map(Picture::compare));
        let candidate = self
            .is_write_only()
            .then_some(comparisons)
            .and_then(|mut it| self.write_only_candidate(&mut it));
        let cause = candidate.and_then(|it| Cause::parse(&it.defect.cause?));
        cause.is_some_and(|cause| cause.kind == CauseKind::FailingBaud)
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
        let (in_memory, mut comparisons) = self.memory_candidate();
        let mut candidates = Vec::from_iter(in_memory);
        if candidates.is_empty() && self.is_write_only() {
            candidates.extend(self.write_only_candidate(&mut comparisons));
        }
        let no_response = self.no_response_candidate();
        for Failure { finding, detail, .. } in &self.failures {
            // A module that has been left at a failing baud rate is silent for that reason alone.
            if no_response.is_none() || !matches!(finding, Finding::Bus(BusFault::Silent)) {
                candidates.extend(direct_causes::candidate(
                    &self.profile,
                    self.wiring,
                    finding,
                    detail,
                ));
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
        let pictures = Vec::from_iter(self.comparable_pictures());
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

    /// With the wrong ROM, text differs from its prediction even if the dots and memory work.
    fn comparable_pictures(&self) -> impl Iterator<Item = &Picture> {
        let has_wrong_rom = self.failed().any(|it| matches!(it, Finding::Rom(Some(_))));
        self.pictures.iter().filter(move |it| !has_wrong_rom || !it.depends_on_rom())
    }

    /// Whether the module gives no sign of having taken a byte. One with its own I2C port
    /// acknowledges each.
    fn is_write_only(&self) -> bool {
        self.profile.transport() != Transport::NativeI2c
            && !(self.wiring.reads && self.profile.can_read_ddram())
    }

    /// Looks for a fault that keeps bytes from a write-only module. Any picture whose text never
    /// arrived is removed from `comparisons`, since it says nothing about the glass.
    fn write_only_candidate(&self, comparisons: &mut Vec<Comparison>) -> Option<Candidate> {
        if self.profile.transport().takes_serial_commands()
            && let Some(candidate) = write_only::dropped_bytes(comparisons)
        {
            return Some(candidate);
        }
        let lost = write_only::lost_texts(
            &self.profile,
            self.comparable_pictures().zip(comparisons.iter()),
        );
        lost.iter().rev().for_each(|&(index, _)| _ = comparisons.remove(index));
        let first = lost.into_iter().next().map(|(_, candidate)| candidate);
        first.or_else(|| write_only::dead_controller(&self.profile.geometry, comparisons))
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
