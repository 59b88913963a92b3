//! What one run shows of each row that the rig can fill in.

use super::{Method, ROWS};
use crate::record::{Check, Measurement, Test};
use crate::{Outcome, Record};

/// By the index of the row. A row has none if the run did not try its main check.
pub(crate) struct Proofs(Vec<(usize, Proof)>);

pub(crate) struct Proof {
    pub finding: Finding,
    /// The number of the test to look at, from 1.
    pub test: usize,
    pub value: Option<Value>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Finding {
    Good,
    /// Measured, with no limit to hold it against.
    Noted,
    Failed,
    Incomplete,
}

pub(crate) enum Value {
    Measured(Box<Measurement>),
    /// The last part of each test's name.
    Tried(Vec<String>),
}

impl Proofs {
    pub(crate) fn of(record: &Record) -> Self {
        let is_judged = record.verdict.is_judged();
        let rows = ROWS.iter().enumerate().filter(|_| is_judged);
        Self(
            rows.filter_map(|(index, row)| Some((index, proof(record, row.rig.as_ref()?)?)))
                .collect(),
        )
    }

    pub(crate) fn get(&self, row: usize) -> Option<&Proof> {
        self.0.iter().find(|(index, _)| *index == row).map(|(_, proof)| proof)
    }
}

fn proof(record: &Record, method: &Method) -> Option<Proof> {
    let found = match checks(record, method.checks) {
        // A module that cannot be read shows on its glass that its interface works.
        none if none.is_empty() && method.checks[0] == "readback" => {
            return proof(record, &Method { checks: &["camera"], ..*method });
        }
        found => found,
    };
    let main = found.iter().find(|(_, test, check)| bears_on(method.checks[0], test, check))?;
    let first_with = |outcome| found.iter().find(|(.., check)| check.outcome == outcome);
    let worst = [Outcome::Fail, Outcome::Error, Outcome::Skip].into_iter().find_map(first_with);
    let measurement = main.2.measurement.as_ref();
    let &(test, _, check) = worst.unwrap_or(main);
    let finding = match check.outcome {
        Outcome::Pass if measurement.is_none_or(Measurement::has_limits) => Finding::Good,
        Outcome::Pass => Finding::Noted,
        Outcome::Fail => Finding::Failed,
        Outcome::Skip | Outcome::Error => Finding::Incomplete,
    };
    let value = if method.checks[0].contains("::") {
        let ends = found.iter().filter_map(|(_, test, _)| test.name.rsplit("::").next());
        let mut ends = Vec::from_iter(ends.map(str::to_owned));
        ends.dedup();
        Some(Value::Tried(ends))
    } else {
        measurement.map(|it| Value::Measured(Box::new(it.clone())))
    };
    Some(Proof { finding, test, value })
}

/// Each with its test and that test's number.
fn checks<'a>(record: &'a Record, names: &[&str]) -> Vec<(usize, &'a Test, &'a Check)> {
    let tests = (1..).zip(&record.tests);
    let all = tests.flat_map(|(number, test)| test.checks.iter().map(move |it| (number, test, it)));
    all.filter(|(_, test, it)| it.specified && names.iter().any(|name| bears_on(name, test, it)))
        .collect()
}

fn bears_on(name: &str, test: &Test, check: &Check) -> bool {
    check.name == name || name.contains("::") && test.name.starts_with(name)
}
