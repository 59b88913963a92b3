//! The ST7032i, over I2C.

use lcdrig_input::Volts;
use lcdrig_lcd::st7032::{ADDRESS, FOLLOWER_SETTLING, Generator};
use lcdrig_protocol::{I2cBytes, Op, Register, Width};

use super::Driver;

/// Its acknowledge is weak, so the bus runs at the standard rate and not at its 400 kHz.
const HERTZ: u32 = 100_000;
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

    pub(super) fn init_st7032(&mut self) {
        self.write_st7032(Register::Instruction, self.function_set(Width::Eight));
        self.generate_drive(self.profile.ratings.lcd_drive.typ);
    }

    pub(super) fn write_st7032(&mut self, register: Register, byte: u8) {
        let control = if register == Register::Data { 0x40 } else { 0x00 };
        let bytes = I2cBytes::from_array([control, byte]);
        self.push(Op::I2cWrite { hertz: HERTZ, address: ADDRESS, bytes });
        self.wait(self.slowest_execution());
    }
}
