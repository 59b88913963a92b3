//! Decides which records are of good units.
//!
//! A working unit may well have failed a limit that no datasheet gives, since that is why one takes
//! a baseline. It counts as good if the other units are like it in that respect.

use std::path::PathBuf;

use lcdrig_input::InputError;
use lcdrig_reports::record::{Check, Mark, Origin};
use lcdrig_reports::{Outcome, Record};

use super::marks::{coincide, shared_marks};
use super::samples::{samples, usual};
use super::unit::{FEWEST_UNITS, Unit};
use crate::limits::{BenchIdentity, Side};

/// An error message lists no more records than this.
const MOST_LISTED: usize = 20;

pub(super) struct GoodUnits<'a> {
    pub module: String,
    pub bench: BenchIdentity,
    pub units: Vec<Unit<'a>>,
    pub left_out: Vec<(PathBuf, String)>,
    pub warnings: Vec<String>,
}

impl<'a> GoodUnits<'a> {
    pub(super) fn choose(runs: &'a [(PathBuf, Record)]) -> Result<Self, InputError> {
        let (judged, unjudged): (Vec<_>, Vec<_>) =
            runs.iter().partition(|(_, record)| record.verdict.is_judged());
        let no_verdict = |(folder, record): &(PathBuf, Record)| {
            (folder.clone(), format!("its verdict is `{}`", record.verdict))
        };
        let mut left_out = Vec::from_iter(unjudged.into_iter().map(no_verdict));
        let mut units =
            Unit::group(judged.iter().map(|(folder, record)| (folder.as_path(), record)));
        let plain_faults = units.iter().map(plain_fault).collect();
        leave_out(&mut units, plain_faults, &mut left_out);
        let source = one_part_and_bench(&units)?;
        let own_faults = failures_of_their_own(&units);
        leave_out(&mut units, own_faults, &mut left_out);

        let Some((module, bench)) = source.filter(|_| units.len() >= FEWEST_UNITS) else {
            return Err(too_few(&units, &left_out));
        };
        let mut warnings = Vec::new();
        let anonymous = units.iter().filter(|unit| unit.is_anonymous()).count();
        if anonymous > 1 {
            warnings.push(format!(
                "{anonymous} runs have no serial number, and each is taken for another unit. \
                 One unit that is run again and again gives limits that are too tight."
            ));
        }
        Ok(Self { module, bench, units, left_out, warnings })
    }

    pub(super) fn serials(&self) -> Vec<String> {
        self.units.iter().map(|unit| unit.serial().to_owned()).collect()
    }
}

/// Takes out each unit that has a reason at its index.
fn leave_out(
    units: &mut Vec<Unit>,
    reasons: Vec<Option<String>>,
    left_out: &mut Vec<(PathBuf, String)>,
) {
    let mut reasons = reasons.into_iter();
    units.retain(|unit| {
        let Some(reason) = reasons.next().flatten() else { return true };
        let reason = format!("unit {} {reason}", unit.serial());
        left_out.extend(unit.runs.iter().map(|(folder, _)| (folder.to_path_buf(), reason.clone())));
        false
    });
}

/// A failure in any of the unit's runs that no bench or light excuses.
fn plain_fault(unit: &Unit) -> Option<String> {
    let tests = unit.runs.iter().flat_map(|(_, record)| &record.tests);
    let mut failures = tests.flat_map(|test| &test.checks).filter(|it| it.outcome == Outcome::Fail);
    let is_plain = |check: &&Check| check.name != "blemishes" && !fails_only_unrated_limits(check);
    failures.find(is_plain).map(|check| format!("failed {}: {}", check.name, check.detail))
}

/// Whether a check is of a measurement that breaks no limit of the datasheet or of the suite.
fn fails_only_unrated_limits(check: &Check) -> bool {
    let Some(measurement) = &check.measurement else { return false };
    Side::BOTH.into_iter().all(|side| {
        let binding = side.of([measurement.min, measurement.max]).and_then(usual);
        let binding =
            binding.filter(|limit| limit.origin == Origin::Suite || limit.stands_for_datasheet());
        binding.is_none_or(|limit| !side.is_looser(measurement.value, limit.value))
    })
}

/// For each unit, a failure that the other units do not share.
fn failures_of_their_own(units: &[Unit]) -> Vec<Option<String>> {
    let shared = shared_marks(units);
    let mut reasons = Vec::from_iter(units.iter().map(|unit| own_blemish(unit, &shared)));
    for sample in samples(units).0 {
        let spread = sample.spread();
        for value in sample.values.iter().filter(|value| value.failed) {
            let measured = value.measurement.value;
            if Side::BOTH.iter().any(|&side| spread.stands_out(side, measured)) {
                let (name, text) = (sample.name, sample.written.text(measured));
                reasons[value.unit] = Some(format!("failed {name} with {text}, unlike the others"));
            }
        }
    }
    reasons
}

/// A table that the unit failed, unless its largest mark there belongs to the bench.
fn own_blemish(unit: &Unit, shared: &[Mark]) -> Option<String> {
    let is_its_own = |check: &&Check| {
        let largest = check.marks.iter().max_by(|a, b| a.size.total_cmp(&b.size));
        let is_shared =
            |mark: &Mark| shared.iter().any(|it| coincide(it, mark) && mark.size <= it.size);
        check.name == "blemishes"
            && check.outcome == Outcome::Fail
            && !largest.is_some_and(is_shared)
    };
    let check = unit.checks().into_iter().map(|(_, check)| check).find(is_its_own)?;
    Some(format!("has a blemish that the others lack: {}", check.detail))
}

/// The part and the bench that all runs share. It is `None` if there are no runs.
fn one_part_and_bench(units: &[Unit]) -> Result<Option<(String, BenchIdentity)>, InputError> {
    let mut runs = units.iter().flat_map(|unit| &unit.runs);
    let Some(&(first_folder, first)) = runs.next() else { return Ok(None) };
    let mut bench = BenchIdentity::of(first);
    for &(folder, record) in runs {
        let (these, those) = (first_folder.display(), folder.display());
        if record.module != first.module {
            let problem = format!(
                "the records are of several parts: the {} in {these}, and the {} in {those}",
                first.module, record.module
            );
            return Err(
                InputError::new(problem).with_help("name only the folders of one part's runs")
            );
        }
        let other = BenchIdentity::of(record);
        bench.ignore_other_folder(&other);
        if let Some(difference) = bench.difference(&other) {
            let problem = format!(
                "the records are from several benches: the bench of {these} is not that of {those}, \
                 as {difference}"
            );
            return Err(InputError::new(problem).with_help("take a baseline for each bench"));
        }
    }
    Ok(Some((first.module.clone(), bench)))
}

fn too_few(units: &[Unit], left_out: &[(PathBuf, String)]) -> InputError {
    let runs: usize = units.iter().map(|unit| unit.runs.len()).sum();
    let mut problem = format!(
        "a baseline takes at least {FEWEST_UNITS} good units, and these records have {}",
        units.len()
    );
    if runs > units.len() {
        problem += &format!(", in {runs} runs");
    }
    let listed =
        |(folder, reason): &(PathBuf, String)| format!("\nLeft out {}: {reason}", folder.display());
    problem.extend(left_out.iter().take(MOST_LISTED).map(listed));
    if left_out.len() > MOST_LISTED {
        problem += &format!("\nAnother {} records are left out.", left_out.len() - MOST_LISTED);
    }
    InputError::new(problem).with_help("run more good units, and give each its own `--unit`")
}
