//! A profile's figures before they are checked, each of which may be marked as assumed.

use std::collections::BTreeMap;

use lcdrig_input::{InputError, Settings, Source, suggest};

use super::FORMAT;

/// The keys that say what the module is. They are never marked as assumed.
#[rustfmt::skip]
const IDENTITY: [&str; 6] =
    ["part", "maker", "interface", "command_set", "geometry.columns", "geometry.rows"];

/// Every key of a resolved profile, in the order in which it is written.
#[rustfmt::skip]
const KEYS: &[&str] = &[
    "part", "maker", "controller", "rom", "interface", "command_set", "i2c_address",
    "geometry.columns", "geometry.rows", "geometry.controllers", "geometry.row_addresses",
    "geometry.split_column", "geometry.outline", "geometry.view_area", "geometry.active_area",
    "geometry.dot_size", "geometry.dot_pitch", "geometry.character_pitch",
    "ratings.supply", "ratings.supply_absolute_max", "ratings.lcd_drive",
    "ratings.lcd_drive_absolute_max", "ratings.input_high", "ratings.input_low",
    "ratings.supply_current", "ratings.operating_celsius", "ratings.storage_celsius",
    "timing.power_up", "timing.instruction", "timing.data", "timing.clear", "timing.bus",
    "optical.mode", "optical.polarity", "optical.colour", "optical.lighting",
    "optical.view_direction", "optical.contrast_ratio", "optical.rise", "optical.fall",
    "backlight.colour", "backlight.voltage", "backlight.current", "backlight.luminance",
    "backlight.wavelength", "backlight.chromaticity", "backlight.rgb_driver",
    "inspection.major_aql", "inspection.minor_aql", "inspection.electrical_item",
    "inspection.backlight_item", "inspection.flicker_item", "inspection.active_area_only",
    "inspection.items", "inspection.blemishes", "inspection.nominal",
];

const TABLES: [&str; 6] = ["geometry", "ratings", "timing", "optical", "backlight", "inspection"];

/// The keys that say how a profile is put together, and hold no figure.
pub(super) const DIRECTIONS: [&str; 5] =
    ["base", "copied_from", "confirmed", "assumed", "inspection.base"];

/// The reason for assuming a figure that is another part's.
pub(super) fn taken_from(part: &str) -> String {
    format!("taken from the {part}")
}

#[derive(Clone, Default)]
pub(super) struct Draft {
    pub figures: Settings,
    /// The reason for each assumed key or table. A key's own reason goes before its table's.
    reasons: BTreeMap<String, String>,
}

impl Draft {
    /// Adds the figures of a file. They are not assumed, and `false` removes an inherited one.
    pub(super) fn state(&mut self, file: &Settings) {
        let mut stated = file.clone();
        DIRECTIONS.iter().for_each(|key| stated.remove(key));
        self.figures.overlay(&stated);
        for key in stated.keys() {
            // A misspelt key is left in, so that it is refused when the figures are read.
            let is_removable =
                key == "backlight" || (KEYS.contains(&key) && key != "inspection.active_area_only");
            if is_removable && matches!(stated.get(key), Ok(Some(false))) {
                self.figures.remove(key);
            }
            self.confirm(key);
        }
    }

    /// Applies a file's `confirmed` list and its table `[assumed]`.
    pub(super) fn apply_marks(&mut self, file: &Settings) -> Result<(), InputError> {
        let check = |key: &str, place: &str| {
            let known = || KEYS.iter().copied().chain(TABLES);
            if known().any(|known| known == key) {
                return Ok(());
            }
            let hint = match known().find(|known| known.split('.').nth(1) == Some(key)) {
                Some(full) => format!("did you mean `{full}`?"),
                None => suggest(key, known()),
            };
            Err(file.error(place, &format!("a profile has no figure `{key:.60}`")).with_help(hint))
        };
        let confirmed: Vec<String> = file.get("confirmed")?.unwrap_or_default();
        confirmed.iter().try_for_each(|key| check(key, "confirmed"))?;
        // A mark on a figure goes before one on its table, so the tables' marks are applied first.
        let (figures, tables): (Vec<_>, Vec<_>) = confirmed.iter().partition(|it| it.contains('.'));
        tables.into_iter().for_each(|key| self.confirm(key));
        if file.keys().any(|key| key == "assumed") {
            let hint = "write `[assumed]`, and under it lines such as `rom = \"the reason\"`";
            return Err(file.error("assumed", "`assumed` is not a table").with_help(hint));
        }
        for (place, reason) in file.strings_under("assumed")? {
            let key = place.strip_prefix("assumed.").unwrap_or(&place);
            check(key, &place)?;
            let (problem, hint) = if reason.trim().is_empty() || reason.contains(char::is_control) {
                ("has no reason on one line", "say where the figure comes from")
            } else if confirmed.iter().any(|it| it == key) {
                ("is both assumed and confirmed", "remove one of the two")
            } else {
                self.assume(key, &reason);
                continue;
            };
            return Err(file.error(&place, &format!("`{key}` {problem}")).with_help(hint));
        }
        figures.into_iter().for_each(|key| self.confirm(key));
        Ok(())
    }

    /// Why a figure is assumed, or `None` if it is not.
    pub(super) fn reason(&self, key: &str) -> Option<&str> {
        let table = key.split('.').next().unwrap_or(key);
        self.reasons.get(key).or(self.reasons.get(table)).map(String::as_str)
    }

    pub(super) fn assume(&mut self, key: &str, reason: &str) {
        if !IDENTITY.contains(&key) {
            self.reasons.insert(key.to_owned(), reason.to_owned());
        }
    }

    /// Marks every figure that is not yet assumed.
    pub(super) fn assume_all(&mut self, reason: &str) {
        // That a module has no backlight is an assumption too.
        for key in ["controller", "rom", "i2c_address"].into_iter().chain(TABLES) {
            if (self.figures.has(key) || key == "backlight") && self.reason(key).is_none() {
                self.assume(key, reason);
            }
        }
    }

    /// Takes the mark off a figure or a table. The rest of a figure's table stays assumed.
    pub(super) fn confirm(&mut self, key: &str) {
        if let Some((table, _)) = key.split_once('.')
            && let Some(reason) = self.reasons.remove(table)
        {
            for other in KEYS.iter().filter(|other| Settings::is_within(other, table)) {
                if self.figures.has(other) && self.reason(other).is_none() {
                    self.assume(other, &reason);
                }
            }
        }
        self.reasons.retain(|marked, _| !Settings::is_within(marked, key));
    }

    /// Takes the mark off each figure that was taken from this very part.
    pub(super) fn confirm_those_of(&mut self, part: &str) {
        self.reasons.retain(|_, reason| *reason != taken_from(part));
    }

    /// The figures and their marks as one text, which stands for the file `top`.
    pub(super) fn to_source(&self, top: &Source) -> Source {
        let mut all = self.figures.clone();
        for (key, reason) in &self.reasons {
            all.set(&format!("assumed.{key}"), &Settings::quote(reason));
        }
        all.to_source(top, FORMAT, KEYS)
    }
}

/// Refuses a key at the top level that a profile does not have. Those in the tables are checked
/// when the figures are read, but by then a misspelt `base` would show only as a missing figure.
pub(super) fn check_top_level_keys(file: &Settings) -> Result<(), InputError> {
    let known = || {
        let all = KEYS.iter().copied().chain(TABLES).chain(DIRECTIONS);
        all.filter(|key| !key.contains('.'))
    };
    for key in file.keys() {
        let name = key.split('.').next().unwrap_or(key);
        if known().all(|known| known != name) {
            let hint = match KEYS.iter().filter_map(|it| it.split_once('.')).find(|it| it.1 == name)
            {
                Some((table, _)) => format!("put it under `[{table}]`"),
                None => suggest(name, known()),
            };
            return Err(file
                .error_at_table(key, &format!("unknown key `{name:.60}`"))
                .with_help(hint));
        }
    }
    Ok(())
}
