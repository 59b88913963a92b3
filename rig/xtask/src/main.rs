//! `cargo xtask test`: installs what the checks need, and runs them all.

use std::env;
use std::path::Path;
use std::process::{Command, ExitCode};

/// Each cargo subcommand that may be missing, and the rustup component that has it.
const COMPONENTS: [(&str, &str); 2] = [("fmt", "rustfmt"), ("clippy", "clippy")];

const CHECKS: [&str; 4] = [
    "fmt --all --check",
    "check --workspace --locked",
    "clippy --workspace --all-targets --locked -- --deny warnings",
    "test --workspace --locked --no-fail-fast",
];

fn main() -> ExitCode {
    if !env::args_os().skip(1).eq(["test"]) {
        eprintln!("usage: cargo xtask test");
        return ExitCode::from(2);
    }
    match install().and_then(|()| CHECKS.iter().try_for_each(|check| run(cargo(check)))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            eprintln!("xtask: {problem}");
            ExitCode::FAILURE
        }
    }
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

fn cargo(arguments: &str) -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo
        .args(arguments.split(' '))
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."));
    // Tests run in their own crate's folder, where a relative path would lead elsewhere.
    if let Some(Ok(folder)) = env::var_os("LCDRIG_REFERENCE").map(std::path::absolute) {
        cargo.env("LCDRIG_REFERENCE", folder);
    }
    cargo
}

fn run(mut command: Command) -> Result<(), String> {
    let program = Path::new(command.get_program()).file_stem().unwrap_or_default();
    let words: Vec<_> = [program]
        .into_iter()
        .chain(command.get_args())
        .map(|word| word.to_string_lossy())
        .collect();
    let line = words.join(" ");
    eprintln!("$ {line}");
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`{line}` failed ({status})")),
        Err(cause) => Err(format!("cannot run `{line}`: {cause}")),
    }
}
