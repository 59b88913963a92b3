//! Writes a lot's report, its feedback sheet and its CSV files.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Property;
use minijinja::value::Serde;
use minijinja::{Error, Value, context};

use super::defect_map::DefectMap;
use super::{Answer, LotRecord, LotRun, Sampling, Unit};
use crate::digest::RunsByFolder;
use crate::files::{INDEX, SHEET, write_report};
use crate::plot::{histograms, operating_curves, pareto};
use crate::record::stored_profile;
use crate::sheet::Sheet;
use crate::{Question, ReportError, html, measurements};

/// Writes all the lot's pages and tables into `folder`, which must be a full path.
pub(crate) fn draw_pages(
    folder: &Path,
    lot: &LotRecord,
    runs: &RunsByFolder,
) -> Result<(), ReportError> {
    let profile = stored_profile(Some(&lot.profile), &lot.module)
        .ok_or_else(|| ReportError::new(folder, "the profile in its lot.json is damaged"))?;
    let in_order = lot.runs.iter().filter_map(|run| runs.get(run.folder.as_str()).copied());
    write_report(folder.join(measurements::FILE), measurements::table(in_order))?;
    write_report(folder.join("blank-answers.csv"), Question::blank_answers(&profile))?;
    let sheet = Sheet::of_lot(&profile, lot, runs, folder);
    write_report(folder.join(SHEET), sheet.page_of_lot(lot))?;
    write_report(folder.join(INDEX), report(&profile, lot, runs, &sheet, folder)).map(drop)
}

fn report(
    profile: &Profile,
    lot: &LotRecord,
    runs: &RunsByFolder,
    sheet: &Sheet,
    folder: &Path,
) -> Result<String, Error> {
    let digest = |name: &str| runs.get(name).copied();
    let link = |name: &str| digest(name).and_then(|it| it.link(folder));
    let counted = lot.judged_units().filter_map(|unit| digest(&unit.folder));
    let counted = Vec::from_iter(counted.filter(|run| run.verdict.is_judged()));
    let mut runs_of: HashMap<&str, Vec<Value>> = HashMap::new();
    for run in lot.runs.iter().filter(|run| !run.known_good) {
        let entry = context! { verdict => Serde(run.verdict), link => link(&run.folder) };
        runs_of.entry(&run.serial).or_default().push(entry);
    }
    let unit = |unit: &Unit| {
        context! {
            record => Serde(unit),
            link => link(&unit.folder),
            started => Serde(digest(&unit.folder).map(|it| it.started)),
            runs => runs_of.get(unit.serial.as_str()).cloned(),
        }
    };
    let is_uncounted_run = |run: &&LotRun| run.known_good || !run.verdict.is_judged();
    let uncounted_run = |run: &LotRun| {
        let summary = digest(&run.folder).map(|it| it.summary.as_str());
        context! { record => Serde(run), link => link(&run.folder), summary }
    };
    let lost = lot.runs.iter().filter(|run| digest(&run.folder).is_none());
    let defects = || lot.judged_units().flat_map(|unit| &unit.defects);
    let (pareto, causes) = pareto(defects()).unzip();
    let page = context! {
        lot => header_fields(lot),
        simulated => lot.simulated,
        assumed => Serde(Vec::from_iter(profile.assumptions().iter().map(|it| &it.key))),
        judges_blemishes => !profile.inspection.blemishes.is_empty() && ![Property::Inspection, Property::Dimensions].iter().any(|&it| profile.is_assumed(it)),
        ascii_only => profile.rom.is_ascii_only(),
        criteria_source => if profile.is_assumed(Property::Inspection) { "profile" } else { "datasheet" },
        aql_origins => Serde(lot.classes().map(|(class, plan)| aql_origin(profile, class, plan))),
        benches => Serde(counted.iter().map(|it| &it.bench).collect::<BTreeSet<_>>()),
        classes => Serde(lot.classes()),
        units => lot.units.iter().map(unit).collect::<Vec<Value>>(),
        uncounted_runs => lot.runs.iter().filter(is_uncounted_run).map(uncounted_run).collect::<Vec<Value>>(),
        lost => Serde(Vec::from_iter(lost.map(|run| &run.folder))),
        gaps => Serde(gaps(lot)),
        retracted => Serde(retracted(lot)),
        uncounted_answers => Serde(lot.uncounted_answers()),
        withdrawals => Serde(&lot.withdrawals),
        pareto => Serde(pareto),
        causes => Serde(causes),
        map => Serde(DefectMap::new(&profile.geometry, defects(), &counted)),
        histograms => Serde(histograms(&counted)),
        curves => Serde(operating_curves(lot)),
        sheet => Serde(sheet),
    };
    html::render("lot.html", page)
}

/// Where the AQL of a class of defects comes from, in words.
fn aql_origin(profile: &Profile, class: &str, plan: &Sampling) -> &'static str {
    let is_assumed = profile.assumption_at(&format!("inspection.{class}_aql")).is_some();
    match (plan.aql_is_default, profile.assumptions().is_empty()) {
        (true, true) => "the rig's default; the datasheet gives none",
        (true, false) => "the rig's default; the profile gives none",
        (false, _) if is_assumed => "assumed",
        (false, _) => "datasheet",
    }
}

/// The fields of the lot that the page shows directly. The long lists are left out, to save copying
/// them.
fn header_fields(lot: &LotRecord) -> Value {
    context! {
        name => &lot.lot,
        module => &lot.module,
        verdict => Serde(lot.verdict),
        reason => &lot.reason,
        size => lot.lot_size,
        level => &lot.level,
        suites => Serde(&lot.suites),
        left_out => Serde(&lot.left_out),
        limits => Serde(&lot.limits),
        inspected => lot.inspected,
        inspector => lot.inspector.as_deref(),
        accept_partial => lot.accept_partial,
        started => Serde(lot.started),
        lcdrig => &lot.lcdrig,
    }
}

/// Each reason why checks were not made, with the names of those checks and the number of units
/// affected.
fn gaps(lot: &LotRecord) -> Vec<(&str, Vec<&str>, usize)> {
    let mut reasons: BTreeMap<&str, (Vec<&str>, Vec<&str>)> = BTreeMap::new();
    // A unit with a major defect counts as bad anyway, so its skipped checks do not matter.
    let has_no_major_defect = |unit: &&Unit| unit.defects.iter().all(|defect| !defect.is_major());
    for unit in lot.units.iter().filter(has_no_major_defect) {
        for gap in &unit.gaps {
            let (checks, serials) = reasons.entry(&gap.reason).or_default();
            checks.extend((!checks.contains(&gap.check.as_str())).then_some(gap.check.as_str()));
            serials.extend(
                (serials.last() != Some(&unit.serial.as_str())).then_some(unit.serial.as_str()),
            );
        }
    }
    reasons.into_iter().map(|(reason, (checks, serials))| (reason, checks, serials.len())).collect()
}

/// Each NG (no good) answer that a later answer changed to a pass.
fn retracted(lot: &LotRecord) -> Vec<&Answer> {
    let is_retracted =
        |answer: &&Answer| !answer.pass && lot.latest_answer(answer).is_some_and(|it| it.pass);
    lot.answers.iter().filter(is_retracted).collect()
}
