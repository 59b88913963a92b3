//! What the server needs from an MCU, beyond the module's pins.

use lcdrig_protocol::message::{Build, Wires};

use crate::board::{Board, BoardError};

/// An MCU's UART to the host, and the switches and instruments around its module.
///
/// Every switch must be off, and the PWM low, from reset until they are set.
pub trait Fixture: Board {
    /// Identifies the firmware that is running. Use [`Build::of`] on the program's flash contents.
    fn build(&mut self) -> Build;

    /// Returns a byte from the host if one has arrived, without waiting.
    fn receive(&mut self) -> Option<u8>;

    /// Sends these bytes to the host.
    fn transmit(&mut self, bytes: &[u8]);

    /// Selects the bus to the module. The server calls [`Board::release`] straight afterwards.
    fn wire(&mut self, wires: Wires) -> Result<(), BoardError>;

    /// Undoes [`Board::release`], and puts every line at its idle level.
    fn connect(&mut self) -> Result<(), BoardError>;

    /// Drives a switch's pin. It must refuse a pin that has another job.
    fn set_switch(&mut self, _pin: u8, _on: bool) -> Result<(), BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Sets the duty of the PWM that makes V0, from 0 for always low to 65535 for always high.
    fn set_pwm(&mut self, _duty: u16) -> Result<(), BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Writes bytes on the instruments' I2C bus. Returns whether they were acknowledged.
    fn instrument_write(&mut self, _address: u8, _bytes: &[u8]) -> Result<bool, BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Fills `bytes` from the instruments' I2C bus. Returns whether the address was acknowledged.
    fn instrument_read(&mut self, _address: u8, _bytes: &mut [u8]) -> Result<bool, BoardError> {
        Err(BoardError::Unsupported)
    }
}
