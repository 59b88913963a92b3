//! What the references show of the glass: weak dots, uneven contrast and blemishes.

use std::collections::BTreeMap;

use lcdrig_lcd::profile::Class;
use lcdrig_lcd::{Dot, Frame, Profile};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, Defect, Limit, Measurement, Origin};
use lcdrig_vision::optics::{Estimate, Strengths};

use crate::Plan;
use crate::diagnosis::Finding;
use crate::limits::definitions::definition_of;
use crate::limits::glass_baseline::largest_shortfall;
use crate::run::advice;
use crate::run::blemishes::{Ruling, marks};
use crate::run::gauged::Gauged;
use crate::run::judged::{Judged, Unjudged};
use crate::run::session::Session;

/// In percent: the maps are rounded to whole ones.
const MAP_DOUBT: f64 = 1.0;
/// A line is faint if most of its dots get less than this share of the way from the limit to 100%.
const FAINT_LINE: f64 = 0.4;

impl Session {
    /// Dots under a blemish are left to the sheet's tables.
    pub(super) fn weakest_dot(&self, plan: &Plan, least: Option<f64>) -> Result<Gauged, Unjudged> {
        let learnt = self.learnt()?;
        let (strengths, touched) =
            (Strengths::new(&learnt.reference), &learnt.blemishes(plan)?.touched);
        let clear = plan.profile.size().dots().filter(|dot| !touched.contains(dot));
        let shares: Vec<(Dot, f64)> = clear.map(|dot| (dot, strengths.of(dot).value)).collect();
        let weakest = shares.iter().min_by(|a, b| a.1.total_cmp(&b.1));
        let &(dot, _) = weakest.ok_or_else(|| Unjudged::skip("blemishes hide every dot"))?;
        let weak = least.map(|least| weak_dots(&plan.profile, &shares, least)).unwrap_or_default();
        let gauged = Gauged::relative(strengths.of(dot))
            .remarking(format!("row {}, column {}", dot.row, dot.col));
        Ok(Gauged { finding: Some(Finding::WeakDots(weak)), ..gauged })
    }

    pub(super) fn uniformity(&self) -> Result<Gauged, Unjudged> {
        let strengths = Strengths::new(&self.learnt()?.reference);
        Ok(Gauged { map: recorded_map(&strengths), ..Gauged::relative(strengths.uniformity()) })
    }

    /// How much contrast the worst character lacks, against the same character of the good units.
    pub(super) fn map_deviation(&self, plan: &Plan) -> Result<Gauged, Unjudged> {
        let own = recorded_map(&Strengths::new(&self.learnt()?.reference));
        let shortfall = (plan.baseline.contrast_map.as_ref())
            .and_then(|typical| largest_shortfall(&own, typical))
            .ok_or_else(|| Unjudged::skip("most of the display has no contrast"))?;
        let remark = format!("character {},{}", shortfall.row, shortfall.column);
        Ok(Gauged::relative(Estimate::new(shortfall.percent, MAP_DOUBT)).remarking(remark))
    }

    /// By one of the sheet's tables.
    pub(in crate::run) fn blemishes(
        &mut self,
        plan: &Plan,
        index: usize,
        down_to: Option<f64>,
    ) -> Result<Judged, Unjudged> {
        let judged = self.judge_blemishes(plan, index, down_to)?;
        if let Some(&at) = self.learnt()?.blemishes(plan)?.reflections.first() {
            self.advise(advice::reflection(at));
        }
        if judged.0.outcome == Outcome::Fail {
            self.advise(advice::DIRTY_GLASS);
        }
        Ok(judged)
    }

    fn judge_blemishes(
        &self,
        plan: &Plan,
        index: usize,
        down_to: Option<f64>,
    ) -> Result<Judged, Unjudged> {
        let (learnt, inspection) = (self.learnt()?, &plan.profile.inspection);
        let (seen, table) = (learnt.blemishes(plan)?, &inspection.blemishes[index]);
        let mut marks = marks(&plan.profile, &seen.found);
        let recorded = Ruling::new(&plan.profile, index, &marks).recorded();
        marks.retain(|mark| !mark.is_among(&plan.baseline.marks));
        let ruling = Ruling::new(&plan.profile, index, &marks);
        let (outcome, detail) = ruling.judge(seen, down_to);
        let mut check = Check::new("blemishes", outcome, &detail);
        check.marks = recorded;
        let largest = ruling.own().max_by(|a, b| a.size.value.total_cmp(&b.size.value));
        if let Some(largest) = largest.map(|mark| mark.size) {
            let most = table.bands.last().map(|band| Limit::new(band.up_to, Origin::Datasheet));
            let mut size =
                Measurement::new(largest.value, "mm", None, most).within(largest.uncertainty);
            size.definition = definition_of("blemishes");
            check.measurement = Some(size);
            check.remark.clone_from(&detail);
            let is_lit = table.kind == "display-spot";
            let shown = Frame::filled(plan.profile.size(), is_lit);
            let mut picture =
                learnt.evidence(plan, &learnt.pictures[usize::from(is_lit)], &shown, Some(&[]))?;
            picture.blemishes =
                ruling.own().map(|mark| mark.at.map(|mm| (mm * 100.0).round() / 100.0)).collect();
            check.picture = Some(picture);
        }
        let item = inspection.items.iter().find(|item| item.id == table.item);
        let mut defect = Defect::new(item.map_or(Class::Minor, |it| it.class), &table.kind, detail);
        (defect.item, defect.cause) =
            (Some(table.item.clone()), largest.map(|it| it.looks.to_owned()));
        Ok((
            check,
            (outcome == Outcome::Fail).then(|| Finding::Blemish(defect, seen.touched.clone())),
        ))
    }
}

fn recorded_map(strengths: &Strengths) -> Vec<Vec<f64>> {
    strengths.map().into_iter().map(|row| row.into_iter().map(f64::round).collect()).collect()
}

/// The dots below the `least` share. The dots of a weak line lie on both sides of that limit, so a
/// line that has one of them and is faint as a whole brings all of its dots.
fn weak_dots(profile: &Profile, shares: &[(Dot, f64)], least: f64) -> Vec<(Dot, f64)> {
    let geometry = &profile.geometry;
    let mut lines = BTreeMap::<(usize, usize), Vec<(Dot, f64)>>::new();
    for &(dot, share) in shares {
        for line in [geometry.segment_line(dot), geometry.common_line(dot)].into_iter().enumerate()
        {
            lines.entry(line).or_default().push((dot, share));
        }
    }
    let faint = least + FAINT_LINE * (100.0 - least);
    let weak_of_line = |mut dots: Vec<(Dot, f64)>| {
        let is_faint = 3 * dots.iter().filter(|it| it.1 < faint).count() >= 2 * dots.len();
        let is_weak_line = is_faint && dots.iter().any(|it| it.1 < least);
        dots.retain(|it| is_weak_line || it.1 < least);
        dots
    };
    let weak: BTreeMap<Dot, f64> = lines.into_values().flat_map(weak_of_line).collect();
    weak.into_iter().collect()
}
