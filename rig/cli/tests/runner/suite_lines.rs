//! A failed check names the line of the suite that asked for it.

use lcdrig_reports::record::{CheckName, SuiteLine};
use lcdrig_reports::{Outcome, Record};

use crate::{Setup, USUAL};

const SUITE: &str = "\
# Line 1 is a comment, and line 2 is empty.

[[test]]
name = 'own'
steps = [
  { power = 'nominal' },
  { init = true },
  { fill = 0xFF },
  { expect = 'readback' },
  { expect = 'camera' },
  { measure = 'supply-current', max = '20 mA' },
  { measure = 'supply-current', min = '19 mA', max = '20 mA' },
]
";

fn lines_of(record: &Record) -> Vec<(CheckName, usize)> {
    let checks = record.tests.iter().flat_map(|test| &test.checks);
    checks.filter_map(|it| Some((it.known_name()?, it.suite_line.as_ref()?.line))).collect()
}

#[test]
fn only_the_failed_checks_name_their_steps_whatever_the_line_endings() {
    for suite in [SUITE, &SUITE.replace('\n', "\r\n")] {
        let (record, _) = Setup { suite, faults: &["dead-dot"], ..USUAL }.run();
        assert_eq!(lines_of(&record), [(CheckName::Camera, 10), (CheckName::SupplyCurrent, 12)]);
        assert!(record.tests[0].failure_text().contains(".toml:10"));
    }
}

#[test]
fn a_step_in_a_sweep_names_its_own_line() {
    let suite = SUITE.replace("name = 'own'", "name = 'own'\nsweep = 'code'\nover = [255]");
    let suite = suite.replace("0xFF", "'{code}'");
    let (record, _) = Setup { suite: &suite, faults: &["dead-dot"], ..USUAL }.run();
    assert_eq!(lines_of(&record), [(CheckName::Camera, 12), (CheckName::SupplyCurrent, 14)]);
}

#[test]
fn a_failure_that_no_step_asked_for_names_its_test() {
    let (record, _) = Setup { suite: SUITE, faults: &["busy-stuck-high"], ..USUAL }.run();
    assert_eq!(lines_of(&record), [(CheckName::Response, 4), (CheckName::Bus, 4)]);
}

#[test]
fn a_built_in_suite_is_named_by_its_file_in_the_source() {
    let (record, _) = Setup { faults: &["dead-dot"], ..USUAL }.run();
    let checks = record.tests.iter().flat_map(|test| &test.checks);
    let failed = Vec::from_iter(checks.filter(|check| check.outcome == Outcome::Fail));
    assert!(!failed.is_empty());
    for check in failed {
        let SuiteLine { file, line, .. } = check.suite_line.as_ref().unwrap();
        let text = std::fs::read_to_string(format!("../../{file}")).unwrap();
        let step = text.lines().nth(line - 1).unwrap();
        assert!(step.contains("expect") || step.contains(&check.name), "{file}:{line}: {step}");
    }
}
