//! Takes the optical measurements.

mod backlight;
mod colour;
mod contrast;
mod film;
mod glass;
mod search;

pub(super) use self::film::with_lumas;
use super::gauged::Gauged;
use super::judged::Unjudged;
use super::seen::Seen;
use super::session::Session;
use crate::Plan;
use crate::plan::script::OpticalMeasurement;

impl Session {
    /// `least` is the measurement's lower limit.
    pub(super) fn gauge_optically(
        &mut self,
        plan: &Plan,
        (optic, least): (&OpticalMeasurement, Option<f64>),
        seen: &mut Seen,
    ) -> Result<Gauged, Unjudged> {
        match optic {
            OpticalMeasurement::ContrastRatio(shown, setting) => {
                self.contrast_ratio(plan, shown, *setting, seen)
            }
            OpticalMeasurement::BestContrastRatio => self.learnt().and(seen.best_contrast_ratio()),
            OpticalMeasurement::BestSetting => self.learnt().and(seen.best_setting(plan)),
            OpticalMeasurement::UsableWindow => self.learnt().and(seen.usable_window(plan, least)),
            OpticalMeasurement::Ghosting(shown) => self.ghosting(plan, shown),
            OpticalMeasurement::LeastGhosting => self.learnt().and(seen.least_ghosting()),
            OpticalMeasurement::Turning(on) => self.turning_time(plan, *on),
            OpticalMeasurement::WeakestDot => self.weakest_dot(plan, least),
            OpticalMeasurement::Uniformity => self.uniformity(),
            OpticalMeasurement::MapDeviation => self.map_deviation(plan),
            OpticalMeasurement::SmallestSpot => {
                Ok(Gauged::plain(self.learnt()?.blemishes(plan)?.smallest_spot))
            }
            OpticalMeasurement::Edge(ops, dots) => self.edge_time(plan, ops, dots),
            OpticalMeasurement::Blink(cell) => self.blink_period(plan, cell),
            OpticalMeasurement::Glow => self.glow(seen),
            OpticalMeasurement::Colour(wanted) => {
                colour::colour(&plan.profile, seen.glow()?, *wanted)
            }
            OpticalMeasurement::Flicker => self.flicker(seen.glow()?),
            OpticalMeasurement::LevelSteps => self.level_steps(seen),
        }
    }
}
