//! `lcdrig init`: writes a bench file and a suite to start from.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::PathBuf;

use lcdrig_fixtures::{BENCH_TEMPLATES, EXAMPLE_SUITE, PRODUCT_SUITE};
use lcdrig_input::{InputError, suggest};
use serde_json::json;

use crate::output::Output;
use crate::status::{Failure, Status, unwritable};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder for bench.toml and suite.toml
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// The bench to start from: serial, pi-parallel, pi-i2c, pico, product or sim
    #[arg(long, value_name = "KIND", default_value = "serial")]
    bench: String,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let (_, template) =
        BENCH_TEMPLATES.iter().find(|(name, _)| *name == args.bench).ok_or_else(|| {
            let hint = suggest(&args.bench, BENCH_TEMPLATES.iter().map(|(name, _)| *name));
            InputError::new(format!("there is no bench `{}` to start from", args.bench))
                .with_help(hint)
        })?;
    let [bench, suite] = ["bench.toml", "suite.toml"].map(|name| args.dir.join(name));
    if let Some(taken) = [&bench, &suite].into_iter().find(|path| path.symlink_metadata().is_ok()) {
        let error =
            InputError::new(format!("{} exists already, so nothing was written", taken.display()));
        return Err(error
            .with_help("move it away, or name another folder: `lcdrig init DIR`")
            .into());
    }
    fs::create_dir_all(&args.dir).map_err(|cause| unwritable(&args.dir, &cause))?;
    let example = if args.bench == "product" { PRODUCT_SUITE } else { EXAMPLE_SUITE };
    for (path, text) in [(&bench, *template), (&suite, example)] {
        let file = OpenOptions::new().write(true).create_new(true).open(path);
        file.and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|cause| unwritable(path, &cause))?;
    }
    let [bench, suite] = [bench, suite].map(|path| path.display().to_string());
    let text = format!(
        "Wrote {bench} and {suite}. Make the bench file match your wiring, and then:\n\n  \
         lcdrig doctor --bench {bench} --module PART\n  \
         lcdrig run --bench {bench} --module PART --suite {suite}\n\n\
         `lcdrig modules` lists the parts."
    );
    output.result(&json!({ "bench": bench, "suite": suite }), &text);
    Ok(Status::Done)
}
