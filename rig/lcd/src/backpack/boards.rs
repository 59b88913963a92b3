//! The port expanders, and the backpacks that are known to use them.
//!
//! The pin maps are those that the `hd44780` Arduino library lists, and for 40x4 modules those of
//! the `i2c-character-display` crate and the `LiquidCrystal_I2C_40x4` library.

use std::fmt::{self, Display};

use super::pin_map::{BacklightPin, PinMap};

/// The chip on a backpack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expander {
    /// The PCF8574 or PCF8574A. It has no registers, and each byte goes straight to its pins.
    Pcf8574,
    /// The MCP23008.
    Mcp23008,
}

impl Expander {
    /// The 7-bit addresses that the chip can be strapped to. The PCF8574A has those from 0x38.
    pub fn addresses(self) -> Vec<u8> {
        match self {
            Self::Pcf8574 => (0x20..=0x27).chain(0x38..=0x3F).collect(),
            Self::Mcp23008 => (0x20..=0x27).collect(),
        }
    }

    /// The fastest I2C clock that the chip takes from 2.7 V upwards.
    pub fn max_hertz(self) -> u32 {
        match self {
            Self::Pcf8574 => 100_000,
            Self::Mcp23008 => 400_000,
        }
    }
}

impl Display for Expander {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pcf8574 => "PCF8574",
            Self::Mcp23008 => "MCP23008",
        })
    }
}

/// A backpack whose wiring is published.
#[derive(Debug, PartialEq, Eq)]
pub struct KnownBoard {
    /// The board's name in a bench file.
    pub name: &'static str,
    /// The chip on the board.
    pub expander: Expander,
    /// How the chip is wired to the module.
    pub pins: PinMap,
    /// Whether a bench file must name this board, instead of leaving it to be found.
    pub must_be_named: bool,
}

impl KnownBoard {
    /// The board with this name. Letter case does not matter.
    pub fn named(name: &str) -> Option<&'static Self> {
        KNOWN_BOARDS.iter().find(|board| board.name.eq_ignore_ascii_case(name))
    }

    /// The boards with this chip that suit a module with this many controllers, commonest first.
    pub fn suiting(expander: Expander, controllers: usize) -> impl Iterator<Item = &'static Self> {
        KNOWN_BOARDS.iter().filter(move |board| {
            board.expander == expander && board.pins.e2.is_some() == (controllers > 1)
        })
    }
}

const fn npn(pin: u8) -> Option<BacklightPin> {
    Some(BacklightPin { pin, on_when_high: true, is_pulled_low: true })
}

const fn pnp(pin: u8) -> Option<BacklightPin> {
    Some(BacklightPin { pin, on_when_high: false, is_pulled_low: false })
}

const fn fet(pin: u8) -> Option<BacklightPin> {
    Some(BacklightPin { pin, on_when_high: true, is_pulled_low: false })
}

const fn pcf8574(name: &'static str, pins: PinMap) -> KnownBoard {
    KnownBoard { name, expander: Expander::Pcf8574, pins, must_be_named: false }
}

const fn mcp23008(name: &'static str, pins: PinMap) -> KnownBoard {
    KnownBoard { name, expander: Expander::Mcp23008, pins, must_be_named: false }
}

const YWROBOT: PinMap =
    PinMap { rs: 0, rw: Some(1), e: 2, e2: None, data: [4, 5, 6, 7], backlight: npn(3) };
const MJKDZ: PinMap =
    PinMap { rs: 6, rw: Some(5), e: 4, e2: None, data: [0, 1, 2, 3], backlight: pnp(7) };
const ADAFRUIT: PinMap =
    PinMap { rs: 1, rw: None, e: 2, e2: None, data: [3, 4, 5, 6], backlight: npn(7) };
const JEELABS: PinMap = PinMap { rs: 4, e: 6, data: [0, 1, 2, 3], ..ADAFRUIT };

/// The known boards. The first of each chip is the commonest.
pub const KNOWN_BOARDS: &[KnownBoard] = &[
    pcf8574("ywrobot", YWROBOT),
    pcf8574("lcm1602", PinMap { backlight: pnp(3), ..YWROBOT }),
    pcf8574("sy1622", PinMap { backlight: fet(3), ..YWROBOT }),
    pcf8574("mjkdz", MJKDZ),
    pcf8574("lcdxio", PinMap { rs: 4, e: 6, ..MJKDZ }),
    pcf8574("ywrobot-40x4", PinMap { rw: None, e2: Some(1), ..YWROBOT }),
    // A run is planned before the board is found, and would count on a switch for the backlight.
    KnownBoard {
        must_be_named: true,
        ..pcf8574("mjkdz-40x4", PinMap { e2: Some(7), backlight: None, ..MJKDZ })
    },
    mcp23008("adafruit", ADAFRUIT),
    mcp23008("wide-hk", PinMap { rw: Some(5), e: 7, backlight: npn(6), ..JEELABS }),
    mcp23008("elecfreaks", PinMap { rs: 7, data: [5, 4, 3, 2], backlight: npn(1), ..JEELABS }),
    // With R/W grounded and the backlight on the same pin, this board reads just as Adafruit's.
    KnownBoard { must_be_named: true, ..mcp23008("jeelabs", JEELABS) },
];
