//! Keeps track of the settings that a serial module stores in its EEPROM.

use lcdrig_lcd::Transport;
use lcdrig_lcd::serial::{Command, PREFIX};
use lcdrig_protocol::Op;

pub(in crate::run) struct StoredSettings {
    transport: Transport,
    /// The operations that put the factory settings back when the test ends.
    pub(super) restore_ops: Vec<Op>,
    /// Whether the run may end with a setting that differs from the factory's.
    pub may_be_left_changed: bool,
    /// How many commands that write the EEPROM have been sent in this run.
    pub eeprom_writes: u32,
}

impl StoredSettings {
    pub(super) fn new(transport: Transport) -> Self {
        Self { transport, restore_ops: Vec::new(), may_be_left_changed: false, eeprom_writes: 0 }
    }

    /// Gives up on restoring the settings, because powering the module for that could damage it.
    pub(super) fn abandon_restoring(&mut self) {
        self.may_be_left_changed |= !std::mem::take(&mut self.restore_ops).is_empty();
    }

    /// Counts the commands in a batch that store a setting. A batch holds only whole commands.
    pub(super) fn count_eeprom_writes(&mut self, batch: &[Op]) {
        if !self.transport.stores_settings() {
            return;
        }
        let written = batch.iter().flat_map(|op| match op {
            Op::UartWrite { byte, .. } | Op::SpiExchange { byte, .. } => std::slice::from_ref(byte),
            Op::I2cWrite { bytes, .. } => &bytes[..],
            _ => &[],
        });
        let mut bytes = written.copied();
        while bytes.any(|byte| byte == PREFIX) {
            if let Some(command) = bytes.next().and_then(Command::from_code) {
                self.eeprom_writes += u32::from(command.writes_eeprom());
                bytes.by_ref().take(command.parameters()).for_each(drop);
            }
        }
    }
}
