//! The current that a simulated unit draws through VDD.

use lcdrig_input::Amps;
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Property;
use rand::RngExt;

use crate::fault::ElectricalFault;
use crate::random::{Random, Stream};
use crate::unit::Unit;

/// The typical current of a module whose profile gives none, in amps.
const UNKNOWN_CURRENT: f64 = 1e-3;
/// Where a datasheet gives no maximum current, the rig allows this many times the typical one.
const MAX_CURRENT_FACTOR: f64 = 2.5;
/// Where the current is assumed, the rig allows each controller of an LCD this many amps.
const MAX_FOR_ANY_CONTROLLER: f64 = 0.01;
/// Where the current is assumed, the rig allows an OLED or a serial module this many amps.
const MAX_FOR_ANY_LIT_MODULE: f64 = 0.25;
/// The rig allows a backpack this many amps besides.
const MAX_FOR_BACKPACK: f64 = 0.01;
/// The rig allows the driver of an RGB backlight this many amps besides.
const MAX_FOR_RGB_DRIVER: f64 = 0.002;
/// The typical current of a PCF8574, in amps.
const EXPANDER_CURRENT: f64 = 40e-6;
/// An OLED's current is rated with half of its dots lit. With none lit it is taken to draw this
/// share of that, since no datasheet gives a figure.
const DARK_OLED_SHARE: f64 = 0.1;

/// Draws the current of a good unit's logic at the typical supply.
pub(crate) fn usual_current(profile: &Profile, seed: u64, random: &mut Random) -> Amps {
    let rated = profile.ratings.supply_current;
    let current = typical_current(profile) * random.random_range(0.85..1.15);
    if profile.is_assumed(Property::SupplyCurrent) {
        return Amps(current * Stream::AssumedCurrent.seeded(seed).random_range(0.6..1.6));
    }
    let (least, most) = (rated.min.map_or(0.0, |a| a.0), rated.max.map_or(f64::MAX, |a| a.0));
    Amps(current.max(least).min(most))
}

fn typical_current(profile: &Profile) -> f64 {
    let rated = profile.ratings.supply_current;
    let typical = rated.typ.or(rated.max.map(|max| Amps(0.75 * max.0))).or(rated.min);
    typical.map_or(UNKNOWN_CURRENT, |amps| amps.0)
}

impl Unit {
    pub(crate) fn supply_current(&self) -> Amps {
        if self.has(ElectricalFault::NoModule) {
            return Amps(0.0);
        }
        let excess = self.electrical_faults.iter().rev().find_map(|fault| match *fault {
            ElectricalFault::ExcessCurrent(percent) => {
                Some(self.allowed_current() * f64::from(percent) / 100.0)
            }
            _ => None,
        });
        let mut current = excess.unwrap_or_else(|| self.logic_current.0 * self.share_for_dots());
        if self.backpack.is_some() {
            current += EXPANDER_CURRENT;
        }
        if self.backpack.is_some() || self.profile.rgb_driver().is_some() {
            current += self.backlight_current().0;
        }
        Amps(current * self.fraction_of_typical_supply())
    }

    /// The share of the rated current that the present picture takes. Only an OLED's varies.
    fn share_for_dots(&self) -> f64 {
        if !self.profile.is_oled() {
            return 1.0;
        }
        let frame = self.driven_dots();
        let lit = frame.states().iter().filter(|&&lit| lit).count() as f64;
        DARK_OLED_SHARE + (1.0 - DARK_OLED_SHARE) * 2.0 * lit / frame.states().len() as f64
    }

    /// The most that the rig lets this unit draw with its backlight off, in amps.
    fn allowed_current(&self) -> f64 {
        let profile = &self.profile;
        let own = if !profile.is_assumed(Property::SupplyCurrent) {
            let rated = profile.ratings.supply_current.max;
            rated.map_or(MAX_CURRENT_FACTOR * typical_current(profile), |amps| amps.0)
        } else if profile.is_oled() || profile.has_backlight_levels() {
            MAX_FOR_ANY_LIT_MODULE
        } else {
            MAX_FOR_ANY_CONTROLLER * profile.geometry.controllers as f64
        };
        own + self.backpack.as_ref().map_or(0.0, |_| MAX_FOR_BACKPACK)
            + profile.rgb_driver().map_or(0.0, |_| MAX_FOR_RGB_DRIVER)
    }
}
