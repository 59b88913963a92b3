//! One fault of a unit, however many checks showed it.

use lcdrig_lcd::profile::{Blemish, Class};
use serde::{Deserialize, Serialize};

/// One fault of a unit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Defect {
    /// Such as `dead-dot`. `docs/records.md` lists them.
    pub kind: String,
    /// The row of its dot, or the first row of its common line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub row: Option<usize>,
    /// The column of its dot, or of its segment line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub col: Option<usize>,
    /// The number of its common or segment line, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// `major` or `minor`.
    pub class: String,
    /// The supplier's inspection item that covers it.
    pub item: Option<String>,
    /// What was seen, in words.
    pub detail: String,
    /// The likely fault, named as the simulator names it, such as `open-segment:37`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The same in words, with the item and the class: `segment 37 open (item 01, major)`.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub diagnosis: String,
}

impl Defect {
    /// The kind of one that an inspector found.
    pub const BY_EYE: &str = "visual";

    /// One with no place.
    pub fn new(class: Class, kind: impl Into<String>, detail: impl Into<String>) -> Self {
        let class = class.name().to_owned();
        Self { kind: kind.into(), class, detail: detail.into(), ..Self::default() }
    }

    /// A major defect with no place.
    pub fn major(kind: impl Into<String>, detail: impl Into<String>) -> Self {
        Self::new(Class::Major, kind, detail)
    }

    /// Its diagnosis, or its kind in a record that has none.
    pub fn headline(&self) -> &str {
        if self.diagnosis.is_empty() { &self.kind } else { &self.diagnosis }
    }

    /// Whether it is anything but minor.
    pub fn is_major(&self) -> bool {
        self.class != Class::Minor.name()
    }

    /// Its cause without the place, or its kind if no cause is known.
    pub(crate) fn cause_name(&self) -> &str {
        self.cause.as_deref().and_then(|cause| cause.split(':').next()).unwrap_or(&self.kind)
    }

    /// Whether it is a mark on the glass.
    pub(crate) fn is_blemish(&self) -> bool {
        Blemish::KINDS.contains(&self.kind.as_str())
    }
}
