//! The commands of a serial front end.
//!
//! The constants and functions here describe Winstar's (WH2004AR datasheet, section 15).
//! [`CommandSet`] says where another maker's differ.

mod command_set;

use std::ops::RangeInclusive;
use std::time::Duration;

pub use self::command_set::CommandSet;
use crate::profile::Timing;

/// The byte that starts a command. It cannot be shown as a character.
pub const PREFIX: u8 = 0xFE;
/// The fastest SPI or I2C clock, in hertz.
pub const MAX_HERTZ: u32 = 100_000;
/// The valid contrast levels.
pub const CONTRASTS: RangeInclusive<u8> = 1..=50;
/// The valid backlight levels. Level 1 is off.
pub const BACKLIGHTS: RangeInclusive<u8> = 1..=8;
/// The parameters of the Set Baud command, each paired with the baud rate that it selects.
pub const BAUD_RATES: [(u8, u32); 5] = [(3, 4800), (4, 9600), (5, 14400), (6, 19200), (7, 57600)];
/// The bit times in one UART byte: a start bit, eight data bits and a stop bit.
#[doc(hidden)]
pub const UART_BYTE_BITS: u32 = 10;
/// The number of settings in the EEPROM: contrast, backlight, baud rate and I2C address.
#[doc(hidden)]
pub const STORED_SETTINGS: u32 = 4;

/// The Set Baud parameter that selects a baud rate, if the module supports that rate.
pub fn baud_parameter(baud: u32) -> Option<u8> {
    BAUD_RATES.iter().find(|&&(_, known)| known == baud).map(|&(parameter, _)| parameter)
}

/// The port that the module's jumpers select. The settings given here are Winstar's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// The UART, with both jumpers closed.
    Uart,
    /// SPI, with only JB1 closed.
    Spi,
    /// I2C, with only JB0 closed.
    I2c,
    /// The self-test, with both jumpers open. No port works, and power-on restores the factory baud
    /// rate and address.
    SelfTest,
}

/// What the module keeps in its EEPROM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The contrast level, from 1 to 50.
    pub contrast: u8,
    /// The backlight level, from 1 to 8.
    pub backlight: u8,
    /// The UART's baud rate.
    pub baud: u32,
    /// The I2C address in its 8-bit form, as the datasheet writes it.
    pub address: u8,
}

impl Default for Settings {
    fn default() -> Self {
        Self { contrast: 40, backlight: 8, baud: 9600, address: 0xA0 }
    }
}

macro_rules! commands {
    ($($name:ident = $code:literal,)+) => {
        /// A command, named as in the datasheet. Its value is the byte after [`PREFIX`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        #[repr(u8)]
        pub enum Command {
            $(#[doc = concat!("`", stringify!($code), "`")] $name = $code,)+
        }

        impl Command {
            /// The command with this code.
            pub fn from_code(code: u8) -> Option<Self> {
                match code {
                    $($code => Some(Self::$name),)+
                    _ => None,
                }
            }
        }
    };
}

commands! {
    DisplayOn = 0x41,
    DisplayOff = 0x42,
    SetCursor = 0x45,
    Home = 0x46,
    CursorOn = 0x47,
    CursorOff = 0x48,
    CursorLeft = 0x49,
    CursorRight = 0x4A,
    BlinkOn = 0x4B,
    BlinkOff = 0x4C,
    Backspace = 0x4E,
    Clear = 0x51,
    SetContrast = 0x52,
    SetBacklight = 0x53,
    DefineGlyph = 0x54,
    ShiftLeft = 0x55,
    ShiftRight = 0x56,
    SetBaud = 0x61,
    SetAddress = 0x62,
    ShowVersion = 0x70,
    ShowBaud = 0x71,
    ShowAddress = 0x72,
    ReadData = 0x73,
}

impl Command {
    /// How many parameter bytes follow the command's code.
    pub fn parameters(self) -> usize {
        match self {
            Self::DefineGlyph => 9,
            Self::SetCursor | Self::ReadData => 1,
            _ => usize::from(self.writes_eeprom()),
        }
    }

    /// Whether the command stores a setting in the EEPROM.
    pub fn writes_eeprom(self) -> bool {
        matches!(self, Self::SetContrast | Self::SetBacklight | Self::SetBaud | Self::SetAddress)
    }

    /// How long the module is busy after the command's last byte.
    pub fn execution_time(self, timing: &Timing) -> Duration {
        Duration::from_micros(match self {
            // For baud and address, the datasheet's text says 28 µs and its table 28 ms.
            _ if self.writes_eeprom() => 28_000,
            Self::Home => 1900,
            Self::Backspace | Self::ShiftLeft | Self::ShiftRight => 800,
            Self::DefineGlyph => 3000,
            Self::ShowVersion => 6400,
            Self::ShowBaud | Self::ShowAddress => 6800,
            Self::ReadData => 430,
            Self::Clear => return timing.clear.0,
            _ => return timing.instruction.0,
        })
    }
}
