//! Builds the I2C transfers that put strobes on a port expander's pins.

use lcdrig_lcd::backpack::mcp23008::{GPIO, GPPU, IOCON, IODIR, IPOL, NO_STEPPING, OLAT};
use lcdrig_lcd::backpack::{Expander, PinMap};
use lcdrig_protocol::{Enable, I2cBytes, Op, Register};

use super::settings::FoundBackpack;

/// The PCF8574's fastest clock. At this rate a byte takes 90 µs, so strobes are 180 µs apart.
pub(super) const HERTZ: u32 = 100_000;

/// A write of these bytes to an expander.
pub(super) fn write<const N: usize>(address: u8, bytes: [u8; N]) -> Op {
    Op::I2cWrite { hertz: HERTZ, address, bytes: I2cBytes::from_array(bytes) }
}

/// A read of one byte from an expander.
pub(super) fn read(address: u8) -> Op {
    Op::I2cRead { hertz: HERTZ, address }
}

/// The expander's eight pins, and the transfers that are waiting to be sent to it.
pub(super) struct Port {
    pub backpack: FoundBackpack,
    pub enable: Enable,
    is_backlight_on: bool,
    /// The levels that the pins will have once the pending transfers have been sent.
    levels: u8,
    pending: Vec<Op>,
    /// Whether the last pending transfer writes levels, so that more can be added to it.
    is_writing_levels: bool,
}

impl Port {
    /// Queues the transfers that take an expander from any state to an idle bus.
    pub(super) fn set_up(backpack: FoundBackpack, is_backlight_on: bool) -> Self {
        let FoundBackpack { expander, address, pins } = backpack;
        let levels = pins.backlight_bit(is_backlight_on);
        let pending = match expander {
            // The pins start high, which is a read. E falls first, or it might end as a write.
            Expander::Pcf8574 => vec![write(address, [!pins.enable_bits(), levels])],
            Expander::Mcp23008 => vec![
                write(address, [IOCON, NO_STEPPING]),
                write(address, [IPOL, 0]),
                write(address, [GPPU, 0]),
                write(address, [OLAT, levels]),
                write(address, [IODIR, 0]),
            ],
        };
        let enable = Enable::First;
        Self { backpack, enable, is_backlight_on, levels, pending, is_writing_levels: false }
    }

    /// The number of transfers that are waiting.
    pub(super) fn pending(&self) -> usize {
        self.pending.len()
    }

    pub(super) fn take(&mut self) -> Vec<Op> {
        self.is_writing_levels = false;
        std::mem::take(&mut self.pending)
    }

    /// Queues an operation as it is, and returns its index among the pending ones.
    pub(super) fn push(&mut self, op: Op) -> usize {
        self.is_writing_levels = false;
        self.pending.push(op);
        self.pending.len() - 1
    }

    pub(super) fn switch_backlight(&mut self, on: bool) {
        let pins = self.backpack.pins;
        let others = self.levels & !pins.backlight_bit(self.is_backlight_on);
        self.is_backlight_on = on;
        self.set_levels(others | pins.backlight_bit(on));
    }

    /// Queues one strobe that writes a nibble on DB7-DB4.
    pub(super) fn write_nibble(&mut self, register: Register, nibble: u8) {
        let levels = self.select(register, false) | self.backpack.pins.data_bits(nibble);
        self.set_levels(levels | self.enable_bit());
        self.set_levels(levels);
    }

    /// Queues the rise of E for a read, and the sampling of the pins. Returns the index of the
    /// transfer whose reply has the levels. [`Self::end_read`] must follow.
    pub(super) fn begin_read(&mut self, register: Register) -> usize {
        let levels = self.select(register, true) | self.backpack.pins.data_bits(0xF);
        // An MCP23008's pointer stays on GPIO after this write, so the read needs no register.
        self.set_levels(levels | self.enable_bit());
        self.push(read(self.backpack.address))
    }

    pub(super) fn end_read(&mut self) {
        self.set_levels(self.levels & !self.enable_bit());
    }

    /// Sets RS and R/W, and returns the levels of all pins but E and the data lines. A change takes
    /// a byte of its own, because an HD44780 needs both to be steady before E rises.
    fn select(&mut self, register: Register, is_read: bool) -> u8 {
        let FoundBackpack { expander, address, pins } = self.backpack;
        let (rs, rw) = (PinMap::bit(pins.rs), PinMap::bit(pins.rw));
        let control = if register == Register::Data { rs } else { 0 }
            | if is_read { rw } else { 0 }
            | pins.backlight_bit(self.is_backlight_on);
        if expander == Expander::Mcp23008 && (self.levels ^ control) & rw != 0 {
            self.push(write(address, [IODIR, if is_read { pins.data_bits(0xF) } else { 0 }]));
        }
        if (self.levels ^ control) & (rs | rw) != 0 {
            // A PCF8574's pin can be read only while it is set high.
            self.set_levels(control | pins.data_bits(0xF));
        }
        control
    }

    fn enable_bit(&self) -> u8 {
        match self.enable {
            Enable::First => PinMap::bit(self.backpack.pins.e),
            Enable::Second => PinMap::bit(self.backpack.pins.e2),
        }
    }

    /// Adds the levels to the last transfer if it has room, which saves sending the address again.
    fn set_levels(&mut self, levels: u8) {
        self.levels = levels;
        if self.is_writing_levels
            && let Some(Op::I2cWrite { bytes, .. }) = self.pending.last_mut()
            && bytes.push(levels).is_ok()
        {
            return;
        }
        self.pending.push(match self.backpack.expander {
            Expander::Pcf8574 => write(self.backpack.address, [levels]),
            Expander::Mcp23008 => write(self.backpack.address, [GPIO, levels]),
        });
        self.is_writing_levels = true;
    }
}
