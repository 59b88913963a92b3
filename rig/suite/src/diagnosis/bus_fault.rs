//! Faults of the bus between the host and the controller, and what they do to a byte.

use std::fmt::{self, Display};

/// A fault of the bus. Data lines are numbered from 0 for DB0.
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
}

impl BusFault {
    /// Returns the byte that arrives when `byte` is sent over data lines with this fault.
    pub(crate) fn carry(self, byte: u8) -> u8 {
        let forced = |lines: u8, high: bool| if high { byte | lines } else { byte & !lines };
        let are_equal = |[a, b]: [u8; 2]| (byte >> a ^ byte >> b) & 1 == 0;
        match self {
            Self::Stuck { line, high } => forced(1 << line, high),
            Self::Shorted { lines, .. } | Self::Swapped(lines) if are_equal(lines) => byte,
            Self::Shorted { lines: [a, b], high } => forced(1 << a | 1 << b, high),
            Self::Swapped([a, b]) => byte ^ (1 << a | 1 << b),
            Self::Silent | Self::Flag { .. } => byte,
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
        }
    }
}
