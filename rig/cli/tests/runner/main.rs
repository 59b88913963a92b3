//! The runner on the simulated bench, through the library.
#![cfg(test)]

mod bad_glass;
mod benches;
mod bus_faults;
mod camera_advice;
mod cameras;
mod diagnosis;
mod early_pictures;
mod error_handling;
mod faults;
#[path = "../harsh/mod.rs"]
mod harsh;
mod layouts;
mod newhaven;
mod oled;
mod optics;
mod placement;
mod presence;
mod protection;
mod released_types;
mod rgb_backlight;
mod steps;
mod suite_lines;
mod supply;
mod traffic;
mod unbranded_glass;
mod wrong_assumptions;

use std::path::Path;
use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{Bench, BenchError, BenchFile, Camera, Link};
use lcdrig_input::Source;
use lcdrig_lcd::Profile;
use lcdrig_protocol::{Op, Reply};
use lcdrig_reports::Record;
use lcdrig_sim::{Conditions, Fault, Simulator};
use lcdrig_suite::{Limits, Plan, Run, Suite};

const PARALLEL: &str = "WH0802A-YGK-CT";
const I2C: &str = "WO1602G-TFH-AT";
const SERIAL: &str = "WH2004AR-TMI-JT";
const EVERY_PART: [&str; 6] =
    ["camera", "supply", "contrast", "meter", "backlight", "backlight_meter"];
const NO_CAMERA: [&str; 3] = ["supply", "contrast", "meter"];

#[derive(Clone, Copy)]
struct Setup<'a> {
    part: &'a str,
    link: &'a str,
    parts: &'a [&'a str],
    /// The name of a built-in suite, or the text of a suite file.
    suite: &'a str,
    /// The text of a limits file. It is empty if there is none.
    limits: &'a str,
    seed: u64,
    faults: &'a [&'a str],
    /// Whether the runner must distrust the wiring and the unit's state, as on a real bench.
    unproven: bool,
    follows_good_unit: bool,
    conditions: Conditions,
}

const USUAL: Setup = Setup {
    part: PARALLEL,
    link: "",
    parts: &EVERY_PART,
    suite: "incoming",
    limits: "",
    seed: 1,
    faults: &[],
    unproven: false,
    follows_good_unit: false,
    conditions: Conditions::Usual,
};

const BLIND: Setup = Setup { parts: &NO_CAMERA, ..USUAL };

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
        let mut file = BenchFile::parse(&Source::new("bench", &text), &profile).unwrap();
        (file.limits.proven, file.limits.fresh_units) = (!self.unproven, !self.unproven);
        let folder = tempfile::tempdir().unwrap();
        let own = folder.path().join("own.toml");
        std::fs::write(&own, self.suite).unwrap();
        let suite =
            Suite::load(if self.suite.contains('=') { &own } else { Path::new(self.suite) });
        let limits = match self.limits {
            "" => Limits::default(),
            text => Limits::parse(&Source::new("limits", text)).unwrap(),
        };
        let plan = Plan::with_limits(&profile, &file, &[suite.unwrap()], &limits).unwrap();
        let faults = self
            .faults
            .iter()
            .map(|fault| Fault::parse_on(fault, &profile, &file, self.seed).unwrap());
        let simulator = Simulator::new(&profile, self.seed, &faults.collect::<Vec<_>>());
        let (plan, simulator) =
            (plan.following_good_unit(self.follows_good_unit), simulator.under(self.conditions));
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

/// A link whose replies pass through a function.
struct Tampered<F>(Box<dyn Link>, F);

impl<F: FnMut(&Op, Reply) -> Result<Reply, BenchError> + Send> Link for Tampered<F> {
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        let replies = self.0.run(batch)?;
        batch.iter().zip(replies).map(|(op, reply)| self.1(op, reply)).collect()
    }
}

fn replies(
    change: impl FnMut(&Op, Reply) -> Result<Reply, BenchError> + Send + 'static,
) -> impl FnOnce(Bench) -> Bench {
    |mut bench| {
        bench.link = Box::new(Tampered(bench.link, change));
        bench
    }
}

/// A camera whose pictures pass through a function. It gives no time stamps.
struct Retouched<F>(Box<dyn Camera>, F);

impl<F: FnMut(RgbImage) -> Result<RgbImage, BenchError> + Send> Camera for Retouched<F> {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        self.1(self.0.capture(not_before)?)
    }
}

fn pictures(
    change: impl FnMut(RgbImage) -> Result<RgbImage, BenchError> + Send + 'static,
) -> impl FnOnce(Bench) -> Bench {
    |mut bench| {
        bench.camera = Some(Box::new(Retouched(bench.camera.unwrap(), change)));
        bench
    }
}
