//! A display that shows nothing: whether the unit is to blame, or whether the bench may be.

use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::st7032::BOOSTER_MAX_SUPPLY;
use lcdrig_vision::optics::Glow;

use super::judged::Blank;
use super::session::Session;
use super::station::Halt;
use crate::Plan;
use crate::plan::script::LEAST_GLOW;

/// How often the camera is asked whether the backlight has gone out.
const LOOK_EVERY: Duration = Duration::from_millis(100);

impl Session {
    /// `lit` is the picture in which every dot should have been on. This may switch the power off.
    pub(super) fn blame_blank(&mut self, plan: &Plan, lit: &RgbImage) -> Result<Blank, Halt> {
        let (profile, bench) = (&plan.profile, &plan.bench);
        // The serial module sets its own contrast, so it needs only its supply and its bytes.
        let is_serial_on_supply = profile.interface == Interface::Serial && bench.supply.is_some();
        let is_bench_cleared = bench.limits.proven
            || plan.follows_good_unit
            || is_serial_on_supply && bench.wiring.reads;
        let can_darken =
            is_serial_on_supply || profile.backlight_has_pins() && bench.backlight.is_some();
        if !is_bench_cleared || can_darken && !self.sees_light_go_out(lit)? {
            return Ok(Blank::PerhapsBench);
        }
        let on_booster = profile.interface == Interface::I2c
            && bench.limits.nominal_supply(profile) <= BOOSTER_MAX_SUPPLY;
        Ok(Blank::Unit { on_booster })
    }

    /// A frozen stream, or a camera on the wrong module, would show a blank display too.
    fn sees_light_go_out(&mut self, lit: &RgbImage) -> Result<bool, Halt> {
        self.station.power(None)?;
        let (start, longest) = (self.station.now(), self.longest_delay() + LOOK_EVERY);
        while self.station.now() - start < longest {
            let dark = self.station.photograph(LOOK_EVERY)?;
            if Glow::between(&dark, lit).is_ok_and(|glow| glow.ratio().value >= LEAST_GLOW) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
