//! A lot can be resumed only with the suites, profile and limits that it began with.

use std::fs;
use std::path::Path;

use crate::{Desk, PART};

const CALL: &str = "lot --bench sim --lot L --lot-size 3 --out o --units units.csv";
const SUITE: &str = "include = ['cgram::all-on', 'more.toml']";
const MORE: &str = r#"[[test]]
name = "current"
steps = [
  { power = "nominal" },
  { init = true },
  { replay = "hello.trace" },
  { measure = "supply-current", max = "2 mA" },
]"#;
const LIMITS: &str = "[limits]\nsupply-current = { max = '1.9 mA' }";

fn resume(desk: &Desk, folder: &str) -> crate::desk::Ran {
    let files = format!("--module {folder}part.toml --suite {folder}own.toml");
    desk.lcdrig(&format!("{CALL} {files} --limits {folder}limits.toml"))
}

/// Begins a lot and inspects one of its three units. Also returns the text of the profile.
fn begin_lot() -> (Desk, String) {
    let desk = Desk::new();
    let profile = desk.lcdrig(&format!("modules {PART} --toml")).out;
    for (name, text) in [
        ("part.toml", profile.as_str()),
        ("own.toml", SUITE),
        ("more.toml", MORE),
        ("limits.toml", LIMITS),
        ("units.csv", "serial\nA1"),
    ] {
        desk.write(name, text);
    }
    desk.write("hello.trace", fs::read("tests/stored/format-1/hello.trace").unwrap());
    assert_eq!(resume(&desk, "").status, 3);
    desk.write("units.csv", "serial\nA1\nA2\nA3");
    (desk, profile)
}

#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

#[test]
fn a_changed_suite_profile_or_limit_is_named_and_nothing_is_lost() {
    let (desk, profile) = begin_lot();
    let stored = desk.read("o/lot.json");
    let trace = desk.read("hello.trace");
    for (file, text, words) in [
        ("own.toml", "include = ['more.toml']".to_owned(), "the test cgram::all-on is gone"),
        ("own.toml", edited(SUITE, "']", "', 'init::current']"), "the test init::current is new"),
        (
            "more.toml",
            edited(MORE, "2 mA", "20 mA"),
            "step 4 of the test more::current was { max = \"2 mA\"",
        ),
        ("hello.trace", trace.repeat(2), "step 3 of the test more::current"),
        (
            "part.toml",
            edited(&profile, "1.2 mA", "12 mA"),
            "ratings.supply_current.typ was \"1.2 mA\"",
        ),
        (
            "limits.toml",
            edited(LIMITS, "1.9", "1.8"),
            "supply-current.max was 1.9 mA, and is now 1.8 mA",
        ),
    ] {
        let original = desk.read(file);
        desk.write(file, text);
        resume(&desk, "").refused(2, &[words]);
        desk.write(file, original);
    }
    desk.lcdrig(&format!("{CALL} --module part.toml --suite own.toml"))
        .refused(2, &["`--limits` is missing"]);
    assert_eq!((desk.read("o/lot.json"), desk.verdicts()), (stored, "A1:pass".to_owned()));
    assert_eq!(resume(&desk, "").status, 0);
}

#[test]
fn comments_spellings_line_ends_and_moved_files_are_no_change() {
    let (desk, profile) = begin_lot();
    fs::create_dir(desk.path("moved")).unwrap();
    let respelt = edited(
        MORE,
        "measure = \"supply-current\", max = \"2 mA\"",
        "max='2000uA',measure='supply-current'",
    );
    for (name, text) in [
        ("part.toml", edited(&profile, "1.2 mA", "1200 uA")),
        ("own.toml", SUITE.to_owned()),
        ("more.toml", edited(&respelt, "hello.trace", "greeting.trace") + "\nabout = 'New words.'"),
        ("greeting.trace", desk.read("hello.trace")),
        ("limits.toml", "format = 1\n[limits.supply-current]\nmax = '0.0019 A'".to_owned()),
    ] {
        desk.write(
            &format!("moved/{name}"),
            format!("\u{FEFF}# Checked\n{text}").replace('\n', "\r\n"),
        );
    }
    let resumed = resume(&desk, "moved/");
    assert_eq!(resumed.status, 0, "{}", resumed.err);
}

#[test]
fn a_lot_that_is_rebuilt_from_its_records_keeps_their_terms() {
    let (desk, _) = begin_lot();
    fs::remove_file(desk.path("o/lot.json")).unwrap();
    desk.write("own.toml", "include = ['more.toml']");
    desk.write("limits.toml", edited(LIMITS, "1.9", "1.8"));
    resume(&desk, "").refused(2, &["cgram::all-on is gone", "supply-current.max was 1.9 mA"]);
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// The stored lot was written by the first release, whose `lot.json` has neither tests nor limits.
#[test]
fn a_lot_of_the_first_release_resumes_and_is_checked_against_its_records() {
    let desk = Desk::new();
    copy(Path::new("tests/stored/begun-lot"), &desk.path(""));
    let call = |more: &str| desk.lcdrig(&format!("{CALL} --suite own.toml --json --module {more}"));
    let suite = desk.read("own.toml");
    desk.write("units.csv", "serial\nA1\nA2\nA3");

    desk.write("own.toml", edited(&suite, "incoming", "cgram"));
    call(PART).refused(2, &["the test init::8-bit is gone"]);
    desk.write("own.toml", &suite);
    desk.write("limits.toml", LIMITS);
    call(&format!("{PART} --limits limits.toml")).refused(2, &["the lot has no limits file"]);
    let profile = desk.stored("o/lot.json")["profile"].as_str().unwrap().to_owned();
    desk.write("part.toml", edited(&profile, "1.2 mA", "12 mA"));
    call("part.toml").refused(2, &["ratings.supply_current.typ"]);

    assert_eq!(call(PART).json(0)["inspected"], 3);
    // Resuming has stored the steps in the lot, so a changed step is now refused too.
    desk.write("own.toml", edited(&suite, "Hello", "Hi"));
    call(PART).refused(2, &["step 3 of the test own::greeting"]);
}

#[test]
fn a_loosened_datasheet_limit_is_reported_with_the_decision() {
    let desk = Desk::new();
    desk.write("units.csv", "serial\nA1\nA2\nA3");
    desk.write("own.toml", "include = ['init::busy-flag']");
    desk.write("limits.toml", "[limits]\nclear-time = { max = '5 ms' }");
    let ran = desk.lcdrig(&format!("{CALL} --module {PART} --suite own.toml --limits limits.toml"));
    assert_eq!(ran.status, 0, "{}", ran.err);
    let pages = ["lot.json", "index.html", "feedback.html"].map(|it| desk.read(&format!("o/{it}")));
    for text in pages.iter().chain([&ran.out]) {
        assert!(
            text.contains("maximum for clear-time from") && text.contains(" to 5 ms."),
            "{text}"
        );
    }
}
