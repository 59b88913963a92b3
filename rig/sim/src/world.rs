//! One unit in time: its controller, its glass and the voltages on them.

use std::time::Duration;

use lcdrig_input::{Amps, Volts};
use lcdrig_lcd::profile::Controller;
use lcdrig_lcd::serial::Settings;
use lcdrig_lcd::{CgramStrap, Emulator, Frame, Profile};
use rand::RngExt;

use crate::glass::Glass;
use crate::{Fault, Random};

/// The glass is brought up to date this often. It takes a hundred times as long to respond.
const GLASS_STEP: Duration = Duration::from_millis(2);
/// A long wait passes in steps, so that the glass follows a blinking cursor.
const WAIT_STEP: Duration = Duration::from_millis(20);
/// The serial module's sheet gives no voltages. Its 50 settings are assumed to be this far apart.
const VOLTS_A_CONTRAST_STEP: f64 = 0.03;

pub(crate) struct World {
    pub profile: Profile,
    pub module: Emulator,
    pub glass: Glass,
    /// VDD - V0, once a contrast drive has set it. Until then a potentiometer is at its best.
    pub applied_drive: Option<Volts>,
    /// Whether a backlight with pins of its own is on.
    pub lit: bool,
    /// What drives the glass in place of the module.
    pub shown: Option<Frame>,
    current_at_typical_supply: Amps,
    glass_time: Duration,
    random: Random,
}

impl World {
    pub(crate) fn new(profile: &Profile, faults: &[Fault], mut random: Random) -> Self {
        let mut module = Emulator::new(profile);
        let oscillator = profile.controller.oscillator_khz();
        module.set_oscillator_khz(random.random_range(oscillator.min..=oscillator.max));
        if profile.controller == Controller::St7032i {
            let straps = [CgramStrap::Repeated, CgramStrap::Eight, CgramStrap::Six];
            module.set_cgram_strap(straps[random.random_range(0..straps.len())]);
        }
        let rated = profile.ratings.supply_current;
        let typical = rated.typ.or(rated.max.map(|max| Amps(0.75 * max.0))).or(rated.min);
        let current = typical.map_or(1e-3, |amps| amps.0) * random.random_range(0.85..1.15);
        let (least, most) = (rated.min.map_or(0.0, |a| a.0), rated.max.map_or(f64::MAX, |a| a.0));
        Self {
            profile: profile.clone(),
            module,
            glass: Glass::new(profile, faults, &mut random),
            applied_drive: None,
            lit: true,
            shown: None,
            current_at_typical_supply: Amps(current.max(least).min(most)),
            glass_time: Duration::ZERO,
            random,
        }
    }

    pub(crate) fn power(&mut self, supply: Option<Volts>) {
        self.update_glass();
        match supply {
            Some(volts) => {
                self.module.power_on(volts);
                self.module.fill_undefined_cgram(|| self.random.random());
            }
            None => self.module.power_off(),
        }
    }

    pub(crate) fn advance(&mut self, mut time: Duration) {
        loop {
            let step = time.min(WAIT_STEP);
            self.module.advance(step);
            if self.module.now() - self.glass_time >= GLASS_STEP {
                self.update_glass();
            }
            time -= step;
            if time.is_zero() {
                return;
            }
        }
    }

    pub(crate) fn update_glass(&mut self) {
        let elapsed = self.module.now() - self.glass_time;
        match &self.shown {
            Some(frame) => self.glass.respond(frame, self.glass.best_drive, elapsed),
            None => self.glass.respond(&self.module.live_frame(), self.drive(), elapsed),
        }
        self.glass_time = self.module.now();
    }

    pub(crate) fn supply_current(&self) -> Amps {
        Amps(self.current_at_typical_supply.0 * self.share_of_typical_supply())
    }

    /// A current source feeds the LEDs.
    pub(crate) fn backlight_current(&self) -> Amps {
        let typical = self.profile.backlight.as_ref().and_then(|backlight| backlight.current?.typ);
        typical.filter(|_| self.lit).unwrap_or(Amps(0.0))
    }

    /// From 0 to 1. The serial module switches its own backlight.
    pub(crate) fn backlight(&self) -> f32 {
        match (self.module.settings(), self.module.supply()) {
            (None, _) => f32::from(self.lit),
            (Some(_), None) => 0.0,
            (Some(settings), Some(_)) => f32::from(settings.backlight - 1) / 7.0,
        }
    }

    fn share_of_typical_supply(&self) -> f64 {
        self.module.supply().map_or(0.0, |supply| supply.0 / self.profile.ratings.supply.typ.0)
    }

    /// The voltage across the glass.
    fn drive(&self) -> Volts {
        if self.module.supply().is_none() {
            return Volts(0.0);
        }
        if let Some(settings) = self.module.settings() {
            let steps = f64::from(settings.contrast) - f64::from(Settings::default().contrast);
            let volts = self.profile.ratings.lcd_drive.typ.0 + steps * VOLTS_A_CONTRAST_STEP;
            return Volts(volts * self.share_of_typical_supply());
        }
        let potentiometer = Volts(self.glass.best_drive.0 * self.share_of_typical_supply());
        self.module.generated_drive().or(self.applied_drive).unwrap_or(potentiometer)
    }
}
