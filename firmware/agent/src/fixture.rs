//! What the server needs from an MCU, beyond the module's pins.

use lcdrig_protocol::message::{Build, Wires};

use crate::{Board, BoardError};

/// An MCU's wire to the host, and the switches and instruments around its module.
///
/// Every switch must be off, and the PWM low, from reset until they are set.
pub trait Fixture: Board {
    /// The program that is running.
    fn build(&mut self) -> Build;

    /// A byte from the host, if one has arrived.
    fn receive(&mut self) -> Option<u8>;

    /// Sends these bytes to the host.
    fn transmit(&mut self, bytes: &[u8]);

    /// Chooses the bus to the module. [`Board::release`] follows.
    fn wire(&mut self, wires: Wires) -> Result<(), BoardError>;

    /// Undoes [`Board::release`], and puts every line at its idle level.
    fn connect(&mut self) -> Result<(), BoardError>;

    /// Drives a switch's pin. It must refuse a pin that has another job.
    fn set_switch(&mut self, _pin: u8, _on: bool) -> Result<(), BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Sets the share of the time for which V0's PWM is high, out of 65535.
    fn set_pwm(&mut self, _duty: u16) -> Result<(), BoardError> {
        Err(BoardError::Unsupported)
    }

    /// One write on the instruments' I2C bus. Returns whether it was acknowledged.
    fn instrument_write(&mut self, _address: u8, _bytes: &[u8]) -> Result<bool, BoardError> {
        Err(BoardError::Unsupported)
    }

    /// One read on that bus. Returns whether it was acknowledged.
    fn instrument_read(&mut self, _address: u8, _bytes: &mut [u8]) -> Result<bool, BoardError> {
        Err(BoardError::Unsupported)
    }
}
