//! The benchmarks of `lcdrig-vision`, which `cargo xtask bench` runs.
//!
//! | Arguments | What it does |
//! |---|---|
//! | None | Times the reading of one frame |
//! | `units [FIRST_SEED]` | Counts wrong results on simulated units under harsh conditions |
//! | `photographs FOLDER` | Saves large photographs on which the search is timed |
#![cfg(test)]

mod frames;
#[path = "../../tests/harsh/mod.rs"]
mod harsh;
mod scenes;

use std::path::Path;
use std::process::ExitCode;

use rayon::prelude::{IntoParallelIterator, ParallelIterator};

/// How many simulated units `units` inspects.
const UNITS: u64 = 1000;

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["units"] => return units(0),
        ["units", first] => return units(first.parse().unwrap()),
        ["photographs", folder] => scenes::save_photographs(Path::new(folder)),
        _ => frames::time(),
    }
    ExitCode::SUCCESS
}

fn units(first_seed: u64) -> ExitCode {
    let seeds = (first_seed..first_seed + UNITS).into_par_iter();
    let failures = seeds.filter_map(|seed| harsh::inspect(seed).err());
    let failures = failures.inspect(|failure| println!("{failure}")).count();
    println!("{failures} of {UNITS} simulated units had a false dot, a missed dot or no judgement");
    if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
