//! Drivers from PyPI, written for real modules, show their text on the emulator. `record_driver.py`
//! runs each on stub hardware, and `lcdrig emulate` plays the capture.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::bench::lcdrig;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/outside/record_driver.py");

#[derive(Clone, Copy)]
struct Case {
    /// The case's name in the script.
    name: &'static str,
    part: &'static str,
    /// The rows of text, or `None` if the script prints the dots that must show.
    rows: Option<&'static [&'static str]>,
    /// Words of what `emulate` must say that it assumed.
    assumed: &'static str,
    /// The kinds of violation that the driver commits, in alphabetical order.
    violations: &'static [&'static str],
}

const CASES: [Case; 5] = [
    Case {
        name: "rplcd-pcf8574",
        part: "2004A",
        rows: Some(&["RPLCD", "on the PCF8574", "wraps a line that is", " too long"]),
        assumed: "PCF8574 at 0x3F, wired like the board \"ywrobot\"",
        violations: &[],
    },
    Case {
        name: "rplcd-mcp23008",
        part: "2004A",
        rows: Some(&["RPLCD", "on the MCP23008", "wraps a line that is", " too long"]),
        assumed: "MCP23008 at 0x20, wired like the board \"adafruit\"",
        violations: &[],
    },
    Case {
        name: "st7036",
        part: "DOGM163",
        rows: Some(&["Three lines that", " run on", "  over SPI"]),
        assumed: "",
        violations: &[],
    },
    // The driver chooses font 01, which the WS0010's datasheet forbids on a 4-bit bus.
    Case {
        name: "luma-4-bit",
        part: "WEH001602A",
        rows: None,
        assumed: "",
        violations: &["illegal"],
    },
    // The driver sends 03, but a WS0010's Return Home must have bit 0 clear.
    Case {
        name: "luma-8-bit",
        part: "WEH001602A",
        rows: None,
        assumed: "",
        violations: &["illegal"],
    },
];

pub(crate) fn trials(python: &Path) -> [Trial; 5] {
    CASES.map(|case| {
        let python = python.to_owned();
        Trial::test(format!("driver {}", case.name), move || {
            shows_its_text(&python, case);
            Ok(())
        })
    })
}

fn shows_its_text(python: &Path, case: Case) {
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("capture.vcd");
    let script =
        Command::new(python).args(["-B", SCRIPT, case.name]).arg(&capture).output().unwrap();
    assert!(script.status.success(), "{}", String::from_utf8_lossy(&script.stderr));

    let output = lcdrig(&["emulate", capture.to_str().unwrap(), "--module", case.part, "--json"]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    let list = |field: &str| result[field].as_array().unwrap().iter();
    let strings = |field| Vec::from_iter(list(field).map(|it| it.as_str().unwrap().trim_end()));
    match case.rows {
        Some(rows) => assert_eq!(strings("text"), rows),
        None => {
            let meant = String::from_utf8(script.stdout).unwrap();
            assert!(meant.matches('#').count() > 200);
            assert_eq!(strings("dots"), Vec::from_iter(meant.lines()));
        }
    }
    assert!(strings("assumptions").concat().contains(case.assumed), "{}", result["assumptions"]);
    let kinds = BTreeSet::from_iter(list("violations").map(|it| it["kind"].as_str().unwrap()));
    assert_eq!(Vec::from_iter(kinds), case.violations, "{}", result["violations"]);
}
