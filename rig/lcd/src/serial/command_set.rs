//! Where the makers' serial front ends differ. Their commands have the same codes and parameters.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde::Deserialize;

use super::{BAUD_RATES, CONTRASTS, Command, MAX_HERTZ, Port, Settings};
use crate::profile::Timing;

/// Parameter 3 selects 2400 baud here, and 4800 baud on Winstar's module.
const NEWHAVEN_BAUD_RATES: [(u8, u32); 8] =
    [(1, 300), (2, 1200), (3, 2400), (4, 9600), (5, 14400), (6, 19200), (7, 57600), (8, 115_200)];
/// The NHD-0420D3Z's datasheet gives this as the fastest I2C clock.
const NEWHAVEN_I2C_HERTZ: u32 = 50_000;
/// The NHD-0420D3Z's factory address in its 8-bit form, which is 28h in seven bits.
const NEWHAVEN_ADDRESS: u8 = 0x50;

/// Whose `FE` commands a serial front end takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CommandSet {
    /// Winstar's commands, which can read DDRAM.
    #[default]
    Winstar,
    /// Newhaven's commands, which cannot read, and which number the baud rates differently.
    Newhaven,
}

#[doc(hidden)]
impl CommandSet {
    /// The command with this code, if the set has it.
    pub fn command(self, code: u8) -> Option<Command> {
        Command::from_code(code).filter(|&command| command != Command::ReadData || self.can_read())
    }

    /// Whether the module ever sends a byte to the host.
    pub fn can_read(self) -> bool {
        self == Self::Winstar
    }

    /// The parameters of Set Baud, each paired with the rate that it selects, slowest first.
    pub fn baud_parameters(self) -> &'static [(u8, u32)] {
        match self {
            Self::Winstar => &BAUD_RATES,
            Self::Newhaven => &NEWHAVEN_BAUD_RATES,
        }
    }

    /// The baud rates that the module has, slowest first.
    pub fn baud_rates(self) -> impl DoubleEndedIterator<Item = u32> + Clone {
        self.baud_parameters().iter().map(|&(_, baud)| baud)
    }

    /// The baud rates that a module of any command set has, slowest first.
    pub fn all_baud_rates() -> Vec<u32> {
        let mut rates: Vec<u32> =
            Self::Winstar.baud_rates().chain(Self::Newhaven.baud_rates()).collect();
        rates.sort_unstable();
        rates.dedup();
        rates
    }

    /// The Set Baud parameter that selects a baud rate, if the module has that rate.
    pub fn baud_parameter(self, baud: u32) -> Option<u8> {
        self.baud_parameters().iter().find(|pair| pair.1 == baud).map(|pair| pair.0)
    }

    /// The baud rate that a Set Baud parameter selects, if it selects one.
    pub fn baud_rate(self, parameter: u8) -> Option<u32> {
        self.baud_parameters().iter().find(|pair| pair.0 == parameter).map(|pair| pair.1)
    }

    /// The contrast levels that the module takes. Newhaven's example program allows level 0.
    pub fn contrasts(self) -> RangeInclusive<u8> {
        match self {
            Self::Winstar => CONTRASTS,
            Self::Newhaven => 0..=*CONTRASTS.end(),
        }
    }

    /// What the EEPROM holds when the module leaves the factory. Newhaven's backlight level is
    /// assumed to be Winstar's.
    pub fn factory_settings(self) -> Settings {
        match self {
            Self::Winstar => Settings::default(),
            Self::Newhaven => Settings { address: NEWHAVEN_ADDRESS, ..Settings::default() },
        }
    }

    /// The settings of a module that had `stored` them, once it has started with its jumpers set
    /// for `port`. Winstar's self-test restores the baud rate and the address. Newhaven's module
    /// restores the setting of a port when another port is chosen.
    pub fn settings_at_power_on(self, port: Port, stored: Settings) -> Settings {
        let Settings { baud, address, .. } = self.factory_settings();
        match (self, port) {
            (Self::Winstar, Port::SelfTest) | (Self::Newhaven, Port::Spi) => {
                Settings { baud, address, ..stored }
            }
            (Self::Newhaven, Port::I2c) => Settings { baud, ..stored },
            (Self::Newhaven, Port::Uart) => Settings { address, ..stored },
            (Self::Winstar, _) | (Self::Newhaven, Port::SelfTest) => stored,
        }
    }

    /// The fastest clock that the SPI or I2C port takes, in hertz. Newhaven's SPI clock is assumed
    /// to be Winstar's.
    pub fn max_hertz(self, port: Port) -> u32 {
        match (self, port) {
            (Self::Newhaven, Port::I2c) => NEWHAVEN_I2C_HERTZ,
            (Self::Newhaven | Self::Winstar, _) => MAX_HERTZ,
        }
    }

    /// Whether the execution times come from the maker's datasheet. Newhaven's come from ESPHome's
    /// `nhd_char_lcd` driver, so a host should allow much longer, and they may fail no unit.
    pub fn has_specified_times(self) -> bool {
        self == Self::Winstar
    }

    /// How long the module is busy after a command's last byte.
    pub fn execution_time(self, command: Command, timing: &Timing) -> Duration {
        if self == Self::Winstar {
            return command.execution_time(timing);
        }
        Duration::from_micros(match command {
            Command::Home | Command::CursorOn | Command::CursorOff => 1500,
            Command::SetContrast => 500,
            Command::DefineGlyph => 200,
            Command::SetBaud | Command::SetAddress => 3000,
            Command::ShowVersion | Command::ShowAddress => 4000,
            Command::ShowBaud => 10_000,
            Command::Clear => return timing.clear.0,
            _ => return timing.instruction.0,
        })
    }
}
