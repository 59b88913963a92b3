//! What a bench file says of an MCU that runs the agent.

use std::path::PathBuf;

use lcdrig_flash::Chip;
use lcdrig_input::{InputError, Source, TomlTable};

use super::instruments::{BacklightDevice, Rails, SupplyDevice};
use super::port::PortChoice;
use super::{Instruments, PI_I2C_BUS};

const USUAL_CHIP: &str = "RP2040";

#[derive(Clone, Debug)]
pub(crate) struct McuSettings {
    pub firmware: PathBuf,
    pub chip: Chip,
    /// Its serial number.
    pub probe: Option<String>,
    pub port: Option<PortChoice>,
}

impl McuSettings {
    pub(super) fn new(
        table: &TomlTable,
        firmware: Option<PathBuf>,
        chip: Option<String>,
        probe: Option<String>,
        port: Option<PortChoice>,
    ) -> Result<Self, InputError> {
        let firmware = firmware.ok_or_else(|| {
            let mend = "add `firmware = \"lcdrig-pico.elf\"`, which `cargo xtask firmware` builds";
            table.error("kind", "an MCU needs its firmware", mend)
        })?;
        let chip = Chip::named(chip.as_deref().unwrap_or(USUAL_CHIP))
            .map_err(|error| table.error("chip", error.to_string(), error.mend().unwrap_or("")))?;
        Ok(Self { firmware: table.source().folder().join(firmware), chip, probe, port })
    }
}

/// An MCU's pins are low while it is reset or flashed, and that must leave the module alone.
pub(super) fn check(instruments: &Instruments, source: &Source) -> Result<(), InputError> {
    let refuse = |key: &str, problem, mend| Err(source.error_at_key(key, problem).with_help(mend));
    let (inverted, fit) =
        ("this would be on while the MCU is reset", "fit a switch that is on when high");
    if let Some(SupplyDevice::Gpio(rails)) = &instruments.supply
        && rails.active_low
    {
        return refuse("supply.active_low", inverted, fit);
    } else if let Some(SupplyDevice::Gpio(Rails { rails, .. })) = &instruments.supply
        && rails
            .iter()
            .any(|it| it.pin.is_none() && rails.iter().any(|other| other.volts < it.volts))
    {
        let mend = "let the lowest rail be the one with no `pin`";
        return refuse("supply.rails", "a reset of the MCU would select a higher voltage", mend);
    } else if let Some(BacklightDevice::Gpio { active_low: true, .. }) = instruments.backlight {
        return refuse("backlight.active_low", inverted, fit);
    }
    match instruments.chips().find(|(_, chip)| chip.bus != PI_I2C_BUS) {
        Some((table, _)) => {
            refuse(&format!("{table}.i2c_bus"), "an MCU has one bus for chips", "remove it")
        }
        None => Ok(()),
    }
}
