//! Finds a profile by name: a built-in part, any part of a Winstar series, or a generic module.

use std::path::Path;

use lcdrig_fixtures::{GENERIC_MODULE, INSPECTION_CRITERIA, MODULES, SERIES};
use lcdrig_input::{InputError, Source};

use super::draft::Draft;
use super::generic::GENERIC;
use super::inherit::draft_of;
use super::{FILE_LIMIT_MIB, Profile, suffix};
use crate::Size;
use crate::part_number::winstar_size;

const OLED_SERIES: &str = "WEH001602A";
/// The parts of the series that stand for them in lists and tests.
const EXAMPLES: [&str; 5] =
    ["WH1601A-YYH-JT", "WH1602A-YYH-JT", "WH1602B-TMI-JT", "WH2004A-YYH-JT", "WH4004A-YYH-JT"];
/// The variants that Winstar builds with an RW1063, for SPI or I2C.
const OTHER_CONTROLLER: [&str; 2] = ["WH1602B1", "WH1602B3"];

impl Profile {
    /// The text of a built-in profile, which needs no other. Any part of a known Winstar series is
    /// built in. Letter case and a trailing `#` do not matter.
    pub fn built_in_source(part: &str) -> Option<Source> {
        source(part).ok().flatten()
    }

    /// A built-in profile. Letter case and a trailing `#` do not matter.
    pub fn built_in(part: &str) -> Option<Self> {
        Self::parse(&Self::built_in_source(part)?).ok()
    }

    /// Every built-in profile, and one part of each Winstar series that has none.
    pub fn all_built_in() -> Vec<Self> {
        MODULES.iter().map(|it| it.0).chain(EXAMPLES).filter_map(Self::built_in).collect()
    }

    /// The five built-in modules whose datasheets give every figure. The demonstration and the
    /// slowest tests run on these.
    #[doc(hidden)]
    pub fn fully_specified() -> Vec<Self> {
        MODULES[..5].iter().filter_map(|(part, _)| Self::built_in(part)).collect()
    }

    /// The text of the profile that a user names, by a built-in part number or a path.
    #[doc(hidden)]
    pub fn find_source(wanted: &Path) -> Result<Source, InputError> {
        let name = wanted.to_string_lossy();
        // A user's file that is named after a part is not hidden by a profile full of assumptions.
        let is_file = wanted.is_file() && find(&MODULES[..5], &plain_name(&name)).is_none();
        let built_in = if is_file { None } else { source(&name)? };
        built_in.map_or_else(|| read_file(Path::new(""), wanted), Ok)
    }

    /// The names of the Winstar series of which every part is built in.
    #[doc(hidden)]
    pub fn built_in_series() -> impl Iterator<Item = &'static str> {
        SERIES.iter().map(|it| it.0).chain([OLED_SERIES])
    }

    /// The built-in Winstar series that this part belongs to.
    #[doc(hidden)]
    pub fn series(&self) -> Option<&'static str> {
        let name = plain_name(&self.part);
        let own = if name.starts_with(OLED_SERIES) { OLED_SERIES } else { series_of(&name) };
        Self::built_in_series().find(|series| *series == own)
    }
}

/// A part number in capitals, without the `#` that stands for RoHS.
pub(super) fn plain_name(part: &str) -> String {
    part.trim().trim_end_matches('#').to_ascii_uppercase()
}

fn find(files: &[(&str, &str)], name: &str) -> Option<Source> {
    files.iter().find(|it| it.0 == name).map(|(name, text)| Source::new(*name, text))
}

fn source(part: &str) -> Result<Option<Source>, InputError> {
    // A profile with no base keeps its comments, so its supplier's criteria are pasted in as text.
    if let Some(file) = find(MODULES, &plain_name(part)) {
        let text =
            INSPECTION_CRITERIA.iter().fold(file.text().to_owned(), |text, (name, tables)| {
                text.replace(&format!("[inspection]\nbase = \"{name}\"\n"), tables)
            });
        return Profile::resolve(&Source::new(file.name(), &text)).map(Some);
    }
    let Some(draft) = draft(part)? else { return Ok(None) };
    let name: String = draft.figures.get("part")?.unwrap_or_default();
    Ok(Some(Source::new(&name, draft.to_source(&Source::new(&name, "")).text())))
}

/// The figures of a built-in part. It is an error if the name is of a known series but impossible.
pub(super) fn draft(part: &str) -> Result<Option<Draft>, InputError> {
    let name = plain_name(part);
    if let Some(file) = find(MODULES, &name).or_else(|| find(SERIES, &name)) {
        return draft_of(&file, &[]).map(Some);
    }
    if let Some(rest) = name.to_ascii_lowercase().strip_prefix(GENERIC) {
        let file = match rest.strip_prefix('-').and_then(|size| size.parse().ok()) {
            Some(size) => Profile::generic(size).map(|_| Profile::generic_source(size))?,
            None if rest.is_empty() => Source::new(GENERIC, GENERIC_MODULE),
            None => return Ok(None),
        };
        return draft_of(&file, &[]).map(Some);
    }
    if !is_part_number(&name) {
        return Ok(None);
    }
    if let Some(letters) = name.strip_prefix(OLED_SERIES) {
        let Some(mut draft) = draft(OLED_SERIES)? else { return Ok(None) };
        return suffix::add_oled(&mut draft, &name, letters).map(|()| Some(draft));
    }
    let series = name.split_once('-').and_then(|(it, rest)| Some((find(SERIES, it)?, rest)));
    let Some((series, letters)) = series else { return Ok(None) };
    let mut draft = draft_of(&series, &[])?;
    suffix::add_lcd(&mut draft, &name, letters).map(|()| Some(draft))
}

/// Whether a name has the shape of a Winstar number, and not that of a file's name.
pub(super) fn is_part_number(name: &str) -> bool {
    winstar_size(name).is_some()
        && name.len() <= 40
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-#".contains(c))
}

/// The series of a Winstar number, which is all that comes before its first hyphen.
pub(super) fn series_of(name: &str) -> &str {
    name.split('-').next().unwrap_or(name)
}

/// Refuses a series that is known to have a controller which the rig cannot drive.
pub(super) fn check_controller(series: &str) -> Result<(), InputError> {
    if !OTHER_CONTROLLER.contains(&series) {
        return Ok(());
    }
    let problem = format!("the {series} has an RW1063 controller, which lcdrig cannot drive");
    Err(InputError::new(problem)
        .with_help("only the WH1602B with no digit after the B is built in"))
}

/// The built-in part that a number such as WH1602BTMIJT names, once its hyphens are put back.
fn with_hyphens(name: &str) -> Option<String> {
    let with_series = |series: &str| {
        let (letters, font) = name.strip_prefix(series)?.split_at_checked(3)?;
        Some(format!("{series}-{letters}-{font}")).filter(|it| matches!(draft(it), Ok(Some(_))))
    };
    SERIES.iter().filter(|_| !name.contains('-')).find_map(|(series, _)| with_series(series))
}

/// Reads a profile that is not built in. If there is no such file, the error says what is built in.
pub(super) fn read_file(folder: &Path, wanted: &Path) -> Result<Source, InputError> {
    let (name, path) = (plain_name(&wanted.to_string_lossy()), folder.join(wanted));
    let has_file = path.exists() || path.with_extension("toml").is_file();
    if has_file || !is_part_number(&name) {
        let known = || MODULES.iter().map(|it| it.0).chain(EXAMPLES);
        let result = Source::read_or_suggest(folder, wanted, FILE_LIMIT_MIB, "module", known());
        // Labels and shops add letters on both sides of a name, as in EA DOGM163W-A or LCD1602.
        let is_meant = |it: &&str| name.contains(it.strip_suffix('A').unwrap_or(it));
        let hint = match name.parse::<Size>() {
            Ok(size) => Some(format!("give `--size {size}`, or the module `{GENERIC}-{size}`")),
            Err(_) if name.starts_with('W') => None,
            Err(_) => known().find(is_meant).map(|meant| {
                format!("did you mean `{meant}`? If not, give the path of a profile for this part")
            }),
        };
        return match hint.filter(|_| !has_file && !name.contains(['.', '/', '\\'])) {
            Some(hint) => result.map_err(|it| it.with_help(hint)),
            None => result,
        };
    }
    if let Some(meant) = with_hyphens(&name) {
        let error = InputError::new(format!("{name} lacks the hyphens of a Winstar part number"));
        return Err(error.with_help(format!("did you mean `{meant}`?")));
    }
    let series = series_of(&name);
    check_controller(series)?;
    let alike = Profile::built_in_series().filter(|it| winstar_size(it) == winstar_size(series));
    let alike = Vec::from_iter(alike);
    let mut hint = format!("start a profile with `lcdrig modules {name} --toml > {series}.toml`");
    if !alike.is_empty() {
        hint += &format!("; built in at this size: {}", alike.join(", "));
    }
    Err(InputError::new(format!("the Winstar series {series} is not built in")).with_help(hint))
}
