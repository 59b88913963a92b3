//! The US2066, for OLEDs. The bits RE, IS and SD select what an instruction means (US2066 p27-32).

use std::time::Duration;

use lcdrig_input::Volts;
use lcdrig_protocol::Register;

use super::family::{Context, Family};
use crate::controller::Controller;
use crate::display_map::DdramLayout;
use crate::emulator::registers::{LineMode, Registers};
use crate::emulator::scan::{ALL_LINES, CgramStrap, Font};
use crate::emulator::violation::ViolationKind;
use crate::profile::Timing;
use crate::us2066::{
    CONTRAST, DEFAULT_CONTRAST, FADE, LOW_VOLTAGE_MAX, OLED_COMMANDS_OFF, OLED_COMMANDS_ON,
    REGULATOR, REGULATOR_OFF, REGULATOR_ON, ROM, SEGMENT_PINS, USUAL_SEGMENT_PINS,
};

/// The length of one phase of the blink, which is a guess.
const BLINK_PHASE: Duration = Duration::from_millis(400);

/// A setting that leaves the picture unspecified: its value after reset is not published, or what
/// it draws is not modelled.
#[derive(Clone, Copy)]
enum Doubt {
    LinesNotSet,
    FourLinesNotSet,
    DirectionNotSet,
    GlyphBlink,
    WideFontOrInvertingCursor,
    SegmentPins,
    Fade,
    NoLogicSupply,
}

#[derive(Clone, Debug)]
pub(crate) struct Us2066 {
    /// The bit RE.
    extended: bool,
    /// The bit IS.
    special: bool,
    /// The bit SD.
    oled_commands: bool,
    /// The command whose parameter comes next.
    pending: Option<u8>,
    /// The bit N, which selects two or four lines instead of one or three.
    even_lines: bool,
    /// The bit NW, which selects three or four lines instead of one or two.
    many_lines: bool,
    /// The bit DH.
    double_height: bool,
    /// The bits UD2 and UD1.
    double_rows: u8,
    /// The bit DH', which makes `enabled_lines` govern the shift instead of the scroll by dots.
    shifts_by_line: bool,
    enabled_lines: u8,
    scroll: u8,
    contrast: u8,
    /// One bit for each [`Doubt`] that holds.
    doubts: u8,
}

impl Family for Us2066 {
    fn reset(&self, registers: &mut Registers) {
        self.update(registers);
    }

    fn execute(&mut self, chip: &mut Context, instruction: u8) {
        match self.pending.take() {
            Some(command) if self.oled_commands => self.set_oled_parameter(command, instruction),
            Some(command) => {
                chip.forbid(command, "needs a data byte next, but an instruction came");
                self.decode(chip, instruction);
            }
            None => self.decode(chip, instruction),
        }
        self.update(chip.registers);
    }

    fn write_data(&mut self, chip: &mut Context, byte: u8) {
        match self.pending.take() {
            None => return chip.registers.write(byte),
            Some(REGULATOR) => self.set_regulator(chip, byte),
            Some(ROM) => select_rom(chip, byte),
            Some(command) => chip.forbid(command, "needs its parameter as a command, not as data"),
        }
        self.update(chip.registers);
    }

    /// The datasheet gives no execution times, and Newhaven's example does not wait for any.
    fn specifies_time(&self, _register: Register, _byte: u8) -> bool {
        false
    }

    fn power_on_reset_time(&self, timing: &Timing) -> Duration {
        timing.power_up.0
    }

    fn blink_phase(&self, _oscillator_khz: f64) -> Duration {
        BLINK_PHASE
    }

    /// The segment current is proportional to the contrast register plus one (US2066 p16).
    fn segment_current(&self) -> Option<f64> {
        Some((f64::from(self.contrast) + 1.0) / (f64::from(DEFAULT_CONTRAST) + 1.0))
    }
}

impl Us2066 {
    /// No reset value of N, NW or the scan direction is published. The model starts with those that
    /// suit glass of this many `lines`, and leaves the picture unspecified until they are set.
    pub(super) fn after_reset(lines: usize) -> Self {
        let not_set = [Doubt::LinesNotSet, Doubt::FourLinesNotSet, Doubt::DirectionNotSet];
        Self {
            extended: false,
            special: false,
            oled_commands: false,
            pending: None,
            even_lines: lines.is_multiple_of(2),
            many_lines: lines > 2,
            double_height: false,
            double_rows: 0b11,
            shifts_by_line: false,
            enabled_lines: ALL_LINES,
            scroll: 0,
            contrast: DEFAULT_CONTRAST,
            doubts: not_set.into_iter().map(|doubt| 1 << doubt as u8).sum(),
        }
    }

    fn set_doubt(&mut self, doubt: Doubt, holds: bool) {
        self.doubts = self.doubts & !(1 << doubt as u8) | u8::from(holds) << doubt as u8;
    }

    fn decode(&mut self, chip: &mut Context, instruction: u8) {
        match instruction {
            _ if self.oled_commands => self.execute_oled(chip, instruction),
            0x00 | 0x01 => chip.execute_common(instruction),
            0x20..=0x3F => self.function_set(chip.registers, instruction),
            _ if self.extended => self.execute_extended(chip, instruction),
            // A host that does not know the chip's state must be able to clear SD.
            OLED_COMMANDS_OFF if self.special => {}
            0x10..=0x7F if self.special => chip.forbid(instruction, "is reserved with RE=0, IS=1"),
            _ => chip.execute_common(instruction),
        }
    }

    /// Function Set is `001 x N DH 0 IS` or `001 x N BE 1 REV`. Bit 1 is RE.
    fn function_set(&mut self, registers: &mut Registers, instruction: u8) {
        let bit = |mask: u8| instruction & mask != 0;
        (self.even_lines, self.extended) = (bit(0x08), bit(0x02));
        self.set_doubt(Doubt::LinesNotSet, false);
        if self.extended {
            self.set_doubt(Doubt::GlyphBlink, bit(0x04));
            registers.scan.is_inverted = bit(0x01);
        } else {
            (self.double_height, self.special) = (bit(0x04), bit(0x01));
        }
    }

    fn execute_extended(&mut self, chip: &mut Context, instruction: u8) {
        let bit = |mask: u8| instruction & mask != 0;
        match instruction {
            // `0000 01 BDC BDS`. Newhaven's glass is upright with BDC=1 and BDS=0.
            0x04..=0x07 => {
                chip.registers.scan.is_mirrored = [bit(0x01), !bit(0x02)];
                self.set_doubt(Doubt::DirectionNotSet, false);
            }
            // `0000 1 FW B/W NW`.
            0x08..=0x0F => {
                self.many_lines = bit(0x01);
                self.set_doubt(Doubt::FourLinesNotSet, false);
                self.set_doubt(Doubt::WideFontOrInvertingCursor, bit(0x06));
            }
            0x10..=0x1F if self.special => self.enabled_lines = instruction & ALL_LINES,
            // `0001 UD2 UD1 x DH'`.
            0x10..=0x1F => {
                (self.double_rows, self.shifts_by_line) = (instruction >> 2 & 0x03, bit(0x01));
            }
            REGULATOR | ROM => self.pending = Some(instruction),
            OLED_COMMANDS_ON => self.oled_commands = true,
            OLED_COMMANDS_OFF => {}
            0x80.. => self.scroll = instruction & 0x3F,
            _ => chip.forbid(instruction, "is reserved with RE=1"),
        }
    }

    fn execute_oled(&mut self, chip: &mut Context, instruction: u8) {
        match instruction {
            // The others set the clock, the phase lengths, VCOMH, and VSL and the GPIO pin.
            CONTRAST | SEGMENT_PINS | FADE | 0xD5 | 0xD9 | 0xDB | 0xDC => {
                self.pending = Some(instruction);
            }
            OLED_COMMANDS_OFF => self.oled_commands = false,
            OLED_COMMANDS_ON => {}
            _ => chip.forbid(instruction, "is reserved with SD=1; send 78 first"),
        }
    }

    fn set_oled_parameter(&mut self, command: u8, value: u8) {
        match command {
            CONTRAST => self.contrast = value,
            SEGMENT_PINS => self.set_doubt(Doubt::SegmentPins, value != USUAL_SEGMENT_PINS),
            FADE => self.set_doubt(Doubt::Fade, value & 0x20 != 0),
            _ => {}
        }
    }

    fn set_regulator(&mut self, chip: &mut Context, value: u8) {
        let high_supply: Option<Volts> = chip.supply.filter(|&supply| supply > LOW_VOLTAGE_MAX);
        self.set_doubt(Doubt::NoLogicSupply, value != REGULATOR_ON && high_supply.is_some());
        let reason = match (value, high_supply) {
            (REGULATOR_ON, _) | (REGULATOR_OFF, None) => return,
            (REGULATOR_OFF, Some(supply)) => {
                format!("the regulator is off at {supply}; above {LOW_VOLTAGE_MAX}, 71 needs 5C")
            }
            _ => format!("instruction 71 takes 00 or 5C, and not {value:02X}"),
        };
        chip.report(ViolationKind::Illegal, reason);
    }

    /// Works out the line mode and the scan from the bits that decide them together.
    fn update(&self, registers: &mut Registers) {
        registers.set_line_mode(match (self.many_lines, self.even_lines) {
            (false, false) => LineMode::OneLine,
            (false, true) => LineMode::TwoLines,
            (true, false) => LineMode::Own(DdramLayout::US2066_THREE_LINES),
            (true, true) => LineMode::Own(DdramLayout::US2066_FOUR_LINES),
        });
        let scan = &mut registers.scan;
        let double_lines = [0b100, 0b010, 0b011, 0b001][usize::from(self.double_rows)];
        scan.double_lines = if self.double_height { double_lines } else { 0 };
        scan.fixed_lines = if self.shifts_by_line { !self.enabled_lines } else { 0 };
        let has_four_lines = self.many_lines && self.even_lines;
        scan.unspecified_lines = match () {
            () if self.doubts != 0 || self.double_height && !has_four_lines => ALL_LINES,
            () if self.scroll != 0 && !self.shifts_by_line => self.enabled_lines,
            () => 0,
        };
    }
}

/// Bits 3-2 select the ROM, and bits 1-0 the codes that show CGRAM.
fn select_rom(chip: &mut Context, value: u8) {
    let (names, index) = (Controller::Us2066.spec().fonts, usize::from(value >> 2 & 0x03));
    if index >= names.len() {
        let reason = format!("{value:02X} after instruction 72 selects no ROM");
        chip.report(ViolationKind::Illegal, reason);
    }
    let straps = [CgramStrap::Repeated, CgramStrap::Eight, CgramStrap::Six, CgramStrap::RomOnly];
    chip.registers.scan.font = Some(Font { names, index });
    chip.registers.scan.strap = Some(straps[usize::from(value & 0x03)]);
}
