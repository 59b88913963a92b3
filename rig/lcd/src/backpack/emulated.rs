//! A software model of a backpack, which turns I2C transfers into levels on a module's pins.

use std::time::Duration;

use super::boards::{Expander, KnownBoard};
use super::mcp23008::{GPIO, GPPU, IODIR, IPOL, OLAT, Registers};
use super::pin_map::PinMap;
use crate::emulator::{Emulator, Pins, wire_time};

/// An I2C byte has eight bits of data and an acknowledge.
const BYTE_BITS: u32 = 9;

/// The parallel pins of an emulated module, as a [`Backpack`] drives them.
pub trait ParallelPins {
    /// Changes the levels. `second_enable` is E2, which only a module with two controllers has.
    fn set_levels(&mut self, pins: Pins, second_enable: bool);

    /// Reads the levels on DB7-DB0.
    fn read_data(&mut self) -> u8;

    /// Lets time pass.
    fn wait(&mut self, time: Duration);
}

impl ParallelPins for Emulator {
    fn set_levels(&mut self, pins: Pins, second_enable: bool) {
        self.set_pins_and_second_enable(pins, second_enable);
    }

    fn read_data(&mut self) -> u8 {
        self.sample_data()
    }

    fn wait(&mut self, time: Duration) {
        self.advance(time);
    }
}

/// Something that is physically wrong with a backpack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BackpackFault {
    /// The expander does not acknowledge its address.
    Silent,
    /// A pin of the expander is shorted to ground or to VDD.
    StuckPin {
        /// The pin, from 0 to 7.
        pin: u8,
        /// Whether it is shorted to VDD.
        high: bool,
    },
    /// The transistor never turns the backlight on.
    DeadBacklightSwitch,
    /// A pin for RS, R/W or a data line does not reach the module, whose pull-up holds that line high.
    OpenPin(u8),
    /// Two pins touch, so that both are low whenever either is.
    ShortedPins([u8; 2]),
}

/// A model of an I2C backpack. It starts with the power off, so call [`Self::power_on`] first.
///
/// Each method takes the module that the backpack is soldered to, and advances the module's clock
/// by the time that the transfer takes. A driver's mistakes show in the module's violations.
#[derive(Clone, Debug)]
pub struct Backpack {
    expander: Expander,
    address: u8,
    pins: PinMap,
    /// The expander's state, or `None` while the power is off.
    chip: Option<Chip>,
    /// The enable pins that have been high since power-on, as a PCF8574's are. The controller was
    /// still in reset when they rose, so the end of that pulse is not passed on as a strobe.
    high_since_power_on: u8,
    faults: Vec<BackpackFault>,
}

#[derive(Clone, Debug)]
enum Chip {
    Pcf8574 { latch: u8 },
    Mcp23008(Registers),
}

impl Backpack {
    /// Makes a known board at a 7-bit address, or returns `None` if the name is unknown. The names
    /// are those of a bench file's `board` key, and the usual PCF8574 board is `"ywrobot"`.
    pub fn named(board: &str, address: u8) -> Option<Self> {
        KnownBoard::named(board).map(|board| Self::new(board.expander, address, board.pins))
    }

    /// Makes a board with any wiring.
    #[doc(hidden)]
    pub fn new(expander: Expander, address: u8, pins: PinMap) -> Self {
        Self { expander, address, pins, chip: None, high_since_power_on: 0, faults: Vec::new() }
    }

    /// How the expander is wired to the module.
    #[doc(hidden)]
    pub fn pin_map(&self) -> PinMap {
        self.pins
    }

    /// Gives the backpack a fault, from now on.
    #[doc(hidden)]
    pub fn damage(&mut self, fault: BackpackFault) {
        self.faults.push(fault);
    }

    /// Applies power. A PCF8574 starts with every pin high, and an MCP23008 with every pin an input.
    pub fn power_on(&mut self, module: &mut impl ParallelPins) {
        self.chip = Some(match self.expander {
            Expander::Pcf8574 => Chip::Pcf8574 { latch: 0xFF },
            Expander::Mcp23008 => Chip::Mcp23008(Registers::AFTER_RESET),
        });
        self.high_since_power_on = self.pins.enable_bits();
        self.drive(module);
    }

    /// Removes power.
    pub fn power_off(&mut self) {
        self.chip = None;
    }

    /// Whether the backlight is lit. On a board with no switch for it, it is lit with the power.
    pub fn backlight_is_on(&self) -> bool {
        let is_switched_on = self.pins.backlight.is_none_or(|light| {
            let bit = PinMap::bit(light.pin);
            // An MCP23008's pull-up is too weak to turn a transistor on.
            let is_input =
                matches!(&self.chip, Some(Chip::Mcp23008(it)) if it.get(IODIR) & bit != 0);
            !is_input && (self.levels() & bit != 0) == light.on_when_high
        });
        self.chip.is_some()
            && is_switched_on
            && !self.faults.contains(&BackpackFault::DeadBacklightSwitch)
    }

    /// Writes bytes to a 7-bit I2C address. Returns whether the expander acknowledged.
    pub fn i2c_write(
        &mut self,
        module: &mut impl ParallelPins,
        hertz: u32,
        address: u8,
        bytes: &[u8],
    ) -> bool {
        let is_acknowledged = self.answers(module, hertz, address);
        for (index, &byte) in bytes.iter().enumerate().filter(|_| is_acknowledged) {
            module.wait(wire_time(BYTE_BITS, hertz));
            self.receive(module, index, byte);
        }
        module.wait(wire_time(1, hertz));
        is_acknowledged
    }

    /// Reads one byte from a 7-bit I2C address. Returns `None` if the expander does not acknowledge.
    pub fn i2c_read(
        &mut self,
        module: &mut impl ParallelPins,
        hertz: u32,
        address: u8,
    ) -> Option<u8> {
        if !self.answers(module, hertz, address) {
            return None;
        }
        // Both chips sample their pins as they acknowledge the address.
        let port = self.read_port(module);
        module.wait(wire_time(BYTE_BITS + 1, hertz));
        Some(match self.chip.as_mut()? {
            Chip::Pcf8574 { .. } => port,
            Chip::Mcp23008(registers) => match registers.step() {
                GPIO => port ^ registers.get(IPOL) & registers.get(IODIR),
                register => registers.get(register),
            },
        })
    }

    /// Takes one byte of a write at once, for a recording that has its own timing. `index` counts
    /// the bytes after the address from 0.
    #[doc(hidden)]
    pub fn receive(&mut self, module: &mut impl ParallelPins, index: usize, byte: u8) {
        match &mut self.chip {
            None => return,
            Some(Chip::Pcf8574 { latch }) => *latch = byte,
            Some(Chip::Mcp23008(registers)) if index == 0 => registers.select(byte),
            Some(Chip::Mcp23008(registers)) => {
                let register = registers.step();
                registers.set(register, byte);
            }
        }
        self.drive(module);
    }

    /// Sends a start condition and an address, and returns whether the expander acknowledges.
    fn answers(&self, module: &mut impl ParallelPins, hertz: u32, address: u8) -> bool {
        module.wait(wire_time(1 + BYTE_BITS, hertz));
        address == self.address
            && self.chip.is_some()
            && !self.faults.contains(&BackpackFault::Silent)
    }

    /// The pins that the expander does not drive hard, so that the module can pull them low. A
    /// PCF8574 holds a high pin with only 100 µA.
    fn released_pins(&self) -> u8 {
        match &self.chip {
            Some(Chip::Pcf8574 { latch }) => *latch,
            Some(Chip::Mcp23008(registers)) => registers.get(IODIR),
            None => 0xFF,
        }
    }

    /// The levels on the expander's pins while neither the module nor a transistor pulls on them.
    fn levels(&self) -> u8 {
        let levels = match &self.chip {
            Some(Chip::Pcf8574 { latch }) => *latch,
            Some(Chip::Mcp23008(registers)) => {
                // The module has pull-ups on RS, R/W and the data lines, but none on E.
                let inputs = registers.get(IODIR);
                let pulled_up = registers.get(GPPU) | !(self.pins.enable_bits() | self.open_pins());
                inputs & pulled_up | !inputs & registers.get(OLAT)
            }
            None => 0,
        };
        self.with_shorts(levels)
    }

    fn with_shorts(&self, levels: u8) -> u8 {
        self.faults.iter().fold(levels, |levels, fault| match *fault {
            BackpackFault::StuckPin { pin, high: true } => levels | PinMap::bit(pin),
            BackpackFault::StuckPin { pin, high: false } => levels & !PinMap::bit(pin),
            BackpackFault::ShortedPins([a, b]) => {
                let both = PinMap::bit(a) | PinMap::bit(b);
                if levels & both == both { levels } else { levels & !both }
            }
            BackpackFault::Silent
            | BackpackFault::DeadBacklightSwitch
            | BackpackFault::OpenPin(_) => levels,
        })
    }

    fn open_pins(&self) -> u8 {
        self.faults.iter().fold(0, |open, fault| match *fault {
            BackpackFault::OpenPin(pin) => open | PinMap::bit(pin),
            _ => open,
        })
    }

    fn drive(&mut self, module: &mut impl ParallelPins) {
        let (map, levels) = (self.pins, self.levels() | self.open_pins());
        self.high_since_power_on &= levels;
        let is_high = |bit: u8| levels & !self.high_since_power_on & bit != 0;
        let nibble = map.nibble(levels);
        let is_released = map.nibble(self.released_pins()) == 0xF && nibble == 0xF;
        let pins = Pins {
            rs: is_high(PinMap::bit(map.rs)),
            rw: is_high(PinMap::bit(map.rw)),
            enable: is_high(PinMap::bit(map.e)),
            // DB3-DB0 are not wired, and their pull-ups hold them high.
            data: (!is_released).then_some(nibble << 4 | 0x0F),
        };
        module.set_levels(pins, is_high(PinMap::bit(map.e2)));
    }

    fn read_port(&self, module: &mut impl ParallelPins) -> u8 {
        let map = self.pins;
        let transistor = map.backlight.filter(|light| light.is_pulled_low).map(|light| light.pin);
        let pulled_low =
            map.data_bits(!module.read_data() >> 4) & !self.open_pins() | PinMap::bit(transistor);
        self.with_shorts(self.levels() & !(pulled_low & self.released_pins()))
    }
}
