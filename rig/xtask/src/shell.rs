//! Running other programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().take(3).last().unwrap_or(Path::new("")).into()
}

pub(crate) fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").map_or("target".into(), PathBuf::from))
}

/// The folder that `LCDRIG_REFERENCE` names. The path is absolute, since tests run in their own
/// crate's folder.
pub(crate) fn reference() -> Option<PathBuf> {
    std::path::absolute(env::var_os("LCDRIG_REFERENCE")?).ok()
}

pub(crate) fn cargo(arguments: &str) -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(arguments.split(' ')).current_dir(root());
    cargo.envs(reference().map(|folder| ("LCDRIG_REFERENCE", folder)));
    cargo
}

/// `cargo test`, with `choice` picking the targets.
pub(crate) fn tests(features: &str, choice: &str) -> Command {
    let mut command = cargo("test --workspace --locked --no-fail-fast --features");
    command.arg(features).args(choice.split_whitespace());
    command
}

pub(crate) fn run(mut command: Command) -> Result<(), String> {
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

/// What a command prints. Its errors go to the terminal.
pub(crate) fn stdout(mut command: Command) -> Result<String, String> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.stderr(Stdio::inherit()).output() {
        Ok(done) if done.status.success() => Ok(String::from_utf8_lossy(&done.stdout).into_owned()),
        Ok(done) => Err(format!("`{program}` failed ({})", done.status)),
        Err(cause) => Err(format!("cannot run `{program}`: {cause}")),
    }
}

/// What a program prints, if it succeeds.
pub(crate) fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).env("LC_ALL", "C").output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Makes the message for a file or a folder that cannot be read or written.
pub(crate) fn unusable(path: &Path) -> impl Fn(io::Error) -> String {
    move |cause| format!("cannot use {}: {cause}", path.display())
}
