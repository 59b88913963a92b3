//! `cargo xtask test`: installs what the checks need, and runs them all.

use std::process::Command;

use crate::shell::{cargo, output, run, tests};
use crate::{debian, devices, firmware, outside, pages};

/// Each cargo subcommand that may be missing, and the rustup component that has it.
const COMPONENTS: [(&str, &str); 2] = [("fmt", "rustfmt"), ("clippy", "clippy")];

const CHECKS: [&str; 3] = [
    "fmt --all --check",
    "check --workspace --locked",
    "clippy --workspace --all-targets --locked -- --deny warnings",
];
/// Linting the webcam driver needs libclang, which is installed along with the device tests' tools.
const WITH_WEBCAM: &str =
    "clippy --workspace --all-targets --test devices --all-features --locked -- --deny warnings";

pub(crate) fn all() -> Result<(), String> {
    install()?;
    CHECKS.iter().try_for_each(|check| run(cargo(check)))?;
    let has_devices = devices::can_run();
    if has_devices {
        devices::install()?;
        run(cargo(WITH_WEBCAM))?;
    }
    // Every part of the tests uses the same features, since a second build would take three
    // minutes.
    let features = if has_devices { devices::FEATURES } else { "" };
    run(tests(features, ""))?;
    match pages::can_run() {
        true => pages::test(features)?,
        false => eprintln!("xtask: NOT RUN: the pages' tests, since {}", pages::NEEDS),
    }
    firmware::test(features)?;
    match outside::can_run() {
        true => outside::test(features)?,
        false => eprintln!("xtask: NOT RUN: the outside bench, since {}", outside::NEEDS),
    }
    if !has_devices {
        eprintln!(
            "xtask: NOT RUN: the drivers' tests and the webcam's lints, since {}",
            devices::NEEDS
        );
        return Ok(());
    }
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
    // The reference tests read real videos.
    match output("ffmpeg", &["-version"]) {
        Some(_) => Ok(()),
        None if debian::is_this_system() => debian::install(&["ffmpeg"]),
        None if std::env::var_os("LCDRIG_REFERENCE").is_none() => Ok(()),
        None => Err("the tests of real videos need ffmpeg; install it".to_owned()),
    }
}
