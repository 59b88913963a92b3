//! `lcdrig report`: combines stored runs and lots into one report.

use std::path::PathBuf;

use lcdrig_input::InputError;
use lcdrig_reports::lot::LotRecord;
use lcdrig_reports::{Collection, Trouble};
use serde_json::json;

use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Folders with runs or lots anywhere below them
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The folder for index.html, summary.md, measurements.csv and the runs' pages
    #[arg(long, value_name = "DIR", default_value = "lcdrig-out/report")]
    out: PathBuf,
    /// How many runs get a page of their own; the newest runs and the newest failures are chosen
    #[arg(long, value_name = "N", default_value_t = 500)]
    pages: usize,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    if args.out.join(LotRecord::FILE).exists() {
        let error = InputError::new(format!(
            "{} holds a lot, whose report would be replaced",
            args.out.display()
        ));
        return Err(error.with_help("give `--out` another folder").into());
    }
    let mut collection = Collection::gather(&args.folders)?;
    let damaged = Vec::from_iter(collection.damaged().iter().map(InputError::to_string));
    output.warn(&damaged);
    let (runs, lots) = (collection.runs(), collection.lots());
    if runs + lots == 0 {
        let error = InputError::new("there is no record.json or lot.json to report on");
        return Err(error
            .with_help("name a folder that `lcdrig run` or `lcdrig lot` wrote to")
            .into());
    }
    let overview = collection.write(&args.out, args.pages)?;
    let (new, old): (Vec<&Trouble>, Vec<&Trouble>) =
        overview.failing.iter().partition(|it| it.is_new);
    let flaky = Vec::from_iter(&overview.flaky);

    let mut text = format!("Runs: {runs}. Lots: {lots}. Left out: {}.\n", damaged.len());
    for (label, list) in [("Newly failing", &new), ("Still failing", &old), ("Flaky", &flaky)] {
        text.extend(
            list.iter().map(|it| format!("{label}: {} on {}, {}\n", it.test, it.bench, it.module)),
        );
    }
    let json = json!({
        "index": overview.index.to_string_lossy(),
        "runs": runs,
        "lots": lots,
        "damaged": damaged,
        "newly_failing": new,
        "still_failing": old,
        "flaky": flaky,
    });
    output.result(&json, &format!("{text}Report: {}", overview.index.display()));
    Ok(Status::Done)
}
