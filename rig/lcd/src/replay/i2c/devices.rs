//! Sorts the transfers on an I2C bus by address, and tells what each device's traffic looks like.

use std::collections::BTreeMap;

use super::decode::{Byte, Message};
use crate::backpack::Expander;
use crate::backpack::mcp23008::{GPIO, OLAT};
use crate::serial::{Command, PREFIX};

/// A controller's control byte uses only its top two bits, Co and RS.
const UNUSED_CONTROL_BITS: u8 = 0x3F;

/// The traffic to one address.
pub(super) struct Device<'a> {
    pub address: u8,
    /// Whether the address is ever acknowledged.
    pub answers: bool,
    /// The bytes of each write that has any. If the device ever answers, those that it did not
    /// acknowledge are left out.
    pub writes: Vec<Vec<Byte>>,
    pub messages: Vec<&'a Message>,
}

impl<'a> Device<'a> {
    /// The devices that the host writes bytes to, by rising address.
    pub(super) fn all(messages: &'a [Message]) -> Vec<Self> {
        let mut by_address = BTreeMap::<u8, Vec<&Message>>::new();
        messages
            .iter()
            .for_each(|message| by_address.entry(message.address).or_default().push(message));
        let devices = by_address.into_iter().map(|(address, messages)| {
            let answers = messages.iter().any(|message| message.is_acknowledged);
            let writes = messages.iter().map(|message| taken_bytes(message, answers));
            let writes = writes.filter(|bytes| !bytes.is_empty()).collect();
            Self { address, answers, writes, messages }
        });
        devices.filter(|device| !device.writes.is_empty()).collect()
    }

    /// How many writes the device refused, wholly or in part.
    pub(super) fn refused_writes(&self) -> usize {
        let is_refused = |message: &Message| {
            !message.is_acknowledged || message.bytes.iter().any(|byte| !byte.is_acknowledged)
        };
        self.messages.iter().filter(|message| !message.is_read && is_refused(message)).count()
    }

    /// Whether the writes begin with a control byte, as those to a controller's own port do.
    pub(super) fn takes_control_bytes(&self) -> bool {
        self.share_of_writes(|bytes| bytes.len() > 1 && bytes[0].value & UNUSED_CONTROL_BITS == 0)
            > 0.8
    }

    /// How many of a serial front end's commands the writes hold.
    pub(super) fn serial_commands(&self) -> usize {
        let bytes = Vec::from_iter(self.writes.iter().flatten().map(|byte| byte.value));
        let is_command = |pair: &&[u8]| pair[0] == PREFIX && Command::from_code(pair[1]).is_some();
        bytes.windows(2).filter(is_command).count()
    }

    /// The port expander that the device would be, if it has the address of one.
    ///
    /// Every write to an MCP23008 begins with the number of a register, and most name its port. A
    /// PCF8574's bytes are levels, and only a few of them look like that.
    pub(super) fn expander(&self) -> Option<Expander> {
        let names_registers = self.share_of_writes(|bytes| bytes[0].value <= OLAT) > 0.9
            && self.share_of_writes(|bytes| is_port_register(bytes[0].value)) > 0.5;
        let expander = if names_registers { Expander::Mcp23008 } else { Expander::Pcf8574 };
        expander.addresses().contains(&self.address).then_some(expander)
    }

    /// The levels that the host puts on an expander's port, without repeats.
    pub(super) fn port_levels(&self, expander: Expander) -> Vec<u8> {
        let written = self.writes.iter().flat_map(|bytes| match expander {
            Expander::Pcf8574 => &bytes[..],
            Expander::Mcp23008 if is_port_register(bytes[0].value) => &bytes[1..],
            Expander::Mcp23008 => &[],
        });
        let mut levels = Vec::from_iter(written.map(|byte| byte.value));
        levels.dedup();
        levels
    }

    fn share_of_writes(&self, test: impl Fn(&[Byte]) -> bool) -> f64 {
        self.writes.iter().filter(|bytes| test(bytes)).count() as f64 / self.writes.len() as f64
    }
}

/// The bytes of a write that reach a device. `answers` is whether it acknowledges anything at all:
/// some controllers take every byte, but pull SDA too weakly for an acknowledge to show.
pub(super) fn taken_bytes(message: &Message, answers: bool) -> Vec<Byte> {
    if message.is_read || answers && !message.is_acknowledged {
        return Vec::new();
    }
    message.bytes.iter().copied().take_while(|byte| byte.is_acknowledged || !answers).collect()
}

fn is_port_register(register: u8) -> bool {
    register == GPIO || register == OLAT
}
