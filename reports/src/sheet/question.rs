//! What an inspector can be asked.

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::{Class, Item};

use crate::error::Cause;
use crate::record::lot::Answer;
use crate::rows::{BACKLIGHT, ROWS, Row};
use crate::spreadsheet::{Spreadsheet, as_text};

/// A row of the feedback sheet, or one of the datasheet's inspection items.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Question {
    /// What an answer calls it: `pcb-size`, or `item 06`.
    pub key: String,
    /// What it is about.
    pub title: String,
    /// What a row should be. Empty for an item.
    pub nominal: String,
    /// An item's class. Only an item's answer counts in the lot.
    pub class: Option<Class>,
}

impl Question {
    /// The key of an answer that passes every visual item.
    pub const ALL_VISUAL: &str = "visual";

    /// The rows of the feedback sheet, in its order.
    pub fn rows(profile: &Profile) -> Vec<Self> {
        ROWS.iter().map(|row| Self::of_row(profile, row)).collect()
    }

    /// Every inspection item.
    pub fn items(profile: &Profile) -> Vec<Self> {
        profile.inspection.items.iter().map(Self::of_item).collect()
    }

    /// The items that take an eye: all but those of function and of the backlight's light.
    pub fn visual_items(profile: &Profile) -> Vec<Self> {
        let it = &profile.inspection;
        let measured = [&it.electrical_item, &it.backlight_item, &it.flicker_item];
        let is_visual = |item: &&Item| measured.iter().all(|id| id.as_ref() != Some(&item.id));
        it.items.iter().filter(is_visual).map(Self::of_item).collect()
    }

    /// An item's number in the datasheet.
    pub fn item(&self) -> Option<&str> {
        self.key.strip_prefix(Answer::ITEM)
    }

    pub(super) fn of_row(profile: &Profile, row: &Row) -> Self {
        let nominal = match (row.nominal)(profile) {
            _ if row.section == BACKLIGHT && profile.backlight.is_none() => "No backlight".into(),
            Some(nominal) => nominal,
            None if row.section < BACKLIGHT => "See the datasheet's drawing".into(),
            None => "Not specified".into(),
        };
        Self { key: row.key(), title: row.title.to_owned(), nominal, class: None }
    }

    fn of_item(Item { id, name, class, .. }: &Item) -> Self {
        Self {
            key: format!("{}{id}", Answer::ITEM),
            title: name.clone(),
            nominal: String::new(),
            class: Some(*class),
        }
    }

    /// An answers file to fill in.
    pub(crate) fn form(profile: &Profile) -> Result<String, Cause> {
        let mut table =
            Spreadsheet::new(&["item", "question", "nominal", "serial", "result", "remark"])?;
        for it in Self::visual_items(profile).into_iter().chain(Self::rows(profile)) {
            let cells = [&it.key, &it.title, &it.nominal, "", "", ""].map(as_text);
            table.row(cells.iter().map(AsRef::as_ref))?;
        }
        table.finish()
    }
}
