//! The contrast ratio, and its curve.

use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::Interface;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Curve;
use lcdrig_vision::optics::Estimate;

use crate::Plan;
use crate::plan::script::USABLE_CONTRAST;
use crate::run::camera::{TO_MEASURE, settling_time};
use crate::run::gauged::{Gauged, SET_BY_HAND};
use crate::run::judged::Unjudged;
use crate::run::seen::Seen;
use crate::run::session::Session;

pub(super) fn no_ratio() -> Unjudged {
    Unjudged::Ended(Outcome::Error, "no contrast could be measured".to_owned(), None)
}

pub(super) fn no_edge() -> Unjudged {
    Unjudged::skip("it needs driven and idle dots along the top or the bottom edge")
}

impl Session {
    pub(super) fn contrast_ratio(
        &mut self,
        plan: &Plan,
        shown: &Frame,
        setting: Option<f64>,
        seen: &mut Seen,
    ) -> Result<Gauged, Unjudged> {
        let (_, reading) = self.measure_picture(plan, settling_time(plan, TO_MEASURE))?;
        let ratio = reading.contrast_ratio(shown).ok_or_else(no_ratio)?;
        seen.add_ratio(setting, ratio);
        Ok(Gauged::relative(Estimate::of_ratio(ratio)))
    }

    pub(super) fn ghosting(&mut self, plan: &Plan, shown: &Frame) -> Result<Gauged, Unjudged> {
        let (picture, _) = self.measure_picture(plan, settling_time(plan, TO_MEASURE))?;
        self.learnt()?.reference.ghosting(&picture, shown).map(Gauged::relative).ok_or_else(no_edge)
    }
}

impl Seen {
    pub(super) fn add_ratio(&mut self, setting: Option<f64>, ratio: f64) {
        self.best_contrast = Some(self.best_contrast.map_or(ratio, |best| best.max(ratio)));
        if let Some(setting) = setting {
            self.sweep.add(setting, ratio);
        }
    }

    /// A figure that holds only if the best setting was among those tried.
    pub(super) fn at_best(&self, estimate: Estimate) -> Gauged {
        Gauged { excuse: self.is_set_by_hand.then_some(SET_BY_HAND), ..Gauged::relative(estimate) }
    }

    pub(super) fn best_ratio(&self) -> Result<f64, Unjudged> {
        self.best_contrast.ok_or_else(no_ratio)
    }

    pub(super) fn best_contrast_ratio(&self) -> Result<Gauged, Unjudged> {
        Ok(self.at_best(Estimate::of_ratio(self.best_ratio()?)))
    }

    pub(super) fn best_setting(&self, plan: &Plan) -> Result<Gauged, Unjudged> {
        let ([highest, _], curve) = self.curve(plan)?;
        let gauged = self.sweep.best_setting().map_or_else(
            || Gauged::plain(highest).unjudged("the sweep ends here, so the best may lie beyond"),
            Gauged::absolute,
        );
        Ok(Gauged { curve: Some(curve), ..gauged })
    }

    pub(super) fn usable_window(
        &self,
        plan: &Plan,
        least: Option<f64>,
    ) -> Result<Gauged, Unjudged> {
        let ([_, best], curve) = self.curve(plan)?;
        let gauged = match self.sweep.window(USABLE_CONTRAST) {
            None if best + Estimate::of_ratio(best).uncertainty >= USABLE_CONTRAST => {
                return Err(Unjudged::skip(
                    "it is too close to call whether any setting is usable",
                ));
            }
            None => Gauged::plain(0.0).remarking("no setting is usable"),
            Some(window) => {
                let ([low, high], gauged) = (
                    window.ends.map(|end| (end * 100.0).round() / 100.0),
                    Gauged::relative(window.width),
                );
                let range = format!("from {low} to {high}");
                match (window.is_open, least.is_some_and(|least| window.width.value < least)) {
                    (false, _) => gauged.remarking(range),
                    (true, false) => gauged.remarking(format!("{range}, and past the sweep's end")),
                    (true, true) => {
                        return Err(Unjudged::skip(format!(
                            "it runs {range}, and the sweep ends there"
                        )));
                    }
                }
            }
        };
        Ok(Gauged { curve: Some(curve), ..gauged })
    }

    /// With its highest point.
    fn curve(&self, plan: &Plan) -> Result<([f64; 2], Curve), Unjudged> {
        self.best_ratio()?;
        let points = self.sweep.points();
        let highest = points.iter().max_by(|a, b| a[1].total_cmp(&b[1]));
        let highest = highest.ok_or_else(|| Unjudged::skip("this bench cannot set V0"))?;
        let across = match plan.profile.interface {
            Interface::Serial => "Contrast level",
            _ => "Voltage across the glass (V)",
        };
        let mut curve = Curve::new([across, "Contrast ratio"], points);
        curve.best = self.sweep.best_setting().map(|best| best.value);
        curve.window = self.sweep.window(USABLE_CONTRAST).map(|window| window.ends);
        curve.limit = Some(USABLE_CONTRAST);
        Ok((*highest, curve))
    }
}
