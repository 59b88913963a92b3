//! Every built-in test on a good simulated unit of every module, as trials for cargo test and nextest.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use lcdrig_bench::BenchFile;
use lcdrig_lcd::Profile;
use lcdrig_sim::Simulator;
use lcdrig_suite::{Plan, Run, Suite};
use libtest_mimic::Arguments;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let suites = Suite::built_in_names().map(|name| Suite::load(Path::new(name)));
    let suites: Vec<Suite> = suites.collect::<Result<_, _>>()?;
    let mut trials = Vec::new();
    for profile in Profile::fully_specified() {
        let bench =
            BenchFile::parse(&BenchFile::built_in_source("sim").ok_or("no sim")?, &profile)?;
        let (plan, prefix) = (Plan::new(&profile, &bench, &suites)?, format!("{}::", profile.part));
        let open = move || Ok(Simulator::new(&profile, 1, &[]).bench(&bench));
        trials.extend(Run::new(plan, "good", open).trials(&prefix));
    }
    let arguments = Arguments { test_threads: Some(1), ..Arguments::from_args() };
    Ok(libtest_mimic::run(&arguments, trials).exit_code())
}
