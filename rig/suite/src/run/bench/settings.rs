//! Keeps track of the settings that a serial module stores in its EEPROM.

use lcdrig_lcd::serial::{Command, PREFIX};
use lcdrig_protocol::Op;

#[derive(Default)]
pub(in crate::run) struct StoredSettings {
    /// The operations that put the factory settings back when the test ends.
    pub(super) restore_ops: Vec<Op>,
    /// Whether the run may end with a setting that differs from the factory's.
    pub may_be_left_changed: bool,
    /// How many commands that write the EEPROM have been sent in this run.
    pub eeprom_writes: u32,
}

impl StoredSettings {
    /// Gives up on restoring the settings, because powering the module for that could damage it.
    pub(super) fn abandon_restoring(&mut self) {
        self.may_be_left_changed |= !std::mem::take(&mut self.restore_ops).is_empty();
    }

    /// Counts the commands in a batch that store a setting. A batch holds only whole commands.
    pub(super) fn count_eeprom_writes(&mut self, batch: &[Op]) {
        let mut bytes = batch.iter().filter_map(|op| match op {
            Op::UartWrite { byte, .. } | Op::SpiExchange { byte, .. } => Some(*byte),
            // A serial module takes one byte in each I2C write. Longer writes go to an ST7032i.
            Op::I2cWrite { bytes, .. } if bytes.len() == 1 => Some(bytes[0]),
            _ => None,
        });
        while bytes.any(|byte| byte == PREFIX) {
            if let Some(command) = bytes.next().and_then(Command::from_code) {
                self.eeprom_writes += u32::from(command.writes_eeprom());
                bytes.by_ref().take(command.parameters()).for_each(drop);
            }
        }
    }
}
