//! The supplier's inspection criteria.

use serde::Deserialize;

/// How serious a defect is. A lot is sampled and judged separately for each class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Class {
    /// The module does not do its job.
    Major,
    /// The defect is only cosmetic.
    Minor,
}

impl Class {
    /// The class's name in profiles and records.
    pub fn name(self) -> &'static str {
        match self {
            Self::Major => "major",
            Self::Minor => "minor",
        }
    }
}

/// The inspection criteria in a module's datasheet.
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
    /// The kinds of defect that the datasheet lists.
    pub items: Vec<Item>,
    /// How large and how many blemishes may be.
    pub blemishes: Vec<Blemish>,
    /// Nominal values for the rows of the supplier's feedback sheet that no other figure fills.
    pub nominal: Nominal,
}

/// Nominal values in words, each named as its row of the feedback sheet is.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each name is a row of the feedback sheet")]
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

/// One row of the datasheet's list of defects.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Item {
    /// The item's number in the datasheet.
    pub id: String,
    /// How serious such a defect is.
    pub class: Class,
    /// A description of the defects that the item covers.
    pub name: String,
}

/// The allowance for one kind of blemish.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Blemish {
    /// The kind of blemish, which is one of [`Self::KINDS`].
    pub kind: String,
    /// The id of the inspection item that covers this kind.
    pub item: String,
    /// The size bands, smallest first. A blemish larger than the last band is rejected.
    pub bands: Vec<Band>,
    /// The most blemishes allowed in total, over all the bands that have a `count`.
    pub total: Option<u32>,
    /// How close together blemishes may be, in the bands that have a `count`.
    pub crowding: Option<Crowding>,
    /// How close together blemishes may be, including those in bands that allow any number.
    pub dense: Option<Crowding>,
}

impl Blemish {
    /// The kinds of blemish that a camera can tell apart.
    pub const KINDS: [&str; 5] = ["spot", "unclear-spot", "display-spot", "line", "bubble"];
}

/// A range of blemish sizes, and how many blemishes in that range are allowed.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Band {
    /// The largest diameter or width, in millimetres.
    pub up_to: f64,
    /// The greatest length of a line, in millimetres.
    pub length: Option<f64>,
    /// How many blemishes are allowed. `None` allows any number.
    pub count: Option<u32>,
}

/// A limit on blemishes close together.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Crowding {
    /// The distance within which blemishes count as close together, in millimetres.
    pub within: f64,
    /// How many blemishes may lie within that distance.
    pub count: u32,
}
