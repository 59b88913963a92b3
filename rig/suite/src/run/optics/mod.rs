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
use crate::script::Optic;

impl Session {
    /// `least` is the measurement's lower limit.
    pub(super) fn gauge_optically(
        &mut self,
        plan: &Plan,
        (optic, least): (&Optic, Option<f64>),
        seen: &mut Seen,
    ) -> Result<Gauged, Unjudged> {
        match optic {
            Optic::ContrastRatio(shown, setting) => {
                self.contrast_ratio(plan, shown, *setting, seen)
            }
            Optic::BestContrastRatio => self.learnt().and(seen.best_contrast_ratio()),
            Optic::BestSetting => self.learnt().and(seen.best_setting(plan)),
            Optic::UsableWindow => self.learnt().and(seen.usable_window(plan, least)),
            Optic::Ghosting(shown) => self.ghosting(plan, shown),
            Optic::LeastGhosting => self.learnt().and(seen.least_ghosting()),
            Optic::Turning(on) => self.turning_time(plan, *on),
            Optic::WeakestDot => self.weakest_dot(plan, least),
            Optic::Uniformity => self.uniformity(),
            Optic::MapDeviation => self.map_deviation(plan),
            Optic::SmallestSpot => Ok(Gauged::plain(self.learnt()?.blemishes(plan)?.smallest_spot)),
            Optic::Edge(ops, dots) => self.edge_time(plan, ops, dots),
            Optic::Blink(cell) => self.blink_period(plan, cell),
            Optic::Glow => self.glow(seen),
            Optic::Colour(wanted) => colour::colour(&plan.profile, seen.glow()?, *wanted),
            Optic::Flicker => self.flicker(seen.glow()?),
            Optic::LevelSteps => self.level_steps(seen),
        }
    }
}
