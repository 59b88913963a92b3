//! The ST7032i, over I2C.

use lcdrig_input::Volts;
use lcdrig_lcd::st7032::{ADDRESS, FOLLOWER_SETTLING, Generator, RESET_PULSE};
use lcdrig_protocol::{I2cBytes, Op, Register, Width};

use super::Driver;

/// Its acknowledge is weak, so the bus runs at the standard rate and not at its 400 kHz.
const HERTZ: u32 = 100_000;
/// The bits of a control byte: Co, which means that only one byte follows it, and RS.
const ONE_BYTE: u8 = 0x80;
const DATA: u8 = 0x40;
const EXTENDED_TABLE: u8 = 0x01;
/// 1/5 bias and 183 frames a second, as in the WO1602G's sheet.
const BIAS_AND_OSCILLATOR: u8 = 0x14;

impl Driver<'_> {
    /// Sets the generator for this drive at the present supply.
    pub(crate) fn generate_drive(&mut self, drive: Volts) {
        let supply = self.module().supply().unwrap_or(self.profile.ratings.supply.typ);
        let function_set = self.function_set(Width::Eight);
        let generator = Generator::for_drive(drive, supply).instructions();
        // Left in the extended table, a CGRAM address would set the contrast instead.
        let sequence = [
            &[function_set | EXTENDED_TABLE, BIAS_AND_OSCILLATOR][..],
            &generator,
            &[function_set],
        ];
        for instruction in sequence.concat() {
            self.write_st7032(Register::Instruction, instruction);
        }
        self.demand(FOLLOWER_SETTLING);
    }

    /// Pulses the reset pin, and waits for the controller to start.
    pub(crate) fn reset(&mut self) {
        self.push(Op::Reset(true));
        self.demand(2 * RESET_PULSE);
        self.push(Op::Reset(false));
        self.wait(self.profile.timing.power_up.0);
    }

    /// The bytes of one I2C write, each with the wait that it needs.
    pub(super) fn write_controlled(&mut self, mut bytes: &[u8]) {
        while let [control, rest @ ..] = bytes {
            let register = if control & DATA != 0 { Register::Data } else { Register::Instruction };
            let count = if control & ONE_BYTE != 0 { rest.len().min(1) } else { rest.len() };
            rest[..count].iter().for_each(|&byte| self.write_st7032(register, byte));
            bytes = &rest[count..];
        }
    }

    pub(super) fn init_st7032(&mut self) {
        self.write_st7032(Register::Instruction, self.function_set(Width::Eight));
        self.generate_drive(self.profile.ratings.lcd_drive.typ);
    }

    pub(super) fn write_st7032(&mut self, register: Register, byte: u8) {
        let control = if register == Register::Data { DATA } else { 0x00 };
        let bytes = I2cBytes::from_array([control, byte]);
        self.push(Op::I2cWrite { hertz: HERTZ, address: ADDRESS, bytes });
        self.wait(self.slowest_execution());
    }
}
