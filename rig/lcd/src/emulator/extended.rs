//! The ST7032i: I2C control bytes, the reset pin and the extended instruction table.

use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_protocol::Register;

use super::ViolationKind;
use super::chip::{Chip, register_name};
use super::registers::{Layout, Ram};
use crate::st7032::{BOOSTER_MAX_SUPPLY, Generator, RESET_PULSE};

/// Frames a second for each value of F2-F0, at 3 V (ST7032 p26).
const FRAME_RATES: [u32; 8] = [122, 131, 144, 161, 183, 221, 274, 347];
const MAX_DRIVE: Volts = Volts(7.0);

/// What the next byte of an I2C write is.
#[derive(Clone, Copy, Debug)]
enum Expecting {
    Control,
    OneByte(Register),
    Stream(Register),
}

#[derive(Clone, Debug)]
pub(super) struct Extended {
    pub generator: Generator,
    pub icons_on: bool,
    extended_table: bool,
    frame_rate: u8,
    expecting: Expecting,
    reset_since: Option<Duration>,
}

impl Extended {
    pub(super) const AFTER_RESET: Self = Self {
        generator: Generator::AFTER_RESET,
        icons_on: false,
        extended_table: false,
        frame_rate: 4,
        expecting: Expecting::Control,
        reset_since: None,
    };

    /// Blink swaps every 64 frames (ST7032 p22).
    pub(super) fn blink_phase(&self) -> Duration {
        Duration::from_secs(64) / FRAME_RATES[usize::from(self.frame_rate)]
    }

    pub(super) fn set_reset(&mut self, chip: &mut Chip, held: bool) {
        match (self.reset_since, held) {
            (None, true) => {
                chip.reset(Duration::ZERO);
                *self = Self { reset_since: Some(chip.now), ..Self::AFTER_RESET };
            }
            (Some(since), false) => {
                let width = chip.now - since;
                if width < RESET_PULSE && !chip.patient {
                    let (width, least) = (Time(width), Time(RESET_PULSE));
                    let reason = format!("reset was low for {width}; the minimum is {least}");
                    chip.flag(ViolationKind::ShortPulse, reason);
                }
                chip.reset(chip.timing.power_up.0);
                self.reset_since = None;
            }
            _ => {}
        }
    }

    /// A write has been addressed to the chip. Returns whether it acknowledges.
    pub(super) fn start(&mut self) -> bool {
        self.expecting = Expecting::Control;
        self.reset_since.is_none()
    }

    pub(super) fn receive(&mut self, chip: &mut Chip, byte: u8) {
        match self.expecting {
            Expecting::Control => {
                if byte & 0x3F != 0 {
                    let reason = format!("control byte {byte:02X} sets bits other than Co and RS");
                    chip.flag(ViolationKind::Illegal, reason);
                }
                let register =
                    if byte & 0x40 != 0 { Register::Data } else { Register::Instruction };
                self.expecting = match byte & 0x80 {
                    0 => Expecting::Stream(register),
                    _ => Expecting::OneByte(register),
                };
            }
            Expecting::OneByte(register) => {
                self.expecting = Expecting::Control;
                self.write(chip, register, byte);
            }
            Expecting::Stream(register) => self.write(chip, register, byte),
        }
    }

    fn write(&mut self, chip: &mut Chip, register: Register, byte: u8) {
        if !chip.admit(format_args!("{} {byte:02X}", register_name(register))) {
            return;
        }
        chip.occupy(register, byte);
        match (register, byte) {
            (Register::Instruction, 0x20..=0x3F) => self.function_set(chip, byte),
            (Register::Instruction, 0x10..=0x7F) if self.extended_table => self.execute(chip, byte),
            _ => chip.apply(register, byte),
        }
    }

    fn function_set(&mut self, chip: &mut Chip, byte: u8) {
        let (two_lines, double_height) = (byte & 0x08 != 0, byte & 0x04 != 0);
        if two_lines && double_height {
            let reason = format!("instruction {byte:02X} asks for double height with two lines");
            chip.flag(ViolationKind::Illegal, reason);
        }
        if byte & 0x02 != 0 {
            chip.flag(ViolationKind::Illegal, format!("instruction {byte:02X} sets the test bit"));
        }
        self.extended_table = byte & 0x01 != 0;
        chip.registers.set_layout(match (two_lines, double_height) {
            (true, _) => Layout::TwoLines,
            (false, true) => Layout::OneDoubleLine,
            (false, false) => Layout::OneLine,
        });
    }

    fn execute(&mut self, chip: &mut Chip, byte: u8) {
        let generator = &mut self.generator;
        match byte >> 4 {
            0x1 => return self.frame_rate = byte & 0x07,
            0x4 => return chip.registers.point_at(Ram::Icons, byte & 0x0F),
            0x5 => {
                self.icons_on = byte & 0x08 != 0;
                generator.booster = byte & 0x04 != 0;
                generator.contrast = (byte & 0x03) << 4 | generator.contrast & 0x0F;
            }
            0x6 => (generator.follower, generator.ratio) = (byte & 0x08 != 0, byte & 0x07),
            _ => generator.contrast = generator.contrast & 0x30 | byte & 0x0F,
        }
        let Some(supply) = chip.supply else { return };
        if generator.booster && supply > BOOSTER_MAX_SUPPLY {
            let reason =
                format!("the booster is on at {supply}; its limit is {BOOSTER_MAX_SUPPLY}");
            chip.flag(ViolationKind::Overvoltage, reason);
        } else if generator.drive(supply) > MAX_DRIVE {
            let reason = format!("V0 is {}; its limit is {MAX_DRIVE}", generator.drive(supply));
            chip.flag(ViolationKind::Overvoltage, reason);
        }
    }
}
