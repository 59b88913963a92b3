//! `cargo xtask test outside` and `cargo xtask bench outside`: `incoming` on the outside bench.

use crate::shell::{cargo, output, reference, run, tests};
use crate::{debian, opencv};

/// `--all-targets` leaves these tests out, as they are not among the usual ones.
const LINT: &str = "clippy --workspace --locked --test outside -- --deny warnings";

pub(crate) const NEEDS: &str =
    "it needs Linux, and LCDRIG_REFERENCE to lead to tools/outside_bench";

pub(crate) fn can_run() -> bool {
    cfg!(target_os = "linux")
        && reference().is_some_and(|folder| folder.join("tools/outside_bench").exists())
}

/// A slice of the cases.
pub(crate) fn test(features: &str) -> Result<(), String> {
    run(cargo(LINT))?;
    run_cases(features, "--test outside")
}

/// Every case, which takes about an hour.
pub(crate) fn bench() -> Result<(), String> {
    run_cases("", "--test outside -- --include-ignored")
}

fn run_cases(features: &str, choice: &str) -> Result<(), String> {
    can_run().then_some(()).ok_or(NEEDS)?;
    if debian::is_this_system() && output("python3", &["-c", "import ensurepip"]).is_none() {
        debian::install(&["python3-venv"])?;
    }
    let mut command = tests(features, choice);
    command.env("LCDRIG_PYTHON", opencv::python()?);
    run(command)
}
