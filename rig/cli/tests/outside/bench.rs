//! Starts the outside bench, and runs lcdrig on it.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const LCDRIG: &str = env!("CARGO_BIN_EXE_lcdrig");

pub(crate) struct Tools {
    /// A Python interpreter that has numpy and OpenCV.
    pub python: PathBuf,
    pub reference: PathBuf,
}

/// A running outside bench, which is stopped when this is dropped.
pub(crate) struct OutsideBench {
    server: Child,
    folder: TempDir,
    /// The JSON that the bench printed once it was ready.
    ready: Value,
}

impl OutsideBench {
    /// `case` is the name of a look, followed by the bench's own flags.
    pub(crate) fn start(tools: &Tools, case: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(&tools.python);
        command.arg("-B").arg(tools.reference.join("tools/outside_bench"));
        command.arg(LCDRIG).arg(folder.path()).arg("--look").args(case.split(' '));
        let server = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut bench = Self { server, folder, ready: Value::Null };
        let mut line = String::new();
        BufReader::new(bench.server.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        bench.ready = serde_json::from_str(&line).expect("the outside bench did not start");
        bench
    }

    /// The row and the column of the dot at which the bench placed its fault.
    pub(crate) fn fault_place(&self) -> [u64; 2] {
        [0, 1].map(|axis| self.ready["fault_place"][axis].as_u64().unwrap())
    }

    /// Runs the `incoming` suite with these further flags, and returns its record.
    pub(crate) fn run(&self, flags: &[&str]) -> Value {
        self.run_into(self.folder.path().to_str().unwrap(), flags)
    }

    pub(crate) fn run_into(&self, out: &str, flags: &[&str]) -> Value {
        let [bench, module] =
            ["bench.toml", "module.toml"].map(|name| self.folder.path().join(name));
        let [bench, module] = [&bench, &module].map(|path| path.to_str().unwrap());
        let call = ["run", "--bench", bench, "--module", module, "--out", out, "--json"];
        let output = lcdrig(&[&call, flags].concat());
        let problem = String::from_utf8_lossy(&output.stderr);
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{problem}"))
    }
}

impl Drop for OutsideBench {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

pub(crate) fn lcdrig(arguments: &[&str]) -> Output {
    Command::new(LCDRIG).args(arguments).output().unwrap()
}
