//! The runner on the simulated bench, through the library.
#![cfg(test)]

mod benches;
mod faults;
mod mishaps;

use std::path::Path;

use lcdrig_bench::{Bench, BenchFile};
use lcdrig_input::Source;
use lcdrig_lcd::Profile;
use lcdrig_reports::Record;
use lcdrig_sim::{Fault, Simulator};
use lcdrig_suite::{Plan, Run, Suite};

const PARALLEL: &str = "WH0802A-YGK-CT";
const I2C: &str = "WO1602G-TFH-AT";
const SERIAL: &str = "WH2004AR-TMI-JT";
const EVERY_PART: [&str; 4] = ["camera", "supply", "contrast", "meter"];
const NO_CAMERA: [&str; 3] = ["supply", "contrast", "meter"];

struct Setup<'a> {
    part: &'a str,
    link: &'a str,
    parts: &'a [&'a str],
    /// A built-in name, or the text of a file.
    suite: &'a str,
    seed: u64,
    faults: &'a [&'a str],
}

const USUAL: Setup =
    Setup { part: PARALLEL, link: "", parts: &EVERY_PART, suite: "incoming", seed: 1, faults: &[] };

impl Setup<'_> {
    fn run(&self) -> (Record, Simulator) {
        self.run_with(|bench| bench)
    }

    fn run_with(&self, tamper: impl FnOnce(Bench) -> Bench) -> (Record, Simulator) {
        let (run, simulator) = self.prepare(tamper);
        (run.all(), simulator)
    }

    fn prepare(&self, tamper: impl FnOnce(Bench) -> Bench) -> (Run, Simulator) {
        let profile = Profile::built_in(self.part).unwrap();
        let tables: String =
            self.parts.iter().map(|part| format!("[{part}]\nkind = 'sim'\n")).collect();
        let text = format!("[link]\nkind = 'sim'\n{}\n{tables}", self.link);
        let file = BenchFile::parse(&Source::new("bench", &text), &profile).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let own = folder.path().join("own.toml");
        std::fs::write(&own, self.suite).unwrap();
        let suite =
            Suite::load(if self.suite.contains('=') { &own } else { Path::new(self.suite) });
        let plan = Plan::new(&profile, &file, &[suite.unwrap()]).unwrap();
        let faults =
            self.faults.iter().map(|fault| Fault::parse(fault, &profile, self.seed).unwrap());
        let simulator = Simulator::new(&profile, self.seed, &faults.collect::<Vec<_>>());
        let bench = tamper(simulator.bench(&file));
        (Run::new(plan, "unit", move || Ok(bench)), simulator)
    }
}

/// A suite of one test that starts the module and then takes these steps.
fn started(steps: &str) -> String {
    format!("[[test]]\nname = 't'\nsteps = [{{ power = 'nominal' }}, {{ init = true }}, {steps}]")
}

fn kinds(record: &Record) -> Vec<&str> {
    record.defects.iter().map(|defect| defect.kind.as_str()).collect()
}
