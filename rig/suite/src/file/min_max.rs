//! A measurement's minimum and maximum, and a way to write one rule that serves both.

use std::fmt::{self, Display};

/// A lower and an upper limit, either of which may be absent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MinMax<T> {
    pub min: Option<T>,
    pub max: Option<T>,
}

impl<T> MinMax<T> {
    /// No limit on either side.
    pub(crate) const NONE: Self = Self { min: None, max: None };

    pub(crate) fn at_least(min: T) -> Self {
        Self { min: Some(min), max: None }
    }

    pub(crate) fn at_most(max: T) -> Self {
        Self { min: None, max: Some(max) }
    }

    pub(crate) fn between(min: T, max: T) -> Self {
        Self { min: Some(min), max: Some(max) }
    }

    /// Asks `limit_on` for the limit on each side, the minimum first.
    pub(crate) fn from_fn(mut limit_on: impl FnMut(Side) -> Option<T>) -> Self {
        Self { min: limit_on(Side::Min), max: limit_on(Side::Max) }
    }

    pub(crate) fn get(self, side: Side) -> Option<T> {
        side.pick(self.min, self.max)
    }

    /// Whether there is no limit on either side.
    pub(crate) fn is_empty(&self) -> bool {
        self.min.is_none() && self.max.is_none()
    }

    pub(crate) fn map<U>(self, convert: impl Fn(T) -> U) -> MinMax<U> {
        MinMax { min: self.min.map(&convert), max: self.max.map(&convert) }
    }

    /// Each limit that is present, with its side, the minimum first.
    pub(crate) fn each(self) -> impl Iterator<Item = (Side, T)> {
        let min = self.min.map(|min| (Side::Min, min));
        min.into_iter().chain(self.max.map(|max| (Side::Max, max)))
    }
}

/// Whether a limit is a minimum or a maximum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Min,
    Max,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Min, Self::Max];

    /// Returns the argument that belongs to this side.
    pub(crate) fn pick<T>(self, for_min: T, for_max: T) -> T {
        match self {
            Self::Min => for_min,
            Self::Max => for_max,
        }
    }

    /// The key under which a file gives the limit on this side.
    pub(crate) fn key(self) -> &'static str {
        self.pick("min", "max")
    }

    /// The sign of a change that loosens a limit on this side.
    pub(crate) fn outwards(self) -> f64 {
        self.pick(-1.0, 1.0)
    }

    /// Whether `value` is below `other` for a minimum, or above it for a maximum. So it tells both
    /// whether one limit is looser than another, and whether a measured value breaks a limit.
    pub(crate) fn is_beyond(self, value: f64, other: f64) -> bool {
        self.outwards() * (value - other) > 0.0
    }

    /// The lower of two minima, or the higher of two maxima.
    pub(crate) fn looser(self, one: f64, other: f64) -> f64 {
        if self.is_beyond(one, other) { one } else { other }
    }
}

impl Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.pick("minimum", "maximum"))
    }
}
