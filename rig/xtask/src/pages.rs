//! `cargo xtask test pages`: the reports in headless Chromium, on a phone's width and on paper.

use crate::debian;
use crate::shell::{cargo, output, run};

const PACKAGES: [&str; 2] = ["chromium", "poppler-utils"];
/// `--all-targets` leaves these tests out, as they are not among the usual ones.
const STEPS: [&str; 2] = [
    "clippy --workspace --locked --test pages -- --deny warnings",
    "test --workspace --locked --test pages",
];

pub(crate) const NEEDS: &str = "they need Debian, or `chromium` and `pdftotext` on the PATH";

pub(crate) fn can_run() -> bool {
    debian::is_this_system() || is_installed()
}

pub(crate) fn test() -> Result<(), String> {
    if !is_installed() {
        debian::is_this_system().then_some(()).ok_or(NEEDS)?;
        debian::install(&PACKAGES)?;
    }
    STEPS.iter().try_for_each(|step| run(cargo(step)))
}

fn is_installed() -> bool {
    output("chromium", &["--version"]).is_some() && output("pdftotext", &["-v"]).is_some()
}
