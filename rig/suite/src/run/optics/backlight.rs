//! The backlight's light, colour, steadiness and levels.

use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::st7032::BOOSTER_MAX_SUPPLY;
use lcdrig_reports::Outcome;
use lcdrig_vision::VisionError;
use lcdrig_vision::optics::{Estimate, Glow, Waveform};

use crate::Plan;
use crate::defects::Finding;
use crate::run::gauged::Gauged;
use crate::run::judged::Unjudged;
use crate::run::seen::Seen;
use crate::run::session::Session;
use crate::run::station::Halt;
use crate::script::LEAST_GLOW;

/// For a relay.
const LAMP_SETTLING: Duration = Duration::from_millis(50);
/// For the serial module's dimmer, which has had 28 ms already.
const LEVEL_SETTLING: Duration = Duration::from_millis(22);
const FLICKER_FILM: Duration = Duration::from_millis(500);
/// In CIE x and y: what a white balance that is 500 K out does.
const COLOUR_DOUBT: f64 = 0.02;
/// In percent: how steady a camera's exposure is.
const LIGHT_DOUBT: f64 = 2.0;

impl Session {
    pub(in crate::run) fn photograph_dark(
        &mut self,
        plan: &Plan,
        seen: &mut Seen,
    ) -> Result<(), Halt> {
        seen.dark = Some(self.photograph_at_rest(plan)?);
        Ok(())
    }

    pub(in crate::run) fn photograph_level(&mut self, seen: &mut Seen) -> Result<(), Halt> {
        if let Some(glow) = &seen.glow {
            let picture = self.photograph_lamp(LEVEL_SETTLING)?;
            seen.levels.push(glow.measure(&picture).map(|[share, _]| share));
        }
        Ok(())
    }

    pub(super) fn glow(&mut self, plan: &Plan, seen: &mut Seen) -> Result<Gauged, Unjudged> {
        let (lit, dark) = (self.photograph_lamp(LAMP_SETTLING)?, seen.dark.take());
        let glow = Glow::between(&dark.ok_or(VisionError::Changed)?, &lit)?;
        let ratio = glow.ratio();
        seen.glow = Some(glow).filter(|_| ratio.value >= LEAST_GLOW);
        if seen.glow.is_none() {
            // Only the dots tell a dead backlight from a camera that does not see the module.
            self.learnt()?;
        } else if self.lacks_booster(plan) {
            let detail = "the camera sees the backlight, but no dot turns on";
            return Err(Unjudged::Ended(
                Outcome::Fail,
                detail.to_owned(),
                Some(Finding::Blank.into()),
            ));
        }
        Ok(Gauged::relative(ratio))
    }

    /// An ST7032i makes its own drive. On a bench in doubt, its capacitors may be missing.
    fn lacks_booster(&self, plan: &Plan) -> bool {
        plan.profile.interface == Interface::I2c
            && plan.bench.limits.proven
            && plan.bench.limits.nominal_supply(&plan.profile) <= BOOSTER_MAX_SUPPLY
            && self.shows_nothing
    }

    fn photograph_lamp(&mut self, settling: Duration) -> Result<RgbImage, Halt> {
        self.floor += settling;
        // A frame of a film may have begun before its time, and a lamp changes at once.
        Ok(self.station.photograph(settling)?)
    }

    pub(super) fn flicker(&mut self, glow: &Glow) -> Result<Gauged, Unjudged> {
        let [mut own, mut room] = <[Waveform; 2]>::default();
        self.film(self.station.now(), FLICKER_FILM, |shot| {
            let [share, around] = glow.measure(&shot.picture()?)?;
            own.add(shot.time, share.max(0.0));
            room.add(shot.time, around);
            Ok(false)
        })?;
        self.floor += FLICKER_FILM;
        // What the room does too may be its lamps, or the camera.
        Ok(Gauged::relative(Estimate::new(own.modulation(), LIGHT_DOUBT + 2.0 * room.modulation())))
    }
}

impl Seen {
    pub(super) fn glow(&self) -> Result<&Glow, Unjudged> {
        self.glow.as_ref().ok_or_else(|| Unjudged::skip("no light of the backlight was seen"))
    }

    pub(super) fn colour(&self, wanted: [f64; 2]) -> Result<Gauged, Unjudged> {
        let [x, y] = self.glow()?.chromaticity()?;
        let away = Estimate::new((x - wanted[0]).hypot(y - wanted[1]), COLOUR_DOUBT);
        let remark = format!("CIE x, y is {x:.2}, {y:.2}, against {}, {}", wanted[0], wanted[1]);
        Ok(Gauged::relative(away).remarking(remark))
    }

    /// The smallest step up from one level to the next.
    pub(super) fn level_steps(&mut self) -> Result<Gauged, Unjudged> {
        self.glow()?;
        let shares = std::iter::once(Ok(0.0)).chain(self.levels.drain(..));
        let percents =
            shares.map(|share| share.map(|it| 100.0 * it)).collect::<Result<Vec<_>, _>>()?;
        let least = percents.windows(2).map(|pair| pair[1] - pair[0]).fold(100.0, f64::min);
        let listed: Vec<String> = percents.iter().map(|percent| format!("{percent:.0}")).collect();
        let remark = format!("the levels give {}%", listed.join(", "));
        Ok(Gauged::relative(Estimate::new(least, 2.0 * LIGHT_DOUBT)).remarking(remark))
    }
}
