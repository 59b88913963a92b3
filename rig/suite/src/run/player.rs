//! Goes through a script's actions in order, and makes its checks.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdrig_bench::Bench;
use lcdrig_reports::record::CheckName;

use super::bench::{GuardedBench, Halt};
use super::camera::{self, CameraState, UnitCamera};
use super::checks::screen::{ScreenBeforeFlash, ScreenWatcher};
use super::checks::{blemishes, busy, dots, readback};
use super::log::TestLog;
use super::measure::{
    EarlierResults, MeasuredValue, PassCriteria, backlight, current, optical, search, timing,
};
use super::result::{CheckResult, EarlyEnd};
use super::stimulus;
use super::warnings::{self, Warnings};
use crate::Plan;
use crate::diagnosis::Findings;
use crate::plan::script::{Action, PlannedCheck, PlannedMeasurement, Script};

/// The bench, and everything that the scripts played on it have found out about one unit.
pub(super) struct Player {
    plan: Arc<Plan>,
    pub bench: GuardedBench,
    pub camera_state: CameraState,
    screen_watcher: ScreenWatcher,
    pub findings: Findings,
    pub warnings: Warnings,
}

/// What the actions of one script leave for its later checks.
#[derive(Default)]
struct ScriptState {
    results: EarlierResults,
    /// A product's old screen, for as long as the display may still be showing it.
    before_flash: Option<ScreenBeforeFlash>,
}

impl Player {
    pub(super) fn new(bench: Bench, plan: Arc<Plan>, stop: Arc<AtomicBool>) -> Self {
        Self {
            bench: GuardedBench::new(bench, &plan, stop),
            camera_state: CameraState::default(),
            screen_watcher: ScreenWatcher::default(),
            findings: Findings::new(&plan.profile, plan.bench.wiring),
            warnings: Warnings::default(),
            plan,
        }
    }

    /// Plays a script, and leaves the module as its last action does. The first script that needs
    /// the camera calibrates it.
    pub(super) fn play(&mut self, script: &Script, log: &mut TestLog) -> Result<(), Halt> {
        if self.camera_state.needs_calibration() && script.uses_camera() {
            camera::calibrate(&mut self.camera())?;
        }
        let mut state = ScriptState::default();
        for action in &script.actions {
            self.bench.supervise()?;
            self.perform(action, &mut state, log)?;
            log.step_offset = None;
        }
        self.bench.minimum_time += script.minimum_time;
        Ok(())
    }

    pub(super) fn camera(&mut self) -> UnitCamera<'_> {
        self.camera_and_findings().0
    }

    /// The warnings for the record. The first three can be withdrawn later in the run.
    pub(super) fn current_warnings(&self) -> Vec<String> {
        // A flickering backlight looks like a drifting exposure, and is reported as a defect.
        let exposure_drifts = self.camera_state.exposure_drifts && !self.findings.has_flicker();
        let conditional = [
            self.bench.power_may_be_on.then_some(warnings::POWER_MAY_BE_ON),
            self.bench.settings.may_be_left_changed.then_some(warnings::SETTINGS_MAY_BE_CHANGED),
            exposure_drifts.then_some(warnings::DRIFTING_EXPOSURE),
        ];
        conditional.into_iter().flatten().chain(self.warnings.iter()).map(str::to_owned).collect()
    }

    fn camera_and_findings(&mut self) -> (UnitCamera<'_>, &mut Findings) {
        let Self { plan, bench, camera_state: state, warnings, findings, .. } = self;
        (UnitCamera { plan, bench, state, warnings }, findings)
    }

    fn perform(
        &mut self,
        action: &Action,
        state: &mut ScriptState,
        log: &mut TestLog,
    ) -> Result<(), Halt> {
        match action {
            Action::Check { name, context, step_offset, check } => {
                log.step_offset = Some(*step_offset);
                let result = self.check(*name, check, state);
                let mut result = result.or_else(|early_end| early_end.into_result(*name))?;
                result.check.context.clone_from(context);
                log.add(result, &mut self.findings);
            }
            Action::SearchContrast(search) => {
                log.step_offset = Some(search.step_offset);
                let (mut camera, findings) = self.camera_and_findings();
                search::find_best_contrast(&mut camera, search, &mut state.results, log, findings)?;
            }
            Action::ReadScreenBeforeFlash(corners) => {
                let screen = ScreenBeforeFlash::read(&mut self.bench, &self.plan, *corners)?;
                state.before_flash = Some(screen);
            }
            Action::PhotographBacklightOff => {
                backlight::photograph_unlit(&mut self.camera(), &mut state.results)?;
            }
            Action::PhotographBacklightLevel => {
                backlight::photograph_level(&mut self.bench, &mut state.results)?;
            }
            Action::WithinRatings(within_ratings) => log.within_ratings = *within_ratings,
            stimulus => stimulus::apply(&mut self.bench, stimulus, &mut log.conditions)?,
        }
        Ok(())
    }

    fn check(
        &mut self,
        name: CheckName,
        check: &PlannedCheck,
        state: &mut ScriptState,
    ) -> Result<CheckResult, EarlyEnd> {
        match check {
            PlannedCheck::Skipped(reason) => Err(EarlyEnd::skip(reason)),
            PlannedCheck::Readback { ops, bytes, disturbs_picture } => {
                Ok(readback::check(&mut self.bench, name, ops, bytes, *disturbs_picture)?)
            }
            PlannedCheck::Busy { ops, counter, busy_at_least } => {
                Ok(busy::check(&mut self.bench, ops, *counter, *busy_at_least)?)
            }
            PlannedCheck::Camera(module) => {
                let (mut camera, findings) = self.camera_and_findings();
                dots::check_picture(&mut camera, module, findings)
            }
            PlannedCheck::Rom(codes) => {
                let (mut camera, findings) = self.camera_and_findings();
                dots::check_rom(&mut camera, codes, findings)
            }
            PlannedCheck::Blemishes { table_index, down_to } => {
                blemishes::check(&mut self.camera(), *table_index, *down_to)
            }
            PlannedCheck::Screen { expected, corners, within } => {
                let Self { plan, bench, screen_watcher, .. } = self;
                let before_flash = &mut state.before_flash;
                Ok(screen_watcher.wait_for(
                    bench,
                    plan,
                    expected,
                    *corners,
                    *within,
                    before_flash,
                )?)
            }
            &PlannedCheck::Measure { ref measurement, unit, min, max, passes_close_call } => {
                let mut criteria = PassCriteria { min, max, passes_close_call };
                let value = self.measure(measurement, &mut criteria, &mut state.results)?;
                Ok(value.judge(name, unit, criteria))
            }
        }
    }

    /// Takes one measurement. Timing a slow Clear Display may widen a limit in `criteria`.
    fn measure(
        &mut self,
        measurement: &PlannedMeasurement,
        criteria: &mut PassCriteria,
        earlier: &mut EarlierResults,
    ) -> Result<MeasuredValue, EarlyEnd> {
        let bench = &mut self.bench;
        Ok(match measurement {
            PlannedMeasurement::SupplyCurrent => current::supply(bench)?,
            PlannedMeasurement::BacklightCurrent => current::backlight(bench)?,
            PlannedMeasurement::BusyTime { count } => timing::busy_time(bench, *count),
            PlannedMeasurement::ClearTime(timings) => timing::clear_time(bench, timings, criteria),
            PlannedMeasurement::SampledBusyTime { ops, samples } => {
                timing::sampled_busy_time(bench, ops, samples)?
            }
            PlannedMeasurement::Oscillator { timings, clear_cycles } => {
                timing::oscillator(bench, timings, *clear_cycles, criteria)
            }
            PlannedMeasurement::ShortestTiming(trials) => {
                timing::shortest_that_works(bench, trials)?
            }
            PlannedMeasurement::Optical(measurement) => {
                let lower_limit = criteria.min.map(|min| min.value);
                optical::take(&mut self.camera(), measurement, lower_limit, earlier)?
            }
        })
    }
}
