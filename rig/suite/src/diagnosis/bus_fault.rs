//! Faults of the bus between the host and the controller, and what they do to a byte.

use std::fmt::{self, Display};

/// A fault of the bus. Data lines are numbered from 0 for DB0, an expander's pins from 0 for P0,
/// and controllers from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BusFault {
    /// Nothing answers.
    Silent,
    /// The busy flag is stuck high or low.
    Flag { high: bool },
    /// One data line is stuck high or low.
    Stuck { line: u8, high: bool },
    /// Two data lines are shorted together. Whenever they should differ, both go high or both
    /// go low.
    Shorted { lines: [u8; 2], high: bool },
    /// Two data lines are crossed over.
    Swapped([u8; 2]),
    /// The busy flag of the second of two controllers is stuck high or low.
    SecondFlag { high: bool },
    /// One of two controllers answers, and this one does not.
    SilentController(usize),
    /// A strobe on either enable reaches both controllers.
    ShortedEnables,
    /// The backpack does not acknowledge its address.
    SilentBackpack,
    /// The backpack works, but the module on it does not answer.
    SilentBehindBackpack,
    /// A pin of the backpack's expander is stuck high or low.
    StuckPin { pin: u8, high: bool },
    /// A pin of the backpack's expander does not reach the module.
    OpenPin(u8),
    /// Two pins of the backpack's expander are shorted together.
    ShortedPins([u8; 2]),
    /// The controller answers, but the driver of its RGB backlight does not.
    SilentRgbDriver,
}

impl BusFault {
    /// Whether a good module would be just as silent on a bench that is wired or described wrongly.
    pub(crate) fn may_be_the_bench(self) -> bool {
        matches!(
            self,
            Self::Silent
                | Self::SilentController(_)
                | Self::SilentBackpack
                | Self::SilentBehindBackpack
        )
    }

    /// Turns what a test of one controller found into the fault of the whole module.
    pub(crate) fn of_controller(self, chip: usize) -> Self {
        match self {
            Self::Flag { high } if chip > 0 => Self::SecondFlag { high },
            _ => self,
        }
    }

    /// Returns the byte that arrives when `byte` is sent over data lines with this fault.
    pub(crate) fn carry(self, byte: u8) -> u8 {
        let forced = |lines: u8, high: bool| if high { byte | lines } else { byte & !lines };
        let are_equal = |[a, b]: [u8; 2]| (byte >> a ^ byte >> b) & 1 == 0;
        match self {
            Self::Stuck { line, high } => forced(1 << line, high),
            Self::Shorted { lines, .. } | Self::Swapped(lines) if are_equal(lines) => byte,
            Self::Shorted { lines: [a, b], high } => forced(1 << a | 1 << b, high),
            Self::Swapped([a, b]) => byte ^ (1 << a | 1 << b),
            _ => byte,
        }
    }
}

impl Display for BusFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = |high| if high { "high" } else { "low" };
        match *self {
            Self::Silent => f.write_str("the module does not answer"),
            Self::Flag { high } => write!(f, "busy flag stuck {}", level(high)),
            Self::Stuck { line, high } => write!(f, "DB{line} stuck {}", level(high)),
            Self::Shorted { lines: [a, b], .. } => write!(f, "DB{a} and DB{b} shorted"),
            Self::Swapped([a, b]) => write!(f, "DB{a} and DB{b} swapped"),
            Self::SecondFlag { high } => {
                write!(f, "busy flag of controller 2 stuck {}", level(high))
            }
            Self::SilentController(chip) => {
                write!(f, "controller {0} dead, or E{0} open", chip + 1)
            }
            Self::ShortedEnables => f.write_str("E1 and E2 shorted"),
            Self::SilentBackpack => f.write_str("no I2C acknowledge from the backpack"),
            Self::SilentBehindBackpack => f.write_str("controller dead, or E open"),
            Self::StuckPin { pin, high } => write!(f, "backpack pin P{pin} stuck {}", level(high)),
            Self::OpenPin(pin) => write!(f, "backpack pin P{pin} open"),
            Self::ShortedPins([a, b]) => write!(f, "backpack pins P{a} and P{b} shorted"),
            Self::SilentRgbDriver => {
                f.write_str("no I2C acknowledge from the RGB backlight's driver")
            }
        }
    }
}
