//! What a host did that a datasheet forbids or leaves undefined.

use std::fmt::{self, Display};
use std::time::Duration;

use lcdrig_input::Time;

/// The rule that was broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViolationKind {
    /// A transfer came before the power-up time had passed.
    TooEarly,
    /// A write came while the module was busy, and was lost.
    WriteWhileBusy,
    /// E or reset was held for less than its minimum.
    ShortPulse,
    /// A cycle, set-up, hold or clock-rate limit was broken.
    BusTiming,
    /// The host made a read whose result the datasheet does not define.
    InvalidRead,
    /// The host drove the data lines during a read.
    BusContention,
    /// The two halves of a byte did not belong together, or the second never came.
    NibblePhase,
    /// The host set an address outside DDRAM.
    AddressOutOfRange,
    /// An instruction, parameter or control byte was forbidden or unknown.
    Illegal,
    /// A byte came at the wrong baud rate.
    WrongBaud,
    /// The host selected a voltage that can damage the module.
    Overvoltage,
}

impl ViolationKind {
    /// The name used in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::TooEarly => "too-early",
            Self::WriteWhileBusy => "write-while-busy",
            Self::ShortPulse => "short-pulse",
            Self::BusTiming => "bus-timing",
            Self::InvalidRead => "invalid-read",
            Self::BusContention => "bus-contention",
            Self::NibblePhase => "nibble-phase",
            Self::AddressOutOfRange => "address-out-of-range",
            Self::Illegal => "illegal",
            Self::WrongBaud => "wrong-baud",
            Self::Overvoltage => "overvoltage",
        }
    }
}

/// One broken rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// When the rule was broken, by the emulator's clock.
    pub time: Duration,
    /// The rule that was broken.
    pub kind: ViolationKind,
    /// What happened, with the figures.
    pub reason: String,
}

impl Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at {}: {}: {}", Time(self.time), self.kind.name(), self.reason)
    }
}

/// The violations so far, in order of time.
#[derive(Clone, Debug, Default)]
pub(crate) struct ViolationLog(Vec<Violation>);

impl ViolationLog {
    /// A host that breaks this many rules is wrong throughout, and more entries only fill memory.
    const CAPACITY: usize = 10_000;

    pub(super) fn record(
        &mut self,
        time: Duration,
        kind: ViolationKind,
        reason: impl Into<String>,
    ) {
        if self.0.len() < Self::CAPACITY {
            self.0.push(Violation { time, kind, reason: reason.into() });
        }
    }

    pub(super) fn as_slice(&self) -> &[Violation] {
        &self.0
    }
}
