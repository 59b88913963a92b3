//! Carries scripts out on one unit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{Bench, BenchError};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, Test};
use lcdrig_vision::{Display, Reference};

use super::station::{Halt, Station};
use crate::Plan;
use crate::defects::{Finding, Ledger};
use crate::plan::PlannedTest;
use crate::script::{Action, Script};

/// In response times, which run from 10% to 90%: a dot is then within 7% of its end state.
pub(super) const TO_JUDGE: f64 = 1.25;
/// Within 1.3%.
pub(super) const TO_MEASURE: f64 = 2.0;

pub(super) struct Session {
    pub station: Station,
    pub ledger: Ledger,
    /// Learnt before the first test that needs it. The error says why there is none.
    pub reference: Option<Result<Reference, String>>,
    pub floor: Duration,
    pub eeprom_writes: u32,
    pub failure: Option<BenchError>,
    stop: Arc<AtomicBool>,
}

/// A test under way.
pub(super) struct Progress {
    pub checks: Vec<Check>,
    pub specified: bool,
    pub best_contrast: Option<f64>,
}

impl Progress {
    fn new() -> Self {
        Self { checks: Vec::new(), specified: true, best_contrast: None }
    }
}

impl Session {
    pub(super) fn new(bench: Bench, plan: &Plan, stop: Arc<AtomicBool>) -> Self {
        Self {
            station: Station::new(bench, &plan.profile),
            ledger: Ledger::new(&plan.profile),
            reference: None,
            floor: Duration::ZERO,
            eeprom_writes: 0,
            failure: None,
            stop,
        }
    }

    pub(super) fn run(&mut self, plan: &Plan, planned: &PlannedTest) -> Test {
        let (script, start) = (&planned.script, self.station.now());
        let mut progress = Progress::new();
        let played =
            self.prepare_camera(plan, script).and_then(|()| self.play(plan, script, &mut progress));
        let left = self.station.leave();
        for halt in [played.err(), left.err()].into_iter().flatten() {
            let (check, finding) = match halt {
                Halt::Module(problem) => {
                    (Check::new("response", Outcome::Fail, problem), Some(Finding::NoResponse))
                }
                Halt::Stopped => (Check::new("run", Outcome::Skip, "it was stopped"), None),
                Halt::Bench(error) => {
                    let check = Check::new("bench", Outcome::Error, error.to_string());
                    self.failure.get_or_insert(error);
                    progress.specified = true;
                    (check, None)
                }
            };
            self.enter(check, finding, &mut progress);
        }
        let mut test = Test::new(&planned.name, progress.checks);
        test.about.clone_from(&planned.about);
        test.notes.clone_from(&script.notes);
        test.seconds = super::seconds(self.station.now().saturating_sub(start));
        test
    }

    /// Waits for the glass, for some of its slowest response times, and takes a picture.
    pub(super) fn photograph(
        &mut self,
        plan: &Plan,
        responses: f64,
    ) -> Result<RgbImage, BenchError> {
        let optical = &plan.profile.optical;
        let picture = self.station.photograph(optical.slowest_response().mul_f64(responses))?;
        self.floor += optical.typical_response();
        Ok(picture)
    }

    fn prepare_camera(&mut self, plan: &Plan, script: &Script) -> Result<(), Halt> {
        if self.reference.is_some() || !script.uses_camera() {
            return Ok(());
        }
        let mut unjudged = Progress::new();
        let mut picture = |script: &Script| -> Result<RgbImage, Halt> {
            self.play(plan, script, &mut unjudged)?;
            Ok(self.photograph(plan, TO_MEASURE)?)
        };
        let (blank, lit) = (picture(&plan.reference[0])?, picture(&plan.reference[1])?);
        let reference = Reference::learn(&blank, &lit, Display::Module(&plan.profile));
        self.reference = Some(reference.map_err(|error| error.to_string()));
        Ok(())
    }

    fn play(&mut self, plan: &Plan, script: &Script, progress: &mut Progress) -> Result<(), Halt> {
        self.eeprom_writes += script.eeprom_writes;
        for action in &script.actions {
            if self.stop.load(Ordering::Relaxed) {
                return Err(Halt::Stopped);
            }
            match action {
                Action::Power(supply) => self.station.power(*supply)?,
                Action::Drive(volts) => self.station.drive(*volts)?,
                Action::Send(ops) => _ = self.station.send(ops)?,
                Action::Store { ops, restore } => {
                    self.station.send(ops)?;
                    self.station.restore.clone_from(restore);
                }
                Action::Specified(specified) => progress.specified = *specified,
                Action::Check { name, context, probe } => {
                    let (mut check, finding) = self.probe(plan, name, probe, progress)?;
                    check.context.clone_from(context);
                    self.enter(check, finding, progress);
                }
            }
        }
        self.floor += script.floor;
        Ok(())
    }

    fn enter(&mut self, mut check: Check, finding: Option<Finding>, progress: &mut Progress) {
        check.specified = progress.specified;
        if let Some(finding) = finding.filter(|_| check.specified) {
            self.ledger.enter(finding, &check.detail);
        }
        if !check.specified && matches!(check.outcome, Outcome::Fail | Outcome::Error) {
            check.outcome = Outcome::Skip;
            check.detail = format!("not judged below the rated supply: {}", check.detail);
        }
        // One picture for each test keeps a record small: the first wrong one, or else the last.
        let kept = progress.checks.iter_mut().find(|earlier| earlier.picture.is_some());
        match kept.filter(|_| check.picture.is_some()) {
            Some(earlier) if earlier.outcome == Outcome::Pass => earlier.picture = None,
            Some(_) => check.picture = None,
            None => {}
        }
        progress.checks.push(check);
    }
}
