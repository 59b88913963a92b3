//! The pins, the bus and the PWM output that instruments are driven through.

use crate::drivers::Problem;
use crate::file::instruments::Chip;

/// The GPIO pins, I2C bus and PWM output that a Pi or an MCU offers for instruments.
pub(crate) trait Header {
    /// Makes `pin` an output at the given level. It stays an output when dropped, because a
    /// floating gate could turn its switch on.
    fn output(&self, pin: u8, high: bool) -> Result<Box<dyn Output>, Problem>;
    /// Opens an instrument on the I2C bus.
    fn device(&self, chip: Chip) -> Result<Box<dyn Device>, Problem>;
    /// Opens the 20 kHz PWM output on GPIO 18.
    fn pwm(&self) -> Result<Box<dyn Pwm>, Problem>;
}

pub(crate) trait Output: Send {
    fn set(&mut self, high: bool) -> Result<(), Problem>;
}

/// An instrument on the I2C bus. Unlike with a module, a missing acknowledge is a bench error.
pub(crate) trait Device: Send {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Problem>;
    fn read(&mut self, bytes: &mut [u8]) -> Result<(), Problem>;

    /// Stores a write for an MCU to make when its session ends, even if this process has died. A Pi
    /// has no such mechanism, so there this does nothing.
    fn write_at_end(&mut self, _bytes: &[u8]) -> Result<(), Problem> {
        Ok(())
    }
}

pub(crate) trait Pwm: Send {
    /// Sets the duty cycle, from 0 to 1.
    fn set(&mut self, duty_cycle: f64) -> Result<(), Problem>;
}
