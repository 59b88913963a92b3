//! Reads the `[contrast]` table, which describes the drive for V0.

use std::time::Duration;

use lcdrig_input::{InputError, Time, TomlTable, Volts};
use serde::Deserialize;

use super::chip::{Chip, chip};
use super::pause::checked_pause;
use crate::file::kinds::Instrument;

/// The default wait after a PWM change, which is ten time constants of a 1 kΩ and 10 µF filter.
const PWM_SETTLING: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Contrast {
    pub output: ContrastOutput,
    /// The value of V0 with the output at zero, and with it at full scale.
    pub range: [Volts; 2],
    /// How long V0 takes to settle after a change.
    pub settle: Duration,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ContrastOutput {
    Mcp4725(Chip),
    Pwm,
}

pub(super) fn read(table: &TomlTable, kind: &Instrument) -> Result<Contrast, InputError> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Keys {
        range: [toml::Value; 2],
        settle: Option<Time>,
        i2c_bus: Option<u8>,
        address: Option<u8>,
    }
    let keys: Keys = table.settings()?;
    let range = match keys.range.each_ref().map(signed_volts) {
        // The range must include 0 V, where V0 is held while the module has no power.
        [Some(from), Some(to)] if from != to && from.0 * to.0 <= 0.0 => [from, to],
        _ => {
            let hint = "give V0 at zero and at full scale, such as [\"1.65 V\", \"-1.65 V\"]";
            return Err(table.error("range", "this must be a range that reaches 0 V", hint));
        }
    };
    let (output, settle) = if *kind == Instrument::Pwm {
        table.allow_for_kind(&["range", "settle"], "a PWM output")?;
        // The PWM pin is low from a boot or a reset until a run begins, so low must give 0 V.
        if range[0].0 != 0.0 {
            let hint = "use a stage that gives 0 V for a low pin, such as [\"0 V\", \"3.3 V\"]";
            return Err(table.error("range", "V0 would feed the module between runs", hint));
        }
        (ContrastOutput::Pwm, PWM_SETTLING)
    } else {
        table.allow_for_kind(&["range", "settle", "i2c_bus", "address"], "an MCP4725")?;
        let chip = chip(table, keys.i2c_bus, keys.address, 0x60..=0x67)?;
        (ContrastOutput::Mcp4725(chip), Duration::ZERO)
    };
    Ok(Contrast {
        output,
        range,
        settle: checked_pause(table, "settle", keys.settle.unwrap_or(Time(settle)))?,
    })
}

/// Parses a value of V0, which is the only voltage in a bench file that can be negative.
fn signed_volts(value: &toml::Value) -> Option<Volts> {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    match text.trim().strip_prefix(['-', '−']) {
        Some(size) => size.parse().ok().map(|Volts(size)| Volts(-size)),
        None => text.parse().ok(),
    }
}
