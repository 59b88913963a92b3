//! A serial module's microcontroller, which turns serial bytes into controller instructions.

use lcdrig_protocol::Register;

use crate::display_map::AddressMap;
use crate::display_map::glyph_address;
use crate::emulator::chip::Chip;
use crate::emulator::faults::{ControllerFault, Memory};
use crate::emulator::registers::{Byte, LineMode, Ram};
use crate::emulator::violation::ViolationKind;
use crate::serial::{BACKLIGHTS, Command, CommandSet, PREFIX, Port, Settings};

#[derive(Clone, Debug)]
pub(crate) struct FrontEnd {
    pub command_set: CommandSet,
    pub port: Port,
    pub settings: Settings,
    pub eeprom_writes: u32,
    /// The answer to Read Data, until the host collects it.
    pub reply: Option<u8>,
    /// The bytes of a partly received command, starting with its prefix.
    pending: Vec<u8>,
    /// The DDRAM address of each row's last character.
    row_ends: Vec<u8>,
}

impl FrontEnd {
    pub(crate) fn new(map: AddressMap) -> Self {
        let row_ends =
            map.runs().map(|run| run.start.address.saturating_add(run.length as u8 - 1)).collect();
        let settings = Settings::default();
        Self {
            command_set: CommandSet::Winstar,
            port: Port::Uart,
            settings,
            eeprom_writes: 0,
            reply: None,
            pending: vec![],
            row_ends,
        }
    }

    /// Makes this the front end of another maker's module, with that maker's factory settings.
    pub(crate) fn with_command_set(self, command_set: CommandSet) -> Self {
        Self { command_set, settings: command_set.factory_settings(), ..self }
    }

    /// The fastest clock that the chosen port takes, in hertz.
    pub(crate) fn max_hertz(&self) -> u32 {
        self.command_set.max_hertz(self.port)
    }

    /// Starts the front end, which initialises the controller and is busy for the power-up time.
    pub(crate) fn power_on(&mut self, chip: &mut Chip) {
        chip.busy_until = chip.starting_until;
        self.pending.clear();
        self.reply = None;
        chip.registers.line_mode = LineMode::TwoLines;
        chip.registers.display_on = true;
        if chip.registers.faults.contains(&ControllerFault::LostSettings) {
            self.settings = self.command_set.factory_settings();
        }
        self.settings = self.command_set.settings_at_power_on(self.port, self.settings);
        if self.port == Port::SelfTest {
            show_message(chip, "Self-test");
        }
    }

    pub(crate) fn is_mid_command(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Handles one byte. The datasheet mentions no buffer, so a byte sent to a busy module is lost.
    pub(crate) fn receive(&mut self, chip: &mut Chip, byte: u8) {
        if !chip.accepts_write(format_args!("byte {byte:02X}")) {
            return;
        }
        if self.pending.is_empty() && byte != PREFIX {
            let leaves_row = self.row_ends.contains(&chip.registers.counter.value);
            chip.registers.write(byte);
            // The datasheet does not say which row the text runs on to.
            chip.registers.counter.specified &= !leaves_row;
            chip.busy_until = chip.after(chip.timing.data.0);
            return;
        }
        // A command's end is found by counting its bytes, because FE is also a valid parameter.
        self.pending.push(byte);
        let Some(&code) = self.pending.get(1) else { return };
        match self.command_set.command(code) {
            Some(command) if self.pending.len() < 2 + command.parameters() => {}
            Some(command) => {
                let bytes = std::mem::take(&mut self.pending);
                self.execute(chip, command, &bytes[2..]);
                chip.busy_until =
                    chip.after(self.command_set.execution_time(command, &chip.timing));
            }
            None => {
                self.pending.clear();
                chip.report(ViolationKind::Illegal, format!("FE {code:02X} is not a command"));
            }
        }
    }

    fn execute(&mut self, chip: &mut Chip, command: Command, parameters: &[u8]) {
        let registers = &mut chip.registers;
        let value = parameters.first().copied().unwrap_or(0);
        match command {
            Command::DisplayOn => registers.display_on = true,
            Command::DisplayOff => registers.display_on = false,
            Command::CursorOn => registers.cursor_on = true,
            Command::CursorOff => registers.cursor_on = false,
            Command::BlinkOn => registers.blink_on = true,
            Command::BlinkOff => registers.blink_on = false,
            Command::Clear => registers.execute(0x01),
            Command::Home => registers.execute(0x02),
            Command::CursorLeft => registers.execute(0x10),
            Command::CursorRight => registers.execute(0x14),
            Command::ShiftLeft => registers.execute(0x18),
            Command::ShiftRight => registers.execute(0x1C),
            Command::SetCursor if value < 0x80 => chip.apply(Register::Instruction, 0x80 | value),
            Command::SetCursor => {
                registers.counter.specified = false;
                chip.report(
                    ViolationKind::AddressOutOfRange,
                    format!("cursor position {value:02X} is outside DDRAM"),
                );
            }
            Command::Backspace => {
                registers.execute(0x10);
                let counter = registers.counter;
                registers.write(b' ');
                registers.counter = counter;
            }
            Command::DefineGlyph if value < 8 => {
                let cursor = registers.counter.value;
                registers.point_at(Ram::Glyphs, glyph_address(value));
                parameters[1..].iter().for_each(|&row| registers.write(row));
                registers.point_at(Ram::Display, cursor);
                // The datasheet does not say where this leaves the cursor.
                registers.counter.specified = false;
            }
            Command::DefineGlyph => {
                registers.cgram.iter_mut().for_each(|byte| byte.specified = false);
                registers.counter.specified = false;
                chip.report(
                    ViolationKind::Illegal,
                    format!("there is no glyph slot {value}; the slots are 0 to 7"),
                );
            }
            Command::ReadData => {
                self.reply =
                    registers.byte(Memory::Ddram, registers.counter.value).map(|byte| byte.value);
                // The datasheet does not say whether a read moves the cursor.
                registers.counter.specified = false;
            }
            Command::ShowVersion => show_message(chip, "Firmware emulated"),
            Command::ShowBaud => show_message(chip, &format!("Baud {}", self.settings.baud)),
            Command::ShowAddress => {
                show_message(chip, &format!("I2C address {:02X}", self.settings.address));
            }
            Command::SetContrast
            | Command::SetBacklight
            | Command::SetBaud
            | Command::SetAddress => {
                self.store(chip, command, value);
            }
        }
    }

    fn store(&mut self, chip: &mut Chip, command: Command, value: u8) {
        match (command, self.command_set.baud_rate(value)) {
            (Command::SetContrast, _) if self.command_set.contrasts().contains(&value) => {
                self.settings.contrast = value
            }
            (Command::SetBacklight, _) if BACKLIGHTS.contains(&value) => {
                self.settings.backlight = value;
            }
            (Command::SetBaud, Some(baud)) => self.settings.baud = baud,
            (Command::SetAddress, _) if value & 1 == 0 => self.settings.address = value,
            _ => {
                let reason =
                    format!("FE {:02X} cannot take {value:02X} as its parameter", command as u8);
                return chip.report(ViolationKind::Illegal, reason);
            }
        }
        self.eeprom_writes += 1;
    }
}

/// Shows one of the module's own screens. Their wording is unpublished, so the whole of DDRAM
/// becomes unspecified.
fn show_message(chip: &mut Chip, text: &str) {
    let registers = &mut chip.registers;
    registers.execute(0x01);
    text.bytes().for_each(|byte| registers.write(byte));
    registers.ddram = registers.ddram.map(|byte| Byte { specified: false, ..byte });
    registers.counter.specified = false;
}
