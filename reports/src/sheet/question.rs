//! The questions that an inspector can answer about a unit or a lot.

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::{Class, Item, Property};

use crate::error::BoxedError;
use crate::record::lot::Answer;
use crate::rows::{ROWS, Row, Section};
use crate::spreadsheet::{Spreadsheet, as_text};

/// A row of the feedback sheet, or one of the datasheet's inspection items.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Question {
    /// The name by which an answer refers to the question, such as `pcb-size` or `item 06`.
    pub key: String,
    /// The row's title, or what the inspection item covers.
    pub title: String,
    /// The value that a row should have. It is empty for an inspection item.
    pub nominal: String,
    /// An inspection item's class, or `None` for a row. Only answers to inspection items count in
    /// the lot's decision.
    pub class: Option<Class>,
}

impl Question {
    /// The key of an answer that passes every visual item.
    pub const ALL_VISUAL: &str = "visual";

    /// The rows of the feedback sheet, in its order.
    pub fn rows(profile: &Profile) -> Vec<Self> {
        ROWS.iter().map(|row| Self::of_row(profile, row)).collect()
    }

    /// All of the datasheet's inspection items.
    pub fn items(profile: &Profile) -> Vec<Self> {
        profile.inspection.items.iter().map(Self::of_item).collect()
    }

    /// The inspection items that a person must check by eye: all except those on electrical
    /// function and on the backlight's light.
    pub fn visual_items(profile: &Profile) -> Vec<Self> {
        let it = &profile.inspection;
        let measured = [&it.electrical_item, &it.backlight_item, &it.flicker_item];
        let is_visual = |item: &&Item| measured.iter().all(|id| id.as_ref() != Some(&item.id));
        it.items.iter().filter(is_visual).map(Self::of_item).collect()
    }

    /// An inspection item's number in the datasheet, or `None` for a row.
    pub fn item(&self) -> Option<&str> {
        self.key.strip_prefix(Answer::ITEM_PREFIX)
    }

    /// Whether the question is a row of the feedback sheet, and not an inspection item.
    #[doc(hidden)]
    pub fn is_row(&self) -> bool {
        self.class.is_none()
    }

    pub(super) fn of_row(profile: &Profile, row: &Row) -> Self {
        let is_of_drawing = matches!(row.section, Section::Mechanical | Section::Holes);
        let has_drawing = !profile.is_assumed(Property::Dimensions);
        let nominal = match (row.why_not_applicable(profile), (row.nominal)(profile)) {
            (Some(reason), _) => reason.to_owned(),
            (None, Some(nominal)) if !nominal.is_empty() && row.is_assumed(profile) => {
                format!("Assumed: {nominal}")
            }
            (None, Some(nominal)) => nominal,
            (None, None) if is_of_drawing && has_drawing => "See the datasheet's drawing".into(),
            (None, None) => "Not specified".into(),
        };
        Self { key: row.key.to_owned(), title: row.title.to_owned(), nominal, class: None }
    }

    fn of_item(Item { id, name, class, .. }: &Item) -> Self {
        Self {
            key: format!("{}{id}", Answer::ITEM_PREFIX),
            title: name.clone(),
            nominal: String::new(),
            class: Some(*class),
        }
    }

    /// The text of an answers file that lists every question, for the inspector to fill in.
    pub(crate) fn blank_answers(profile: &Profile) -> Result<String, BoxedError> {
        let mut table =
            Spreadsheet::new(&["item", "question", "nominal", "serial", "result", "remark"])?;
        for it in Self::visual_items(profile).into_iter().chain(Self::rows(profile)) {
            let cells = [&it.key, &it.title, &it.nominal, "", "", ""].map(as_text);
            table.row(cells.iter().map(AsRef::as_ref))?;
        }
        table.finish()
    }
}
