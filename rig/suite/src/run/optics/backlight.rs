//! The backlight's light, steadiness and levels.

use std::time::Duration;

use image::RgbImage;
use lcdrig_vision::VisionError;
use lcdrig_vision::optics::{Estimate, Glow, Waveform};

use crate::Plan;
use crate::plan::script::LEAST_GLOW;
use crate::run::gauged::Gauged;
use crate::run::judged::Unjudged;
use crate::run::seen::Seen;
use crate::run::session::Session;
use crate::run::station::Halt;

/// For a relay.
const LAMP_SETTLING: Duration = Duration::from_millis(50);
/// For the serial module's dimmer, which has had 28 ms already.
const LEVEL_SETTLING: Duration = Duration::from_millis(22);
const FLICKER_FILM: Duration = Duration::from_millis(500);
/// In percent of modulation. LEDs dim by less than this in half a second as they warm up.
const MOST_DRIFT: f64 = 4.0;
/// In percent: how steady a camera's exposure is.
const LIGHT_DOUBT: f64 = 2.0;

impl Session {
    pub(in crate::run) fn photograph_dark(
        &mut self,
        plan: &Plan,
        seen: &mut Seen,
    ) -> Result<(), Halt> {
        seen.dark = Some(self.photograph_after(plan, self.time_to_rest(plan))?);
        Ok(())
    }

    pub(in crate::run) fn photograph_level(&mut self, seen: &mut Seen) -> Result<(), Halt> {
        if let Some(glow) = &seen.glow {
            let picture = self.photograph_lamp(LEVEL_SETTLING)?;
            seen.levels.push(glow.measure(&picture).map(|[share, _]| share));
        }
        Ok(())
    }

    pub(super) fn glow(&mut self, seen: &mut Seen) -> Result<Gauged, Unjudged> {
        let (lit, dark) = (self.photograph_lamp(LAMP_SETTLING)?, seen.dark.take());
        let glow = Glow::between(&dark.ok_or(VisionError::Changed)?, &lit)?;
        let ratio = glow.ratio();
        seen.glow = Some(glow).filter(|_| ratio.value >= LEAST_GLOW);
        if seen.glow.is_none() {
            // Only the dots tell a dead backlight from a camera that does not see the module.
            self.learnt()?;
        }
        Ok(Gauged::relative(ratio))
    }

    fn photograph_lamp(&mut self, settling: Duration) -> Result<RgbImage, Halt> {
        self.minimum_time += settling;
        // A frame of a film may have begun before its time, and a lamp changes at once.
        Ok(self.station.photograph(settling)?)
    }

    pub(super) fn flicker(&mut self, glow: &Glow) -> Result<Gauged, Unjudged> {
        let [mut own, mut room] = <[Waveform; 2]>::default();
        self.film(self.station.now(), FLICKER_FILM, |shot| {
            let [share, around] = glow.measure(&shot.picture()?).map_err(unmeasured)?;
            own.add(shot.time, share.max(0.0));
            room.add(shot.time, around);
            Ok(false)
        })?;
        self.minimum_time += FLICKER_FILM;
        // A stream's exposure may be automatic, and would still be closing down since the backlight
        // came on. Only a light that rises as well as falls counts there.
        let may_adapt = self.station.camera_has_unknown_delay();
        self.exposure_drifts |= may_adapt && own.modulation() - own.flicker() > MOST_DRIFT;
        let swing = if may_adapt { Waveform::flicker } else { Waveform::modulation };
        // What the room does too may be its lamps, or the camera.
        Ok(Gauged::relative(Estimate::new(swing(&own), LIGHT_DOUBT + 2.0 * swing(&room))))
    }

    /// The smallest step up from one level to the next.
    pub(super) fn level_steps(&self, seen: &mut Seen) -> Result<Gauged, Unjudged> {
        seen.glow()?;
        if self.exposure_drifts {
            return Err(Unjudged::skip("the exposure is not locked, and makes up for the levels"));
        }
        let shares = std::iter::once(Ok(0.0)).chain(seen.levels.drain(..));
        let percents: Result<Vec<f64>, _> = shares.map(|share| Ok(100.0 * share?)).collect();
        let percents = percents.map_err(unmeasured)?;
        let least = percents.windows(2).map(|pair| pair[1] - pair[0]).fold(100.0, f64::min);
        let listed: Vec<String> = percents.iter().map(|percent| format!("{percent:.0}")).collect();
        let remark = format!("the levels give {}%", listed.join(", "));
        Ok(Gauged::relative(Estimate::new(least, 2.0 * LIGHT_DOUBT)).remarking(remark))
    }
}

/// A clipped picture of the backlight leaves the rest of the run sound, so it is no error.
pub(super) fn unmeasured(error: VisionError) -> Unjudged {
    match error {
        VisionError::Saturated => {
            Unjudged::skip("the backlight is burnt out in the picture; shorten the exposure")
        }
        error => error.into(),
    }
}

impl Seen {
    pub(super) fn glow(&self) -> Result<&Glow, Unjudged> {
        self.glow.as_ref().ok_or_else(|| Unjudged::skip("no light of the backlight was seen"))
    }
}
