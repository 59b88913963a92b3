//! `lcdrig faults`: lists the faults that the simulator can give a module.

use std::path::PathBuf;

use lcdrig_sim::{Fault, LeftOut};
use lcdrig_station::Setup;
use serde_json::json;

use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A built-in part number, or the path of a module profile
    #[arg(long, value_name = "PART")]
    module: PathBuf,
    /// `sim`, or the path of a bench file; a bench with a backpack adds the backpack's faults
    #[arg(long, default_value = "sim")]
    bench: PathBuf,
    /// Has no effect: every fault is listed
    #[arg(long, hide = true)]
    all: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let setup = Setup::load(&args.module, &args.bench)?;
    let names = Fault::names_on(setup.profile(), setup.bench());
    output.result(&json!(names), &names.join("\n"));
    // Scripts read the list from standard output, so this goes to standard error.
    output.warn(&left_out_lines(&Fault::left_out(setup.profile(), setup.bench())));
    Ok(Status::Done)
}

/// Returns a line for each reason for which faults are left out.
pub(super) fn left_out_lines(left_out: &[LeftOut]) -> Vec<String> {
    let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
    for LeftOut { name, reason, .. } in left_out {
        match groups.iter_mut().find(|(known, _)| known == reason) {
            Some((_, names)) => names.push(name),
            None => groups.push((reason, vec![name])),
        }
    }
    let line = |(reason, names): (&str, Vec<&str>)| {
        format!("Left out, because {reason}: {}", names.join(", "))
    };
    groups.into_iter().map(line).collect()
}
