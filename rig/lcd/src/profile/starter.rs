//! The text from which a user starts a profile of their own.

use std::path::Path;

use lcdrig_input::{InputError, Settings, Source};

use super::built_in::{self, check_controller, is_part_number, plain_name, series_of};
use super::draft::Draft;
use super::{Profile, WINSTAR, suffix};
use crate::Size;
use crate::part_number::winstar_size;

/// The length of the series in an OLED's number, such as `WEH002004A`. No hyphen ends it.
const OLED_SERIES_LENGTH: usize = 10;

impl Profile {
    /// A profile to edit: that of a built-in part or a file with every figure written out, or a
    /// starter for a Winstar series that is not built in.
    #[doc(hidden)]
    pub fn text_to_edit(wanted: &Path) -> Result<String, InputError> {
        let name = plain_name(&wanted.to_string_lossy());
        if !wanted.exists() && is_part_number(&name) && built_in::draft(&name)?.is_none() {
            return starter(&name);
        }
        let source = Self::resolve(&Self::find_source(wanted)?)?;
        Ok(match Self::built_in_source(&name).filter(|it| it.text() == source.text()) {
            Some(_) => with_advice(&source),
            None => source.text().to_owned(),
        })
    }
}

fn with_advice(built_in: &Source) -> String {
    let part = built_in.name();
    let format = format!("format = {}\n", super::FORMAT);
    let origin = format!(
        "{format}# If you change `part`, each figure that you leave as it is counts as assumed, unless\n\
         # you list it as in `confirmed = [\"ratings.supply\"]`. Remove the next line to confirm all.\n\
         copied_from = \"{part}\"\n"
    );
    format!(
        "# To describe another module, you need not edit all this. Write a file that builds on this\n\
         # part, with only the figures that differ:\n#\n\
         #   base = \"{part}\"\n#   part = \"MY-MODULE\"\n\n{}",
        built_in.text().replacen(&format, &origin, 1)
    )
}

/// A profile that states what the part number says, and has the other figures as comments.
fn starter(part: &str) -> Result<String, InputError> {
    let mut stated = from_part_number(part)?;
    stated.figures.set("base", "\"generic\"");
    let own = stated.to_source(&Source::new(part, ""));
    let (profile, whole) = (Profile::parse(&own)?, Profile::resolve(&own)?);
    let mut text = format!(
        "# A starter profile for the {part}, whose series is not built in. It loads as it is.\n\
         # Each comment marked \"assumed\" is a gap: correct it from the datasheet, and remove its #.\n\
         # An assumed figure fails no unit. Check `controller` and `interface` before you wire one.\n\
         format = {}\nbase = \"generic\"\n",
        super::FORMAT
    );
    let (figures, _) = whole.text().split_once("\n[assumed]").unwrap_or((whole.text(), ""));
    let mut table = String::new();
    for line in figures.lines().skip(1) {
        if let Some(name) = line.strip_prefix('[') {
            table = name.replace(']', ".");
        }
        let key = line.split_once(" = ").map(|(name, _)| format!("{table}{name}"));
        text += &match key.filter(|key| !stated.figures.has(key)) {
            Some(key) if profile.assumption_at(&key).is_some() => format!("# {line} # assumed\n"),
            Some(key) if key != "interface" => String::new(),
            _ => format!("{line}\n"),
        };
        if line.starts_with("part = ") && !figures.contains("\n[backlight]") {
            text += "backlight = false\n";
        }
    }
    text += "\n[inspection]\nbase = \"winstar\"\n";
    text += "\n# Remove each of these lines when the datasheet confirms its figure.\n[assumed]";
    text += own.text().split_once("\n[assumed]").map_or("\n", |(_, marks)| marks);
    Ok(text + "inspection = \"taken from Winstar's other series\"\n")
}

/// The figures that a part number gives by itself.
fn from_part_number(part: &str) -> Result<Draft, InputError> {
    const USUAL: &str = "usual for Winstar's series of this kind";
    check_controller(series_of(part))?;
    let size = winstar_size(part).and_then(|[columns, rows]| Size::new(columns, rows));
    let size = size.ok_or_else(|| {
        InputError::new(format!("{part} does not name a size from 1x1 to 40x4"))
            .with_help("check the four digits, which are the columns and the rows")
    })?;
    Profile::generic(size)?;
    let mut draft = Draft::default();
    let is_oled = part.starts_with("WEH");
    let controller = match part.starts_with("WO") {
        true => "ST7032i",
        false if is_oled => "WS0010",
        false => "ST7066U",
    };
    for (key, text) in [("part", part), ("maker", WINSTAR), ("controller", controller)] {
        draft.figures.set(key, &Settings::quote(text));
    }
    draft.assume("controller", USUAL);
    draft.figures.set("geometry.columns", &size.columns().to_string());
    draft.figures.set("geometry.rows", &size.rows().to_string());
    if (size.columns(), size.rows(), controller) == (16, 1, "ST7066U") {
        draft.figures.set("geometry.split_column", "8");
        draft.assume("geometry.split_column", USUAL);
    }
    let letters = match is_oled {
        true => part.get(OLED_SERIES_LENGTH..),
        false => part.split_once('-').map(|(_, letters)| letters),
    };
    if let Some(letters) = letters.filter(|letters| !letters.is_empty()) {
        let add_letters = if is_oled { suffix::add_oled } else { suffix::add_lcd };
        add_letters(&mut draft, part, letters)?;
    }
    // What the letters say of the supply holds only for the series whose datasheets have been read.
    for key in ["ratings.supply", "ratings.supply_absolute_max"] {
        draft.figures.remove(key);
    }
    for key in ["ratings.supply", "timing", "ratings.input_high", "ratings.input_low"] {
        draft.confirm(key);
    }
    if draft.figures.has("rom") && draft.reason("rom").is_none() {
        draft.assume("rom", "the font that the part number names, on the assumed controller");
    }
    if draft.figures.has("optical.mode") && !draft.figures.has("backlight") {
        draft.figures.set("backlight", "false");
    }
    Ok(draft)
}
