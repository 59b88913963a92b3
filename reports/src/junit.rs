//! JUnit XML, for CI servers.

use std::time::Duration;

use quick_junit::{
    NonSuccessKind, Property, Report, SerializeError, TestCase, TestCaseStatus, TestSuite,
};

use crate::record::Test;
use crate::{Outcome, Record, Verdict};

pub(crate) fn render(record: &Record) -> Result<String, SerializeError> {
    let marker = if record.simulated { " (simulated)" } else { "" };
    let mut suite = TestSuite::new(format!("{} {}{marker}", record.module, record.unit));
    suite.set_time(duration(record.bench_seconds)).add_properties([
        ("module", record.module.as_str()),
        ("unit", &record.unit),
        ("bench", &record.bench),
        ("verdict", &record.verdict.to_string()),
        ("simulated", &record.simulated.to_string()),
    ]);
    suite.add_properties(record.maker.iter().map(|maker| ("maker", maker.as_str())));
    suite.add_properties(record.backpack.iter().map(|found| ("backpack", found.as_str())));
    let assumed = record.assumptions.iter().map(|it| format!("{}: {}", it.key, it.reason));
    suite.add_properties(assumed.map(|text| Property::new("assumed", text)));
    let beyond = record.beyond_assumed().map(|(_, check)| check.describe());
    suite.add_properties(beyond.map(|text| Property::new("beyond-assumed", text)));
    suite.add_properties(record.warnings.iter().map(|warning| ("warning", warning.as_str())));
    suite.add_properties(record.defects.iter().map(|defect| ("defect", defect.headline())));
    suite.add_test_cases(record.tests.iter().map(|test| case(record, test)));
    // If the run ended early outside any test, add an error, so that the CI server does not show a
    // pass.
    if !record.verdict.is_judged() && suite.errors == 0 {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_message(record.summary());
        suite.add_test_case(TestCase::new("bench", status));
    }
    let mut report = Report::new("lcdrig");
    report.add_test_suite(suite);
    // XML forbids these two characters, and quick-junit lets them through.
    Ok(report.to_string()?.replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}"))
}

fn case(record: &Record, test: &Test) -> TestCase {
    let mut status = match test.outcome {
        Outcome::Pass => TestCaseStatus::success(),
        Outcome::Skip => TestCaseStatus::skipped(),
        // If the bench failed later in the run, a failed test is reported as an error, because the
        // module may not be at fault.
        Outcome::Fail if record.verdict == Verdict::Fail => {
            TestCaseStatus::non_success(NonSuccessKind::Failure)
        }
        Outcome::Fail | Outcome::Error => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    if let Some(reason) = &test.reason {
        status.set_message(reason).set_description(test.failure_text());
    }
    let mut case = TestCase::new(&test.name, status);
    case.set_classname(&record.module).set_time(duration(test.seconds));
    case
}

fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or_default()
}
