//! Walks a test's steps, and collects its script.

use std::time::Duration;

use lcdrig_bench::{BenchFile, Bus, Wiring};
use lcdrig_input::{InputError, Volts};
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::Settings;
use lcdrig_lcd::{Frame, Profile, ViolationKind};
use lcdrig_reports::record::CheckName;

use super::{Action, PlannedCheck, Script};
use crate::driver::Driver;
use crate::file::{PlacedStep, TestSpec};

/// The EEPROM lasts 100,000 writes, and a test may run every night for years.
const MOST_EEPROM_WRITES: u32 = 16;
const MOST_NOTES: usize = 10;

/// A step that is wrong for this module.
pub(super) struct Mistake {
    pub problem: String,
    mend: String,
}

impl From<InputError> for Mistake {
    fn from(error: InputError) -> Self {
        Self { problem: error.to_string(), mend: error.mend().unwrap_or_default().to_owned() }
    }
}

pub(super) fn mistake<T>(
    problem: impl Into<String>,
    mend: impl Into<String>,
) -> Result<T, Mistake> {
    Err(Mistake { problem: problem.into(), mend: mend.into() })
}

pub(super) struct Writer<'a> {
    pub profile: &'a Profile,
    pub bench: &'a BenchFile,
    pub driver: Driver<'a>,
    pub script: Script,
    pub context: String,
    /// The byte offset in the suite file of the step that is being planned.
    pub step_offset: usize,
    /// False while the supply is below the module's rating.
    pub specified: bool,
    /// With no switched supply, the module is as the last test left it until `init`.
    pub state_known: bool,
    pub just_cleared: bool,
    pub contrast_measured: bool,
    pub contrast_searched: bool,
    /// The picture during the last waits, and how long they were.
    pub held: Option<(Frame, Duration)>,
    /// What `baud = "fastest"` stands for.
    pub fastest_baud: u32,
    /// Once the backlight's light is measured: whether a whole cell then let it through.
    pub glow_is_clear: Option<bool>,
    /// VDD - V0 of a parallel module, once the bench has set it.
    pub drive: Option<Volts>,
    /// Whether a backlight with pins of its own is on.
    pub lit: bool,
    /// The supply that `"nominal"` stands for on this bench.
    pub nominal: Volts,
    /// The script up to the first step that the bench cannot do.
    cut_short: Option<Script>,
    eeprom_writes: u32,
    violations_seen: usize,
}

/// The script of a test. It has no checks if none of them applies to this module.
pub(crate) fn write(
    test: &TestSpec,
    profile: &Profile,
    bench: &BenchFile,
    fastest_baud: u32,
) -> Result<Script, InputError> {
    let (usual_bus, mut bench) = (bench.wiring.bus, bench.clone());
    bench.wiring.bus = test.bus.unwrap_or(usual_bus);
    let mut writer =
        Writer { fastest_baud, step_offset: test.span.start, ..Writer::new(profile, &bench) };
    match bench.wiring.bus {
        bus if bus == usual_bus => {}
        bus if bench.limits.any_bus && bench.supply.is_some() => writer.act(Action::Jumpers(bus)),
        bus => writer.bench_lacks(
            CheckName::Bus,
            format!("this bench reaches the module over {usual_bus}, not {bus}"),
        ),
    }
    for PlacedStep { step, span, context, .. } in &test.steps {
        writer.context.clone_from(context);
        writer.step_offset = span.start;
        writer.step(step).and_then(|()| writer.review()).map_err(|Mistake { problem, mend }| {
            let problem = format!("{problem} ({} on the {})", test.name, profile.part);
            test.source.error(span.clone(), problem).with_help(mend)
        })?;
    }
    let mut script = writer.cut_short.take().unwrap_or_else(|| writer.take_script());
    // No wear for a test that this bench cannot judge at all.
    if script.eeprom_writes > 0
        && script.checks().all(|check| matches!(check, PlannedCheck::Skipped(_)))
    {
        script
            .actions
            .retain(|action| matches!(action, Action::Specified(_) | Action::Check { .. }));
        script = Script { actions: script.actions, ..Script::default() };
    }
    Ok(script)
}

impl<'a> Writer<'a> {
    pub(super) fn new(profile: &'a Profile, bench: &'a BenchFile) -> Self {
        Self {
            profile,
            bench,
            driver: Driver::new(profile, bench),
            script: Script::default(),
            context: String::new(),
            step_offset: 0,
            specified: true,
            state_known: true,
            just_cleared: false,
            contrast_measured: false,
            contrast_searched: false,
            held: None,
            fastest_baud: Settings::default().baud,
            glow_is_clear: None,
            drive: None,
            lit: true,
            nominal: bench.limits.nominal_supply(profile),
            cut_short: None,
            eeprom_writes: 0,
            violations_seen: 0,
        }
    }

    /// The script of one of several things that a run may do next, and the writer after it.
    /// `None` if it is a mistake, or the bench cannot do it.
    pub(super) fn branch(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<(), Mistake>,
    ) -> Option<(Script, Self)> {
        self.flush();
        let mut branch = Self {
            driver: self.driver.clone(),
            script: Script::default(),
            context: self.context.clone(),
            held: None,
            cut_short: None,
            ..*self
        };
        write(&mut branch)
            .and_then(|()| branch.review())
            .ok()
            .filter(|()| !branch.is_cut_short())?;
        branch.flush();
        let minimum_time = branch.driver.floor() - self.driver.floor();
        Some((Script { minimum_time, ..std::mem::take(&mut branch.script) }, branch))
    }

    pub(super) fn excuse_violations(&mut self) {
        self.violations_seen = self.driver.module().violations().len();
    }

    /// Adds an action after the bus operations so far.
    pub(super) fn act(&mut self, action: Action) {
        self.flush();
        self.script.actions.push(action);
    }

    pub(super) fn flush(&mut self) {
        let ops = self.driver.take();
        if !ops.is_empty() {
            self.script.actions.push(Action::Send(ops));
        }
    }

    /// Ends the script here, with a skip. The steps that follow are still tried, for their mistakes.
    pub(super) fn bench_lacks(&mut self, name: CheckName, reason: String) {
        if self.cut_short.is_none() {
            let mut script = self.take_script();
            if script.checks().next().is_none() {
                script = Script {
                    actions: vec![Action::Specified(self.specified)],
                    ..Script::default()
                };
            }
            let (context, check) = (self.context.clone(), PlannedCheck::Skipped(reason));
            script.actions.push(Action::Check {
                name,
                context,
                step_offset: self.step_offset,
                check,
            });
            self.cut_short = Some(script);
        }
    }

    pub(super) fn is_cut_short(&self) -> bool {
        self.cut_short.is_some()
    }

    pub(super) fn note(&mut self, note: String) {
        if self.script.notes.len() < MOST_NOTES && !self.script.notes.contains(&note) {
            self.script.notes.push(note);
        }
    }

    pub(super) fn require_interface(
        &self,
        allowed: &[Interface],
        step: &str,
    ) -> Result<(), Mistake> {
        if allowed.contains(&self.profile.interface) {
            return Ok(());
        }
        let names: Vec<String> =
            allowed.iter().map(|interface| format!("\"{interface}\"")).collect();
        mistake(
            format!("{step} does not work on the {} interface", self.profile.interface),
            format!("add `only = {{ interface = [{}] }}` to the test", names.join(", ")),
        )
    }

    /// Looks at what the last step did to the predicted module.
    pub(super) fn review(&mut self) -> Result<(), Mistake> {
        let violations = self.driver.module().violations()[self.violations_seen..].to_vec();
        self.violations_seen += violations.len();
        for violation in violations {
            if violation.kind == ViolationKind::Overvoltage {
                return mistake(
                    violation.reason,
                    "this can destroy the module; use a lower setting",
                );
            }
            if violation.kind == ViolationKind::Illegal
                && self.profile.interface == Interface::Serial
            {
                let mend =
                    "the module might store something that cannot be restored; keep to its sheet";
                return mistake(violation.reason, mend);
            }
            self.note(format!("Outside the datasheet: {}.", violation.reason));
        }
        let Some(settings) = self.driver.module().settings() else { return Ok(()) };
        let writes = self.driver.module().eeprom_writes();
        if writes > MOST_EEPROM_WRITES {
            let problem = format!("the test writes the EEPROM over {MOST_EEPROM_WRITES} times");
            return mistake(
                problem,
                "it wears out; change contrast, backlight and baud less often",
            );
        }
        if std::mem::replace(&mut self.eeprom_writes, writes) != writes {
            if !self.specified {
                return mistake(
                    "this writes the EEPROM below the rated supply",
                    "change the setting first",
                );
            }
            if !self.bench.can_follow_to(settings.address >> 1) {
                return mistake(
                    format!(
                        "this bench could not reach the module at address {:02X}",
                        settings.address
                    ),
                    "choose one from 10 to EE that no other chip on the bus has",
                );
            }
            let ops = self.driver.take();
            let mut leaving = self.driver.clone();
            leaving.restore_settings();
            // An answer shows that the module was still there to take them.
            if self.bench.wiring == Wiring::new(Bus::Uart, true) && !self.bench.limits.fresh_units {
                leaving.read_back(&[0], &[]);
            }
            self.act(Action::Store { ops, restore: leaving.take(), baud: settings.baud });
        }
        Ok(())
    }

    /// The script so far. Its minimum_time and its EEPROM writes include restoring the settings.
    fn take_script(&mut self) -> Script {
        self.flush();
        let mut leaving = self.driver.clone();
        let nominal = Some(self.nominal);
        let is_changed = leaving.module().settings().is_some_and(|now| now != Settings::default());
        if is_changed && leaving.module().supply() != nominal {
            leaving.power(nominal);
        }
        leaving.restore_settings();
        let eeprom_writes = self.script.eeprom_writes + leaving.module().eeprom_writes();
        Script { minimum_time: leaving.floor(), eeprom_writes, ..std::mem::take(&mut self.script) }
    }
}
