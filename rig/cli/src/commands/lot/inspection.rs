//! A lot at its bench: one unit after another.

use std::mem;
use std::time::{Duration, Instant};

use indicatif::{ProgressDrawTarget, ProgressStyle};
use lcdrig_bench::{BenchError, Instrument, Terminal};
use lcdrig_input::InputError;
use lcdrig_lcd::Profile;
use lcdrig_lot::Lot;
use lcdrig_reports::record::InLot;
use lcdrig_suite::{Plan, Run};

use super::display;
use super::unit_list::Listed;
use crate::job::Job;
use crate::output::{Output, progress_bar};
use crate::recording::Recording;
use crate::signals::Signals;
use crate::status::Failure;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Sample,
    Retest,
    BenchCheck,
}

/// What a run leaves possible.
#[derive(PartialEq)]
pub(super) enum Ending {
    Usual,
    /// A person may mend it and go on.
    BenchFailed,
    Stop,
}

/// Asks about the unit of a serial number. Returns false if the inspector quits.
type Interview = fn(&mut Inspection, &str) -> Result<bool, Failure>;

pub(super) struct Inspection {
    pub lot: Lot,
    pub output: Output,
    job: Job,
    plan: Plan,
    signals: Signals,
    terminal: Option<Terminal>,
    pub after_each_unit: Option<Interview>,
    /// Whether this call has opened the bench, which switches it off.
    has_opened_bench: bool,
    /// Whether the last unit on this bench passed its camera checks.
    follows_good_unit: bool,
    /// When the first run of this call began, and how many have ended since.
    pace: Option<(Instant, u32)>,
}

impl Inspection {
    pub(super) fn new(
        job: Job,
        plan: Plan,
        lot: Lot,
        signals: Signals,
        terminal: Option<Terminal>,
        output: Output,
    ) -> Self {
        Self {
            follows_good_unit: lot.has_just_checked(&job.file.name),
            lot,
            output,
            job,
            plan,
            signals,
            terminal,
            after_each_unit: None,
            has_opened_bench: false,
            pace: None,
        }
    }

    pub(super) fn profile(&self) -> &Profile {
        &self.job.profile
    }

    pub(super) fn is_simulated(&self) -> bool {
        self.job.is_simulated()
    }

    pub(super) fn can_ask(&self) -> bool {
        self.terminal.is_some()
    }

    /// What goes before a prompt for a unit. It makes sure of what it says.
    pub(super) fn caution(&mut self) -> Result<&'static str, Failure> {
        Ok(match self.job.file.supply {
            None => {
                "\nThis bench cannot switch the power. Switch it OFF to change the unit, and on again.\n"
            }
            Some(Instrument::Operator) => "\nSee that the supply is OFF. ",
            Some(_) => {
                // A call that was killed may have left it on.
                if !mem::replace(&mut self.has_opened_bench, true) {
                    let opened = self.job.open().map_err(BenchError::from);
                    opened.map_err(|error| Failure::no_judgement(error.to_string()))?;
                }
                "\nThe power is off. "
            }
        })
    }

    /// `None` if the inspector quits.
    pub(super) fn ask(&self, prompt: &str) -> Option<String> {
        let terminal = self.terminal.as_ref()?;
        // A number that was scanned during a run would be given to the unit still on the bench.
        if !self.is_simulated() {
            terminal.forget_typing();
        }
        let line = terminal.ask(prompt).or_else(|| {
            self.output.tell("");
            None
        })?;
        (!["q", "quit", "exit"].contains(&line.to_lowercase().as_str())).then_some(line)
    }

    /// Runs the unit that is on the bench, counts it, and shows the result.
    pub(super) fn inspect(&mut self, purpose: Purpose, unit: &Listed) -> Result<Ending, Failure> {
        if self.signals.have_come() {
            return Ok(Ending::Stop);
        }
        let serial = self.lot.spelling(&unit.serial).to_owned();
        let (job, is_check) = (unit.job(&self.job)?, purpose == Purpose::BenchCheck);
        let (start, runs) = *self.pace.get_or_insert((Instant::now(), 0));
        let folder = self.lot.make_run_folder(&serial).map_err(Failure::unstored)?;
        let recording =
            Recording::new(&job, folder, Some(InLot::new(&self.lot.record().lot, is_check)));
        // A known-good unit that shows nothing puts the bench in doubt, and not itself.
        let plan = self.plan.clone().following_good_unit(self.follows_good_unit && !is_check);
        let run = recording.follow(job.run(plan, &serial));
        self.signals.will_stop(&run);
        self.play(&run);

        let record = recording.close(&run);
        self.follows_good_unit = record.passed_camera_checks();
        self.output.warn_anew(&record.warnings, &self.plan.warnings());
        recording.store(&record)?;
        self.lot.enter(&recording.folder, &record).map_err(Failure::unstored)?;
        self.pace = Some((start, runs + 1));

        let mut goes_on = !self.signals.have_come() && !run.left_power_on();
        let is_judged = record.verdict.is_judged();
        if let Some(ask) = self.after_each_unit.filter(|_| goes_on && is_judged && !is_check) {
            goes_on = ask(self, &serial)?;
        }
        self.output.tell(&display::result(&self.lot, &record, is_check));
        let left = u32::try_from(self.lot.units_left()).unwrap_or(u32::MAX);
        let time_left: Duration = (start.elapsed() / (runs + 1)).saturating_mul(left);
        self.output.tell(&display::progress(&self.lot, time_left));
        Ok(match record.bench_error {
            _ if !goes_on => Ending::Stop,
            Some(_) => Ending::BenchFailed,
            None => Ending::Usual,
        })
    }

    fn play(&self, run: &Run) {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}");
        let bar = progress_bar(self.plan.test_names().count());
        // It would draw over the prompts for the supply.
        if self.job.file.supply == Some(Instrument::Operator) {
            bar.set_draw_target(ProgressDrawTarget::hidden());
        }
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        for name in self.plan.test_names().take_while(|_| !self.signals.have_come()) {
            bar.set_message(name.to_owned());
            run.test(name);
            bar.inc(1);
        }
        bar.finish_and_clear();
    }
}

/// A unit is either of the lot or known to be good.
pub(super) fn check_purpose(lot: &Lot, purpose: Purpose, serial: &str) -> Result<(), InputError> {
    let (problem, mend) = match (lot.first_run(serial).map(|run| run.known_good), purpose) {
        (Some(false), Purpose::BenchCheck) => {
            ("is of the lot", "check the bench with another unit")
        }
        (Some(true), Purpose::Sample | Purpose::Retest) => {
            ("is the known-good unit", "take a unit of the lot")
        }
        _ => return Ok(()),
    };
    Err(InputError::new(format!("{serial} {problem}")).with_help(mend))
}
