//! `lcdrig run`: tests one unit, and prints each test as `cargo test` does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lcdrig_input::{InputError, suggest};
use lcdrig_reports::{Record, Verdict};
use lcdrig_station::{DEFAULT_SUITE, Event, Inspected, Station, Unit};
use libtest_mimic::{Arguments, Trial};
use serde_json::json;

use crate::args::{LimitsArg, SetupArgs};
use crate::console::Console;
use crate::output::{Output, coloured};
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    setup: SetupArgs,
    /// A built-in suite, or the path of a suite file; may be repeated
    #[arg(long, default_value = DEFAULT_SUITE)]
    suite: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitsArg,
    /// The unit's serial number
    #[arg(long, value_name = "SERIAL", default_value = "unnamed")]
    unit: String,
    /// The folder in which the run's own folder is created
    #[arg(long, value_name = "DIR", default_value = "lcdrig-out")]
    out: PathBuf,
    /// Exit with status 3 if the bench could not make every check
    #[arg(long)]
    strict: bool,

    /// Give the unit a fault from `lcdrig faults`, such as dead-dot:3,41; may be repeated
    #[arg(long, help_heading = "Simulator")]
    fault: Vec<String>,
    /// The random seed, which sets the unit's tolerances, the camera's view and the position of
    /// each fault [default: 1]
    #[arg(long, value_name = "N", help_heading = "Simulator")]
    seed: Option<u64>,

    /// Run only the tests whose names contain this
    #[arg(help_heading = "Choosing tests")]
    filter: Option<String>,
    /// Leave out the tests whose names contain this; may be repeated
    #[arg(long, value_name = "FILTER", help_heading = "Choosing tests")]
    skip: Vec<String>,
    /// Match whole test names, not parts of them
    #[arg(long, help_heading = "Choosing tests")]
    exact: bool,
    /// List the tests without running them or touching the bench
    #[arg(long, help_heading = "Choosing tests")]
    list: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let (unit, mut setup) = (Unit::new(&args.unit)?, args.setup.load(output)?);
    setup.simulate(args.seed, &args.fault)?;
    let mut station = Station::with_limits(setup, &args.suite, &args.limits.load()?)?;
    let harness = Arguments {
        filter: args.filter.clone(),
        skip: args.skip.clone(),
        exact: args.exact,
        test_threads: Some(1),
        ..Arguments::default()
    };
    let is_chosen = |name: &&str| !harness.is_filtered_out(&Trial::test(*name, || Ok(())));
    let names = Vec::from_iter(station.plan().test_names().filter(is_chosen).map(str::to_owned));
    if args.list {
        let lines: String = names.iter().map(|name| format!("{name}: test\n")).collect();
        output.result(&json!(names), &lines);
        return Ok(Status::Done);
    } else if names.is_empty() {
        let filter = args.filter.as_deref().unwrap_or_default();
        let hint = match filter.ends_with(".toml") {
            true => format!("did you mean `--suite {filter}`?"),
            false => suggest(filter, station.plan().test_names()),
        };
        return Err(InputError::new("the filters leave no test to run").with_help(hint).into());
    }

    Console::connect(&mut station).catch_signals()?;
    station.set_listener(move |event| {
        if let Event::Warning(warning) = event {
            output.warn(&[warning.to_string()]);
        }
    });
    let run = station.start_unit(&unit, &args.out, names)?;
    if !output.json {
        // The harness prints each test as it runs it, and panics if standard output is closed. In
        // that case `finish` runs the remaining tests.
        let trials = run.runner().trials("");
        let _ = catch_unwind(AssertUnwindSafe(|| libtest_mimic::run(&harness, trials)));
    }
    let Inspected { record, folder, report, .. } = run.finish()?;

    let mut record = Arc::unwrap_or_clone(record);
    let text = summary(&record, &report);
    // The pictures and the profile are large, so only the stored record has them.
    record
        .tests
        .iter_mut()
        .flat_map(|test| &mut test.checks)
        .for_each(|check| check.picture = None);
    record.profile = None;
    let mut json = json!(record);
    json["folder"] = folder.to_string_lossy().into();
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
