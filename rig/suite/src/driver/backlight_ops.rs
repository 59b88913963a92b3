//! Operations on the chip that drives an RGB backlight. They do nothing on other modules.

use lcdrig_protocol::{I2cBytes, Op};

use super::Driver;
use super::transports::native_i2c::HERTZ;

impl Driver<'_> {
    /// Sets the levels of red, green and blue. [`Self::init`] must have started the chip.
    pub(crate) fn set_backlight_colour(&mut self, levels: [u8; 3]) {
        let Some(led_driver) = self.queue.profile.rgb_driver() else { return };
        for (register, level) in led_driver.chip.colour_registers().into_iter().zip(levels) {
            self.write_register(led_driver.address, [register, level]);
        }
    }

    /// Starts the chip and makes the light white. It is off after power-on, and the camera would
    /// see nothing.
    pub(super) fn start_backlight(&mut self) {
        let Some(led_driver) = self.queue.profile.rgb_driver() else { return };
        for (write, wait) in led_driver.chip.start_up() {
            self.write_register(led_driver.address, write);
            self.queue.required_wait(wait);
        }
        self.set_backlight_colour([u8::MAX; 3]);
    }

    fn write_register(&mut self, address: u8, register_and_value: [u8; 2]) {
        let bytes = I2cBytes::from_array(register_and_value);
        self.queue.push(Op::I2cWrite { hertz: HERTZ, address, bytes });
    }
}
