//! Reads the bus and the address of an instrument on I2C.

use std::ops::RangeInclusive;

use lcdrig_input::{InputError, TomlTable};

use crate::file::kinds::PI_I2C_BUS;

/// Where an instrument is on I2C.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chip {
    pub bus: u8,
    pub address: u8,
}

/// Checks a chip's address. The defaults are the first `possible` address and the Pi's own bus.
pub(super) fn chip(
    table: &TomlTable,
    bus: Option<u8>,
    address: Option<u8>,
    possible: RangeInclusive<u8>,
) -> Result<Chip, InputError> {
    let (first, last) = (*possible.start(), *possible.end());
    let address = address.unwrap_or(first);
    if !possible.contains(&address) {
        let hint = format!("give the 7-bit form, from {first:#04X} to {last:#04X}");
        return Err(table.error("address", "this chip has no such address", hint));
    }
    Ok(Chip { bus: bus.unwrap_or(PI_I2C_BUS), address })
}
