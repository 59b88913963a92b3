//! What a bench file says about a backpack, and what was found on the bus.

use std::fmt::{self, Display};
use std::time::Duration;

use lcdrig_lcd::backpack::{Expander, KNOWN_BOARDS, PinMap};

/// A backpack as a bench file describes it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BackpackSettings {
    /// The chip on the backpack.
    pub expander: Expander,
    /// The 7-bit address, or `None` if it is to be found.
    pub address: Option<u8>,
    /// The wiring, or `None` if it is to be found among the known boards.
    pub pins: Option<PinMap>,
    /// The number of controllers on the module, each of which needs an enable pin.
    pub controllers: usize,
    /// Whether the module has a backlight with pins of its own.
    pub(crate) has_backlight: bool,
    /// The time from power-on until the module drives its data lines.
    pub(crate) power_up: Duration,
}

impl BackpackSettings {
    /// Whether R/W is sure to be wired, so that a run can be planned with reads. Every known
    /// PCF8574 board with one enable has it.
    pub fn has_rw(&self) -> bool {
        let usually = self.expander == Expander::Pcf8574 && self.controllers == 1;
        self.pins.map_or(usually, |pins| pins.rw.is_some())
    }

    /// Whether the backpack has a switch for the module's backlight. Every board that need not be
    /// named has one.
    pub fn switches_backlight(&self) -> bool {
        self.has_backlight && self.pins.is_none_or(|pins| pins.backlight.is_some())
    }
}

/// A backpack that has answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FoundBackpack {
    /// The chip on the backpack.
    pub expander: Expander,
    /// The 7-bit address.
    pub address: u8,
    /// The wiring, as the bench file gives it or as it was detected.
    pub pins: PinMap,
}

impl FoundBackpack {
    /// The name of the known board that is wired in this way, if there is one.
    pub fn board(&self) -> Option<&'static str> {
        let mut boards = KNOWN_BOARDS.iter();
        let board = boards.find(|it| (it.expander, it.pins) == (self.expander, self.pins))?;
        Some(board.name)
    }
}

impl Display for FoundBackpack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at 0x{:02X}", self.expander, self.address)?;
        if let Some(board) = self.board() {
            write!(f, ", wired as \"{board}\"")?;
        }
        write!(f, ": {}", self.pins)
    }
}
