//! What a check saw, and in which conditions.

use lcdrig_input::Volts;
use lcdrig_lcd::{Dot, Emulator, Frame, Memory};
use lcdrig_reports::record::{CheckName, Defect};

#[derive(Clone)]
pub(crate) enum Finding {
    /// Right pictures count too: they tell a dead dot from one that shows the wrong thing.
    Picture {
        /// As it should have been.
        module: Box<Emulator>,
        seen: Frame,
    },
    /// Each one's strength, in percent.
    WeakDots(Vec<(Dot, f64)>),
    /// With the dots that blemishes touch.
    Blemish(Defect, Vec<Dot>),
    Polarity,
    Geometry,
    /// The ROM that is fitted, if it is a known one.
    Rom(Option<&'static str>),
    /// The glass has not done what an instruction says.
    NoEffect,
    /// The camera sees the module's window, but no dot.
    Blank {
        /// Whether an ST7032i's booster makes the drive at this supply.
        on_booster: bool,
    },
    WrongScreen,
    /// Every byte of a readback in which some were wrong.
    Readback(Vec<ReadByte>),
    Busy,
    /// The flag was low during Clear Display.
    NeverBusy,
    NoResponse,
    Bus(BusFault),
    /// Nothing answers, and no current flows.
    Absent,
    OverCurrent,
    /// A measurement, and whether it is too high.
    OutOfLimits(CheckName, bool),
}

#[derive(Clone, Copy)]
pub(crate) struct ReadByte {
    pub memory: Memory,
    pub address: u8,
    pub expected: u8,
    pub found: u8,
}

impl ReadByte {
    pub(crate) fn is_wrong(&self) -> bool {
        self.found != self.expected
    }
}

/// What a test has done to the module that may explain a failure.
#[derive(Clone, Copy, Default)]
pub(crate) struct Conditions {
    /// The supply, if it is below the nominal one.
    pub low_supply: Option<Volts>,
    /// The serial module's rate, once the test has stored a setting.
    pub baud: Option<u32>,
    /// Whether the power has been off since then.
    pub restarted: bool,
}

/// What is wrong between the host and the controller.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BusFault {
    /// Nothing answers.
    Silent,
    /// The busy flag keeps this level.
    Flag(bool),
    /// A data line does.
    Stuck(u8, bool),
    /// Where two data lines differ, both take this level.
    Shorted([u8; 2], bool),
    Swapped([u8; 2]),
}

impl BusFault {
    /// What a byte becomes on its way over the data lines.
    pub(crate) fn carry(self, byte: u8) -> u8 {
        let forced = |lines: u8, high: bool| if high { byte | lines } else { byte & !lines };
        match self {
            Self::Stuck(line, high) => forced(1 << line, high),
            Self::Shorted([a, b], _) | Self::Swapped([a, b])
                if (byte >> a ^ byte >> b) & 1 == 0 =>
            {
                byte
            }
            Self::Shorted([a, b], high) => forced(1 << a | 1 << b, high),
            Self::Swapped([a, b]) => byte ^ (1 << a | 1 << b),
            Self::Silent | Self::Flag(_) => byte,
        }
    }
}

impl std::fmt::Display for BusFault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let level = |high| if high { "high" } else { "low" };
        match *self {
            Self::Silent => f.write_str("the module does not answer"),
            Self::Flag(high) => write!(f, "busy flag stuck {}", level(high)),
            Self::Stuck(line, high) => write!(f, "DB{line} stuck {}", level(high)),
            Self::Shorted([a, b], _) => write!(f, "DB{a} and DB{b} shorted"),
            Self::Swapped([a, b]) => write!(f, "DB{a} and DB{b} swapped"),
        }
    }
}
