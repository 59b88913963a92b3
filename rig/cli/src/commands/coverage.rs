//! `lcdrig coverage`.

use std::path::PathBuf;
use std::time::Instant;

use lcdrig_input::InputError;
use lcdrig_reports::Record;
use lcdrig_sim::{Conditions, Fault, Simulator};
use lcdrig_suite::{Plan, Run};
use rayon::prelude::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

use crate::job::{DEFAULT_SEED, Job, LimitsArg};
use crate::load;
use crate::output::{Output, progress_bar};
use crate::status::{Failure, Status};
use crate::tally::{Tally, Unit};

const MOST_SEEDS: i64 = 100_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A built-in part number, or a profile's path
    #[arg(long, value_name = "PART")]
    module: PathBuf,
    /// A built-in suite, or a suite's path; may be repeated
    #[arg(long, default_value = "incoming")]
    suite: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitsArg,
    /// `sim`, or the path of a simulated bench that has fewer parts
    #[arg(long, default_value = "sim")]
    bench: PathBuf,
    /// Only this fault from `lcdrig faults`; may be repeated
    #[arg(long)]
    fault: Vec<String>,
    /// How many units get each fault
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(..=MOST_SEEDS))]
    seeds: u32,
    /// How many good units are run
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u32).range(..=MOST_SEEDS))]
    good: u32,
    /// Judge as on a real bench: the wiring is not proven, and the camera is a stream
    #[arg(long)]
    unproven: bool,
    /// The first seed
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u64,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let profile = load::profile(&args.module)?;
    let mut job = Job::new(profile.clone(), load::bench_file(&args.bench, &profile)?);
    if !job.is_simulated() {
        let error = InputError::new(format!("{} is not a simulated bench", job.file.name));
        return Err(error
            .with_help("leave `--bench` out, or name a file whose link is \"sim\"")
            .into());
    } else if args.seeds == 0 && args.good == 0 {
        return Err(InputError::new("there is no unit to run")
            .with_help("raise `--seeds` or `--good`")
            .into());
    }
    if args.unproven {
        (job.file.limits.proven, job.file.limits.fresh_units) = (false, false);
    }
    let conditions = if args.unproven { Conditions::Streamed } else { Conditions::Usual };
    let plan = job.plan_with_limits(&args.suite, &args.limits.load()?)?;
    output.warn(&plan.warnings());
    let names = match &args.fault[..] {
        [] => Fault::names(&profile),
        chosen => chosen.iter().map(String::as_str).collect(),
    };
    let seeds = |count: u32| (0..count).map(|index| args.seed.wrapping_add(index.into()));
    let mut units = Vec::from_iter(seeds(args.good).map(|seed| (None, seed)));
    for name in names {
        Fault::parse(name, &profile, args.seed)?;
        for seed in seeds(args.seeds) {
            units.push((Some(Fault::parse(name, &profile, seed)?), seed));
        }
    }
    let progress = progress_bar(units.len());
    let inspected = units.into_par_iter().with_max_len(1).map(|(fault, seed)| {
        let start = Instant::now();
        let record = inspect(
            &job,
            &plan,
            Simulator::new(&profile, seed, fault.as_slice()).under(conditions),
        );
        progress.inc(1);
        Unit::new(fault, seed, &record, start.elapsed())
    });
    let suites = args.suite.iter().map(|suite| suite.to_string_lossy().into_owned()).collect();
    let units = inspected.collect();
    let tally = Tally { module: profile.part, suites, is_unproven: args.unproven, units };
    progress.finish_and_clear();
    output.result(&tally.to_json(), &tally.to_text());
    Ok(if tally.is_clean() { Status::Done } else { Status::ModuleFailed })
}

fn inspect(job: &Job, plan: &Plan, unit: Simulator) -> Record {
    let bench = unit.bench(&job.file);
    Run::new(plan.clone(), "", move || Ok(bench)).all()
}
