//! `lcdrig run`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, suggest};
use lcdrig_lot::serial_number;
use lcdrig_reports::{Record, RunFolder, Verdict};
use libtest_mimic::Arguments;
use serde_json::json;

use crate::job::{JobArgs, LimitsArg};
use crate::output::{Output, coloured};
use crate::recording::Recording;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// A built-in suite, or a suite's path; may be repeated
    #[arg(long, default_value = "incoming")]
    suite: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitsArg,
    /// The unit's serial number
    #[arg(long, value_name = "SERIAL", default_value = "unnamed")]
    unit: String,
    /// The run's folder is made below this one
    #[arg(long, value_name = "DIR", default_value = "lcdrig-out")]
    out: PathBuf,
    /// Exit with status 3 if the bench could not make every check
    #[arg(long)]
    strict: bool,

    /// A fault from `lcdrig faults`, such as dead-dot:3,41; may be repeated
    #[arg(long, help_heading = "Simulator")]
    fault: Vec<String>,
    /// Decides the unit's tolerances, the camera's view and where a fault lies [default: 1]
    #[arg(long, value_name = "N", help_heading = "Simulator")]
    seed: Option<u64>,

    /// Run only the tests whose names contain this
    #[arg(help_heading = "Choosing tests")]
    filter: Option<String>,
    /// Leave out the tests whose names contain this; may be repeated
    #[arg(long, value_name = "FILTER", help_heading = "Choosing tests")]
    skip: Vec<String>,
    /// Match whole names
    #[arg(long, help_heading = "Choosing tests")]
    exact: bool,
    /// List the tests, and leave the bench alone
    #[arg(long, help_heading = "Choosing tests")]
    list: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let (unit, mut job) = (serial_number(&args.unit)?, args.job.load()?);
    job.simulate(args.seed, &args.fault)?;
    let run = job.run(job.plan_with_limits(&args.suite, &args.limits.load()?)?, unit);
    let harness = Arguments {
        filter: args.filter.clone(),
        skip: args.skip.clone(),
        exact: args.exact,
        test_threads: Some(1),
        ..Arguments::default()
    };
    let chosen = run.trials("").into_iter().filter(|trial| !harness.is_filtered_out(trial));
    let names: Vec<String> = chosen.map(|trial| trial.name().to_owned()).collect();
    if args.list {
        let lines: String = names.iter().map(|name| format!("{name}: test\n")).collect();
        output.result(&json!(names), &lines);
        return Ok(Status::Done);
    } else if names.is_empty() {
        let mend = suggest(args.filter.as_deref().unwrap_or_default(), run.plan().test_names());
        return Err(InputError::new("the filters leave no test to run").with_help(mend).into());
    }

    job.stop_on_signals(&run)?;
    let folder = RunFolder::create(&args.out, &job.profile.part, &args.unit)?;
    let recording = Recording::new(&job, folder, None);
    let run = recording.follow(run);
    let foreseen = run.plan().warnings();
    output.warn(&foreseen);
    if !output.json {
        // If the terminal goes away, the loop below finishes the run.
        let _ = catch_unwind(AssertUnwindSafe(|| libtest_mimic::run(&harness, run.trials(""))));
    }
    for name in &names[run.record().tests.len()..] {
        run.test(name);
    }
    let mut record = recording.close(&run);
    output.warn_anew(&record.warnings, &foreseen);
    let report = recording.store(&record)?;

    let text = summary(&record, &report);
    record
        .tests
        .iter_mut()
        .flat_map(|test| &mut test.checks)
        .for_each(|check| check.picture = None);
    record.profile = None;
    let mut json = json!(record);
    json["folder"] = recording.folder.path().to_string_lossy().into();
    output.result(&json, &text);
    Ok(match record.verdict {
        Verdict::Pass => Status::Done,
        Verdict::Partial if !args.strict => Status::Done,
        Verdict::Fail => Status::ModuleFailed,
        Verdict::Partial | Verdict::Error | Verdict::Aborted => Status::NoJudgement,
    })
}

fn summary(record: &Record, report: &Path) -> String {
    let Record { module, unit, .. } = record;
    let marker = if record.simulated { " (simulated)" } else { "" };
    let mut text = format!("{} {module}, unit {unit}{marker}\n", coloured(record.verdict));
    text += &format!("  {}\n", record.summary());
    text.extend(
        record.defects.iter().map(|defect| format!("  {}: {}\n", defect.headline(), defect.detail)),
    );
    text.extend(record.loosened_limits().iter().map(|sentence| format!("  {sentence}\n")));
    text + &format!("  Report: {}\n", report.display())
}
