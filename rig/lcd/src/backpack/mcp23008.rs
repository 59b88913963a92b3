//! The MCP23008's registers. The first byte of a write selects one.

/// The direction of each pin, where 1 is an input. All are inputs after a reset.
pub const IODIR: u8 = 0x00;
/// A 1 inverts what an input pin reads as.
pub const IPOL: u8 = 0x01;
/// The chip's configuration.
pub const IOCON: u8 = 0x05;
/// A 1 turns on an input pin's 100 kΩ pull-up.
pub const GPPU: u8 = 0x06;
/// Reading this register gives the levels on the pins, and writing it sets [`OLAT`].
pub const GPIO: u8 = 0x09;
/// The levels of the output pins. This is the last register.
pub const OLAT: u8 = 0x0A;
/// The bit of [`IOCON`] that keeps the register pointer from stepping after each byte.
pub const NO_STEPPING: u8 = 0x20;

/// The registers of an emulated chip.
#[derive(Clone, Debug)]
pub(super) struct Registers {
    values: [u8; OLAT as usize + 1],
    pointer: u8,
}

impl Registers {
    pub(super) const AFTER_RESET: Self =
        Self { values: [0xFF, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], pointer: IODIR };

    pub(super) fn get(&self, register: u8) -> u8 {
        self.values.get(usize::from(register)).copied().unwrap_or(0)
    }

    pub(super) fn set(&mut self, register: u8, value: u8) {
        let register = if register == GPIO { OLAT } else { register };
        if let Some(stored) = self.values.get_mut(usize::from(register)) {
            *stored = value;
        }
    }

    pub(super) fn select(&mut self, register: u8) {
        self.pointer = register;
    }

    /// Returns the selected register, and selects the next unless stepping is switched off.
    pub(super) fn step(&mut self) -> u8 {
        let register = self.pointer;
        if self.get(IOCON) & NO_STEPPING == 0 {
            self.pointer = if register < OLAT { register + 1 } else { IODIR };
        }
        register
    }
}
