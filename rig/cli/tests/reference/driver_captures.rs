//! Recordings of other people's drivers, and of the mistakes that public bug reports describe.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::Outcome;

/// `emulate` works out neither the names of channels nor the state before a late start.
const NOT_SUPPORTED: [&str; 2] = ["unnamed-channels.vcd", "started-late.vcd"];

/// The words that `emulate` must use for what it assumes about a case.
const ASSUMPTIONS: [(&str, &str); 4] = [
    ("backpack.vcd", "PCF8574 at 0x27, wired like the board \"ywrobot\""),
    ("backpack-no-setup.vcd", "PCF8574 at 0x27, wired like the board \"ywrobot\""),
    ("backpack-other-pins.vcd", "RS P4, E P7, DB4 P0, DB5 P1, DB6 P2, DB7 P3"),
    ("native-i2c.vcd", "its own I2C port at 0x3E"),
];

/// A violation that a case must show. A case with no findings may show none.
const VIOLATIONS: [(&str, &str); 3] = [
    ("short-clear-wait.vcd", "write-while-busy"),
    ("extra-nibble.vcd", "write-while-busy"),
    ("ws0010-restart.vcd", "nibble-phase"),
];

pub(crate) fn give_their_rows(folder: &Path) -> Outcome {
    let folder = folder.join("driver-captures");
    let (mut replayed, mut problems) = (0, Vec::new());
    for line in fs::read_to_string(folder.join("cases.jsonl"))?.lines() {
        let case: Value = serde_json::from_str(line)?;
        let file = case["file"].as_str().ok_or("a case has no file")?;
        if NOT_SUPPORTED.contains(&file) {
            continue;
        }
        let mut lcdrig = Command::new(env!("CARGO_BIN_EXE_lcdrig"));
        lcdrig.arg("emulate").arg(folder.join(file)).args(strings(&case["args"])).arg("--json");
        let output = lcdrig.output()?;
        let result = serde_json::from_slice(&output.stdout).unwrap_or_default();
        if !is_right(file, &case, &result) {
            let Value::Object(mut result) = result else {
                return Err(format!("{file}: {}", String::from_utf8_lossy(&output.stderr)).into());
            };
            result.remove("dots");
            problems.push(format!("{file}: {}", Value::from(result)));
        }
        replayed += 1;
    }
    assert!(replayed >= 21 && problems.is_empty(), "{}", problems.join("\n"));
    Ok(())
}

fn is_right(file: &str, case: &Value, result: &Value) -> bool {
    let rows = Vec::from_iter(strings(&result["text"]).into_iter().map(str::trim_end));
    let has_rows = !rows.is_empty() && (case["text"].is_null() || rows == strings(&case["text"]));
    let violations = result["violations"].as_array().cloned().unwrap_or_default();
    let has_violations = match VIOLATIONS.iter().find(|(name, _)| *name == file) {
        Some((_, kind)) => violations.iter().any(|violation| violation["kind"] == *kind),
        None => violations.is_empty() || !strings(&case["findings"]).is_empty(),
    };
    let assumed = strings(&result["assumptions"]).concat();
    let mut expected = ASSUMPTIONS.iter().filter(|(name, _)| *name == file);
    has_rows && has_violations && expected.all(|(_, words)| assumed.contains(words))
}

fn strings(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str).collect()
}
