//! The shapes that a row of a datasheet's table can have.

use serde::Deserialize;

/// A datasheet row with a minimum, a typical and a maximum column, any of which may be empty.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure<T> {
    /// The minimum.
    pub min: Option<T>,
    /// The typical value.
    pub typ: Option<T>,
    /// The maximum.
    pub max: Option<T>,
}

/// A datasheet row that must have a typical value.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Typical<T> {
    /// The minimum.
    pub min: Option<T>,
    /// The typical value.
    pub typ: T,
    /// The maximum.
    pub max: Option<T>,
}

/// A datasheet row with all three columns.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rated<T> {
    /// The minimum.
    pub min: T,
    /// The typical value.
    pub typ: T,
    /// The maximum.
    pub max: T,
}
