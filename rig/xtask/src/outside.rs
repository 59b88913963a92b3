//! `cargo xtask test outside` and `cargo xtask bench outside`: `incoming` on the outside bench, and
//! drivers from PyPI on the emulator.

use crate::shell::{cargo, output, reference, run, tests};
use crate::{debian, python};

/// These tests are linted by name, because `--all-targets` leaves out those with `test = false`.
const LINT: &str = "clippy --workspace --locked --test outside -- --deny warnings";

pub(crate) const NEEDS: &str =
    "it needs Linux, and LCDRIG_REFERENCE to lead to tools/outside_bench";

pub(crate) fn can_run() -> bool {
    cfg!(target_os = "linux")
        && reference().is_some_and(|folder| folder.join("tools/outside_bench").exists())
}

/// Runs the few cases that fit into CI.
pub(crate) fn test(features: &str) -> Result<(), String> {
    run(cargo(LINT))?;
    run_cases(features, "--test outside")
}

/// Runs every case, which takes about an hour.
pub(crate) fn bench() -> Result<(), String> {
    run_cases("", "--test outside -- --include-ignored")
}

fn run_cases(features: &str, choice: &str) -> Result<(), String> {
    can_run().then_some(()).ok_or(NEEDS)?;
    if debian::is_this_system() && output("python3", &["-c", "import ensurepip"]).is_none() {
        debian::install(&["python3-venv"])?;
    }
    let mut command = tests(features, choice);
    command.env("LCDRIG_PYTHON", python::with_opencv_and_drivers()?);
    run(command)
}
