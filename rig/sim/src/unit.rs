//! The state of one simulated unit as time passes: its controller, glass, backlight and supply.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lcdrig_input::{Amps, Volts};
use lcdrig_lcd::backpack::Backpack;
use lcdrig_lcd::{CgramStrap, Emulator, Frame, Profile};
use rand::RngExt;

use crate::as_built::as_built;
use crate::colours::GlassColours;
use crate::fault::{ElectricalFault, Fault, OpticalFault, Severity};
use crate::frame_queue::FrameQueue;
use crate::glass::Glass;
use crate::random::{Random, Stream};
use crate::supply_current::usual_current;

/// The glass is updated this often, which is about a thirtieth of its response time.
const GLASS_STEP: Duration = Duration::from_millis(4);
/// The longest step in which a wait passes. A long wait is divided, so that the glass follows a
/// blinking cursor.
const WAIT_STEP: Duration = Duration::from_millis(20);
/// The serial module's datasheet gives no voltages for its 50 contrast settings. They are assumed
/// to be this far apart.
const VOLTS_PER_CONTRAST_STEP: f64 = 0.03;

/// A unit that the link, the camera and the instruments of a bench all act on.
#[derive(Clone)]
pub(crate) struct SharedUnit(Arc<Mutex<Unit>>);

impl SharedUnit {
    pub(crate) fn new(unit: Unit) -> Self {
        Self(Arc::new(Mutex::new(unit)))
    }

    /// Locks the unit. This works after a panic too, so that the bench can still be switched off.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Unit> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The shortest times on the parallel bus at which one unit's controller still works. They are 40%
/// to 90% of the datasheet's minimum times.
#[derive(Clone, Copy)]
pub(crate) struct MinimumTimes {
    pub enable_high: Duration,
    pub address_setup: Duration,
}

pub(crate) struct Unit {
    /// The module as it was built. A wrong ROM or polarity makes it differ from what was ordered.
    pub profile: Profile,
    pub optical_faults: Vec<OpticalFault>,
    pub electrical_faults: Vec<ElectricalFault>,
    pub module: Emulator,
    /// The backpack that is soldered to the module, once a bench has fitted one.
    pub backpack: Option<Backpack>,
    pub minimum_times: MinimumTimes,
    /// The voltage at the supply pins, whether or not the controller has started.
    pub supply: Option<Volts>,
    pub glass: Glass,
    /// VDD - V0, once the bench has set it. Until then a potentiometer is taken to be set for the
    /// best contrast.
    pub applied_drive: Option<Volts>,
    /// Whether a backlight with pins of its own is on.
    pub backlight_on: bool,
    /// The dots that drive the glass in place of the controller's, after `Simulator::show`.
    pub frame_override: Option<Frame>,
    /// The frames that a camera has exposed, once the bench has one.
    pub camera_frames: Option<FrameQueue>,
    pub severity: Severity,
    /// What the logic of a good unit draws at the typical supply.
    pub logic_current: Amps,
    glass_time: Duration,
    random: Random,
}

impl Unit {
    /// `strength` sets the strength of the optical faults. With `None`, the seed draws it.
    pub(crate) fn new(
        profile: &Profile,
        faults: &[Fault],
        seed: u64,
        strength: Option<f32>,
    ) -> Self {
        let (mut random, mut margins) = (Stream::Unit.seeded(seed), Stream::Margins.seeded(seed));
        let electrical_faults = Vec::from_iter(faults.iter().filter_map(Fault::electrical));
        let optical_faults = Vec::from_iter(faults.iter().filter_map(Fault::optical));
        let profile = &as_built(profile, &optical_faults, &electrical_faults, seed);
        let mut module = Emulator::new(profile);
        let oscillator = profile.controller.oscillator_khz();
        module.set_oscillator_khz(random.random_range(oscillator.min..=oscillator.max));
        if profile.controller.spec().has_cgram_strap {
            let straps = [CgramStrap::Repeated, CgramStrap::Eight, CgramStrap::Six];
            module.set_cgram_strap(straps[random.random_range(0..straps.len())]);
        }
        let second_khz =
            Stream::SecondController.seeded(seed).random_range(oscillator.min..=oscillator.max);
        module.set_chip_oscillator_khz(1, second_khz);
        let logic_current = usual_current(profile, seed, &mut random);
        electrical_faults.iter().for_each(|fault| fault.apply_to_module(&mut module));
        let (bus, colours) = (profile.timing.bus, GlassColours::new(profile, seed, &mut random));
        let usual = Severity::Usual(margins.random());
        let severity = strength.map_or(usual, Severity::Exactly);
        let mut minimum_time =
            |nanos: u32| Duration::from_nanos(nanos.into()).mul_f64(margins.random_range(0.4..0.9));
        Self {
            profile: profile.clone(),
            module,
            backpack: None,
            glass: Glass::new(profile, faults, &optical_faults, severity, colours, &mut random),
            optical_faults,
            electrical_faults,
            minimum_times: MinimumTimes {
                enable_high: minimum_time(bus.enable_high),
                address_setup: minimum_time(bus.address_setup),
            },
            supply: None,
            applied_drive: None,
            backlight_on: true,
            frame_override: None,
            camera_frames: None,
            severity,
            logic_current,
            glass_time: Duration::ZERO,
            random,
        }
    }

    pub(crate) fn has(&self, fault: ElectricalFault) -> bool {
        self.electrical_faults.contains(&fault)
    }

    pub(crate) fn set_supply(&mut self, supply: Option<Volts>) {
        self.update_glass();
        self.supply = supply;
        let rated = self.profile.ratings.supply;
        // With the no-start fault, the controller needs a supply at least halfway from the minimum
        // to the typical one.
        let is_too_low = |volts: &Volts| {
            self.has(ElectricalFault::NoStart) && 2.0 * volts.0 < rated.min.0 + rated.typ.0
        };
        let is_absent = self.has(ElectricalFault::NoModule);
        match supply.filter(|volts| !is_too_low(volts) && !is_absent) {
            Some(volts) => {
                self.module.power_on(volts);
                self.module.fill_undefined_cgram(|| self.random.random());
            }
            None => self.module.power_off(),
        }
        match &mut self.backpack {
            Some(backpack) if supply.is_some() && !is_absent => backpack.power_on(&mut self.module),
            Some(backpack) => backpack.power_off(),
            None => return,
        }
        self.follow_backlight_switch();
    }

    /// Sets the backlight as the backpack's transistor has it.
    pub(crate) fn follow_backlight_switch(&mut self) {
        self.backlight_on = self.backpack.as_ref().is_some_and(Backpack::backlight_is_on);
    }

    /// The dots that are driven now. An OLED lights none without its DC-DC converter.
    pub(crate) fn driven_dots(&self) -> Frame {
        match self.has(ElectricalFault::DeadConverter) {
            true => Frame::filled(self.profile.size(), false),
            false => self.module.live_frame(),
        }
    }

    /// Lets time pass for the controller, the glass and the camera.
    pub(crate) fn advance(&mut self, time: Duration) {
        let end = self.module.now() + time;
        loop {
            let now = self.module.now();
            // Only the last frames of a long wait are exposed, since no earlier one can be read.
            let frame = self.camera_frames.as_ref().map(|frames| frames.next_needed_start(end));
            let blink = self.module.shows_cursor().then_some(now + WAIT_STEP);
            let until = [frame, blink].into_iter().flatten().fold(end, Duration::min);
            self.module.advance(until.saturating_sub(now));
            if self.module.now() - self.glass_time >= GLASS_STEP || frame == Some(until) {
                self.update_glass();
            }
            if frame == Some(until) {
                let exposure = self.exposure(until);
                self.camera_frames.iter_mut().for_each(|frames| frames.push(exposure.clone()));
            }
            if until == end {
                return;
            }
        }
    }

    /// Drives the glass with the present frame and voltage. Any change since the previous call is
    /// taken to have happened straight after that call.
    pub(crate) fn update_glass(&mut self) {
        match &self.frame_override {
            Some(frame) => self.glass.drive(frame, self.glass.best_drive, self.glass_time),
            None => self.glass.drive(&self.driven_dots(), self.drive(), self.glass_time),
        }
        self.glass_time = self.module.now();
    }

    pub(crate) fn fraction_of_typical_supply(&self) -> f64 {
        self.supply.map_or(0.0, |supply| supply.0 / self.profile.ratings.supply.typ.0)
    }

    /// Returns the voltage across the glass.
    fn drive(&self) -> Volts {
        let Some(supply) = self.module.supply() else { return Volts(0.0) };
        if let Some(settings) = self.module.settings() {
            let steps = f64::from(settings.contrast)
                - f64::from(self.profile.command_set.factory_settings().contrast);
            let volts = self.profile.ratings.lcd_drive.typ.0 + steps * VOLTS_PER_CONTRAST_STEP;
            return Volts(volts * self.fraction_of_typical_supply());
        }
        let potentiometer = Volts(self.glass.best_drive.0 * self.fraction_of_typical_supply());
        let drive = self.module.generated_drive().or(self.applied_drive).unwrap_or(potentiometer);
        if self.has(ElectricalFault::DeadBooster) && drive > supply { supply } else { drive }
    }
}
