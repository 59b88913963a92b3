//! The built-in tests on good simulated units, as trials for cargo test and nextest.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use lcdrig_bench::BenchFile;
use lcdrig_input::Source;
use lcdrig_lcd::Profile;
use lcdrig_reports::Verdict;
use lcdrig_sim::Simulator;
use lcdrig_suite::{Plan, Run, Suite};
use libtest_mimic::{Arguments, Failed, Trial};

/// Each unit that has more to it than a fully specified module: its part, its backpack if it has
/// one, and the suites besides `incoming` that test what is its own.
const OTHER_UNITS: [(&str, &str, &[&str]); 15] = [
    ("WH1602B-TMI-JT", "", &[]),
    ("WH1601A-YYH-JT", "", &["instructions"]),
    ("WH4004A-YYH-JT", "", &["timing"]),
    ("1602A", "", &["contrast"]),
    ("1604A", "", &[]),
    ("2004A", "", &[]),
    ("JHD1313", "", &[]),
    ("DOGM163", "", &["init", "instructions", "contrast"]),
    ("WEH001602A", "", &["instructions", "soak"]),
    ("NHD-0420CW", "", &["init", "instructions"]),
    ("NHD-0420D3Z", "", &[]),
    ("1602A", "pcf8574", &["timing"]),
    ("2004A", "pcf8574", &[]),
    ("2004A", "mcp23008", &[]),
    ("WH4004A-YYH-JT", "pcf8574", &[]),
];

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut trials = Vec::new();
    for profile in Profile::fully_specified() {
        let suites = Vec::from_iter(Suite::built_in_names());
        trials.extend(run(&profile, "", &suites)?.trials(&format!("{}::", profile.part)));
    }
    for (part, backpack, suites) in OTHER_UNITS {
        let unit = format!("{part} {backpack}").trim().replace(' ', "+");
        for &suite in ["incoming"].iter().chain(suites) {
            let check = move || passes_in_time(part, backpack, suite);
            trials.push(Trial::test(format!("{unit}::{suite}"), check));
        }
    }
    let arguments = Arguments { test_threads: Some(1), ..Arguments::from_args() };
    Ok(libtest_mimic::run(&arguments, trials).exit_code())
}

/// A good unit must pass with nothing skipped, and `incoming` must keep to its time on the bench.
fn passes_in_time(part: &str, backpack: &str, suite: &str) -> Result<(), Failed> {
    let profile = Profile::built_in(part).ok_or("no such part")?;
    let record = run(&profile, backpack, &[suite])?.all();
    let is_slower = !backpack.is_empty() || profile.geometry.address_map().chips() > 1;
    let allowed = if is_slower { 15.0 } else { 12.0 };
    if record.verdict != Verdict::Pass {
        let reasons = record.tests.iter().filter_map(|test| test.reason.as_deref());
        Err(format!("{} {:#?}", record.summary(), Vec::from_iter(reasons)).into())
    } else if suite == "incoming" && record.bench_seconds > allowed {
        Err(format!("{} s on the bench, and {allowed} s are allowed", record.bench_seconds).into())
    } else {
        Ok(())
    }
}

/// A run of these suites on the full simulated bench.
fn run(profile: &Profile, backpack: &str, suites: &[&str]) -> Result<Run, Box<dyn Error>> {
    let mut source = BenchFile::built_in_source("sim").ok_or("no sim")?;
    if !backpack.is_empty() {
        let link = format!("[link]\nbus = '{backpack}'");
        source = Source::new("sim", &source.text().replace("[link]", &link));
    }
    let bench = BenchFile::parse(&source, profile)?;
    let suites = suites.iter().map(|name| Suite::load(Path::new(name)));
    let plan = Plan::new(profile, &bench, &suites.collect::<Result<Vec<_>, _>>()?)?;
    let profile = profile.clone();
    Ok(Run::new(plan, "good", move || Ok(Simulator::new(&profile, 1, &[]).bench(&bench))))
}
