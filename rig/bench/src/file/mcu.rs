//! The settings and the safety checks for a link of `kind = "mcu"`.

use std::path::PathBuf;

use lcdrig_flash::Chip;
use lcdrig_input::{InputError, Source, TomlTable};

use super::instruments::{BacklightDevice, Instruments, Rails, SupplyDevice};
use super::kinds::PI_I2C_BUS;
use super::port::PortChoice;

const DEFAULT_CHIP: &str = "RP2040";

#[derive(Clone, Debug)]
pub(crate) struct McuSettings {
    pub firmware: PathBuf,
    pub chip: Chip,
    /// The debug probe's serial number.
    pub probe: Option<String>,
    /// The serial port to the MCU. The default is the debug probe's own port.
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
            let hint = "add `firmware = \"lcdrig-pico.elf\"`, which `cargo xtask firmware` builds";
            table.error("kind", "an MCU needs its firmware", hint)
        })?;
        let chip = Chip::named(chip.as_deref().unwrap_or(DEFAULT_CHIP))
            .map_err(|error| table.place("chip", &error))?;
        Ok(Self { firmware: table.source().folder().join(firmware), chip, probe, port })
    }
}

/// Refuses instruments that an MCU cannot drive safely. Its pins are low while it is reset or
/// flashed, and that must not switch anything on or raise the supply voltage.
pub(super) fn check(instruments: &Instruments, source: &Source) -> Result<(), InputError> {
    let refuse = |key: &str, problem, hint| Err(source.error_at_key(key, problem).with_help(hint));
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
        let hint = "let the lowest rail be the one with no `pin`";
        return refuse("supply.rails", "a reset of the MCU would select a higher voltage", hint);
    } else if let Some(BacklightDevice::Gpio { active_low: true, .. }) = instruments.backlight {
        return refuse("backlight.active_low", inverted, fit);
    }
    match instruments.chips().find(|(_, chip)| chip.bus != PI_I2C_BUS) {
        Some((table, _)) => refuse(
            &format!("{table}.i2c_bus"),
            "an MCU has only one I2C bus for instruments",
            "remove it",
        ),
        None => Ok(()),
    }
}
