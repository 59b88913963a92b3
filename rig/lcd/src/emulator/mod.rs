//! A software model of a module. `docs/reference/simulator.md` lists what it assumes.
//!
//! Bytes come in through `buses`, are decoded by one of the `transports`, and are executed by the
//! `chip` as its family in `controllers` defines. `render` turns the `registers` into dots.

mod buses;
mod chip;
mod controllers;
mod faults;
mod registers;
mod render;
mod transports;
mod violation;

use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_protocol::BusTiming;

pub use self::buses::wire_time;
use self::chip::Chip;
pub use self::faults::{ControllerFault, Memory};
use self::registers::Ram;
use self::render::Panel;
pub use self::render::{CgramStrap, Prediction};
use self::transports::TransportState;
use self::transports::parallel::{ParallelBus, StartUp};
pub use self::transports::pins::Pins;
pub use self::violation::{Violation, ViolationKind};
use crate::controller::{BusyNibble, Controller};
use crate::display_map::Size;
use crate::frame::Frame;
use crate::profile::{Interface, Profile, Timing};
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
#[derive(Clone, Debug)]
pub struct Emulator {
    chip: Chip,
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
        Self::assemble(
            Chip::new(controller, timing, map),
            interface,
            panel,
            profile.ratings.supply.typ,
        )
    }

    /// Makes a 5 V parallel module with an ST7066U and ROM 0A. Returns `None` if one controller
    /// cannot drive that size.
    pub fn generic(size: Size) -> Option<Self> {
        let map = Controller::St7066u.usual_address_map(size).filter(|map| map.chips() == 1)?;
        let panel = Panel { map, rom: Rom::generic(), strap: Some(CgramStrap::Repeated) };
        let chip = Chip::new(Controller::St7066u, GENERIC_TIMING, map);
        Some(Self::assemble(chip, Interface::Parallel, panel, Volts(5.0)))
    }

    fn assemble(chip: Chip, interface: Interface, panel: Panel, nominal_supply: Volts) -> Self {
        let transport = TransportState::new(interface.transport(), chip.controller, panel.map);
        Self { chip, interface, transport, panel, nominal_supply }
    }

    /// Runs the oscillator at another frequency, from 10 to 10,000 kHz. Execution times follow it.
    pub fn set_oscillator_khz(&mut self, khz: f64) {
        if !khz.is_nan() {
            self.chip.oscillator_khz = khz.clamp(10.0, 10_000.0);
        }
    }

    /// Chooses what a parallel controller does with a nibble that it gets while busy.
    pub fn set_busy_nibble(&mut self, behaviour: BusyNibble) {
        if let Some((_, bus)) = self.transport.parallel() {
            bus.busy_nibble = behaviour;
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
        self.chip.registers.faults.push(fault);
    }

    /// Fills each CGRAM byte that has not been written since power-on with a value from `byte`.
    /// Such bytes are otherwise zero, whereas a real controller holds arbitrary values there.
    pub fn fill_undefined_cgram(&mut self, mut byte: impl FnMut() -> u8) {
        for stored in self.chip.registers.cgram.iter_mut().filter(|stored| !stored.specified) {
            stored.value = byte();
        }
    }

    /// Applies power, which starts the internal reset. Only the serial module's EEPROM survives.
    pub fn power_on(&mut self, supply: Volts) {
        self.chip.power_on(supply);
        match &mut self.transport {
            TransportState::Parallel(_, bus) => *bus = ParallelBus::new(bus.busy_nibble),
            TransportState::NativeI2c(_) => {}
            TransportState::FrontEnd(front_end) => front_end.power_on(&mut self.chip),
        }
    }

    /// Removes power.
    pub fn power_off(&mut self) {
        self.chip.power_off();
        if let Some(front_end) = self.transport.front_end_mut() {
            front_end.reply = None;
        }
    }

    /// Lets time pass.
    pub fn advance(&mut self, time: Duration) {
        self.chip.advance(time);
    }

    /// The time since the emulator was made.
    pub fn now(&self) -> Duration {
        self.chip.now
    }

    /// How much longer the module stays busy.
    pub fn busy_for(&self) -> Duration {
        self.chip.busy_until.saturating_sub(self.chip.now)
    }

    /// The supply voltage, or `None` while the power is off.
    pub fn supply(&self) -> Option<Volts> {
        self.chip.supply
    }

    /// The driven dots. The underline cursor is drawn, and a blinking cell shows its character.
    pub fn frame(&self) -> Frame {
        self.prediction().frame
    }

    /// The same dots as [`Self::frame`], together with those that no datasheet specifies.
    pub fn prediction(&self) -> Prediction {
        self.panel.render([(&self.chip.registers, false)])
    }

    /// The duration of one whole cycle of the blinking cursor.
    pub fn blink_period(&self) -> Duration {
        2 * self.chip.family.get().blink_phase(self.chip.oscillator_khz)
    }

    /// The driven dots at this instant, with blink in whichever phase it has reached.
    pub fn live_frame(&self) -> Frame {
        let phase = self.blink_period() / 2;
        let running = self.chip.now.saturating_sub(self.chip.starting_until);
        self.panel
            .render([(&self.chip.registers, running.as_nanos() / phase.as_nanos() % 2 == 1)])
            .frame
    }

    /// The code at a DDRAM address, if the address exists and the datasheets specify its content.
    pub fn ddram(&self, address: u8) -> Option<u8> {
        let registers = &self.chip.registers;
        registers
            .byte(Memory::Ddram, address)?
            .if_specified()
            .filter(|_| registers.is_in_ddram(address))
    }

    /// The byte at a CGRAM address, if it has been written.
    pub fn cgram(&self, address: u8) -> Option<u8> {
        self.chip.registers.byte(Memory::Cgram, address)?.if_specified()
    }

    /// The five dots at an ST7032i's icon address, if they have been written.
    pub fn icon_ram(&self, address: u8) -> Option<u8> {
        Some(self.chip.registers.icons.get(usize::from(address))?.if_specified()? & 0x1F)
    }

    /// Whether an ST7032i drives its icon line. No built-in module has icons on its glass.
    pub fn icons_on(&self) -> bool {
        self.chip.family.get().icons_on()
    }

    /// The address counter, if the datasheets specify its value.
    pub fn address_counter(&self) -> Option<u8> {
        self.chip.registers.counter.if_specified()
    }

    /// The DDRAM address that the next character goes to, if the counter is known to be there.
    pub fn cursor(&self) -> Option<u8> {
        self.address_counter().filter(|_| self.chip.registers.ram == Ram::Display)
    }

    /// Whether the underline or the blink is on, so that the picture follows the address counter.
    pub fn shows_cursor(&self) -> bool {
        self.chip.registers.cursor_on || self.chip.registers.blink_on
    }

    /// The voltage that an ST7032i generates for its glass.
    pub fn generated_drive(&self) -> Option<Volts> {
        self.chip.family.get().generated_drive(self.chip.supply?)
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
            TransportState::Parallel(_, bus) => bus.is_mid_byte(),
            TransportState::NativeI2c(_) => false,
            TransportState::FrontEnd(front_end) => front_end.is_mid_command(),
        }
    }

    /// Whether the serial module has an answer to Read Data that the host has not collected.
    #[doc(hidden)]
    pub fn has_answer(&self) -> bool {
        self.transport.front_end().is_some_and(|front_end| front_end.reply.is_some())
    }

    /// The rules that the host has broken, in order; at most the first 10,000.
    pub fn violations(&self) -> &[Violation] {
        self.chip.violations.as_slice()
    }

    pub(crate) fn interface(&self) -> Interface {
        self.interface
    }

    /// Makes each transfer wait until the module is ready, so that the host need not keep time.
    pub(crate) fn skip_waits(&mut self) {
        self.chip.skips_waits = true;
    }

    /// Powers up and skips the power-up time, for a recording that began after the module started.
    pub(crate) fn start_warm(&mut self) {
        self.power_on(self.nominal_supply);
        self.chip.end_waits();
    }

    /// Sets the pin levels at the start of a capture, without treating them as edges.
    pub(crate) fn join_capture(&mut self, pins: Pins, resolution: Duration) {
        if let Some((edges, bus)) = self.transport.parallel() {
            (edges.pins, edges.resolution) = (pins, resolution);
            bus.start_up = StartUp::Done;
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
        self.chip.report(kind, reason);
    }
}
