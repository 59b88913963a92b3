//! The two sides on which a measurement can have a limit.

use std::fmt::{self, Display};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Min,
    Max,
}

impl Side {
    /// In the order of every pair of limits.
    pub(crate) const BOTH: [Self; 2] = [Self::Min, Self::Max];

    /// This side's one of a pair.
    pub(crate) fn of<T>(self, [min, max]: [T; 2]) -> T {
        match self {
            Self::Min => min,
            Self::Max => max,
        }
    }

    /// As a file has it.
    pub(crate) fn key(self) -> &'static str {
        self.of(["min", "max"])
    }

    /// The sign of a step that loosens a limit on this side.
    pub(crate) fn outwards(self) -> f64 {
        self.of([-1.0, 1.0])
    }

    /// Whether `limit` passes values that `other` fails.
    pub(crate) fn is_looser(self, limit: f64, other: f64) -> bool {
        self.outwards() * (limit - other) > 0.0
    }

    pub(crate) fn looser(self, one: f64, other: f64) -> f64 {
        if self.is_looser(one, other) { one } else { other }
    }
}

impl Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.of(["minimum", "maximum"]))
    }
}
