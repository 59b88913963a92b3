//! Finds a profile by name: a built-in part, any part of a Winstar series, or a generic module.

use std::path::Path;

use lcdrig_fixtures::{GENERIC_MODULE, INSPECTION_CRITERIA, MODULES, SERIES};
use lcdrig_input::{InputError, Source};

use super::draft::Draft;
use super::inherit::draft_of;
use super::{Profile, suffix};
use crate::Size;
use crate::part_number::winstar_size;

/// The name of the base that has no datasheet. With a size, as in `generic-20x4`, it names a part.
pub(super) const GENERIC: &str = "generic";
const OLED_SERIES: &str = "WEH001602A";
/// The largest profile that is read.
const FILE_LIMIT_MIB: u64 = 1;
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

    /// The text of the built-in profile of this name, or else of the file at this path.
    #[doc(hidden)]
    pub fn find_source(wanted: &Path) -> Result<Source, InputError> {
        match source(&wanted.to_string_lossy()) {
            Ok(Some(source)) => Ok(source),
            Err(error) if !wanted.is_file() => Err(error),
            _ => read_file(Path::new(""), wanted),
        }
    }

    /// An unbranded parallel module of this size, whose figures are all assumed. Its part number is
    /// `generic-` and the size. Fails if no such module can be wired, as with 40x3.
    #[doc(hidden)]
    pub fn generic(size: Size) -> Result<Self, InputError> {
        Self::parse(&Self::generic_source(size)).map_err(|_| {
            InputError::new(format!("no module is wired as {size}"))
                .with_help("give one, two or four rows of up to 40, or three rows of up to 20")
        })
    }

    /// The few lines of [`Profile::generic`], to which more can be added.
    #[doc(hidden)]
    pub fn generic_source(size: Size) -> Source {
        let (name, columns, rows) = (format!("{GENERIC}-{size}"), size.columns(), size.rows());
        let text = format!(
            "format = 1\nbase = \"{GENERIC}\"\npart = \"{name}\"\n\n\
             [geometry]\ncolumns = {columns}\nrows = {rows}\n"
        );
        Source::new(name, &text)
    }

    /// A sentence that says how a generic module of this size is assumed to be wired, if real ones
    /// are also wired in another way.
    #[doc(hidden)]
    pub fn generic_wiring_note(size: Size) -> Option<String> {
        let columns = size.columns();
        let (assumed, other) = match (columns, size.rows()) {
            (16, 1) => (
                "one line, at the addresses 00 to 0F".to_owned(),
                "Most 16x1 modules are wired as 8x2, with the right half at 40; for those, give \
                 `--module 1601A`",
            ),
            (_, 3) => (
                format!("rows that start at the addresses 00, 40 and {columns:02X}"),
                "On an ST7036 they start at 00, 10 and 20; for that, give `--module DOGM163` or a \
                 profile with `row_addresses`",
            ),
            _ => return None,
        };
        Some(format!("`--size {size}` assumes {assumed}. {other}."))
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
fn is_part_number(name: &str) -> bool {
    winstar_size(name).is_some()
        && name.len() <= 40
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-#".contains(c))
}

/// Reads a profile that is not built in. If there is no such file, the error says what is built in.
pub(super) fn read_file(folder: &Path, wanted: &Path) -> Result<Source, InputError> {
    let (name, path) = (plain_name(&wanted.to_string_lossy()), folder.join(wanted));
    if !is_part_number(&name) || path.exists() || path.with_extension("toml").is_file() {
        let known = MODULES.iter().map(|it| it.0).chain(EXAMPLES);
        return Source::read_or_suggest(folder, wanted, FILE_LIMIT_MIB, "module", known);
    }
    let series = name.split('-').next().unwrap_or(&name);
    if OTHER_CONTROLLER.contains(&series) {
        let problem = format!("the {series} has an RW1063 controller, which lcdrig cannot drive");
        return Err(
            InputError::new(problem).with_help("only the WH1602B with no digit is built in")
        );
    }
    let known = SERIES.iter().map(|it| it.0).chain([OLED_SERIES]);
    let alike = Vec::from_iter(known.filter(|it| winstar_size(it) == winstar_size(series)));
    let mut hint = format!("start a profile with `lcdrig modules {name} --toml > {series}.toml`");
    if !alike.is_empty() {
        hint += &format!("; the built-in series of this size are {}", alike.join(", "));
    }
    Err(InputError::new(format!("the Winstar series {series} is not built in")).with_help(hint))
}
