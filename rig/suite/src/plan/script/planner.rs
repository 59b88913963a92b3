//! The planner: what is known part of the way through a test, and the ways to add to its script.

use std::mem;
use std::time::Duration;

use lcdrig_bench::BenchFile;
use lcdrig_input::Volts;
use lcdrig_lcd::{Frame, Profile};
use lcdrig_reports::record::CheckName;

use super::action::{Action, Script};
use super::check::PlannedCheck;
use crate::driver::Driver;

/// The most notes that one test's report shows.
const MAX_NOTES: usize = 10;

/// Builds the script of one test. Each group of steps has its methods in a file of its own.
pub(super) struct Planner<'a> {
    pub profile: &'a Profile,
    pub bench: &'a BenchFile,
    /// The voltage that `power = "nominal"` gives on this bench.
    pub nominal_supply: Volts,
    /// The rate that `baud = "fastest"` gives in this script.
    pub fastest_baud: u32,

    /// Produces the bus operations, and holds the emulated module that they have been applied to.
    /// The operations wait there until they are moved into the script.
    pub driver: Driver<'a>,
    pub script: Script,
    /// The finished script, if the bench could not do one of the steps. Later steps are then
    /// planned only to find their errors.
    truncated_script: Option<Script>,

    /// The sweep values of the step that is being planned, such as `drive = 90%`.
    pub context: String,
    /// The byte offset in the suite file of the step that is being planned.
    pub step_offset: usize,

    pub state: TestState,
}

/// What the steps so far have done that the emulated module does not record.
#[derive(Clone)]
pub(super) struct TestState {
    /// Whether the supply is within the module's ratings. Below them the datasheet promises
    /// nothing.
    pub within_ratings: bool,
    /// Whether the real module must be in the same state as the emulated one. Without a switched
    /// supply, it is as the last test left it until an `init` step.
    pub matches_emulator: bool,
    /// Whether the step before was `clear`.
    pub just_cleared: bool,
    /// Whether a contrast ratio has been measured, by a `measure` step or by a search.
    pub contrast_measured: bool,
    /// Whether there has been a `contrast = "search"` step.
    pub contrast_searched: bool,
    /// The picture that the latest `wait` steps have left on the display.
    pub still_picture: Option<StillPicture>,
    /// The LCD drive, VDD - V0, once the bench has set it through the V0 pin.
    pub applied_drive: Option<Volts>,
    /// Whether a backlight that has its own pins is on.
    pub backlight_on: bool,
    /// The red, green and blue that an RGB backlight had when it was last switched off.
    pub colour_when_on: [u8; 3],
    /// What the light passed through when `backlight-light` was measured, once it has been.
    pub light_path: Option<LightPath>,
    /// How many of the emulated module's EEPROM writes `check_last_step` has already dealt with.
    pub eeprom_writes_seen: u32,
    /// How many of its datasheet violations `check_last_step` has already dealt with.
    pub violations_seen: usize,
}

/// A picture, and the total time of the `wait` steps during which it has not changed.
#[derive(Clone)]
pub(super) struct StillPicture {
    pub frame: Frame,
    pub duration: Duration,
}

/// What the backlight shines through on its way to the camera.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LightPath {
    /// At least one whole cell is clear, so the light's own colour can be measured there.
    ClearCell,
    /// Every cell has some dark dots, which tint the light.
    Tinted,
}

impl<'a> Planner<'a> {
    /// Starts an empty script, with the module switched off.
    pub(super) fn new(profile: &'a Profile, bench: &'a BenchFile) -> Self {
        Self {
            profile,
            bench,
            nominal_supply: bench.limits.nominal_supply(profile),
            fastest_baud: profile.command_set.factory_settings().baud,
            driver: Driver::new(profile, bench),
            script: Script::default(),
            truncated_script: None,
            context: String::new(),
            step_offset: 0,
            state: TestState {
                within_ratings: true,
                matches_emulator: true,
                just_cleared: false,
                contrast_measured: false,
                contrast_searched: false,
                still_picture: None,
                applied_drive: None,
                backlight_on: true,
                colour_when_on: [u8::MAX; 3],
                light_path: None,
                eeprom_writes_seen: 0,
                violations_seen: 0,
            },
        }
    }

    /// Returns a planner that starts an empty script from the present state. It serves to plan
    /// something that the runner may or may not do.
    pub(super) fn fork(&mut self) -> Self {
        self.flush_ops();
        Self {
            driver: self.driver.clone(),
            script: Script::default(),
            truncated_script: None,
            context: self.context.clone(),
            state: self.state.clone(),
            ..*self
        }
    }

    /// Moves the driver's waiting operations into the script, as one [`Action::Send`].
    pub(super) fn flush_ops(&mut self) {
        let ops = self.driver.take();
        if !ops.is_empty() {
            self.script.actions.push(Action::Send(ops));
        }
    }

    /// Adds an action, after the bus operations so far.
    pub(super) fn add_action(&mut self, action: Action) {
        self.flush_ops();
        self.script.actions.push(action);
    }

    /// Adds a check, after the bus operations so far.
    pub(super) fn add_check(&mut self, name: CheckName, check: PlannedCheck) {
        self.add_action(self.check_action(name, check));
    }

    fn check_action(&self, name: CheckName, check: PlannedCheck) -> Action {
        Action::Check { name, context: self.context.clone(), step_offset: self.step_offset, check }
    }

    /// Adds a remark to the test's report, unless it is there already or there are too many.
    pub(super) fn add_note(&mut self, note: String) {
        if self.script.notes.len() < MAX_NOTES && !self.script.notes.contains(&note) {
            self.script.notes.push(note);
        }
    }

    /// Runs `plan` with `label` appended to the context of the checks that it adds.
    pub(super) fn with_label<T>(&mut self, label: &str, plan: impl FnOnce(&mut Self) -> T) -> T {
        let separator = if self.context.is_empty() || label.is_empty() { "" } else { ", " };
        let labelled = format!("{}{separator}{label}", self.context);
        let outer = mem::replace(&mut self.context, labelled);
        let result = plan(self);
        self.context = outer;
        result
    }

    /// Records that the bench cannot make a check. The test goes on.
    pub(super) fn skip(&mut self, name: CheckName, reason: &str) {
        self.add_check(name, PlannedCheck::Skipped(reason.to_owned()));
    }

    /// Ends the script with a skipped check, because the bench cannot do the present step. If no
    /// check came before it, the earlier actions would serve no purpose and are dropped.
    pub(super) fn skip_rest_of_test(&mut self, name: CheckName, reason: String) {
        if self.is_truncated() {
            return;
        }
        let mut script = self.take_script();
        if script.checks().next().is_none() {
            let actions = vec![Action::WithinRatings(self.state.within_ratings)];
            script = Script { actions, ..Script::default() };
        }
        script.actions.push(self.check_action(name, PlannedCheck::Skipped(reason)));
        self.truncated_script = Some(script);
    }

    /// Whether [`Self::skip_rest_of_test`] has ended the script.
    pub(super) fn is_truncated(&self) -> bool {
        self.truncated_script.is_some()
    }

    /// Returns the script of a whole test.
    pub(super) fn finish(mut self) -> Script {
        let mut script = self.truncated_script.take().unwrap_or_else(|| self.take_script());
        // A test whose checks are all skipped is not worth wearing the EEPROM for.
        if script.eeprom_writes > 0
            && script.checks().all(|check| matches!(check, PlannedCheck::Skipped(_)))
        {
            script
                .actions
                .retain(|action| matches!(action, Action::WithinRatings(_) | Action::Check { .. }));
            script = Script { actions: script.actions, ..Script::default() };
        }
        script
    }

    /// Takes the actions so far as a script of their own, which is only part of a test. `start` is
    /// the driver's minimum time when that part began.
    pub(super) fn take_partial_script(&mut self, start: Duration) -> Script {
        self.flush_ops();
        Script { minimum_time: self.driver.minimum_time() - start, ..mem::take(&mut self.script) }
    }

    /// Takes the script of a test that ends here. Its minimum time and its EEPROM writes include
    /// what the runner then does to restore the factory settings.
    fn take_script(&mut self) -> Script {
        self.flush_ops();
        let mut restoring = self.driver.clone();
        let nominal = Some(self.nominal_supply);
        let settings = restoring.module().settings();
        let factory = self.profile.command_set.factory_settings();
        let is_changed = settings.is_some_and(|settings| settings != factory);
        if is_changed && restoring.module().supply() != nominal {
            restoring.power(nominal);
        }
        restoring.restore_settings();
        let eeprom_writes = self.script.eeprom_writes + restoring.module().eeprom_writes();
        Script {
            minimum_time: restoring.minimum_time(),
            eeprom_writes,
            ..mem::take(&mut self.script)
        }
    }
}
