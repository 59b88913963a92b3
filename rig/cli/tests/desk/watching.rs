//! Helpers for tests that start a run on emulated devices, and watch or interrupt it.

use std::path::Path;
use std::process::Child;
use std::time::{Duration, Instant};
use std::{fs, thread};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

use crate::desk::{Desk, Ran};

pub(crate) const PARALLEL: &str = "WH0802A-YGK-CT";
pub(crate) const I2C: &str = "WO1602G-TFH-AT";
pub(crate) const SERIAL: &str = "WH2004AR-TMI-JT";
pub(crate) const TWO_ENABLES: &str = "WH4004A-YYH-JT";

/// Steps that write to the first and the last row of a 40x4, and read both controllers back.
pub(crate) const BOTH_HALVES: &str = "{ write = 'top', at = [0, 0] }, { write = 'end', at = [3, 37] }, \
     { expect = ['busy', 'readback'], cells = 'written' }";

impl Desk {
    /// Writes `suite.toml` with one test, which initialises the module and then takes these steps.
    pub(crate) fn suite(&self, steps: &str) {
        let steps = format!("{{ power = 'nominal' }}, {{ init = true }}, {steps}");
        self.write("suite.toml", format!("[[test]]\nname = 't'\nsteps = [{steps}]"));
    }
}

impl Ran {
    /// Asserts the exit status of a run with `--json`, and reads the `record.json` that it stored.
    #[track_caller]
    pub(crate) fn record(&self, desk: &Desk, status: i32) -> Value {
        let folder = desk.path(self.json(status)["folder"].as_str().unwrap());
        assert!(Path::exists(&folder.join("report.html")));
        serde_json::from_slice(&fs::read(folder.join("record.json")).unwrap()).unwrap()
    }
}

/// The command line that runs a suite on the `bench.toml` in the test's folder.
pub(crate) fn run(part: &str, suite: &str) -> String {
    format!("run --bench bench.toml --module {part} --json --suite {suite}")
}

pub(crate) fn signal(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id().cast_signed()), signal).unwrap();
}

#[track_caller]
pub(crate) fn wait_for(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "the condition was not met within 60 s");
        thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
pub(crate) fn mentions(value: &Value, words: &str) {
    assert!(value.to_string().contains(words), "no `{words}` in {value}");
}
