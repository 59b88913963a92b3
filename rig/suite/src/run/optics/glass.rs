//! What the references show of the glass: weak dots, uneven contrast and blemishes.

use lcdrig_lcd::profile::Class;
use lcdrig_lcd::{Dot, Frame};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, Defect, Limit, Measurement, Origin};
use lcdrig_vision::optics::Strengths;

use crate::Plan;
use crate::blemishes::{Ruling, marks};
use crate::defects::Finding;
use crate::run::gauged::Gauged;
use crate::run::judged::{Judged, Unjudged};
use crate::run::session::Session;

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
        let weak =
            shares.into_iter().filter(|(_, share)| least.is_some_and(|least| *share < least));
        let gauged = Gauged::relative(strengths.of(dot))
            .remarking(format!("row {}, column {}", dot.row, dot.col));
        Ok(Gauged { finding: Some(Finding::WeakDots(weak.collect())), ..gauged })
    }

    pub(super) fn uniformity(&self) -> Result<Gauged, Unjudged> {
        let strengths = Strengths::new(&self.learnt()?.reference);
        let map = strengths.map().into_iter().map(|row| row.into_iter().map(f64::round).collect());
        Ok(Gauged { map: map.collect(), ..Gauged::relative(strengths.uniformity()) })
    }

    /// By one of the sheet's tables.
    pub(in crate::run) fn blemishes(
        &self,
        plan: &Plan,
        index: usize,
        down_to: Option<f64>,
    ) -> Result<Judged, Unjudged> {
        let (learnt, inspection) = (self.learnt()?, &plan.profile.inspection);
        let (seen, table) = (learnt.blemishes(plan)?, &inspection.blemishes[index]);
        let marks = marks(&plan.profile, &seen.found);
        let ruling = Ruling::new(&plan.profile, index, &marks);
        let (outcome, detail) = ruling.judge(seen, down_to);
        let mut check = Check::new("blemishes", outcome, &detail);
        let largest = ruling.own().max_by(|a, b| a.size.value.total_cmp(&b.size.value));
        if let Some(largest) = largest.map(|mark| mark.size) {
            let most = table.bands.last().map(|band| Limit::new(band.up_to, Origin::Datasheet));
            check.measurement =
                Some(Measurement::new(largest.value, "mm", None, most).within(largest.uncertainty));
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
