//! The `blemishes` check: judges the spots, lines and bubbles in the reference pictures by one of
//! the datasheet's inspection tables.

use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::{Class, Property};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName, Defect, DefectKind, Limit, Measurement, Origin};

use super::blemish_tables::{MarksInTable, sort_into_tables};
use crate::Plan;
use crate::diagnosis::Finding;
use crate::limits::definitions::definition;
use crate::run::camera::{Calibration, UnitCamera};
use crate::run::result::{CheckResult, EarlyEnd};
use crate::run::warnings;

/// Judges the unit's blemishes by one table. `table` is an index into the profile's blemish tables.
/// If the suite gives `down_to_mm`, the camera need not resolve smaller blemishes for the check to
/// pass.
pub(in crate::run) fn check(
    camera: &mut UnitCamera,
    table: usize,
    down_to_mm: Option<f64>,
) -> Result<CheckResult, EarlyEnd> {
    let calibration = camera.state.calibration()?;
    let result = judge(camera.plan, calibration, table, down_to_mm)?;
    if let Some(&position) = calibration.blemishes(camera.plan)?.reflections.first() {
        camera.warnings.add(warnings::reflection(position));
    }
    if result.check.outcome == Outcome::Fail {
        camera.warnings.add(warnings::DIRTY_GLASS);
    }
    Ok(result)
}

fn judge(
    plan: &Plan,
    calibration: &Calibration,
    table_index: usize,
    down_to_mm: Option<f64>,
) -> Result<CheckResult, EarlyEnd> {
    let inspection = &plan.profile.inspection;
    let (blemishes, table) = (calibration.blemishes(plan)?, &inspection.blemishes[table_index]);
    let mut marks = sort_into_tables(&plan.profile, &blemishes.found);
    // The record keeps every mark, so that a new baseline can be made from it.
    let recorded = MarksInTable::new(&plan.profile, table_index, &marks).for_record();
    // Marks that good units showed too are on the lens or in the light, and not on this unit.
    marks.retain(|mark| !mark.is_among(&plan.baseline.marks));
    let in_table = MarksInTable::new(&plan.profile, table_index, &marks);
    let (outcome, detail) = in_table.judge(blemishes, down_to_mm);
    // A table that is assumed is not what was ordered, and an assumed scale gives no sure sizes.
    let is_assumed =
        [Property::Inspection, Property::Dimensions].iter().any(|&it| plan.profile.is_assumed(it));
    let mut check = match is_assumed && outcome != Outcome::Pass {
        true => {
            let detail = format!("{detail}; that rests on assumed figures, which fails no unit");
            CheckResult::noted(CheckName::Blemishes, detail).check
        }
        false => Check::new(CheckName::Blemishes, outcome, &detail),
    };
    check.marks = recorded;

    let largest = in_table.iter().max_by(|a, b| a.size.value.total_cmp(&b.size.value));
    if let Some(size) = largest.map(|mark| mark.size) {
        let origin = if is_assumed { Origin::Assumed } else { Origin::Datasheet };
        let max = table.bands.last().map(|band| Limit::new(band.up_to, origin));
        let mut measurement =
            Measurement::new(size.value, "mm", None, max).within(size.uncertainty);
        measurement.definition = definition(CheckName::Blemishes);
        check.measurement = Some(measurement);
        check.remark = check.detail.clone();

        // A display spot shows only while the dots are on.
        let dots_on = table.kind == DefectKind::DisplaySpot.as_str();
        let pictures = &calibration.pictures;
        let photograph = if dots_on { &pictures.all_on } else { &pictures.all_off };
        let shown = Frame::filled(plan.profile.size(), dots_on);
        let mut picture = calibration.evidence(plan, photograph, &shown, Some(&[]))?;
        let rounded = |mm: f64| (mm * 100.0).round() / 100.0;
        picture.blemishes = in_table.iter().map(|mark| mark.position.map(rounded)).collect();
        check.picture = Some(picture);
    }

    let finding = (check.outcome == Outcome::Fail).then(|| {
        let item = inspection.items.iter().find(|item| item.id == table.item);
        let mut defect = Defect::new(item.map_or(Class::Minor, |it| it.class), &table.kind, detail);
        defect.item = Some(table.item.clone());
        defect.cause = largest.map(|mark| mark.appearance.into());
        Finding::Blemish(defect, blemishes.touched.clone())
    });
    Ok(CheckResult { check, finding })
}
