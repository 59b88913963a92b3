//! A value from the bench, on its way to becoming a check.

use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName, Curve, Limit, Measurement};
use lcdrig_vision::optics::Estimate;

use super::judged::Judged;
use crate::diagnosis::Finding;
use crate::limits::definitions::definition_of;

/// The excuse for a contrast that is set by hand.
pub(super) const SET_BY_HAND: &str = "the potentiometer may need adjusting";

#[derive(Default)]
pub(super) struct Gauged {
    pub value: f64,
    pub uncertainty: Option<f64>,
    pub is_relative: bool,
    /// Whether it is only recorded, since it is not the figure that the limits are for.
    pub is_unjudged: bool,
    /// Whether a value beyond a limit by no more than its uncertainty passes.
    pub passes_close_call: bool,
    /// Why a value beyond its limits may be the bench's doing, and so is skipped.
    pub excuse: Option<&'static str>,
    pub remark: String,
    pub curve: Option<Curve>,
    pub map: Vec<Vec<f64>>,
    /// What a failure means, if more is known than that the value is out of limits.
    pub finding: Option<Finding>,
}

impl Gauged {
    pub(super) fn plain(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    pub(super) fn absolute(estimate: Estimate) -> Self {
        Self { uncertainty: Some(estimate.uncertainty), ..Self::plain(estimate.value) }
    }

    pub(super) fn relative(estimate: Estimate) -> Self {
        Self { is_relative: true, ..Self::absolute(estimate) }
    }

    pub(super) fn remarking(self, remark: impl Into<String>) -> Self {
        Self { remark: remark.into(), ..self }
    }

    pub(super) fn unjudged(self, reason: &str) -> Self {
        Self { is_unjudged: true, ..self.remarking(reason) }
    }

    pub(super) fn judged(self, name: CheckName, unit: &str, limits: [Option<Limit>; 2]) -> Judged {
        let [min, max] = if self.is_unjudged { [None; 2] } else { limits };
        let mut measurement = Measurement::new(self.value, unit, min, max);
        measurement.relative = self.is_relative;
        measurement.definition = definition_of(name.as_str());
        if let Some(uncertainty) = self.uncertainty.filter(|&uncertainty| uncertainty > 0.0) {
            measurement = measurement.within(uncertainty);
        }
        let (outcome, closeness) = match measurement.outcome() {
            Outcome::Skip if self.passes_close_call => {
                (Outcome::Pass, "at the limit, within its uncertainty")
            }
            Outcome::Fail if self.excuse.is_some() => {
                (Outcome::Skip, self.excuse.unwrap_or_default())
            }
            Outcome::Skip => (Outcome::Skip, "too close to call"),
            outcome => (outcome, ""),
        };
        let is_high = measurement.max.is_some_and(|max| measurement.value > max.value);
        let remarks = [self.remark.as_str(), closeness];
        let remark = Vec::from_iter(remarks.into_iter().filter(|it| !it.is_empty())).join("; ");
        let separator = if remark.is_empty() { "" } else { "; " };
        let mut check = Check::new(name, outcome, format!("{measurement}{separator}{remark}"));
        (check.measurement, check.remark) = (Some(measurement), remark);
        (check.curve, check.map) = (self.curve, self.map);
        let finding = self.finding.unwrap_or(Finding::OutOfLimits(name, is_high));
        (check, (outcome == Outcome::Fail).then_some(finding))
    }
}
