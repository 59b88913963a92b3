//! The supplier's inspection criteria.

use serde::Deserialize;

/// How much a defect weighs in a lot decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Class {
    /// The module does not do its job.
    Major,
    /// Cosmetic.
    Minor,
}

impl Class {
    /// As profiles and records spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Major => "major",
            Self::Minor => "minor",
        }
    }
}

/// A sheet's inspection section.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Inspection {
    /// The acceptance quality limit for major defects, in percent.
    pub major_aql: Option<f64>,
    /// The acceptance quality limit for minor defects, in percent.
    pub minor_aql: Option<f64>,
    /// The id of the item that covers missing dots and malfunction.
    pub electrical_item: Option<String>,
    /// The id of the item that covers a backlight that is dark, or of the wrong colour.
    pub backlight_item: Option<String>,
    /// The id of the item that covers a flickering backlight.
    pub flicker_item: Option<String>,
    /// Whether blemishes count only in the active area, and not in all of the viewing area.
    pub active_area_only: bool,
    /// What to look for.
    pub items: Vec<Item>,
    /// How large and how many blemishes may be.
    pub blemishes: Vec<Blemish>,
    /// What the feedback sheet shows beside rows that no other figure covers.
    pub nominal: Nominal,
}

/// Nominal values in words, each named as its row of the feedback sheet is.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are the sheet's")]
pub struct Nominal {
    pub frame_size: Option<String>,
    pub material_of_frame: Option<String>,
    pub connector_position: Option<String>,
    pub fix_hole_position: Option<String>,
    pub backlight_position: Option<String>,
    pub thickness_of_pcb: Option<String>,
    pub height_of_frame_to_pcb: Option<String>,
    pub pitch_of_connector: Option<String>,
    pub hole_size_of_connector: Option<String>,
    pub mounting_hole_size: Option<String>,
    pub mounting_hole_type: Option<String>,
    pub esd_test: Option<String>,
}

/// One thing to look for.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Item {
    /// The sheet's number for it.
    pub id: String,
    /// Its weight.
    pub class: Class,
    /// What it covers.
    pub name: String,
}

/// The allowance for one kind of blemish.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Blemish {
    /// One of [`Self::KINDS`].
    pub kind: String,
    /// The id of its inspection item.
    pub item: String,
    /// Sizes, smallest first. Anything larger is rejected.
    pub bands: Vec<Band>,
    /// The most that may be present over all counted bands.
    pub total: Option<u32>,
    /// How close together those of the counted bands may be.
    pub crowding: Option<Crowding>,
    /// How close together they may be, counting even those of a band that allows any number.
    pub dense: Option<Crowding>,
}

impl Blemish {
    /// What a camera can tell apart.
    pub const KINDS: [&str; 5] = ["spot", "unclear-spot", "display-spot", "line", "bubble"];
}

/// One size of blemish.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Band {
    /// The largest diameter or width, in millimetres.
    pub up_to: f64,
    /// The greatest length of a line, in millimetres.
    pub length: Option<f64>,
    /// How many are allowed; any number if absent.
    pub count: Option<u32>,
}

/// A limit on blemishes close together.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Crowding {
    /// The distance, in millimetres.
    pub within: f64,
    /// How many may lie within it.
    pub count: u32,
}
