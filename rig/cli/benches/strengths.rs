//! Measures how severe each graded fault must be before the `incoming` suite catches it. `cargo
//! xtask bench strengths` runs this.
#![cfg(test)]

use std::path::Path;

use lcdrig_bench::BenchFile;
use lcdrig_input::Source;
use lcdrig_lcd::Profile;
use lcdrig_reports::Outcome;
use lcdrig_sim::{Fault, Simulator};
use lcdrig_suite::{Plan, Run, Suite};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

/// The seed of the first simulated unit. Each seed gives a unit a different appearance.
const FIRST_SEED: u64 = 1000;
/// How many units of each built-in module are tried at each strength.
const SEEDS_PER_MODULE: u64 = 2;
/// A bench file in which every instrument is simulated.
const BENCH: &str = "link.kind = 'sim'\ncamera.kind = 'sim'\nsupply.kind = 'sim'\n\
                     contrast.kind = 'sim'\nbacklight.kind = 'sim'";
/// The test that catches faults of the glass.
const GLASS_TEST: &str = "incoming::glass-and-contrast";
/// Each row has a fault, the test that catches it, and the strengths that are tried, the mildest
/// first.
const GRADED_FAULTS: [(&str, &str, [f32; 5]); 7] = [
    ("weak-dot", GLASS_TEST, [0.8, 0.75, 0.7, 0.65, 0.6]),
    ("weak-segment", GLASS_TEST, [0.85, 0.8, 0.75, 0.7, 0.65]),
    ("ghosting", GLASS_TEST, [0.15, 0.2, 0.25, 0.3, 0.35]),
    ("uneven-glass", GLASS_TEST, [0.1, 0.2, 0.3, 0.4, 0.5]),
    ("low-contrast", GLASS_TEST, [2.1, 1.9, 1.7, 1.6, 1.5]),
    ("slow-glass", GLASS_TEST, [1.1, 1.2, 1.3, 1.4, 1.5]),
    ("flickering-backlight", "backlight::light", [0.15, 0.2, 0.25, 0.3, 0.35]),
];
/// Each row has a blemish, and the sizes that are tried, in millimetres.
const BLEMISHES: [(&str, [f32; 5]); 4] = [
    ("spot", [0.2, 0.3, 0.4, 0.5, 0.6]),
    ("display-spot", [0.2, 0.25, 0.3, 0.4, 0.45]),
    ("line", [0.04, 0.06, 0.08, 0.1, 0.12]),
    ("bubble", [1.0, 1.2, 1.4, 1.6, 1.9]),
];

fn main() {
    for (name, test, strengths) in GRADED_FAULTS {
        print_row(name, test, strengths, |profile, seed, strength| {
            let fault = Fault::parse(name, profile, seed).ok()?;
            Some(Simulator::with_strength(profile, seed, fault, strength))
        });
    }
    for (name, sizes) in BLEMISHES {
        print_row(name, GLASS_TEST, sizes, |profile, seed, size| {
            let fault = Fault::parse(&format!("{name}:{size}"), profile, seed).ok()?;
            Some(Simulator::new(profile, seed, &[fault]))
        });
    }
}

/// Prints how many units fail `test` at each strength. `unit` makes a faulty unit from a profile, a
/// seed and a strength, and gives `None` if that module cannot have the fault.
fn print_row(
    name: &str,
    test: &str,
    strengths: [f32; 5],
    unit: impl Fn(&Profile, u64, f32) -> Option<Simulator> + Sync,
) {
    let profiles = Profile::fully_specified();
    let counts = strengths.map(|strength| {
        let seeds = (0..SEEDS_PER_MODULE * profiles.len() as u64).into_par_iter();
        let failures = seeds.filter_map(|seed| {
            let profile = &profiles[seed as usize % profiles.len()];
            Some(fails(profile, &unit(profile, FIRST_SEED + seed, strength)?, test))
        });
        let failures: Vec<bool> = failures.collect();
        let caught = failures.iter().filter(|&&failed| failed).count();
        format!("{strength}: {caught} of {}", failures.len())
    });
    println!("{name:22}{}", counts.join("   "));
}

fn fails(profile: &Profile, unit: &Simulator, test: &str) -> bool {
    let file = BenchFile::parse(&Source::new("bench", BENCH), profile).unwrap();
    let plan = Plan::new(profile, &file, &[Suite::load(Path::new("incoming")).unwrap()]).unwrap();
    let bench = unit.bench(&file);
    Run::new(plan, "", move || Ok(bench)).test(test).unwrap().outcome == Outcome::Fail
}
