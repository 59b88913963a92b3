//! Runs and lots that are interrupted by `kill -9` or by a full disk.

use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use crate::desk::Ran;
use crate::{Desk, PART, lot};

/// Runs `lcdrig` with each file limited to this many blocks of 512 bytes, to imitate a full disk.
fn with_file_size_limit(desk: &Desk, blocks: usize, call: &str) -> Ran {
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {call}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_lcdrig")]).current_dir(desk.path(""));
    Ran::of(
        shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap(),
    )
}

#[test]
fn a_lot_that_is_killed_again_and_again_runs_each_unit_to_its_end_once() {
    let desk = Desk::new();
    desk.write("u.csv", "serial,fault\nA,\nB,dead-dot\nC,\nD,\nE,\nF,");
    let (call, mut finished) = (lot(6, "--units u.csv --json"), Vec::new());
    // Each attempt lives longer, so the kills fall at many points and the lot still finishes.
    for attempt in 1.. {
        let mut child = desk.command(&call).spawn().unwrap();
        thread::sleep(Duration::from_millis(13 * attempt));
        child.kill().unwrap();
        let status = child.wait().unwrap();
        // Reading the records also asserts that each is valid JSON.
        let mut now = desk.runs("o");
        now.retain(|(_, record)| record["verdict"] != "aborted");
        assert!(now.starts_with(&finished));
        finished = now;
        if status.code().is_some() {
            break;
        }
    }
    let result = desk.lcdrig(&call).json(1);
    assert_eq!((result["inspected"].as_u64(), finished.len()), (Some(6), 6));
    assert_eq!(result["major"]["nonconforming"], 1);
    assert!(finished.iter().all(|(folder, _)| {
        ["report.html", "feedback.html"].iter().all(|it| folder.join(it).exists())
    }));
}

#[test]
fn a_full_disk_stops_a_run_and_leaves_the_tests_that_had_ended() {
    let desk = Desk::new();
    let ran = with_file_size_limit(&desk, 80, &format!("run --bench sim --module {PART} --out o"));
    ran.refused(3, &["record.json", "make room"]);
    let (folder, record) = desk.runs("o").remove(0);
    assert_eq!(record["verdict"], "aborted");
    let tests = record["tests"].as_array().unwrap();
    assert!(tests.len() > 1 && tests.iter().all(|test| test["outcome"] == "pass"));
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1, "a temporary file was left behind");
}

#[test]
fn a_lot_resumes_once_the_disk_has_room() {
    let desk = Desk::new();
    desk.write("u.csv", "serial\nA\nB");
    let call = lot(2, "--units u.csv --json").replace("cgram", "incoming");
    for blocks in [1, 30, 80] {
        with_file_size_limit(&desk, blocks, &call).refused(3, &["cannot write"]);
    }
    assert_eq!(desk.lcdrig(&call).json(0)["inspected"], 2);
    assert_eq!(desk.verdicts(), "A:aborted A:pass B:pass");
}
