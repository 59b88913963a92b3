//! Reads the `[meter]` and `[backlight_meter]` tables.

use lcdrig_input::{Amps, InputError, TomlTable, Volts};
use serde::Deserialize;

use super::chip::{Chip, chip};
use crate::file::kinds::Instrument;
use crate::limits::MeterSpan;

/// The highest voltage that an INA226 reads across its shunt, which is 81.92 mV.
const INA226_FULL_SCALE: Volts = Volts(0.0819);
/// An INA226's largest offset error.
const INA226_OFFSET: Volts = Volts(10e-6);
/// The default resolution of a supply that serves as a meter. A Keysight E364xA displays steps of
/// 1 mA, but its readback may be this far off.
const SUPPLY_RESOLUTION: Amps = Amps(5e-3);

#[derive(Clone, Copy, Debug)]
pub(crate) enum MeterDevice {
    Ina226 { chip: Chip, shunt_ohms: f64 },
    Supply,
}

pub(super) fn read(
    table: &TomlTable,
    kind: &Instrument,
) -> Result<(MeterDevice, MeterSpan), InputError> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Ina226 {
        shunt_ohms: f64,
        i2c_bus: Option<u8>,
        address: Option<u8>,
    }
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Supply {
        resolution: Option<Amps>,
    }
    if *kind == Instrument::Supply {
        let resolution = table.settings::<Supply>()?.resolution.unwrap_or(SUPPLY_RESOLUTION);
        return Ok((MeterDevice::Supply, MeterSpan { resolution, full_scale: None }));
    }
    let Ina226 { shunt_ohms, i2c_bus, address } = table.settings()?;
    if !(1e-3..=1e3).contains(&shunt_ohms) {
        let hint = "give it in ohms: a resistor marked R100 is 0.1";
        return Err(table.error("shunt_ohms", "no shunt has this resistance", hint));
    }
    let [resolution, full_scale] =
        [INA226_OFFSET, INA226_FULL_SCALE].map(|volts| Amps(volts.0 / shunt_ohms));
    let chip = chip(table, i2c_bus, address, 0x40..=0x4F)?;
    Ok((
        MeterDevice::Ina226 { chip, shunt_ohms },
        MeterSpan { resolution, full_scale: Some(full_scale) },
    ))
}
