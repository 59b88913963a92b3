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
    ///
    /// A command that is repeated at other baud rates, to reach a module whose rate is unknown,
    /// counts once, because the module hears only one of them.
    pub(super) fn count_eeprom_writes(&mut self, batch: &[Op]) {
        if !self.transport.stores_settings() {
            return;
        }
        let mut written = batch.iter().flat_map(|op| {
            let (bytes, baud) = match op {
                Op::UartWrite { byte, baud } => (std::slice::from_ref(byte), Some(*baud)),
                Op::SpiExchange { byte, .. } => (std::slice::from_ref(byte), None),
                Op::I2cWrite { bytes, .. } => (&bytes[..], None),
                _ => (&[][..], None),
            };
            bytes.iter().map(move |&byte| (byte, baud))
        });
        let mut previous = None;
        while let Some((_, baud)) = written.find(|&(byte, _)| byte == PREFIX) {
            let code = written.next().map(|(byte, _)| byte);
            let Some(command) = code.and_then(Command::from_code) else { continue };
            let parameter = written.by_ref().take(command.parameters()).last().map(|pair| pair.0);
            let sent = (command, parameter);
            let is_repeat = previous.is_some_and(|(before, rate)| before == sent && rate != baud);
            self.eeprom_writes += u32::from(command.writes_eeprom() && !is_repeat);
            previous = Some((sent, baud));
        }
    }
}
