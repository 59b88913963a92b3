//! One thing that is wrong with a unit, however many checks showed it.

use lcdrig_lcd::profile::Class;
use serde::{Deserialize, Serialize};

use super::cause::{self, Cause, CauseKind};
use super::{CheckName, DefectKind};

/// One thing that is wrong with a unit.
///
/// The kind, the class, the cause and the measurement are stored as names, so that a record from a
/// newer lcdrig is read and written without loss. The `known_` methods return them as types.
///
/// ```
/// use lcdrig_reports::record::{CauseKind, Defect, DefectKind, Place};
///
/// let defect = Defect::major(DefectKind::OpenSegment, "16 dots on SEG37 never turn on")
///     .caused_by(CauseKind::OpenSegment.at(Place::Line(37)));
/// assert_eq!(defect.cause.as_deref(), Some("open-segment:37"));
/// assert_eq!(defect.known_kind(), Some(DefectKind::OpenSegment));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Defect {
    /// The name of a [`DefectKind`], such as `dead-dot`.
    pub kind: String,
    /// The row of the faulty dot, or the first row of dots on the faulty common line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub row: Option<usize>,
    /// The column of the faulty dot or segment line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub col: Option<usize>,
    /// The number of the faulty common or segment line, from 1. For two lines that are shorted
    /// together, it is the lower number.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// For an `out-of-limits` defect, the [`CheckName`] of the measurement that failed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measurement: Option<String>,
    /// The name of a [`Class`]: `major` or `minor`.
    pub class: String,
    /// The number of the datasheet's inspection item that covers the defect.
    pub item: Option<String>,
    /// What was seen, in words.
    pub detail: String,
    /// The likely fault, as a [`Cause`] displays it, such as `open-segment:37`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The likely fault in words, with the item and the class: `segment 37 open (item 01, major)`.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub diagnosis: String,
}

impl Defect {
    /// The stored name of [`DefectKind::Visual`], the kind of defect that an inspector reports.
    pub const BY_EYE: &str = DefectKind::Visual.as_str();

    /// A defect with no place and no cause. `kind` is a [`DefectKind`], or a name of your own.
    pub fn new(class: Class, kind: impl Into<String>, detail: impl Into<String>) -> Self {
        let class = class.name().to_owned();
        Self { kind: kind.into(), class, detail: detail.into(), ..Self::default() }
    }

    /// A major defect with no place and no cause.
    pub fn major(kind: impl Into<String>, detail: impl Into<String>) -> Self {
        Self::new(Class::Major, kind, detail)
    }

    /// The major defect that a failed measurement is reported as.
    pub fn out_of_limits(measurement: CheckName, detail: impl Into<String>) -> Self {
        let measurement = Some(measurement.into());
        Self { measurement, ..Self::major(DefectKind::OutOfLimits, detail) }
    }

    /// Sets the likely cause, from a [`Cause`] or from a [`CauseKind`] that has no place.
    #[must_use]
    pub fn caused_by(self, cause: impl Into<Cause>) -> Self {
        Self { cause: Some(cause.into().to_string()), ..self }
    }

    /// Whether the defect is of this kind.
    pub fn is(&self, kind: DefectKind) -> bool {
        self.kind == kind.as_str()
    }

    /// The kind, or `None` for a name that this version of lcdrig does not know.
    pub fn known_kind(&self) -> Option<DefectKind> {
        DefectKind::from_name(&self.kind)
    }

    /// The class, or `None` for a name that this version of lcdrig does not know.
    pub fn known_class(&self) -> Option<Class> {
        [Class::Major, Class::Minor].into_iter().find(|class| class.name() == self.class)
    }

    /// The likely cause, or `None` if there is none or this version of lcdrig does not know it.
    pub fn known_cause(&self) -> Option<Cause> {
        Cause::parse(self.cause.as_deref()?)
    }

    /// The measurement that failed, or `None` if there is none or this version of lcdrig does not
    /// know it.
    pub fn known_measurement(&self) -> Option<CheckName> {
        CheckName::from_name(self.measurement.as_deref()?)
    }

    /// The diagnosis, or the kind if the record has no diagnosis.
    pub fn headline(&self) -> &str {
        if self.diagnosis.is_empty() { &self.kind } else { &self.diagnosis }
    }

    /// Whether the defect counts as major, which an unknown class also does.
    pub fn is_major(&self) -> bool {
        self.known_class() != Some(Class::Minor)
    }

    /// The name that reports group defects by: the cause without its place, or else the kind.
    pub(crate) fn cause_name(&self) -> &str {
        self.cause.as_deref().map_or(&self.kind, |stored| cause::split(stored).0)
    }

    /// [`Self::cause_name`] as a type. It is known even where the form of the place is not.
    pub(crate) fn cause_kind(&self) -> Option<CauseKind> {
        CauseKind::from_name(self.cause_name())
    }
}
