//! `lcdrig completions`: prints a shell's completion script.

use clap::Command;
use clap_complete::Shell;
use serde_json::json;

use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell that the script is for
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub(crate) fn run(args: &Args, mut lcdrig: Command, output: Output) -> Result<Status, Failure> {
    // The script goes to a buffer first, because clap_complete panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut lcdrig, "lcdrig", &mut script);
    let script = String::from_utf8_lossy(&script);
    output.result(&json!({ "script": script }), &script);
    Ok(Status::Done)
}
