//! A software model of a module. `docs/reference/simulator.md` lists what it assumes.
//!
//! Bytes come in through `buses`, are decoded by one of the `transports`, and are executed by the
//! `chip` as its family in `controllers` defines. `render` turns the `registers` into dots. A 40x4
//! has a `second_chip`, and an RGB backlight has an `led_driver`.

mod buses;
mod chip;
mod chips;
mod contents;
mod controllers;
mod faults;
mod led_driver;
mod recorded_i2c;
mod registers;
mod render;
mod scan;
mod second_chip;
mod transports;
mod violation;

use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_protocol::BusTiming;

pub use self::buses::wire_time;
use self::chip::Chip;
pub use self::faults::{ControllerFault, Memory};
use self::led_driver::LedDriver;
use self::render::Panel;
pub use self::render::Prediction;
pub use self::scan::CgramStrap;
use self::second_chip::SecondChip;
use self::transports::TransportState;
use self::transports::parallel::{ParallelBus, StartUp};
pub use self::transports::pins::Pins;
pub use self::violation::{Violation, ViolationKind};
use crate::controller::{BusyNibble, Controller};
use crate::display_map::Size;
use crate::profile::{Interface, Profile, Timing};
use crate::rgb_backlight::RgbDriver;
use crate::rom::Rom;
use crate::serial::{Port, Settings};

/// The timing of a module that has no profile, which is that of an ST7066U at 5 V.
const GENERIC_TIMING: Timing = Timing {
    power_up: Time(Duration::from_millis(40)),
    instruction: Time(Duration::from_micros(37)),
    data: Time(Duration::from_micros(37)),
    clear: Time(Duration::from_micros(1520)),
    bus: BusTiming {
        enable_cycle: 1200,
        enable_high: 140,
        address_setup: 0,
        address_hold: 10,
        data_setup: 40,
        data_hold: 10,
        read_delay: 100,
    },
};

/// A model of a module that is exact to the dot, and has its own clock.
///
/// It starts with the power off, so call [`Self::power_on`] first. Drive it with
/// [`Self::set_pins`], [`Self::i2c_write`], [`Self::spi_exchange`] or [`Self::uart_write`], and let
/// time pass with [`Self::advance`]. Then look at [`Self::frame`], [`Self::ddram`] and
/// [`Self::violations`].
///
/// A 40x4 has two controllers, and is driven with [`Self::set_pins_and_second_enable`]. The methods
/// that take or return an address then refer to the first controller.
#[derive(Clone, Debug)]
pub struct Emulator {
    /// The first or only controller.
    chip: Chip,
    second: Option<Box<SecondChip>>,
    /// Whether the host's signals reach each controller.
    is_connected: [bool; 2],
    /// The controller that whole strobes and bytes go to, as opposed to pin levels.
    selected: usize,
    led_driver: Option<LedDriver>,
    /// The profile's name for the transport, which decides what a trace may contain.
    interface: Interface,
    transport: TransportState,
    panel: Panel,
    nominal_supply: Volts,
}

impl Emulator {
    /// Makes the module that a profile describes.
    pub fn new(profile: &Profile) -> Self {
        let Profile { controller, interface, rom, timing, .. } = *profile;
        let map = profile.geometry.address_map();
        let strap = (!controller.spec().has_cgram_strap).then_some(CgramStrap::Repeated);
        let panel = Panel { map, rom, strap };
        let chip = Chip::new(controller, timing, map);
        let transport = TransportState::new(profile);
        let mut module =
            Self::assemble(chip, interface, transport, panel, profile.ratings.supply.typ);
        module.fit_rgb_driver(profile.rgb_driver());
        module
    }

    /// Makes a 5 V parallel module with an ST7066U and ROM 0A. It has a second ST7066U if one cannot
    /// drive that size. Returns `None` if two cannot either.
    pub fn generic(size: Size) -> Option<Self> {
        let controller = Controller::St7066u;
        let map = controller.usual_address_map(size)?;
        let panel = Panel { map, rom: Rom::generic(), strap: Some(CgramStrap::Repeated) };
        let chip = Chip::new(controller, GENERIC_TIMING, map);
        let transport = TransportState::parallel_bus(controller);
        Some(Self::assemble(chip, Interface::Parallel, transport, panel, Volts(5.0)))
    }

    fn assemble(
        chip: Chip,
        interface: Interface,
        transport: TransportState,
        panel: Panel,
        nominal_supply: Volts,
    ) -> Self {
        let second = (panel.map.chips() == 2).then(|| Box::new(SecondChip::beside(&chip)));
        Self {
            chip,
            second,
            is_connected: [true; 2],
            selected: 0,
            led_driver: None,
            interface,
            transport,
            panel,
            nominal_supply,
        }
    }

    /// Replaces the chip that drives an RGB backlight, or with `None` removes it.
    #[doc(hidden)]
    pub fn fit_rgb_driver(&mut self, driver: Option<RgbDriver>) {
        self.led_driver = driver.map(LedDriver::new);
    }

    /// The mean brightness of an RGB backlight's red, green and blue LEDs, each from 0 to 1. It is
    /// `None` if the module has no chip that drives one.
    pub fn backlight_rgb(&self) -> Option<[f32; 3]> {
        self.led_driver.as_ref().map(LedDriver::brightness)
    }

    /// Runs the oscillator at another frequency, from 10 to 10,000 kHz. Execution times follow it.
    pub fn set_oscillator_khz(&mut self, khz: f64) {
        (0..self.chips()).for_each(|chip| self.set_chip_oscillator_khz(chip, khz));
    }

    /// Chooses what a parallel controller does with a nibble that it gets while busy.
    pub fn set_busy_nibble(&mut self, behaviour: BusyNibble) {
        for chip in 0..self.chips() {
            if let Some((_, _, bus)) = self.on_parallel_bus(chip) {
                bus.busy_nibble = behaviour;
            }
        }
    }

    /// Sets an ST7032i's OPR strap. Until then, codes 06h-0Fh show CGRAM but are unspecified.
    pub fn set_cgram_strap(&mut self, strap: CgramStrap) {
        if self.chip.controller.spec().has_cgram_strap {
            self.panel.strap = Some(strap);
        }
    }

    /// Sets the serial module's jumpers. They are set for UART at first.
    pub fn set_port(&mut self, port: Port) {
        if let Some(front_end) = self.transport.front_end_mut() {
            front_end.port = port;
        }
    }

    /// Gives the controller a fault, from now on.
    pub fn damage(&mut self, fault: ControllerFault) {
        self.damage_chip(0, fault);
    }

    /// Fills each CGRAM byte that has not been written since power-on with a value from `byte`.
    /// Such bytes are otherwise zero, whereas a real controller holds arbitrary values there.
    pub fn fill_undefined_cgram(&mut self, mut byte: impl FnMut() -> u8) {
        let cgram = self.each_chip_mut().flat_map(|chip| &mut chip.registers.cgram);
        for stored in cgram.filter(|stored| !stored.specified) {
            stored.value = byte();
        }
    }

    /// Applies power, which starts the internal reset. Only the serial module's EEPROM survives.
    pub fn power_on(&mut self, supply: Volts) {
        self.each_chip_mut().for_each(|chip| chip.power_on(supply));
        self.led_driver.iter_mut().for_each(LedDriver::reset);
        if let Some(second) = &mut self.second {
            second.bus = ParallelBus::new(second.bus.busy_nibble);
        }
        match &mut self.transport {
            TransportState::Parallel(_, bus) => *bus = ParallelBus::new(bus.busy_nibble),
            TransportState::NativeI2c(_) => {}
            TransportState::FrontEnd(front_end) => front_end.power_on(&mut self.chip),
        }
    }

    /// Removes power.
    pub fn power_off(&mut self) {
        self.each_chip_mut().for_each(Chip::power_off);
        self.led_driver.iter_mut().for_each(LedDriver::reset);
        if let Some(front_end) = self.transport.front_end_mut() {
            front_end.reply = None;
        }
    }

    /// Lets time pass.
    pub fn advance(&mut self, time: Duration) {
        self.chip.advance(time);
        if let Some(second) = &mut self.second {
            second.chip.advance(time);
        }
    }

    /// The time since the emulator was made.
    pub fn now(&self) -> Duration {
        self.chip.now
    }

    /// How much longer the module stays busy.
    pub fn busy_for(&self) -> Duration {
        self.busy_for_of(0).max(self.busy_for_of(1))
    }

    /// The supply voltage, or `None` while the power is off.
    pub fn supply(&self) -> Option<Volts> {
        self.chip.supply
    }

    /// The serial module's stored settings.
    pub fn settings(&self) -> Option<Settings> {
        self.transport.front_end().map(|front_end| front_end.settings)
    }

    /// How many times the serial module has written its EEPROM.
    pub fn eeprom_writes(&self) -> u32 {
        self.transport.front_end().map_or(0, |front_end| front_end.eeprom_writes)
    }

    /// Whether the module is waiting for a second nibble, or for the rest of a serial command.
    pub fn is_mid_transfer(&self) -> bool {
        match &self.transport {
            TransportState::Parallel(_, bus) => {
                bus.is_mid_byte() || self.second.as_ref().is_some_and(|it| it.bus.is_mid_byte())
            }
            TransportState::NativeI2c(_) => false,
            TransportState::FrontEnd(front_end) => front_end.is_mid_command(),
        }
    }

    /// Whether the serial module has an answer to Read Data that the host has not collected.
    #[doc(hidden)]
    pub fn has_answer(&self) -> bool {
        self.transport.front_end().is_some_and(|front_end| front_end.reply.is_some())
    }

    /// The rules that the host has broken, in order; at most the first 10,000. On a module with
    /// two controllers, each reason begins by naming one.
    pub fn violations(&self) -> &[Violation] {
        self.second.as_ref().map_or(&self.chip.violations, |second| &second.violations).as_slice()
    }

    pub(crate) fn interface(&self) -> Interface {
        self.interface
    }

    /// Makes each transfer wait until the module is ready, so that the host need not keep time.
    pub(crate) fn skip_waits(&mut self) {
        self.each_chip_mut().for_each(|chip| chip.skips_waits = true);
    }

    /// Powers up and skips the power-up time, for a recording that began after the module started.
    pub(crate) fn start_warm(&mut self) {
        self.power_on(self.nominal_supply);
        self.each_chip_mut().for_each(Chip::end_waits);
    }

    /// Sets the pin levels at the start of a capture, without treating them as edges.
    pub(crate) fn join_capture(&mut self, pins: Pins, resolution: Duration) {
        for (chip, pins) in [pins, Pins { enable: false, ..pins }].into_iter().enumerate() {
            if let Some((_, edges, bus)) = self.on_parallel_bus(chip) {
                (edges.pins, edges.resolution) = (pins, resolution);
                bus.start_up = StartUp::Done;
            }
        }
    }

    /// Reports a recording that stops in the middle of a byte or a command.
    pub(crate) fn end_recording(&mut self) {
        if !self.is_mid_transfer() {
            return;
        }
        let (kind, reason) = match self.transport {
            TransportState::Parallel(..) => {
                (ViolationKind::NibblePhase, "the recording ends after the first nibble of a byte")
            }
            TransportState::NativeI2c(_) => return,
            TransportState::FrontEnd(_) => {
                (ViolationKind::Illegal, "the recording ends in the middle of a command")
            }
        };
        match &mut self.second {
            Some(second) if second.bus.is_mid_byte() => second.chip.report(kind, reason),
            Some(_) | None => self.chip.report(kind, reason),
        }
        self.keep_chips_in_step();
    }
}
