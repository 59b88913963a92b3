//! One unit in time: its controller, its glass and the voltages on them.

use std::time::Duration;

use lcdrig_input::{Amps, Volts};
use lcdrig_lcd::profile::{Controller, Polarity};
use lcdrig_lcd::serial::Settings;
use lcdrig_lcd::{CgramStrap, Emulator, Frame, Profile, Rom};
use rand::RngExt;

use crate::film::{Exposure, Film};
use crate::flaw::Grade;
use crate::glass::Glass;
use crate::look::Look;
use crate::{Fault, Flaw, Malfunction, Random, Stream, random};

/// The glass is brought up to date this often. It takes thirty times as long to respond.
const GLASS_STEP: Duration = Duration::from_millis(4);
/// A long wait passes in steps, so that the glass follows a blinking cursor.
const WAIT_STEP: Duration = Duration::from_millis(20);
/// The serial module's sheet gives no voltages. Its 50 settings are assumed to be this far apart.
const VOLTS_A_CONTRAST_STEP: f64 = 0.03;
/// Of the light from the glass with the backlight on, what the room gives.
const TRANSMISSIVE_AMBIENT: f32 = 0.03;
const TRANSFLECTIVE_AMBIENT: f32 = 0.25;
/// Where a sheet gives no maximum current, the rig allows this many times the typical one.
const MOST_CURRENT: f64 = 2.5;
/// The red, green and blue of a red backlight, over those of the one that was ordered.
const RED_FOR_WHITE: [f32; 3] = [1.2, 0.15, 0.1];
const RED_FOR_GREEN: [f32; 3] = [2.0, 0.08, 0.1];
const FLICKER_PHASE: Duration = Duration::from_millis(70);

pub(crate) struct World {
    /// As it was built, which may not be as it was ordered.
    pub profile: Profile,
    pub flaws: Vec<Flaw>,
    pub malfunctions: Vec<Malfunction>,
    pub module: Emulator,
    /// The shortest E pulse and set-up time that its controller takes.
    pub needs: [Duration; 2],
    /// At its pins, whether or not the controller has started.
    supply: Option<Volts>,
    pub glass: Glass,
    /// VDD - V0, once a contrast drive has set it. Until then a potentiometer is at its best.
    pub applied_drive: Option<Volts>,
    /// Whether a backlight with pins of its own is on.
    pub lit: bool,
    /// What drives the glass in place of the module.
    pub shown: Option<Frame>,
    /// The frames that a camera has exposed, once the bench has one.
    pub film: Option<Film>,
    grade: Grade,
    current_at_typical_supply: Amps,
    glass_time: Duration,
    random: Random,
}

impl World {
    pub(crate) fn new(
        profile: &Profile,
        faults: &[Fault],
        seed: u64,
        strength: Option<f32>,
    ) -> Self {
        let [mut random, mut extents] = [Stream::Unit, Stream::Extent].map(|it| random(seed, it));
        let malfunction =
            |fault: &Fault| if let Fault::Electrical(it) = fault { Some(*it) } else { None };
        let malfunctions: Vec<Malfunction> = faults.iter().filter_map(malfunction).collect();
        let flaw =
            |fault: &Fault| if let Fault::Optical(flaw) = fault { Some(*flaw) } else { None };
        let flaws: Vec<Flaw> = faults.iter().filter_map(flaw).collect();
        let profile = &as_built(profile, &flaws);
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
        let mut current = current.max(least).min(most);
        for malfunction in &malfunctions {
            match *malfunction {
                Malfunction::Damaged { damage, .. } => module.damage(damage),
                Malfunction::SlowOscillator(khz) => module.set_oscillator_khz(khz.into()),
                Malfunction::ExcessCurrent(percent) => {
                    let usual = typical.map_or(1e-3, |amps| amps.0);
                    let allowed = rated.max.map_or(MOST_CURRENT * usual, |amps| amps.0);
                    current = allowed * f64::from(percent) / 100.0;
                }
                Malfunction::NoModule => current = 0.0,
                _ => {}
            }
        }
        let (bus, look) = (profile.timing.bus, Look::new(profile, seed, &mut random));
        let usual = Grade::Usual(extents.random());
        let grade = strength.map_or(usual, Grade::Exactly);
        Self {
            profile: profile.clone(),
            module,
            glass: Glass::new(profile, faults, &flaws, grade, look, &mut random),
            flaws,
            malfunctions,
            needs: [bus.enable_high, bus.address_setup].map(|nanos| {
                Duration::from_nanos(nanos.into()).mul_f64(extents.random_range(0.4..0.9))
            }),
            supply: None,
            applied_drive: None,
            lit: true,
            shown: None,
            film: None,
            grade,
            current_at_typical_supply: Amps(current),
            glass_time: Duration::ZERO,
            random,
        }
    }

    pub(crate) fn has(&self, malfunction: Malfunction) -> bool {
        self.malfunctions.contains(&malfunction)
    }

    pub(crate) fn power(&mut self, supply: Option<Volts>) {
        self.update_glass();
        self.supply = supply;
        let rated = self.profile.ratings.supply;
        let is_weak = |volts: &Volts| {
            self.has(Malfunction::NoStart) && 2.0 * volts.0 < rated.min.0 + rated.typ.0
        };
        match supply.filter(|volts| !is_weak(volts) && !self.has(Malfunction::NoModule)) {
            Some(volts) => {
                self.module.power_on(volts);
                self.module.fill_undefined_cgram(|| self.random.random());
            }
            None => self.module.power_off(),
        }
    }

    pub(crate) fn advance(&mut self, time: Duration) {
        let end = self.module.now() + time;
        loop {
            let now = self.module.now();
            // Of a long wait, only the last frames can still be on their way to the host.
            let frame = self.film.as_ref().map(|film| film.next_frame(end));
            let blink = self.module.shows_cursor().then_some(now + WAIT_STEP);
            let until = [frame, blink].into_iter().flatten().fold(end, Duration::min);
            self.module.advance(until.saturating_sub(now));
            if self.module.now() - self.glass_time >= GLASS_STEP || frame == Some(until) {
                self.update_glass();
            }
            if frame == Some(until) {
                let exposure = self.exposure(until);
                self.film.iter_mut().for_each(|film| film.add(exposure.clone()));
            }
            if until == end {
                return;
            }
        }
    }

    /// Whatever has changed since the last call is taken to have changed straight after it.
    pub(crate) fn update_glass(&mut self) {
        match &self.shown {
            Some(frame) => self.glass.drive(frame, self.glass.best_drive, self.glass_time),
            None => self.glass.drive(&self.module.live_frame(), self.drive(), self.glass_time),
        }
        self.glass_time = self.module.now();
    }

    /// What a frame that begins now would see. It is given this time.
    pub(crate) fn exposure(&self, time: Duration) -> Exposure {
        Exposure { time, dots: self.glass.shown(self.module.now()).into(), light: self.light() }
    }

    pub(crate) fn supply_current(&self) -> Amps {
        Amps(self.current_at_typical_supply.0 * self.share_of_typical_supply())
    }

    /// A current source feeds the LEDs.
    pub(crate) fn backlight_current(&self) -> Amps {
        let typical = self.profile.backlight.as_ref().and_then(|backlight| backlight.current?.typ);
        let is_open = self.flaws.contains(&Flaw::DeadBacklight) || self.has(Malfunction::NoModule);
        typical.filter(|_| self.lit && !is_open).unwrap_or(Amps(0.0))
    }

    /// The red, green and blue that the glass gets, where 1 is the right backlight at full brightness.
    pub(crate) fn light(&self) -> [f32; 3] {
        let has = |flaw| self.flaws.contains(&flaw);
        let level = match (self.module.settings().map(|it| it.backlight), self.module.supply()) {
            _ if has(Flaw::DeadBacklight) => 0.0,
            (None, _) => f32::from(self.lit),
            (Some(_), None) => 0.0,
            (Some(level @ 4..=5), _) if has(Flaw::SwappedLevels) => f32::from(8 - level) / 7.0,
            (Some(level), _) => f32::from(level - 1) / 7.0,
        };
        let is_dimmed = self.module.now().as_millis() / FLICKER_PHASE.as_millis() % 2 == 1;
        let dip = Flaw::FlickeringBacklight.strength(self.grade);
        let level =
            if has(Flaw::FlickeringBacklight) && is_dimmed { (1.0 - dip) * level } else { level };
        let ambient = match self.profile.optical.lighting.as_str() {
            "transmissive" => TRANSMISSIVE_AMBIENT,
            _ => TRANSFLECTIVE_AMBIENT,
        };
        let colour = match (has(Flaw::WrongBacklight), &self.profile.backlight) {
            (true, Some(right)) if right.colour.contains("green") => RED_FOR_GREEN,
            (true, _) => RED_FOR_WHITE,
            (false, _) => [1.0; 3],
        };
        colour.map(|channel| ambient + (1.0 - ambient) * level * channel)
    }

    fn share_of_typical_supply(&self) -> f64 {
        self.supply.map_or(0.0, |supply| supply.0 / self.profile.ratings.supply.typ.0)
    }

    /// The voltage across the glass.
    fn drive(&self) -> Volts {
        let Some(supply) = self.module.supply() else { return Volts(0.0) };
        if let Some(settings) = self.module.settings() {
            let steps = f64::from(settings.contrast) - f64::from(Settings::default().contrast);
            let volts = self.profile.ratings.lcd_drive.typ.0 + steps * VOLTS_A_CONTRAST_STEP;
            return Volts(volts * self.share_of_typical_supply());
        }
        let potentiometer = Volts(self.glass.best_drive.0 * self.share_of_typical_supply());
        let drive = self.module.generated_drive().or(self.applied_drive).unwrap_or(potentiometer);
        if self.has(Malfunction::DeadBooster) && drive > supply { supply } else { drive }
    }
}

fn as_built(ordered: &Profile, flaws: &[Flaw]) -> Profile {
    let mut built = ordered.clone();
    if flaws.contains(&Flaw::WrongRom) {
        let other = if ordered.rom.name() == "ST7066U-0T" { "ST7066U-0A" } else { "ST7066U-0T" };
        built.rom = Rom::named(other).unwrap_or(ordered.rom);
    }
    if flaws.contains(&Flaw::WrongPolarity) {
        built.optical.polarity = match ordered.optical.polarity {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
        };
    }
    built
}
