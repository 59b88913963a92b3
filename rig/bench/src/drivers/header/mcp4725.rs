//! Microchip's MCP4725 DAC (datasheet DS22039). Its EEPROM is never written.

use super::pins::Device;
use crate::drivers::Problem;

/// The output voltage is the DAC's supply voltage times the code, divided by this number.
const STEPS: f64 = 4096.0;
const LARGEST_CODE: u16 = 0x0FFF;
/// The power-down bits in the status byte, which is the first byte of a read.
const POWER_DOWN_BITS: u8 = 0b0110;

/// The bytes that set the output to a fraction of full scale. A fast-mode write is four zero bits,
/// for the command and for no power-down, followed by the 12-bit code (section 6.1.1).
pub(super) fn write_command(fraction: f64) -> [u8; 2] {
    ((fraction * STEPS).round() as u16).min(LARGEST_CODE).to_be_bytes()
}

/// Sets the output, and reads it back.
pub(super) fn set(device: &mut dyn Device, fraction: f64) -> Result<(), Problem> {
    let (command, mut read) = (write_command(fraction), [0; 3]);
    device.write(&command)?;
    device.read(&mut read)?;
    // A read gives the status, and then the code from its top bit down (figure 6-3).
    let [status, high, low] = read;
    if status & POWER_DOWN_BITS != 0
        || (u16::from_be_bytes([high, low]) >> 4).to_be_bytes() != command
    {
        return Err(
            "the chip does not hold what was written; check that it is an MCP4725".to_owned()
        );
    }
    Ok(())
}
