//! Reads the `[supply]` table.

use std::time::Duration;

use lcdrig_input::{Amps, InputError, Time, TomlTable, Volts};
use serde::Deserialize;

use super::pause::checked_pause;
use crate::Limits;
use crate::file::kinds::Instrument;
use crate::file::port::{PortChoice, port_choice};

/// The default wait after switching off. It allows for seven time constants of 1 kΩ across 20 µF,
/// and for a relay to release.
const OFF_TIME: Duration = Duration::from_millis(200);

#[derive(Clone, Debug)]
pub(crate) enum SupplyDevice {
    Gpio(Rails),
    Scpi { port: PortChoice, baud: u32, channel: Option<u8>, off_time: Duration },
    Operator,
}

/// A supply of fixed voltages, each of which is switched by a GPIO pin.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rails {
    pub rails: Vec<Rail>,
    /// The pin of a main switch between the rails and the module, if there is one.
    pub enable_pin: Option<u8>,
    #[serde(default)]
    pub active_low: bool,
    #[serde(default = "off_time")]
    pub off_time: Time,
    current_limit: Option<Amps>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rail {
    pub volts: Volts,
    /// The pin that selects the rail. A rail with no pin is connected whenever no other rail is.
    pub pin: Option<u8>,
}

fn off_time() -> Time {
    Time(OFF_TIME)
}

pub(super) fn read(
    table: &TomlTable,
    kind: &Instrument,
    limits: &mut Limits,
) -> Result<SupplyDevice, InputError> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Scpi {
        port: Option<String>,
        usb_serial: Option<String>,
        baud: Option<std::num::NonZeroU32>,
        channel: Option<u8>,
        #[serde(default = "off_time")]
        off_time: Time,
        current_limit: Option<Amps>,
    }
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Operator {
        voltages: Option<Vec<Volts>>,
        current_limit: Option<Amps>,
    }
    Ok(match kind {
        Instrument::Gpio => {
            let keys: Rails = table.settings()?;
            let pinless = keys.rails.iter().filter(|rail| rail.pin.is_none()).count();
            if pinless > usize::from(keys.enable_pin.is_some()) {
                let hint = "give each rail a `pin`; with an `enable_pin`, one rail may go without";
                return Err(table.error("rails", "these rails cannot all be switched", hint));
            }
            checked_pause(table, "off_time", keys.off_time)?;
            limits.voltages = Some(keys.rails.iter().map(|rail| rail.volts).collect());
            limits.current = keys.current_limit;
            SupplyDevice::Gpio(keys)
        }
        Instrument::Scpi => {
            let keys: Scpi = table.settings()?;
            limits.current = keys.current_limit;
            SupplyDevice::Scpi {
                port: port_choice(table, keys.port, keys.usb_serial)?,
                baud: keys.baud.map_or(9600, u32::from),
                channel: keys.channel,
                off_time: checked_pause(table, "off_time", keys.off_time)?,
            }
        }
        Instrument::Operator => {
            let keys: Operator = table.settings()?;
            (limits.voltages, limits.current) = (keys.voltages, keys.current_limit);
            SupplyDevice::Operator
        }
        _ => return Err(table.error("kind", "this is not a supply", "give a kind of supply")),
    })
}
