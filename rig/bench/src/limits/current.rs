//! The current that a good module may draw, and the currents that a bench can give and measure.

use lcdrig_input::{Amps, InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::{Figure, Property};

use super::Limits;

/// Power is cut at twice a good module's maximum current, plus this much for the bus and the glass.
const CURRENT_HEADROOM: Amps = Amps(0.02);
/// The maximum supply current that is assumed for a module whose profile gives none.
const UNKNOWN_CURRENT: Amps = Amps(0.1);
/// No good LCD draws more than this for each controller. The most in any datasheet that lcdrig's
/// profiles rest on is 7 mA, for the two controllers of a WH4004A.
const ANY_CONTROLLER: Amps = Amps(0.01);
/// The allowance for an OLED, or for a serial module with its backlight, whose current is assumed.
const ANY_LIT_MODULE: Amps = Amps(0.25);
/// The allowance for a backlight whose current is not known, in amps for each mm² of the viewing
/// area. The yellow-green arrays of the WH0802A, WH1602B and CFAH4004A take at most 0.17 mA/mm².
const ANY_BACKLIGHT: f64 = 0.2e-3;
/// The allowance for a backpack's port expander, power LED, pull-ups and potentiometer.
const BACKPACK: Amps = Amps(0.01);

/// The range of currents that a meter can measure.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeterSpan {
    /// The smallest current that the meter can tell from zero.
    pub resolution: Amps,
    /// The largest current that the meter can read, if that is known.
    pub full_scale: Option<Amps>,
}

/// The most current that a good module takes through VDD.
#[derive(Clone, Copy)]
struct Draw {
    /// What the profile's figures add up to, whether or not they are assumed.
    by_profile: Amps,
    /// The same, but with the most that any such module draws in place of each assumed figure.
    at_most: Amps,
}

impl Limits {
    /// The supply current at which power is cut.
    pub fn current_limit(&self, profile: &Profile) -> Amps {
        let default = 2.0 * self.draw(profile).at_most.0 + CURRENT_HEADROOM.0;
        let limit = self.current.map_or(default, |amps| amps.0);
        Amps(self.meter.and_then(|meter| meter.full_scale).map_or(limit, |max| limit.min(max.0)))
    }

    /// The current at which the backlight is switched off. It is the datasheet's maximum, or else
    /// twice the most that a good backlight of this size draws.
    #[doc(hidden)]
    pub fn backlight_current_limit(&self, profile: &Profile) -> Option<Amps> {
        let rated = profile.backlight.as_ref()?.current.and_then(|current| current.max);
        let rated = rated.filter(|_| !profile.is_assumed(Property::BacklightCurrent));
        let gross = Amps(2.0 * backlight_draw(profile).at_most.0);
        rated.or((gross.0 > 0.0).then_some(gross))
    }

    /// A reading below this current means that the module is not powered through the meter. This is
    /// `None` if the wiring is [proven](Self::proven), or the meter is missing or too coarse to
    /// tell.
    pub fn least_current(&self, profile: &Profile) -> Option<Amps> {
        let rated = profile.ratings.supply_current;
        let (usual, resolution) = (rated.typ.or(rated.max)?, self.meter?.resolution);
        (!self.proven && usual.0 >= 4.0 * resolution.0).then_some(Amps(resolution.0 / 2.0))
    }

    /// The smallest current that the supply meter can tell from zero. This is 0 A for a simulated
    /// meter, or if there is no meter.
    pub fn meter_resolution(&self) -> Amps {
        self.meter.map_or(Amps(0.0), |span| span.resolution)
    }

    /// The smallest current that the backlight's meter can tell from zero. This is 0 A for a
    /// simulated meter, or if there is no meter.
    pub fn backlight_meter_resolution(&self) -> Amps {
        self.backlight_meter.map_or(Amps(0.0), |span| span.resolution)
    }

    /// Refuses a current limit or a meter that would cut the power to a good module.
    pub(super) fn check_currents(
        &self,
        profile: &Profile,
        source: &Source,
    ) -> Result<(), InputError> {
        let refuse =
            |key, reason: String, hint| Err(source.error_at_key(key, reason).with_help(hint));
        let draw = self.draw(profile);
        if let Some(limit) = self.current.filter(|limit| limit.0 > 1.0 + draw.at_most.0) {
            let reason = format!("a limit of {limit} protects nothing");
            return refuse("supply.current_limit", reason, "check its unit");
        }
        let full_scale = |meter: Option<MeterSpan>| meter?.full_scale;
        let backlight = profile.backlight.as_ref().and_then(|light| light.current?.max);
        let (more, shunt) = ("allow more current", "fit a smaller shunt, to allow more current");
        // Whoever writes a limit may know the module better than its profile does. A meter's full
        // scale is nobody's choice, so it must cover any good module.
        for (key, limit, needed, hint) in [
            ("supply.current_limit", self.current, Some(draw.by_profile), more),
            ("meter.shunt_ohms", full_scale(self.meter), Some(draw.at_most), shunt),
            ("backlight_meter.shunt_ohms", full_scale(self.backlight_meter), backlight, shunt),
        ] {
            if let Some((limit, needed)) =
                limit.zip(needed).filter(|(limit, needed)| limit <= needed)
            {
                let reason =
                    format!("this allows {limit}, and a good {} may draw {needed}", profile.part);
                return refuse(key, reason, hint);
            }
        }
        Ok(())
    }

    fn draw(&self, profile: &Profile) -> Draw {
        let has_backpack = self.backpack.is_some();
        let parts = [
            Some(module_draw(profile)),
            (has_backpack || profile.rgb_driver().is_some()).then(|| backlight_draw(profile)),
            has_backpack.then_some(Draw { by_profile: BACKPACK, at_most: BACKPACK }),
        ];
        let sum = |of: fn(&Draw) -> Amps| Amps(parts.iter().flatten().map(|it| of(it).0).sum());
        Draw { by_profile: sum(|part| part.by_profile), at_most: sum(|part| part.at_most) }
    }
}

/// The current of the module itself. A serial module's includes its backlight.
fn module_draw(profile: &Profile) -> Draw {
    let rated = most(profile.ratings.supply_current).unwrap_or(UNKNOWN_CURRENT);
    // An OLED's current is specified with half of its dots lit, and tests light them all.
    let by_profile = if profile.is_oled() { Amps(2.0 * rated.0) } else { rated };
    let any = match profile.is_oled() || profile.has_backlight_levels() {
        true => ANY_LIT_MODULE.0,
        false => ANY_CONTROLLER.0 * profile.geometry.controllers as f64,
    };
    let is_assumed = profile.is_assumed(Property::SupplyCurrent);
    Draw { by_profile, at_most: if is_assumed { Amps(by_profile.0.max(any)) } else { by_profile } }
}

/// The current of a backlight that is fed from VDD.
fn backlight_draw(profile: &Profile) -> Draw {
    let rated = profile.backlight.as_ref().and_then(|light| most(light.current?));
    let by_profile = rated.unwrap_or(Amps(0.0));
    let is_known = !profile.is_assumed(Property::BacklightCurrent)
        && (rated.is_some() || profile.backlight.is_none());
    let [width, height] = profile.geometry.view_area;
    let any = ANY_BACKLIGHT * width * height;
    Draw { by_profile, at_most: if is_known { by_profile } else { Amps(by_profile.0.max(any)) } }
}

/// The maximum of a current. If only a typical one is given, that is doubled, because the
/// controllers' datasheets give a maximum of twice the typical.
fn most(rated: Figure<Amps>) -> Option<Amps> {
    rated.max.or(rated.typ.map(|typ| Amps(2.0 * typ.0)))
}
