//! An inspector's answer to one question.

use serde::{Deserialize, Serialize};

/// An inspector's Pass or NG (no good) on something that the rig cannot measure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// The unit's serial number, or `None` for an answer about the lot as a whole.
    pub serial: Option<String>,
    /// The key of a [`Question`](crate::Question).
    pub item: String,
    /// True for Pass, and false for NG.
    pub pass: bool,
    /// The inspector's remark, which may be empty.
    pub remark: String,
}

impl Answer {
    /// An inspection item's key is this text followed by the item's number.
    pub(crate) const ITEM_PREFIX: &str = "item ";

    /// An answer about the unit with this serial number, or about the whole lot.
    pub fn new(serial: Option<&str>, item: &str, pass: bool, remark: &str) -> Self {
        Self { serial: serial.map(str::to_owned), item: item.into(), pass, remark: remark.into() }
    }

    /// Whether both answers are to the same question about the same unit or lot.
    #[doc(hidden)]
    pub fn is_about_the_same_as(&self, other: &Self) -> bool {
        self.serial == other.serial && self.item == other.item
    }
}
