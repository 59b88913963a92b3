//! `lcdrig baseline`: works out a limits file from the stored runs of good units.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, Source};
use lcdrig_reports::StoredRuns;
use lcdrig_suite::Baseline;
use serde_json::{Value, json};

use crate::load::LIMIT_MIB;
use crate::output::Output;
use crate::status::{Failure, Status, unwritable};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Folders with the runs of five or more good units anywhere below them
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The limits file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace the --out file even if it was edited by hand, or was not written by this command
    #[arg(long)]
    force: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    check_replaceable(&args.out, args.force)?;
    let stored = StoredRuns::below(&args.folders)?;
    let damaged = Vec::from_iter(stored.damaged.iter().map(InputError::to_string));
    output.warn(&damaged);
    let baseline = Baseline::learn(&stored.runs)?;
    output.warn(&baseline.warnings);
    save(&args.out, &baseline.text).map_err(|cause| unwritable(&args.out, &cause))?;

    let mut limits = json!({});
    for (name, side, value) in &baseline.limits {
        limits[name][side] = json!(value);
    }
    let left_out = baseline.left_out.iter();
    let left_out =
        left_out.map(|(folder, why)| json!({ "folder": folder.to_string_lossy(), "reason": why }));
    let json = json!({
        "file": args.out.to_string_lossy(),
        "module": baseline.module,
        "units": baseline.units,
        "limits": limits,
        "has_map": baseline.has_map,
        "marks": baseline.marks,
        "left_out": Value::from_iter(left_out),
        "damaged": damaged,
        "warnings": baseline.warnings,
    });
    output.result(&json, &summary(&baseline, &args.out));
    Ok(Status::Done)
}

/// Refuses to replace anything that a person has written.
fn check_replaceable(path: &Path, force: bool) -> Result<(), InputError> {
    let is_disposable =
        |file: Source| file.text().trim().is_empty() || Baseline::is_unedited(file.text());
    if path.is_dir() {
        let error = InputError::new(format!("{} is a folder", path.display()));
        Err(error.with_help("give `--out` a file's name, such as limits.toml"))
    } else if path.exists() && !path.is_file() {
        let error = InputError::new(format!("{} is not an ordinary file", path.display()));
        Err(error.with_help("give `--out` a file's name, such as limits.toml"))
    } else if force || !path.exists() || Source::read(path, LIMIT_MIB).is_ok_and(is_disposable) {
        Ok(())
    } else {
        let problem = format!(
            "{} exists, and has been edited or was not written by `lcdrig baseline`",
            path.display()
        );
        Err(InputError::new(problem)
            .with_help("give `--out` another name, or replace it with `--force`"))
    }
}

/// Writes a temporary file and renames it, so that a full disk leaves the old file intact.
fn save(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut draft = path.as_os_str().to_owned();
    draft.push(format!(".{}.part", std::process::id()));
    File::create(&draft)
        .and_then(|mut file| file.write_all(text.as_bytes()).and_then(|()| file.sync_all()))
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}

fn summary(baseline: &Baseline, path: &Path) -> String {
    let mut text = String::new();
    for (folder, reason) in &baseline.left_out {
        text += &format!("Left out {}: {reason}\n", folder.display());
    }
    text +=
        &format!("Limits from {} good units of the {}:\n", baseline.units.len(), baseline.module);
    for (name, side, value) in &baseline.limits {
        text += &format!("  {name}: {side} {value}\n");
    }
    if baseline.limits.is_empty() {
        text += "  The default limits suit these units, and stay as they are.\n";
    }
    if baseline.has_map {
        text += "  A map of the contrast across the display\n";
    }
    if baseline.marks > 0 {
        text += &format!("  Marks that come from the lighting or the lens: {}\n", baseline.marks);
    }
    text + &format!("Judge units against it with `--limits {}`.", path.display())
}
