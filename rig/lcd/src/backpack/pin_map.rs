//! Which pin of a port expander is wired to which pin of the module.

use std::fmt::{self, Display};

/// The expander's pin, from 0 to 7, for each of the module's signals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PinMap {
    /// The pin for RS.
    pub rs: u8,
    /// The pin for R/W, or `None` if R/W is grounded and the module cannot be read.
    pub rw: Option<u8>,
    /// The pin for E, or for E1 on a module with two controllers.
    pub e: u8,
    /// The pin for E2 on a module with two controllers.
    pub e2: Option<u8>,
    /// The pins for DB4 to DB7.
    pub data: [u8; 4],
    /// The pin that switches the backlight, if one does.
    pub backlight: Option<BacklightPin>,
}

/// The pin that drives the backlight's transistor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BacklightPin {
    /// The expander's pin.
    pub pin: u8,
    /// Whether a high level turns the backlight on.
    pub on_when_high: bool,
    /// Whether the pin reads low unless it is driven hard, as it does on an NPN transistor's base.
    pub is_pulled_low: bool,
}

impl PinMap {
    /// The bit of the port that belongs to a pin. It is 0 for a pin that is not wired.
    pub fn bit(pin: impl Into<Option<u8>>) -> u8 {
        pin.into().and_then(|pin| 1_u8.checked_shl(pin.into())).unwrap_or(0)
    }

    /// The bits of the port that put `nibble` on DB7-DB4.
    pub fn data_bits(&self, nibble: u8) -> u8 {
        let lines = self.data.iter().enumerate();
        lines
            .filter(|(line, _)| nibble >> line & 1 == 1)
            .fold(0, |port, (_, &pin)| port | Self::bit(pin))
    }

    /// The nibble on DB7-DB4 when the port has these levels.
    pub fn nibble(&self, port: u8) -> u8 {
        let lines = self.data.iter().enumerate();
        lines.fold(0, |nibble, (line, &pin)| nibble | u8::from(port & Self::bit(pin) != 0) << line)
    }

    /// The bits of the port for E and E2.
    pub fn enable_bits(&self) -> u8 {
        Self::bit(self.e) | Self::bit(self.e2)
    }

    /// The bit of the port that must be high for the backlight to be on or off, or else 0.
    pub fn backlight_bit(&self, on: bool) -> u8 {
        Self::bit(self.backlight.filter(|light| light.on_when_high == on).map(|light| light.pin))
    }

    /// The name and the pin of each signal that is wired.
    pub fn signals(&self) -> Vec<(&'static str, u8)> {
        let [db4, db5, db6, db7] = self.data.map(Some);
        let signals = [
            ("RS", Some(self.rs)),
            ("R/W", self.rw),
            ("E", Some(self.e)),
            ("E2", self.e2),
            ("DB4", db4),
            ("DB5", db5),
            ("DB6", db6),
            ("DB7", db7),
            ("backlight", self.backlight.map(|light| light.pin)),
        ];
        signals.into_iter().filter_map(|(name, pin)| Some((name, pin?))).collect()
    }
}

impl Display for PinMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signals = self.signals().into_iter().map(|(name, pin)| format!("{name} P{pin}"));
        f.write_str(&Vec::from_iter(signals).join(", "))?;
        match self.backlight {
            Some(BacklightPin { on_when_high: false, .. }) => f.write_str(" (on when low)"),
            Some(_) | None => Ok(()),
        }
    }
}
