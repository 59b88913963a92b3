//! `lcdrig coverage`: measures how many simulated faults a set of suites catches.

mod tally;

use std::path::PathBuf;
use std::time::Instant;

use lcdrig_bench::BenchFile;
use lcdrig_input::InputError;
use lcdrig_reports::Record;
use lcdrig_sim::{Conditions, Fault, Simulator};
use lcdrig_station::{DEFAULT_SEED, DEFAULT_SUITE, Setup};
use lcdrig_suite::{Plan, Run};
use rayon::prelude::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

use self::tally::{Tally, Unit};
use crate::args::LimitsArg;
use crate::output::{Output, progress_bar};
use crate::status::{Failure, Status};

/// The most units that `--seeds` or `--good` may ask for.
const MAX_SEEDS: i64 = 100_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A built-in part number, or the path of a module profile
    #[arg(long, value_name = "PART")]
    module: PathBuf,
    /// A built-in suite, or the path of a suite file; may be repeated
    #[arg(long, default_value = DEFAULT_SUITE)]
    suite: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitsArg,
    /// `sim`, or the path of a simulated bench that has fewer parts or a backpack
    #[arg(long, default_value = "sim")]
    bench: PathBuf,
    /// Try only this fault from `lcdrig faults`; may be repeated
    #[arg(long)]
    fault: Vec<String>,
    /// How many units get each fault
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(..=MAX_SEEDS))]
    seeds: u32,
    /// How many good units are tested
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u32).range(..=MAX_SEEDS))]
    good: u32,
    /// Imitate a new real bench: a silent or blank unit gets no verdict, because the wiring could
    /// be at fault, and the camera's frames arrive late
    #[arg(long)]
    unproven: bool,
    /// The random seed of the first unit; further units count up from it
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u64,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let mut setup = Setup::load(&args.module, &args.bench)?;
    let profile = setup.profile().clone();
    if !setup.is_simulated() {
        let error = InputError::new(format!("{} is not a simulated bench", setup.bench().name));
        return Err(error
            .with_help("leave `--bench` out, or name a file whose link is \"sim\"")
            .into());
    } else if args.seeds == 0 && args.good == 0 {
        return Err(InputError::new("there is no unit to run")
            .with_help("raise `--seeds` or `--good`")
            .into());
    }
    if args.unproven {
        setup.treat_as_unproven();
    }
    let conditions = if args.unproven { Conditions::Streamed } else { Conditions::Usual };
    let plan = setup.plan(&args.suite, &args.limits.load()?)?;
    output.warn(&plan.warnings());
    let bench = setup.bench();
    let (names, left_out) = match &args.fault[..] {
        [] => (Fault::names_on(&profile, bench), Fault::left_out(&profile, bench)),
        chosen => (chosen.iter().map(String::as_str).collect(), Vec::new()),
    };
    let seeds = |count: u32| (0..count).map(|index| args.seed.wrapping_add(index.into()));
    let mut units = Vec::from_iter(seeds(args.good).map(|seed| (None, seed)));
    for name in names {
        Fault::parse_on(name, &profile, bench, args.seed)?;
        for seed in seeds(args.seeds) {
            units.push((Some(Fault::parse_on(name, &profile, bench, seed)?), seed));
        }
    }
    let progress = progress_bar(units.len());
    let inspected = units.into_par_iter().with_max_len(1).map(|(fault, seed)| {
        let start = Instant::now();
        let record = inspect(
            bench,
            &plan,
            Simulator::new(&profile, seed, fault.as_slice()).under(conditions),
        );
        progress.inc(1);
        Unit::new(fault, seed, &record, start.elapsed())
    });
    let suites = args.suite.iter().map(|suite| suite.to_string_lossy().into_owned()).collect();
    let units = inspected.collect();
    let tally = Tally { module: profile.part, suites, is_unproven: args.unproven, left_out, units };
    progress.finish_and_clear();
    output.result(&tally.to_json(), &tally.to_text());
    Ok(if tally.is_clean() { Status::Done } else { Status::ModuleFailed })
}

fn inspect(bench: &BenchFile, plan: &Plan, unit: Simulator) -> Record {
    let bench = unit.bench(bench);
    Run::new(plan.clone(), "", move || Ok(bench)).all()
}
