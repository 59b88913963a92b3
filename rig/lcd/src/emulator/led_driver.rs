//! The chip that dims an RGB backlight, as the host sees it on the I2C bus.

use crate::rgb_backlight::{RgbChip, RgbDriver, grove_v5, pca9633};

/// The PCA9633's thirteen registers after a reset: asleep, with every LED off, and answering at the
/// all-call address. The last four hold the three subaddresses and the all-call address.
const PCA9633_AFTER_RESET: [u8; REGISTERS] =
    [0x11, 0x05, 0, 0, 0, 0, 0xFF, 0, 0, 0xE2, 0xE4, 0xE8, 0xE0];
const REGISTERS: usize = 13;
/// The bit of MODE1 that stops the PCA9633's oscillator.
const SLEEP: u8 = 0x10;
/// The bit of MODE2 that inverts the PCA9633's outputs.
const INVERT: u8 = 0x10;
/// Each bit of MODE1 that makes a PCA9633 answer at another address, and that address's register.
const OTHER_ADDRESSES: [(u8, usize); 4] = [(0x08, 0x09), (0x04, 0x0A), (0x02, 0x0B), (0x01, 0x0C)];
/// Every PCA9633 on the bus is reset by these bytes at this address.
const SOFTWARE_RESET: (u8, &[u8]) = (0x03, &[0xA5, 0x5A]);

#[derive(Clone, Debug)]
pub(super) struct LedDriver {
    fitted: RgbDriver,
    registers: [u8; REGISTERS],
    /// The first byte of the last write. It holds the register's number, and on a PCA9633 the
    /// auto-increment mode in bits 7 to 5.
    control: u8,
}

impl LedDriver {
    pub(super) fn new(fitted: RgbDriver) -> Self {
        let registers = match fitted.chip {
            RgbChip::Pca9633 => PCA9633_AFTER_RESET,
            RgbChip::GroveV5 => [0; REGISTERS],
        };
        Self { fitted, registers, control: 0 }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.fitted);
    }

    /// Takes a whole I2C write, and returns whether the chip acknowledges it.
    pub(super) fn write(&mut self, address: u8, bytes: &[u8]) -> bool {
        if self.fitted.chip == RgbChip::Pca9633 && (address, bytes) == SOFTWARE_RESET {
            self.reset();
            return true;
        }
        if !self.answers_at(address) {
            return false;
        }
        let Some((&control, values)) = bytes.split_first() else { return true };
        self.control = control;
        match self.fitted.chip {
            // A PCA9633 does not acknowledge the number of a register that it lacks.
            RgbChip::Pca9633 if self.pointer() >= REGISTERS => return false,
            RgbChip::Pca9633 => {
                for &value in values {
                    self.registers[self.pointer()] = value;
                    self.step_pointer();
                }
            }
            // Drivers write one register at a time, so what more bytes would do is unknown.
            RgbChip::GroveV5 => match (self.registers.get_mut(usize::from(control)), values) {
                (_, &[value, ..]) if [control, value] == grove_v5::RESET => self.reset(),
                (Some(register), &[value, ..]) => *register = value,
                (None, _) | (_, []) => {}
            },
        }
        true
    }

    /// Reads the register that the last write chose. No driver reads the Grove v5's chip, so that
    /// one does not answer.
    pub(super) fn read(&mut self, address: u8) -> Option<u8> {
        if self.fitted.chip != RgbChip::Pca9633 || address != self.fitted.address {
            return None;
        }
        let value = *self.registers.get(self.pointer())?;
        // The top three bits of MODE1 show the auto-increment mode.
        let is_mode1 = self.pointer() == usize::from(pca9633::MODE1);
        self.step_pointer();
        Some(if is_mode1 { self.control & 0xE0 | value & 0x1F } else { value })
    }

    /// The mean brightness of the red, green and blue LEDs, where 1 is the brightest setting.
    pub(super) fn brightness(&self) -> [f32; 3] {
        match self.fitted.chip {
            RgbChip::Pca9633 => pca9633::COLOURS.map(|register| self.pca9633_output(register)),
            RgbChip::GroveV5 => grove_v5::COLOURS.map(|register| self.grove_v5_output(register)),
        }
    }

    fn pca9633_output(&self, pwm: u8) -> f32 {
        let is_asleep = self.register(pca9633::MODE1) & SLEEP != 0;
        let duty = match self.register(pca9633::LED_MODES) >> (2 * (pwm - pca9633::PWM0)) & 3 {
            0 => 0.0,
            1 => 1.0,
            // Dimming and blinking need the oscillator.
            _ if is_asleep => 0.0,
            2 => self.fraction(pwm),
            _ => self.fraction(pwm) * self.fraction(pca9633::GROUP_DUTY),
        };
        if self.register(pca9633::MODE2) & INVERT != 0 { 1.0 - duty } else { duty }
    }

    fn grove_v5_output(&self, level: u8) -> f32 {
        match self.register(grove_v5::LED_MODES) >> (2 * (level - grove_v5::COLOURS[0])) & 3 {
            1 => self.fraction(level),
            2 => self.fraction(level) * self.fraction(grove_v5::BLINK_DUTY),
            // No driver uses mode 3.
            _ => 0.0,
        }
    }

    fn answers_at(&self, address: u8) -> bool {
        let is_enabled_address = |&(bit, register): &(u8, usize)| {
            self.register(pca9633::MODE1) & bit != 0 && self.registers[register] >> 1 == address
        };
        address == self.fitted.address
            || self.fitted.chip == RgbChip::Pca9633
                && OTHER_ADDRESSES.iter().any(is_enabled_address)
    }

    fn pointer(&self) -> usize {
        usize::from(self.control & 0x0F)
    }

    /// Moves a PCA9633 on to the next register. Each auto-increment mode has its own range, and
    /// returns to the range's first register after its last.
    fn step_pointer(&mut self) {
        let (first, last) = match self.control >> 5 {
            0b100 => (0x00, 0x0C),
            0b101 => (0x02, 0x05),
            0b110 => (0x06, 0x07),
            0b111 => (0x02, 0x07),
            _ => return,
        };
        let next = if self.pointer() == last { first } else { (self.pointer() + 1) % REGISTERS };
        self.control = self.control & 0xE0 | next as u8;
    }

    fn register(&self, number: u8) -> u8 {
        self.registers[usize::from(number)]
    }

    fn fraction(&self, register: u8) -> f32 {
        f32::from(self.register(register)) / 255.0
    }
}
