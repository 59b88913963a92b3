//! Carries scripts out on one unit.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use lcdrig_bench::{Bench, BenchError, Firmware};
use lcdrig_lcd::serial::Settings;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, Test};
use lcdrig_vision::{PhotoReading, VisionError};

use super::advice::DRIFTING_EXPOSURE;
use super::judged::Blank;
use super::learnt::Learnt;
use super::seen::Seen;
use super::station::{Halt, Station};
use super::video::VideoScreens;
use crate::Plan;
use crate::diagnosis::{Conditions, Finding, Findings};
use crate::plan::PlannedTest;
use crate::plan::script::{Action, Script};

pub(super) struct Session {
    pub station: Station,
    pub ledger: Findings,
    /// Learnt before the first test that needs it. The error says why there is none.
    pub learnt: Option<Result<Learnt, VisionError>>,
    /// Set if there are no references because the display shows nothing.
    pub blank: Option<Blank>,
    /// Whether the bare glass has been seen to get lighter or darker, as under an automatic exposure.
    pub exposure_drifts: bool,
    pub minimum_time: Duration,
    /// The agent, and each program that a product was given.
    pub firmware: Vec<Firmware>,
    pub failure: Option<BenchError>,
    /// Warnings that hold whatever happens later.
    pub remarks: Vec<String>,
    /// Whether the module has had its first roll call.
    pub greeted: bool,
    /// A module that has drawn too much gets no power again.
    pub tripped: bool,
    /// Whether a parallel module's data lines have been looked into.
    pub lines_examined: bool,
    /// What cuts the module off from the host, so that no further test is worth its time.
    pub cut_off: Option<String>,
    /// The serial module's fastest rate that a readback has passed at.
    pub fastest_baud: u32,
    pub has_shrunk: bool,
    /// Where the camera is a video, its screens from the first `screen` step on.
    pub video: Option<VideoScreens>,
}

/// A test under way.
#[derive(Default)]
pub(super) struct Progress {
    pub checks: Vec<Check>,
    pub specified: bool,
    pub conditions: Conditions,
    pub seen: Seen,
    /// Whether a check has failed, at any supply.
    pub failed: bool,
    /// Whether host and module may have lost each other.
    pub out_of_step: bool,
    /// Whether nothing halted the script.
    pub is_finished: bool,
    /// Whether a product's screen may be the one that its last firmware left.
    pub may_be_stale: bool,
    /// What it showed before it was flashed, if that could be read.
    pub old_screen: Option<PhotoReading>,
}

impl Progress {
    pub(super) fn new() -> Self {
        Self { specified: true, ..Self::default() }
    }
}

impl Session {
    pub(super) fn new(bench: Bench, plan: &Plan, stop: Arc<AtomicBool>) -> Self {
        Self {
            firmware: bench.firmware.iter().cloned().collect(),
            station: Station::new(bench, plan, stop),
            ledger: Findings::new(&plan.profile),
            learnt: None,
            blank: None,
            exposure_drifts: false,
            minimum_time: Duration::ZERO,
            failure: None,
            remarks: Vec::new(),
            greeted: false,
            tripped: false,
            lines_examined: false,
            cut_off: None,
            has_shrunk: false,
            video: None,
            fastest_baud: Settings::default().baud,
        }
    }

    pub(super) fn run(&mut self, plan: &Plan, planned: &PlannedTest) -> Test {
        let (script, start) = (planned.script_at(self.fastest_baud), self.station.now());
        let mut progress = self.attempt_fairly(plan, script);
        self.follow_up(plan, &mut progress);
        for check in progress.checks.iter_mut().filter(|check| check.outcome.went_wrong()) {
            check.suite_line = Some(planned.spec.line_at(planned.spec.span.start));
        }
        let mut test = Test::new(&planned.spec.name, progress.checks);
        test.about.clone_from(&planned.spec.about);
        test.trace = self.trace(plan, &planned.spec, script, &test.checks);
        test.notes.clone_from(&script.notes);
        test.seconds = super::seconds(self.station.now().saturating_sub(start));
        test
    }

    /// Plays a script from power-off to power-off.
    pub(super) fn attempt(&mut self, plan: &Plan, script: &Script) -> Progress {
        let mut progress = Progress::new();
        let mut played = (self.admit(plan, script))
            .and_then(|()| self.prepare_camera(plan, script))
            .and_then(|()| self.play(plan, script, &mut progress));
        progress.is_finished = played.is_ok();
        if matches!(played, Err(Halt::Module(_))) || progress.failed && played.is_ok() {
            // A supply that has dropped out would explain it.
            played = self.station.check_supply().and(played);
        }
        self.leave(played, &mut progress);
        progress
    }

    /// Whether the bench or the module is in no state for more.
    pub(super) fn is_over(&self) -> bool {
        self.is_halted() || self.cut_off.is_some()
    }

    /// Whether the module may get no power again.
    pub(super) fn is_halted(&self) -> bool {
        self.failure.is_some() || self.tripped
    }

    /// Adds a warning to the record, unless it is there already.
    pub(super) fn advise(&mut self, advice: impl Into<String>) {
        let advice = advice.into();
        if !self.remarks.contains(&advice) {
            self.remarks.push(advice);
        }
    }

    /// What a person must know or do, as things stand.
    pub(super) fn warnings(&self) -> Vec<String> {
        let power = "The power may still be on. Switch it off by hand before you touch the module.";
        let settings = "The module may be left with a changed contrast, backlight, rate or address. \
                        The next run puts them back, if it can reach the module.";
        let standing = [
            (self.station.may_be_on, power),
            (self.station.unrestored, settings),
            (self.exposure_drifts && !self.ledger.has_flicker(), DRIFTING_EXPOSURE),
        ];
        let standing =
            standing.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text.to_owned());
        standing.chain(self.remarks.iter().cloned()).collect()
    }

    fn prepare_camera(&mut self, plan: &Plan, script: &Script) -> Result<(), Halt> {
        if self.learnt.is_none() && script.uses_camera() { self.learn(plan) } else { Ok(()) }
    }

    pub(super) fn play(
        &mut self,
        plan: &Plan,
        script: &Script,
        progress: &mut Progress,
    ) -> Result<(), Halt> {
        for action in &script.actions {
            self.station.check_not_stopped()?;
            self.station.watch()?;
            match action {
                Action::Power(supply) => {
                    let (now, nominal) =
                        (&mut progress.conditions, plan.bench.limits.nominal_supply(&plan.profile));
                    (now.low_supply, now.restarted) =
                        (supply.filter(|&volts| volts < nominal), now.baud.is_some());
                    self.station.power(*supply)?;
                }
                Action::Jumpers(bus) => self.station.jumper(*bus)?,
                Action::SearchContrast(search) => self.search_contrast(plan, search, progress)?,
                Action::Drive(volts) => self.station.drive(*volts)?,
                Action::Backlight(on) => self.station.backlight(*on)?,
                Action::Send(ops) => _ = self.station.send(ops)?,
                Action::Store { ops, restore, baud } => {
                    let sent = self.station.send(ops);
                    // A link that breaks here leaves it open whether the setting was changed.
                    self.station.unrestored |= matches!(sent, Err(Halt::Bench(_)));
                    sent?;
                    self.station.restore.clone_from(restore);
                    progress.conditions.baud = Some(*baud);
                }
                Action::Flash(image) => self.flash(image)?,
                Action::RememberScreen(corners) => {
                    progress.old_screen = self.look(plan, *corners)?.1.ok();
                    progress.may_be_stale = true;
                }
                Action::PhotographDark => self.photograph_dark(plan, &mut progress.seen)?,
                Action::PhotographLevel => self.photograph_level(&mut progress.seen)?,
                Action::Specified(specified) => progress.specified = *specified,
                Action::Check { name, context, check: probe, .. } => {
                    let (mut check, finding) = self.probe(plan, *name, probe, progress)?;
                    check.context.clone_from(context);
                    self.enter(check, finding, progress);
                }
            }
        }
        self.minimum_time += script.minimum_time;
        Ok(())
    }

    /// Switches off, and enters what halted the work or the switching.
    pub(super) fn leave(&mut self, worked: Result<(), Halt>, progress: &mut Progress) {
        for halt in [worked.err(), self.station.leave().err()].into_iter().flatten() {
            let (check, finding) = match halt {
                // Once is enough, and restoring the settings often meets the same silence.
                Halt::Module(_)
                    if progress.checks.last().is_some_and(|last| last.name == "response") =>
                {
                    continue;
                }
                Halt::Module(problem) => {
                    (Check::new("response", Outcome::Fail, problem), Some(Finding::NoResponse))
                }
                Halt::OverCurrent(problem) => {
                    // It would draw no less at its rated supply.
                    (self.tripped, progress.specified) = (true, true);
                    (Check::new("power", Outcome::Fail, problem), Some(Finding::OverCurrent))
                }
                Halt::Skip(reason) => (Check::new("run", Outcome::Skip, reason), None),
                Halt::Bench(error) => {
                    let check = Check::new("bench", Outcome::Error, error.to_string());
                    self.failure.get_or_insert(error);
                    progress.specified = true;
                    (check, None)
                }
            };
            self.enter(check, finding, progress);
        }
    }

    pub(super) fn enter(
        &mut self,
        mut check: Check,
        finding: Option<Finding>,
        progress: &mut Progress,
    ) {
        check.specified = progress.specified;
        progress.failed |= check.outcome == Outcome::Fail;
        if check.outcome == Outcome::Pass && check.name == "readback" {
            self.fastest_baud = self.fastest_baud.max(progress.conditions.baud.unwrap_or(0));
        }
        progress.out_of_step |= check.outcome == Outcome::Fail
            && matches!(
                finding,
                Some(
                    Finding::Readback(_) | Finding::Busy | Finding::NeverBusy | Finding::NoResponse
                )
            );
        if let Some(finding) = finding.filter(|_| check.specified) {
            self.ledger.add(finding, progress.conditions, &check.detail);
        }
        if !check.specified && check.outcome.went_wrong() {
            check.outcome = Outcome::Skip;
            check.detail = format!("not judged below the rated supply: {}", check.detail);
        }
        // One picture for each test keeps a record small: the first wrong one, or else the last.
        let kept = progress.checks.iter_mut().find(|earlier| earlier.picture.is_some());
        match kept.filter(|_| check.picture.is_some()) {
            Some(earlier) if earlier.outcome != Outcome::Fail => earlier.picture = None,
            Some(_) => check.picture = None,
            None => {}
        }
        progress.checks.push(check);
    }
}
