//! `incoming` on the outside bench, which shares no code with lcdrig and runs in real time, and
//! `drivers` from PyPI on the emulator.
//!
//! `cargo xtask test outside` runs a slice, and `cargo xtask bench outside` every case.
#![cfg(test)]

mod bench;
mod drivers;

use std::env;
use std::path::PathBuf;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Completion, Trial};
use serde_json::{Value, json};

use self::bench::{OutsideBench, Tools};

const LOOKS: [&str; 9] = ["001", "002", "005", "007", "008", "011", "015", "021", "022"];
/// The outside bench's flags for each poor camera, and a word of the advice that lcdrig must give.
const POOR_CAMERAS: [(&str, &str); 4] = [
    ("--exposure 1", "clipped"),
    ("--auto-exposure", "automatic exposure"),
    ("--reflection", "reflection"),
    ("--no-stamps --latency 0.2", "late"),
];
const FAULTS: [&str; 7] =
    ["dead-dot", "stuck-dot", "weak-dot", "open-segment", "open-common", "dead-row", "blank"];
/// The cases that CI runs. Each takes about half a minute.
const SLICE: [&str; 6] = [
    "007",
    "021 --exposure 1",
    "005 --auto-exposure",
    "008 --no-stamps --latency 0.2",
    "002 --fault dead-row",
    "011 --fault blank",
];
const GOOD_UNITS: u32 = 5;

type Test = Box<dyn FnOnce(&Tools, &str) + Send>;

fn main() -> ExitCode {
    let mut cases: Vec<(String, Test)> = Vec::new();
    for look in LOOKS {
        cases.push((look.to_owned(), Box::new(passes)));
        for (flags, advice) in POOR_CAMERAS {
            // Look 002 is the only positive display. Its photograph has no clipping, and it is
            // brighter than this reflection, so neither flag calls for advice.
            let is_harmless = look == "002" && ["clipped", "reflection"].contains(&advice);
            let advice = (!is_harmless).then_some(advice);
            let test = move |tools: &Tools, case: &str| is_not_failed(tools, case, advice);
            cases.push((format!("{look} {flags}"), Box::new(test)));
        }
        for fault in FAULTS {
            let test = move |tools: &Tools, case: &str| fails_in_its_place(tools, case, fault);
            cases.push((format!("{look} --fault {fault}"), Box::new(test)));
        }
    }
    cases.push(("011 --fault faded".to_owned(), Box::new(needs_a_baseline)));

    let trial = |(case, test): (String, Test)| {
        let is_left_out = !SLICE.contains(&case.as_str());
        let trial = Trial::ignorable_test(case.clone(), move || {
            let Some(reference) = env::var_os("LCDRIG_REFERENCE") else {
                return Ok(Completion::ignored_with("LCDRIG_REFERENCE is not set"));
            };
            test(&Tools { python: python(), reference: PathBuf::from(reference) }, &case);
            Ok(Completion::Completed)
        });
        trial.with_ignored_flag(is_left_out)
    };
    // The cases run one at a time, because each bench keeps a core busy and must keep up with real
    // time.
    let arguments = Arguments { test_threads: Some(1), ..Arguments::from_args() };
    let trials = drivers::trials(&python()).into_iter().chain(cases.into_iter().map(trial));
    libtest_mimic::run(&arguments, trials.collect()).exit_code()
}

fn python() -> PathBuf {
    env::var_os("LCDRIG_PYTHON").unwrap_or("python3".into()).into()
}

fn passes(tools: &Tools, case: &str) {
    let record = OutsideBench::start(tools, case).run(&[]);
    assert_eq!(record["verdict"], "pass", "{}", reasons(&record));
}

fn is_not_failed(tools: &Tools, case: &str, advice: Option<&str>) {
    let record = OutsideBench::start(tools, case).run(&[]);
    assert!(record["verdict"] == "pass" || record["verdict"] == "partial", "{}", reasons(&record));
    let warnings = record["warnings"].to_string();
    assert!(advice.is_none_or(|word| warnings.contains(word)), "{warnings}");
}

fn fails_in_its_place(tools: &Tools, case: &str, fault: &str) {
    let bench = OutsideBench::start(tools, case);
    let (record, [row, col]) = (bench.run(&[]), bench.fault_place());
    assert_eq!(record["verdict"], "fail", "{}", reasons(&record));
    let expected = match fault {
        "open-segment" => json!([fault, null, col]),
        "open-common" => json!([fault, row % 16, null]),
        "dead-row" => json!([fault, row / 8 * 8, null]),
        "blank" => json!(["blank-display", null, null]),
        _ => json!([fault, row, col]),
    };
    let defects = record["defects"].as_array().unwrap().iter();
    let found = Vec::from_iter(defects.map(|it| json!([it["kind"], it["row"], it["col"]])));
    assert_eq!(found, [expected], "{}", record["defects"]);
}

/// A baseline is taken from five good units. A sixth must pass it, and a faded one must fail.
fn needs_a_baseline(tools: &Tools, case: &str) {
    let look = case.split(' ').next().unwrap();
    let good = |seed: u32| OutsideBench::start(tools, &format!("{look} --seed {seed}"));
    let folder = tempfile::tempdir().unwrap();
    let (records, limits) = (folder.path().join("good"), folder.path().join("limits.toml"));
    let [records, limits] = [&records, &limits].map(|path| path.to_str().unwrap());
    for seed in 0..GOOD_UNITS {
        good(seed).run_into(records, &["--unit", &format!("good-{seed}")]);
    }
    assert!(bench::lcdrig(&["baseline", records, "--out", limits]).status.success());
    let record = good(GOOD_UNITS).run(&["--limits", limits]);
    assert_eq!(record["verdict"], "pass", "{}", reasons(&record));
    let record = OutsideBench::start(tools, case).run(&["--limits", limits]);
    let causes =
        Vec::from_iter(record["defects"].as_array().unwrap().iter().map(|it| &it["cause"]));
    assert_eq!(causes, ["uneven-glass"], "{}", reasons(&record));
}

fn reasons(record: &Value) -> String {
    let tests = record["tests"].as_array().unwrap().iter();
    Vec::from_iter(tests.filter_map(|test| test["reason"].as_str())).join("\n")
}
