//! Decides which records come from good units.
//!
//! A working unit may have failed one of the rig's default limits, which is often the reason for
//! taking a baseline. Such a unit still counts as good if the other units gave similar values.

use std::path::PathBuf;

use lcdrig_input::InputError;
use lcdrig_reports::record::{Check, CheckName, Mark, Origin};
use lcdrig_reports::{Outcome, Record};

use super::marks::{coincide, shared_marks};
use super::samples::{collect_samples, limit_without_file};
use super::unit::{MIN_UNITS, StoredRun, Unit};
use crate::file::Side;
use crate::limits::BenchIdentity;

/// An error message lists no more records than this.
const MAX_RECORDS_LISTED: usize = 20;

/// At least five good units of one part, all run on one bench.
pub(super) struct GoodUnits<'a> {
    /// The part number.
    pub module: String,
    pub bench: BenchIdentity,
    pub units: Vec<Unit<'a>>,
    /// The folder of each record that is not used, with the reason.
    pub left_out: Vec<(PathBuf, String)>,
    pub warnings: Vec<String>,
}

impl<'a> GoodUnits<'a> {
    pub(super) fn choose(runs: &'a [(PathBuf, Record)]) -> Result<Self, InputError> {
        let (with_verdict, without_verdict): (Vec<_>, Vec<_>) =
            runs.iter().partition(|(_, record)| record.verdict.is_judged());
        let no_verdict = |(folder, record): &(PathBuf, Record)| {
            (folder.clone(), format!("its verdict is `{}`", record.verdict))
        };
        let mut left_out = Vec::from_iter(without_verdict.into_iter().map(no_verdict));
        let mut units =
            Unit::group(with_verdict.iter().map(|(folder, record)| StoredRun { folder, record }));
        let reasons = units.iter().map(certain_failure).collect();
        leave_out(&mut units, reasons, &mut left_out);
        let part_and_bench = one_part_and_bench(&units)?;
        let reasons = unshared_failures(&units);
        leave_out(&mut units, reasons, &mut left_out);

        let Some((module, bench)) = part_and_bench.filter(|_| units.len() >= MIN_UNITS) else {
            return Err(too_few_units(&units, &left_out));
        };
        let mut warnings = Vec::new();
        let anonymous = units.iter().filter(|unit| unit.is_anonymous()).count();
        if anonymous > 1 {
            warnings.push(format!(
                "{anonymous} runs have no serial number, so each counts as a different unit. If \
                 they are repeated runs of one unit, the limits will be too tight."
            ));
        }
        Ok(Self { module, bench, units, left_out, warnings })
    }

    pub(super) fn serials(&self) -> Vec<String> {
        self.units.iter().map(|unit| unit.serial().to_owned()).collect()
    }
}

/// Removes each unit that has a reason at its index in `reasons`, and adds its runs to `left_out`.
fn leave_out(
    units: &mut Vec<Unit>,
    reasons: Vec<Option<String>>,
    left_out: &mut Vec<(PathBuf, String)>,
) {
    let mut reasons = reasons.into_iter();
    units.retain(|unit| {
        let Some(reason) = reasons.next().flatten() else { return true };
        let reason = format!("unit {} {reason}", unit.serial());
        left_out.extend(unit.runs.iter().map(|run| (run.folder.to_path_buf(), reason.clone())));
        false
    });
}

/// Describes a failure, in any of the unit's runs, that the bench or its light cannot have caused.
fn certain_failure(unit: &Unit) -> Option<String> {
    let tests = unit.runs.iter().flat_map(|run| &run.record.tests);
    let mut failures =
        tests.flat_map(|test| &test.checks).filter(|check| check.outcome == Outcome::Fail);
    let is_certain =
        |check: &&Check| !check.is(CheckName::Blemishes) && !is_within_binding_limits(check);
    failures.find(is_certain).map(|check| format!("failed {}: {}", check.name, check.detail))
}

/// Whether a check is a measurement that meets the datasheet's and the suite's limits. If it
/// failed, that was only because of a rig default or a limits file.
fn is_within_binding_limits(check: &Check) -> bool {
    let Some(measurement) = &check.measurement else { return false };
    Side::BOTH.into_iter().all(|side| {
        let binding = limit_without_file(measurement, side);
        let binding =
            binding.filter(|limit| limit.origin == Origin::Suite || limit.stands_for_datasheet());
        binding.is_none_or(|limit| !side.is_beyond(measurement.value, limit.value))
    })
}

/// For each unit, describes a failure that the other units do not share, if it has one.
fn unshared_failures(units: &[Unit]) -> Vec<Option<String>> {
    let shared = shared_marks(units);
    let mut reasons = Vec::from_iter(units.iter().map(|unit| unshared_blemish(unit, &shared)));
    for sample in collect_samples(units).all {
        let spread = sample.spread();
        for value in sample.values.iter().filter(|value| value.failed) {
            let measured = value.measurement.value;
            if Side::BOTH.iter().any(|&side| spread.is_outlier(side, measured)) {
                let (name, text) = (sample.name, sample.unit.format(measured));
                reasons[value.unit_index] =
                    Some(format!("failed {name} with {text}, unlike the others"));
            }
        }
    }
    reasons
}

/// Describes a blemish table that the unit failed. A failure does not count if the largest mark in
/// it is one of the `shared` marks, which belong to the bench.
fn unshared_blemish(unit: &Unit, shared: &[Mark]) -> Option<String> {
    let is_unshared = |check: &&Check| {
        let largest = check.marks.iter().max_by(|a, b| a.size.total_cmp(&b.size));
        let is_shared = |mark: &Mark| {
            shared.iter().any(|other| coincide(other, mark) && mark.size <= other.size)
        };
        check.is(CheckName::Blemishes)
            && check.outcome == Outcome::Fail
            && !largest.is_some_and(is_shared)
    };
    let check = unit.checks().into_iter().map(|(_, check)| check).find(is_unshared)?;
    Some(format!("has a blemish that the others lack: {}", check.detail))
}

/// The part number and the bench that all runs share, or `None` if there are no runs. Fails if the
/// runs differ in either.
fn one_part_and_bench(units: &[Unit]) -> Result<Option<(String, BenchIdentity)>, InputError> {
    let mut runs = units.iter().flat_map(|unit| &unit.runs);
    let Some(&StoredRun { folder: first_folder, record: first }) = runs.next() else {
        return Ok(None);
    };
    let mut bench = BenchIdentity::of(first);
    for &StoredRun { folder, record } in runs {
        let (one, another) = (first_folder.display(), folder.display());
        if record.module != first.module {
            let problem = format!(
                "the records are of several parts: the {} in {one}, and the {} in {another}",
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
                "the records are from several benches: the bench of {one} differs from that of \
                 {another}, because {difference}"
            );
            return Err(InputError::new(problem).with_help("take a baseline for each bench"));
        }
    }
    Ok(Some((first.module.clone(), bench)))
}

fn too_few_units(units: &[Unit], left_out: &[(PathBuf, String)]) -> InputError {
    let runs: usize = units.iter().map(|unit| unit.runs.len()).sum();
    let mut problem = format!(
        "a baseline needs at least {MIN_UNITS} good units, and these records have {}",
        units.len()
    );
    if runs > units.len() {
        problem += &format!(", in {runs} runs");
    }
    let listed =
        |(folder, reason): &(PathBuf, String)| format!("\nLeft out {}: {reason}", folder.display());
    problem.extend(left_out.iter().take(MAX_RECORDS_LISTED).map(listed));
    if left_out.len() > MAX_RECORDS_LISTED {
        problem +=
            &format!("\nAnother {} records are left out.", left_out.len() - MAX_RECORDS_LISTED);
    }
    InputError::new(problem).with_help("run more good units, and give each its own `--unit`")
}
