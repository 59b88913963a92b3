//! `cargo xtask test`: installs what the checks need, and runs them all.

use std::process::Command;

use crate::shell::{cargo, run};
use crate::{devices, firmware, pages};

/// Each cargo subcommand that may be missing, and the rustup component that has it.
const COMPONENTS: [(&str, &str); 2] = [("fmt", "rustfmt"), ("clippy", "clippy")];

const CHECKS: [&str; 4] = [
    "fmt --all --check",
    "check --workspace --locked",
    "clippy --workspace --all-targets --locked -- --deny warnings",
    "test --workspace --locked --no-fail-fast",
];
/// This one needs libclang, which comes with what the device tests need.
const WITH_WEBCAM: &str =
    "clippy --workspace --all-targets --all-features --locked -- --deny warnings";

pub(crate) fn all() -> Result<(), String> {
    install()?;
    CHECKS.iter().try_for_each(|check| run(cargo(check)))?;
    match pages::can_run() {
        true => pages::test()?,
        false => eprintln!("xtask: NOT RUN: the pages' tests, since {}", pages::NEEDS),
    }
    firmware::test()?;
    if !devices::can_run() {
        eprintln!(
            "xtask: NOT RUN: the drivers' tests and the webcam's lints, since {}",
            devices::NEEDS
        );
        return Ok(());
    }
    devices::install()?;
    run(cargo(WITH_WEBCAM))?;
    devices::test()
}

fn install() -> Result<(), String> {
    for (subcommand, component) in COMPONENTS {
        let version = cargo(&format!("{subcommand} --version")).output();
        if !version.is_ok_and(|version| version.status.success()) {
            let mut rustup = Command::new("rustup");
            rustup.args(["component", "add", component]);
            run(rustup).map_err(|problem| format!("{problem}; install {component} another way"))?;
        }
    }
    Ok(())
}
