//! `cargo xtask test pages`: the reports in headless Chromium, on a phone's width and on paper.

use crate::debian;
use crate::shell::{cargo, output, run, tests};

const PACKAGES: [&str; 2] = ["chromium", "poppler-utils"];
/// These tests are linted by name, because `--all-targets` leaves out those with `test = false`.
const LINT: &str = "clippy --workspace --locked --test pages -- --deny warnings";

pub(crate) const NEEDS: &str = "they need Debian, or `chromium` and `pdftotext` on the PATH";

pub(crate) fn can_run() -> bool {
    debian::is_this_system() || is_installed()
}

pub(crate) fn test(features: &str) -> Result<(), String> {
    if !is_installed() {
        debian::is_this_system().then_some(()).ok_or(NEEDS)?;
        debian::install(&PACKAGES)?;
    }
    run(cargo(LINT))?;
    run(tests(features, "--test pages"))
}

fn is_installed() -> bool {
    output("chromium", &["--version"]).is_some() && output("pdftotext", &["-v"]).is_some()
}
