//! A measured value, and how it is judged against its limits.

use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName, Curve, Limit, Measurement};
use lcdrig_vision::optics::Estimate;

use crate::diagnosis::Finding;
use crate::file::Side;
use crate::limits::definitions::definition;
use crate::run::result::CheckResult;

/// Why a value may be out of limits on a bench whose contrast is set by hand.
pub(super) const CONTRAST_SET_BY_HAND: &str = "the potentiometer may need adjusting";

/// What a measured value must meet to pass.
#[derive(Clone, Copy, Default)]
pub(in crate::run) struct PassCriteria {
    pub min: Option<Limit>,
    pub max: Option<Limit>,
    /// Whether a value passes that is beyond a limit by no more than its uncertainty. Otherwise the
    /// check is skipped.
    pub passes_close_call: bool,
}

#[derive(Default)]
pub(in crate::run) struct MeasuredValue {
    pub(super) value: f64,
    pub(super) uncertainty: Option<f64>,
    /// Whether the value depends on the camera and the light, and so compares units on one bench
    /// only.
    pub(super) is_relative: bool,
    /// Whether the value is only recorded, because it is not the quantity that the limits are for.
    pub(super) ignores_limits: bool,
    /// A way in which the bench could put the value out of limits. If there is one, such a value is
    /// skipped with this reason instead of failing.
    pub(super) bench_cause: Option<&'static str>,
    pub(super) remark: Option<String>,
    /// The sweep that the value was taken from.
    pub(super) curve: Option<Curve>,
    /// The contrast of each character in percent, row by row.
    pub(super) map: Vec<Vec<f64>>,
    /// What a failure means, if more is known than that the value is out of limits.
    pub(super) finding: Option<Finding>,
}

impl MeasuredValue {
    /// A value whose uncertainty is too small to matter, or is not known.
    pub(super) fn without_uncertainty(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    /// A value that any bench would measure alike.
    pub(super) fn absolute(estimate: Estimate) -> Self {
        Self {
            uncertainty: Some(estimate.uncertainty),
            ..Self::without_uncertainty(estimate.value)
        }
    }

    /// A value that depends on the camera and the light.
    pub(super) fn relative(estimate: Estimate) -> Self {
        Self { is_relative: true, ..Self::absolute(estimate) }
    }

    pub(super) fn with_remark(self, remark: impl Into<String>) -> Self {
        Self { remark: Some(remark.into()), ..self }
    }

    pub(super) fn without_limits(self, reason: &str) -> Self {
        Self { ignores_limits: true, ..self.with_remark(reason) }
    }

    pub(in crate::run) fn judge(
        self,
        name: CheckName,
        unit: &str,
        criteria: PassCriteria,
    ) -> CheckResult {
        let PassCriteria { min, max, .. } =
            if self.ignores_limits { PassCriteria::default() } else { criteria };
        let mut measurement = Measurement::new(self.value, unit, min, max);
        measurement.relative = self.is_relative;
        measurement.definition = definition(name);
        if let Some(uncertainty) = self.uncertainty.filter(|&uncertainty| uncertainty > 0.0) {
            measurement = measurement.within(uncertainty);
        }
        let (outcome, explanation) = match measurement.outcome() {
            Outcome::Skip if criteria.passes_close_call => {
                (Outcome::Pass, Some("at the limit, within its uncertainty"))
            }
            Outcome::Skip => (Outcome::Skip, Some("too close to call")),
            Outcome::Fail if self.bench_cause.is_some() => (Outcome::Skip, self.bench_cause),
            outcome => (outcome, None),
        };
        let not_judged = measurement.beyond_assumed_limit().filter(|_| outcome == Outcome::Pass);
        let not_judged = not_judged.map(|beyond| format!("{beyond}, which fails no unit"));
        let remarks = [self.remark.as_deref(), explanation, not_judged.as_deref()];
        let remarks = Vec::from_iter(remarks.into_iter().flatten());
        let remark = remarks.join("; ");
        let detail = match remarks.is_empty() {
            true => measurement.to_string(),
            false => format!("{measurement}; {remark}"),
        };
        let is_too_high =
            measurement.max.is_some_and(|max| max.is_binding() && measurement.value > max.value);
        let side = if is_too_high { Side::Max } else { Side::Min };
        let finding = self.finding.unwrap_or(Finding::OutOfLimits(name, side));

        let mut check = Check::new(name, outcome, detail);
        check.measurement = Some(measurement);
        check.remark = remark;
        check.curve = self.curve;
        check.map = self.map;
        CheckResult { check, finding: (outcome == Outcome::Fail).then_some(finding) }
    }
}
