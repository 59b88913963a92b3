//! A module that exists only in memory. `docs/emulator.md` lists what it assumes.

mod buses;
mod chip;
mod damage;
mod extended;
mod front_end;
mod parallel;
mod pins;
mod registers;
mod render;
mod violation;

use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_protocol::BusTiming;

pub use self::buses::wire_time;
use self::chip::Chip;
pub use self::damage::{Damage, Memory};
use self::extended::Extended;
use self::front_end::FrontEnd;
use self::parallel::{ParallelBus, StartUp};
use self::pins::PinWatcher;
pub use self::pins::Pins;
use self::registers::Ram;
use self::render::Panel;
pub use self::render::{CgramStrap, Prediction};
pub use self::violation::{Violation, ViolationKind};
use crate::controller::BusyNibble;
use crate::display_map::AddressMap;
use crate::profile::{Controller, Interface, Timing};
use crate::serial::{Port, Settings};
use crate::{Frame, Profile, Rom, Size};

/// The busy flag stays high this long after power-on (ST7066 p18).
const INTERNAL_RESET: Duration = Duration::from_millis(10);
/// One phase of the blink (HD44780 p26).
const BLINK_CLOCKS: f64 = 102_400.0;

/// An ST7066U at 5 V.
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

/// What stands between the host and the registers.
#[derive(Clone, Debug)]
enum Input {
    Parallel(PinWatcher, ParallelBus),
    I2c(Extended),
    Serial(FrontEnd),
}

/// A dot-exact module with its own clock. It starts with the power off.
#[derive(Clone, Debug)]
pub struct Emulator {
    chip: Chip,
    input: Input,
    panel: Panel,
    nominal_supply: Volts,
}

impl Emulator {
    /// A module as its profile describes it.
    pub fn new(profile: &Profile) -> Self {
        let (size, row_addresses) = (profile.size(), profile.geometry.row_addresses.clone());
        let input = match profile.interface {
            Interface::Parallel => parallel_input(profile.controller),
            Interface::I2c => Input::I2c(Extended::AFTER_RESET),
            Interface::Serial => {
                let last_column = size.columns() as u8 - 1;
                let ends = row_addresses.iter().map(|start| start.saturating_add(last_column));
                Input::Serial(FrontEnd::new(ends.collect()))
            }
        };
        let strap = (profile.controller != Controller::St7032i).then_some(CgramStrap::Repeated);
        Self {
            chip: Chip::new(profile.controller, profile.timing),
            input,
            panel: Panel { size, row_addresses, rom: profile.rom, strap },
            nominal_supply: profile.ratings.supply.typ,
        }
    }

    /// A 5 V parallel module with an ST7066U and ROM 0A, if one controller can drive that size.
    pub fn generic(size: Size) -> Option<Self> {
        let row_addresses = AddressMap::usual_row_addresses(size)?;
        let strap = Some(CgramStrap::Repeated);
        Some(Self {
            chip: Chip::new(Controller::St7066u, GENERIC_TIMING),
            input: parallel_input(Controller::St7066u),
            panel: Panel { size, row_addresses, rom: Rom::generic(), strap },
            nominal_supply: Volts(5.0),
        })
    }

    /// Runs the oscillator at another frequency, from 10 to 10,000 kHz. Execution times follow it.
    pub fn set_oscillator_khz(&mut self, khz: f64) {
        if !khz.is_nan() {
            self.chip.oscillator_khz = khz.clamp(10.0, 10_000.0);
        }
    }

    /// Chooses what a parallel controller does with a nibble that it gets while busy.
    pub fn set_busy_nibble(&mut self, behaviour: BusyNibble) {
        if let Input::Parallel(_, bus) = &mut self.input {
            bus.busy_nibble = behaviour;
        }
    }

    /// Sets an ST7032i's OPR strap. Until then, codes 06h-0Fh show CGRAM but are unspecified.
    pub fn set_cgram_strap(&mut self, strap: CgramStrap) {
        if self.chip.controller == Controller::St7032i {
            self.panel.strap = Some(strap);
        }
    }

    /// Sets the serial module's jumpers. It comes set for UART.
    pub fn set_port(&mut self, port: Port) {
        if let Input::Serial(front_end) = &mut self.input {
            front_end.port = port;
        }
    }

    /// Gives the controller a fault, from now on.
    pub fn damage(&mut self, damage: Damage) {
        self.chip.registers.damage.push(damage);
    }

    /// Replaces whatever in CGRAM has not been written since power-on, which is otherwise zero.
    pub fn fill_undefined_cgram(&mut self, mut byte: impl FnMut() -> u8) {
        for cell in self.chip.registers.cgram.iter_mut().filter(|cell| !cell.specified) {
            cell.value = byte();
        }
    }

    /// Applies power, which starts the internal reset. Only the serial module's EEPROM survives.
    pub fn power_on(&mut self, supply: Volts) {
        self.chip.supply = Some(supply);
        self.chip.reset(match self.input {
            Input::Parallel(..) => INTERNAL_RESET,
            _ => self.chip.timing.power_up.0,
        });
        match &mut self.input {
            Input::Parallel(_, bus) => *bus = ParallelBus::new(bus.busy_nibble),
            Input::I2c(extended) => *extended = Extended::AFTER_RESET,
            Input::Serial(front_end) => front_end.start(&mut self.chip),
        }
    }

    /// Removes power.
    pub fn power_off(&mut self) {
        self.chip.supply = None;
        self.chip.registers.reset();
        self.chip.busy_until = self.chip.now;
        self.chip.starting_until = self.chip.now;
        if let Input::Serial(front_end) = &mut self.input {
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

    /// The supply voltage, while there is one.
    pub fn supply(&self) -> Option<Volts> {
        self.chip.supply
    }

    /// The driven dots, with the underline cursor drawn and blink in its glyph phase.
    pub fn frame(&self) -> Frame {
        self.prediction().frame
    }

    /// [`Self::frame`], and which of its dots no datasheet fixes.
    pub fn prediction(&self) -> Prediction {
        self.panel.render(&self.chip.registers, false)
    }

    /// How long both phases of the blink take.
    pub fn blink_period(&self) -> Duration {
        2 * match &self.input {
            Input::I2c(extended) => extended.blink_phase(),
            _ => self.chip.clocks(BLINK_CLOCKS),
        }
    }

    /// The driven dots at this instant, with blink in whichever phase it has reached.
    pub fn live_frame(&self) -> Frame {
        let phase = self.blink_period() / 2;
        let running = self.chip.now.saturating_sub(self.chip.starting_until);
        self.panel
            .render(&self.chip.registers, running.as_nanos() / phase.as_nanos() % 2 == 1)
            .frame
    }

    /// The code at a DDRAM address, if the address exists and the sheets fix its content.
    pub fn ddram(&self, address: u8) -> Option<u8> {
        let registers = &self.chip.registers;
        let cell = registers.cell(Memory::Ddram, address)?;
        cell.if_specified().filter(|_| registers.is_in_ddram(address))
    }

    /// The byte at a CGRAM address, if it has been written.
    pub fn cgram(&self, address: u8) -> Option<u8> {
        self.chip.registers.cell(Memory::Cgram, address)?.if_specified()
    }

    /// The five dots at an ST7032i's icon address, if they have been written.
    pub fn icon_ram(&self, address: u8) -> Option<u8> {
        Some(self.chip.registers.icons.get(usize::from(address))?.if_specified()? & 0x1F)
    }

    /// Whether an ST7032i drives its icon line. No built-in module has icons on its glass.
    pub fn icons_on(&self) -> bool {
        matches!(&self.input, Input::I2c(extended) if extended.icons_on)
    }

    /// The address counter, if the sheets fix its value.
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
        match &self.input {
            Input::I2c(extended) => Some(extended.generator.drive(self.chip.supply?)),
            _ => None,
        }
    }

    /// The serial module's stored settings.
    pub fn settings(&self) -> Option<Settings> {
        match &self.input {
            Input::Serial(front_end) => Some(front_end.settings),
            _ => None,
        }
    }

    /// How often the serial module has written its EEPROM.
    pub fn eeprom_writes(&self) -> u32 {
        match &self.input {
            Input::Serial(front_end) => front_end.eeprom_writes,
            _ => 0,
        }
    }

    /// Whether the module is waiting for a second nibble, or for the rest of a serial command.
    pub fn is_mid_transfer(&self) -> bool {
        match &self.input {
            Input::Parallel(_, bus) => bus.is_mid_byte(),
            Input::I2c(_) => false,
            Input::Serial(front_end) => front_end.is_mid_command(),
        }
    }

    /// Whether the serial module has an answer to Read Data that the host has not collected.
    pub fn has_answer(&self) -> bool {
        matches!(&self.input, Input::Serial(front_end) if front_end.reply.is_some())
    }

    /// The rules that the host has broken, in order; at most the first 10,000.
    pub fn violations(&self) -> &[Violation] {
        &self.chip.violations
    }

    pub(crate) fn interface(&self) -> Interface {
        match self.input {
            Input::Parallel(..) => Interface::Parallel,
            Input::I2c(_) => Interface::I2c,
            Input::Serial(_) => Interface::Serial,
        }
    }

    /// From now on, each byte is given the time that it needs.
    pub(crate) fn be_patient(&mut self) {
        self.chip.patient = true;
    }

    /// Powers up with the start-up wait already over, for a recording that began some time after.
    pub(crate) fn start_warm(&mut self) {
        self.power_on(self.nominal_supply);
        self.chip.busy_until = self.chip.now;
        self.chip.starting_until = self.chip.now;
    }

    /// Takes the pin levels at the start of a capture, which are not edges.
    pub(crate) fn join_capture(&mut self, pins: Pins, resolution: Duration) {
        if let Input::Parallel(watcher, bus) = &mut self.input {
            (watcher.pins, watcher.resolution) = (pins, resolution);
            bus.start_up = StartUp::Done;
        }
    }

    /// Reports a recording that stops in the middle of something.
    pub(crate) fn end_recording(&mut self) {
        match self.input {
            _ if !self.is_mid_transfer() => {}
            Input::Serial(_) => self.chip.flag(ViolationKind::Illegal, "a command is unfinished"),
            _ => self.chip.flag(ViolationKind::NibblePhase, "the bus ends on an odd nibble"),
        }
    }
}

fn parallel_input(controller: Controller) -> Input {
    let busy_nibble = controller.spec().busy_nibble;
    Input::Parallel(PinWatcher::default(), ParallelBus::new(busy_nibble))
}
