//! `lcdrig lot`.

mod display;
mod inspection;
mod listed;
mod prompted;
mod questions;
mod unit_list;

use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, Source};
use lcdrig_lot::{Lot, Terms, serial_number};
use lcdrig_reports::lot::Decision;
use lcdrig_reports::name_part;
use lcdrig_suite::{Plan, Suite};
use serde_json::json;

use self::inspection::Inspection;
use super::plan::SamplingArgs;
use crate::job::{Job, JobArgs, LimitsArg};
use crate::output::Output;
use crate::status::{Failure, Status};

const TABLE_LIMIT_MIB: u64 = 4;
const USUAL_SUITE: &str = "incoming";

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("ruling").args(["overrule", "withdraw"]))]
pub(crate) struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// The lot's name or number
    #[arg(long, value_name = "NAME")]
    lot: String,
    #[command(flatten)]
    sampling: SamplingArgs,
    /// A table with a `serial` column and, for the simulator, a `fault` column [default: ask for each]
    #[arg(long, value_name = "FILE")]
    units: Option<PathBuf>,
    /// The lot's folder; the same call again resumes it [default: lcdrig-out/lots/PART_NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A built-in suite, or a suite's path; may be repeated
    #[arg(long, default_value = USUAL_SUITE)]
    suite: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitsArg,
    /// A folder of earlier lots' folders, for the switching rules; may be repeated [default: the one above --out]
    #[arg(long, value_name = "DIR")]
    history: Vec<PathBuf>,
    /// Decides, with each serial number, what the simulated unit is like [default: 1]
    #[arg(long, value_name = "N", help_heading = "Simulator")]
    seed: Option<u64>,

    /// Your name, for the reports
    #[arg(long, value_name = "NAME", help_heading = "The inspector")]
    inspector: Option<String>,
    /// Count a unit as good even though the bench could not make every check
    #[arg(long, help_heading = "The inspector")]
    accept_partial: bool,
    /// First check the bench with this unit, which is not of the lot
    #[arg(long, value_name = "SERIAL", help_heading = "The inspector")]
    known_good: Option<String>,
    /// Run this unit again; a failure still counts; may be repeated
    #[arg(long, value_name = "SERIAL", help_heading = "The inspector")]
    retest: Vec<String>,
    /// Let this unit's good retest count in place of its failure
    #[arg(long, value_name = "SERIAL", requires = "reason", help_heading = "The inspector")]
    overrule: Option<String>,
    /// Take this unit, which has no defect, out of the sample
    #[arg(long, value_name = "SERIAL", requires = "reason", help_heading = "The inspector")]
    withdraw: Option<String>,
    /// Why you overrule or withdraw; it is printed in the report
    #[arg(long, value_name = "TEXT", requires = "ruling", help_heading = "The inspector")]
    reason: Option<String>,
    /// A table of your answers on the visual items and the feedback sheet, such as blank-answers.csv
    #[arg(long, value_name = "FILE", help_heading = "The inspector")]
    answers: Option<PathBuf>,
    /// Ask about the visual items after each unit
    #[arg(long, help_heading = "The inspector")]
    ask_visual: bool,
    /// Ask about the feedback sheet's blank rows once the sample is in
    #[arg(long, help_heading = "The inspector")]
    ask_sheet: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let profile = args.job.profile_source()?;
    let mut job = args.job.load_with(profile.clone())?;
    job.simulate(args.seed, &[])?;
    let plan = job.plan_with_limits(&args.suite, &args.limits.load()?)?;
    let table = |path: &PathBuf| Source::read(path, TABLE_LIMIT_MIB);
    let list = args.units.as_ref().map(|path| unit_list::read(&table(path)?, &job)).transpose()?;
    let known_good = args.known_good.as_deref().map(serial_number).transpose()?;
    let folder = args.out.clone().unwrap_or_else(|| default_folder(&job, &args.lot));
    let terms = terms(args, &job, &plan, &folder)?;
    let mut lot = Lot::open(&folder, &profile, &terms)?;
    let reason = args.reason.as_deref().unwrap_or_default();
    args.withdraw.iter().try_for_each(|serial| lot.withdraw(serial, reason))?;
    let expected = Vec::from_iter(list.iter().flatten().map(|unit| unit.serial.as_str()));
    let answers =
        args.answers.as_ref().map(|path| lot.read_answers(&table(path)?, &expected)).transpose()?;
    let orders =
        listed::orders(&lot, known_good, &args.retest, list.as_deref().unwrap_or_default())?;

    output.warn(&Vec::from_iter(lot.damaged().iter().map(InputError::to_string)));
    output.warn(&plan.warnings());
    if expected.len() > args.sampling.lot_size {
        output
            .warn(&[format!("The list has {} units, which is more than the lot.", expected.len())]);
    }
    let terminal = job.terminal();
    let has_work = list.is_some() || !lot.record().runs.is_empty() || !orders.is_empty();
    if terminal.is_none() && (!has_work || args.ask_visual || args.ask_sheet) {
        let mend = "run it in one, or give `--units` and `--answers` in place of the prompts";
        return Err(InputError::new("there is no terminal to ask at").with_help(mend).into());
    }
    let jobs = usize::from(known_good.is_some()) + args.retest.len() + usize::from(list.is_some());
    if terminal.is_none() && !job.is_simulated() && jobs > 1 {
        let error = InputError::new("there is no terminal to wait at while you change the unit");
        let mend = "give `--known-good`, each `--retest` and `--units` a call of its own";
        return Err(error.with_help(mend).into());
    }
    output.tell(&display::plan(lot.record()));
    lot.answer(answers.unwrap_or_default()).map_err(Failure::unstored)?;

    let signals = job.catch_signals()?;
    let mut inspection = Inspection::new(job, plan, lot, signals, terminal, output);
    inspection.after_each_unit = args.ask_visual.then_some(questions::visual);
    let mut goes_on = listed::carry_out(&mut inspection, &orders)?;
    if goes_on && list.is_none() {
        goes_on = prompted::take_units(&mut inspection)?;
    }
    if goes_on && args.ask_sheet && inspection.lot.units_left() == 0 {
        questions::sheet(&mut inspection)?;
    }
    let mut lot = inspection.lot;
    args.overrule.iter().try_for_each(|serial| lot.overrule(serial, reason))?;
    conclude(&lot, &folder, output)
}

fn default_folder(job: &Job, name: &str) -> PathBuf {
    Path::new("lcdrig-out/lots").join(format!(
        "{}_{}",
        name_part(&job.profile.part),
        name_part(name)
    ))
}

fn terms(args: &Args, job: &Job, plan: &Plan, folder: &Path) -> Result<Terms, InputError> {
    if let Some(missing) = args.history.iter().find(|folder| !folder.is_dir()) {
        let error = InputError::new(format!("there is no folder {}", missing.display()));
        return Err(
            error.with_help("give `--history` the folder that holds the earlier lots' folders")
        );
    }
    let mut terms = Terms::default();
    (terms.name, terms.size) = (args.lot.clone(), args.sampling.lot_size);
    (terms.suites, terms.simulated) = (plan.suites().to_vec(), job.is_simulated());
    (terms.tests, terms.limits) = (plan.tests_in_words()?, plan.limits_used());
    terms.tests_to_run = plan.test_names().map(str::to_owned).collect();
    let is_built_in = |suite: &PathBuf| {
        Suite::built_in_names().any(|name| suite.as_os_str().eq_ignore_ascii_case(name))
    };
    terms.only_built_in_suites = args.suite.iter().all(is_built_in);
    // A product's bench cannot run it.
    if args.suite != [Path::new(USUAL_SUITE)]
        && let Ok(usual) = job.plan(&[USUAL_SUITE])
    {
        let is_lacking = |name: &&str| plan.test_names().all(|it| it != *name);
        terms.left_out = usual.test_names().filter(is_lacking).map(str::to_owned).collect();
    }
    (terms.level, terms.severity) = (args.sampling.level, args.sampling.severity);
    (terms.accept_partial, terms.inspector) = (args.accept_partial, args.inspector.clone());
    terms.history =
        if args.history.is_empty() { vec![folder.join("..")] } else { args.history.clone() };
    Ok(terms)
}

fn conclude(lot: &Lot, folder: &Path, output: Output) -> Result<Status, Failure> {
    let record = lot.record();
    let is_empty = record.runs.is_empty() && record.answers.is_empty();
    let report = (!is_empty).then(|| lot.store()).transpose().map_err(Failure::unstored)?;
    let mut json = json!(record);
    if let Some(fields) = json.as_object_mut() {
        fields.retain(|key, _| !["profile", "tests"].contains(&key.as_str()));
    }
    json["folder"] = folder.to_string_lossy().into();
    output.result(&json, &display::decision(lot, report.as_deref()));
    Ok(match record.verdict {
        Decision::Accept => Status::Done,
        Decision::Reject => Status::ModuleFailed,
        Decision::Open => Status::NoJudgement,
    })
}
