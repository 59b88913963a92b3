//! `lcdrig faults`: lists the faults that the simulator can give a module.

use std::path::PathBuf;

use lcdrig_sim::Fault;
use serde_json::json;

use crate::load;
use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A built-in part number, or the path of a module profile
    #[arg(long, value_name = "PART")]
    module: PathBuf,
    /// Has no effect: every fault is listed
    #[arg(long, hide = true)]
    all: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let profile = load::profile(&args.module)?;
    let names = Fault::names(&profile);
    output.result(&json!(names), &names.join("\n"));
    Ok(Status::Done)
}
