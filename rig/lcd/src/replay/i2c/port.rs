//! Plays I2C traffic into a controller's own port, or into a serial front end.

use super::decode::Message;
use super::devices::{Device, taken_bytes};
use crate::Emulator;

/// Powers the module up at the device's address, and plays the whole bus to it. Returns the
/// addresses at which it took a write, which may include its backlight's or one that it moved to.
pub(super) fn play(messages: &[Message], device: &Device, module: &mut Emulator) -> Vec<u8> {
    module.listen_on_i2c(device.address);
    module.start_warm();
    let (mut used, mut address) = (vec![device.address], Some(device.address));
    for message in messages {
        module.advance_to(message.start);
        let is_taken = if Some(message.address) != address {
            let is_write = !message.is_read && message.is_acknowledged;
            is_write && module.write_to_led_driver(message.address, &message.values())
        } else if device.answers && !message.is_acknowledged {
            false
        } else if message.is_read {
            // The module fetches its answer as it acknowledges the address.
            module.i2c_read(message.hertz, message.address);
            true
        } else {
            module.i2c_write(message.hertz, message.address, &[]);
            for byte in taken_bytes(message, device.answers) {
                module.advance_to(byte.time);
                module.continue_i2c_write(byte.value);
            }
            address = module.i2c_address();
            true
        };
        if is_taken && !used.contains(&message.address) {
            used.push(message.address);
        }
    }
    used
}
