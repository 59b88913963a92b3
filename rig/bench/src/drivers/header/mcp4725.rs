//! Microchip's MCP4725 DAC (datasheet DS22039). Its EEPROM is never written.

use super::Device;
use crate::drivers::Problem;

/// The output is its own supply times the code over this.
const STEPS: f64 = 4096.0;
const LARGEST_CODE: u16 = 0x0FFF;
/// In the first byte that is read.
const POWER_DOWN_BITS: u8 = 0b0110;

/// The write that sets the output to a share of full scale.
/// In fast mode that is four zero bits, for the command and for no power-down, and the code (6.1.1).
pub(super) fn order(share: f64) -> [u8; 2] {
    ((share * STEPS).round() as u16).min(LARGEST_CODE).to_be_bytes()
}

/// Sets the output, and reads it back.
pub(super) fn set(device: &mut dyn Device, share: f64) -> Result<(), Problem> {
    let (order, mut read) = (order(share), [0; 3]);
    device.write(&order)?;
    device.read(&mut read)?;
    // The status, and then the code from its top bit down (figure 6-3).
    let [status, high, low] = read;
    if status & POWER_DOWN_BITS != 0
        || (u16::from_be_bytes([high, low]) >> 4).to_be_bytes() != order
    {
        return Err(
            "the chip does not hold what was written; check that it is an MCP4725".to_owned()
        );
    }
    Ok(())
}
