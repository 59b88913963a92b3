//! Reads the `[backlight]` table.

use lcdrig_input::{InputError, TomlTable};
use serde::Deserialize;

use crate::file::kinds::Instrument;

#[derive(Clone, Copy, Debug)]
pub(crate) enum BacklightDevice {
    Gpio { pin: u8, active_low: bool },
    Supply { channel: u8 },
}

pub(super) fn read(table: &TomlTable, kind: &Instrument) -> Result<BacklightDevice, InputError> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Gpio {
        pin: u8,
        #[serde(default)]
        active_low: bool,
    }
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Supply {
        channel: u8,
    }
    if *kind == Instrument::Gpio {
        table.settings().map(|Gpio { pin, active_low }| BacklightDevice::Gpio { pin, active_low })
    } else {
        table.settings().map(|Supply { channel }| BacklightDevice::Supply { channel })
    }
}
