//! Reads a step's table, such as `{ write = "Hi", at = [0, 0] }`, into a [`Step`].
//!
//! Every step has exactly one verb, which is the key that says what it does. Its other keys are
//! options of that verb.

use std::path::PathBuf;
use std::time::Duration;

use lcdrig_input::{InputError, Time, TomlTable, Volts};
use lcdrig_lcd::display_map::{CELL_WIDTH, Cell, DDRAM_BYTES};
use lcdrig_lcd::serial::{CONTRASTS, CommandSet};
use lcdrig_protocol::{Register, Width};

use super::{
    CheckKind, Contrast, Expect, FillArea, LightColour, Position, ReadbackCells, Step, Supply,
    Symbol, measure, product,
};
use crate::file::limit_unit::parse_percent;

const MAX_RAW_BYTES: usize = 256;
const MAX_RANDOM_TRANSFERS: usize = 1000;
/// The most items in an `expect` list, which is one for each kind of check other than `screen`.
const MAX_CHECK_KINDS: usize = 7;
const MAX_WAIT: Duration = Duration::from_secs(600);
/// How long `expect = "screen"` waits for the screen if the step has no `within`.
const DEFAULT_SCREEN_TIMEOUT: Duration = Duration::from_secs(5);

type Parser = fn(&TomlTable) -> Result<Step, InputError>;

/// Each verb, the options that may go with it, and the function that reads the step.
const VERBS: [(&str, &[&str], Parser); 21] = [
    ("power", &[], |table| parse_supply(table, "power").map(Step::Power)),
    ("init", &[], init),
    ("clear", &[], |table| require_true(table, "clear", Step::Clear)),
    ("write", &["at", "address"], write),
    ("fill", &["cells", "inverse"], fill),
    ("shift", &[], shift),
    ("glyph", &["rows"], glyph),
    ("command", &[], |table| {
        Ok(Step::Raw(Register::Instruction, table.list("command", MAX_RAW_BYTES)?))
    }),
    ("data", &[], |table| Ok(Step::Raw(Register::Data, table.list("data", MAX_RAW_BYTES)?))),
    ("send", &["illegal"], |table| {
        let bytes = table.list("send", MAX_RAW_BYTES)?;
        Ok(Step::Send { bytes, illegal: flag(table, "illegal")? })
    }),
    ("random", &["seed"], random),
    ("replay", &[], |table| {
        Ok(Step::Replay(table.source().folder().join(table.require::<PathBuf>("replay")?)))
    }),
    ("reset", &[], |table| require_true(table, "reset", Step::Reset)),
    ("nibble", &[], |table| Ok(Step::Nibble(up_to(table, "nibble", 0x0F)?))),
    ("wait", &[], |table| duration(table, "wait").map(Step::Wait)),
    ("contrast", &[], contrast),
    ("backlight", &[], backlight),
    ("baud", &[], baud),
    ("measure", &["min", "max", "close_call"], |table| measure::parse(table).map(Step::Measure)),
    ("expect", &["cells", "scroll", "down_to", "text", "any", "frame", "within"], expect),
    ("flash", &["chip", "address"], |table| product::parse_flash(table).map(Step::Flash)),
];

pub(in crate::file) fn parse(table: &TomlTable) -> Result<Step, InputError> {
    let mut present = VERBS.iter().filter(|(verb, ..)| table.value(verb).is_some());
    match (present.next(), present.next()) {
        (Some((verb, options, parser)), None) => {
            table.allow(&[&[*verb], *options].concat())?;
            parser(table)
        }
        (Some((first, ..)), Some((second, ..))) => {
            let problem = format!("`{first}` and `{second}` are in one step");
            Err(table.error(second, problem, "give each its own step, in its own { }"))
        }
        (None, _) => {
            // A key that is not an option of any verb is probably a misspelt verb.
            let verbs: Vec<&str> = VERBS.iter().map(|(verb, ..)| *verb).chain(["sweep"]).collect();
            let options = VERBS.iter().flat_map(|(_, options, _)| options.iter().copied());
            table
                .allow_and_suggest(&options.chain(["over", "steps"]).collect::<Vec<_>>(), &verbs)?;
            let error = table.source().error(table.span(), "this step does nothing");
            Err(error.with_help(format!("add one of: {}", verbs.join(", "))))
        }
    }
}

/// Reads the supply under `key`, which is a voltage or a word for one of the module's ratings.
pub(in crate::file) fn parse_supply(table: &TomlTable, key: &str) -> Result<Supply, InputError> {
    Ok(match text(table, key) {
        Some("off") => Supply::Off,
        Some("min") => Supply::Min,
        Some("nominal") => Supply::Nominal,
        Some("max") => Supply::Max,
        _ => Supply::Exactly(table.require(key).map_err(|error| {
            error.with_help(
                "write a voltage such as \"5 V\", or \"nominal\", \"min\", \"max\" or \"off\"",
            )
        })?),
    })
}

fn init(table: &TomlTable) -> Result<Step, InputError> {
    match table.value("init").map(|value| (value.get_ref().as_bool(), value.get_ref().as_str())) {
        Some((Some(true), _)) => Ok(Step::Init(None)),
        Some((_, Some("4-bit"))) => Ok(Step::Init(Some(Width::Four))),
        Some((_, Some("8-bit"))) => Ok(Step::Init(Some(Width::Eight))),
        _ => Err(table.error(
            "init",
            "this is not a valid value for `init`",
            "write true, \"4-bit\" or \"8-bit\"",
        )),
    }
}

/// Reads a verb that has no parameter, and so is written as `verb = true`.
fn require_true(table: &TomlTable, verb: &str, step: Step) -> Result<Step, InputError> {
    let error = || table.error(verb, "this step does nothing", format!("write `{verb} = true`"));
    table.require::<bool>(verb)?.then_some(step).ok_or_else(error)
}

/// The value of a key, if it is a string.
fn text<'a>(table: &TomlTable<'a>, key: &str) -> Option<&'a str> {
    table.value(key).and_then(|value| value.get_ref().as_str())
}

fn duration(table: &TomlTable, key: &str) -> Result<Duration, InputError> {
    match table.require(key)? {
        Time(time) if time <= MAX_WAIT => Ok(time),
        _ => Err(table.error(key, "this wait is over 10 minutes", "check its unit")),
    }
}

/// Reads an option that is false unless the step sets it.
fn flag(table: &TomlTable, key: &str) -> Result<bool, InputError> {
    Ok(table.get(key)?.unwrap_or(false))
}

fn random(table: &TomlTable) -> Result<Step, InputError> {
    match usize::try_from(table.require::<i64>("random")?) {
        Ok(transfers @ 1..=MAX_RANDOM_TRANSFERS) => {
            Ok(Step::Random { transfers, seed: table.require("seed")? })
        }
        _ => Err(table.error(
            "random",
            "this number of transfers is out of range",
            format!("give from 1 to {MAX_RANDOM_TRANSFERS}"),
        )),
    }
}

fn write(table: &TomlTable) -> Result<Step, InputError> {
    let no_cell = || table.error("at", "this is not a cell", "write [row, column], both from 0");
    let cell: Option<Vec<usize>> = table.get("at").map_err(|_| no_cell())?;
    let at = match (cell.as_deref(), table.get("address")?) {
        (None, address) => address.map(Position::Address),
        (Some(&[row, column]), None) => Some(Position::Cell(Cell { row, column })),
        (Some(_), None) => return Err(no_cell()),
        (Some(_), Some(_)) => {
            return Err(table.error(
                "address",
                "this step has both `at` and `address`",
                "remove one of them",
            ));
        }
    };
    Ok(Step::Write { symbols: symbols(table, "write")?, at })
}

fn fill(table: &TomlTable) -> Result<Step, InputError> {
    let symbols = symbols(table, "fill")?;
    let area = table.get("cells")?.unwrap_or(FillArea::Visible);
    Ok(Step::Fill { symbols, area, inverse: flag(table, "inverse")? })
}

/// Reads text, a character code, or a list of both. There may be as many as DDRAM holds.
fn symbols(table: &TomlTable, key: &str) -> Result<Vec<Symbol>, InputError> {
    let mut symbols = Vec::new();
    for item in table.require_items(key, DDRAM_BYTES)? {
        match item.get_ref().as_str() {
            Some(text) => symbols.extend(text.chars().map(Symbol::Character)),
            None => symbols.push(Symbol::Code(table.source().deserialize(item)?)),
        }
    }
    if !(1..=DDRAM_BYTES).contains(&symbols.len()) {
        let problem = format!("this text has {} characters", symbols.len());
        return Err(table.error(key, problem, format!("give from 1 to {DDRAM_BYTES}")));
    }
    Ok(symbols)
}

fn shift(table: &TomlTable) -> Result<Step, InputError> {
    match table.require::<i64>("shift")? {
        by @ -80..=80 => Ok(Step::Shift(by as i8)),
        _ => Err(table.error(
            "shift",
            "this shift is too large",
            "give from -80 (left) to 80 (right)",
        )),
    }
}

fn glyph(table: &TomlTable) -> Result<Step, InputError> {
    let slot = up_to(table, "glyph", 7)?;
    let mut rows = [0; 8];
    for (row, item) in rows.iter_mut().zip(table.require_items("rows", 8)?) {
        let dots: String = table.source().deserialize(item)?;
        if dots.len() != CELL_WIDTH || dots.contains(|c| !matches!(c, '#' | '.')) {
            let error = table.source().error(item.span(), "this is not a row of five dots");
            return Err(error.with_help("write `#` for on and `.` for off, such as \"#.#.#\""));
        }
        *row = dots.bytes().fold(0, |bits, dot| bits << 1 | u8::from(dot == b'#'));
    }
    if table.items("rows").len() != rows.len() {
        return Err(table.error("rows", "a glyph has eight rows", "add rows of \".....\""));
    }
    Ok(Step::Glyph { slot, rows })
}

/// Reads a whole number from 0 to `max`.
fn up_to(table: &TomlTable, key: &str, max: u8) -> Result<u8, InputError> {
    let number = u8::try_from(table.require::<i64>(key)?).ok().filter(|&number| number <= max);
    number.ok_or_else(|| table.error(key, format!("no such {key}"), format!("give 0 to {max}")))
}

fn contrast(table: &TomlTable) -> Result<Step, InputError> {
    let contrast = match text(table, "contrast").map(|text| (text, parse_percent(text))) {
        Some(("search", _)) => return Ok(Step::SearchContrast),
        Some((_, Some(percent))) => Some(Contrast::FractionOfTypical(percent / 100.0)),
        Some((volts, None)) => volts.parse::<Volts>().ok().map(Contrast::Drive),
        // A number with a decimal point is in volts, and a whole number is a level.
        None if table.value("contrast").is_some_and(|value| value.get_ref().is_float()) => {
            table.require("contrast").ok().map(Contrast::Drive)
        }
        None => {
            table.require("contrast").ok().filter(|n| CONTRASTS.contains(n)).map(Contrast::Level)
        }
    };
    let hint =
        "write \"4.4 V\", \"95%\" of the typical drive, the serial module's 1 to 50, or \"search\"";
    contrast
        .map(Step::Contrast)
        .ok_or_else(|| table.error("contrast", "this is not a contrast setting", hint))
}

fn backlight(table: &TomlTable) -> Result<Step, InputError> {
    let step = match text(table, "backlight") {
        Some(name) => LightColour::ALL
            .into_iter()
            .find(|colour| colour.name() == name)
            .map(Step::BacklightColour),
        None => table.require("backlight").ok().map(|on| Step::Backlight { on }),
    };
    let hint =
        "write true or false, or \"red\", \"green\", \"blue\" or \"white\" for an RGB backlight";
    step.ok_or_else(|| table.error("backlight", "this is not a backlight setting", hint))
}

fn baud(table: &TomlTable) -> Result<Step, InputError> {
    if text(table, "baud") == Some("fastest") {
        return Ok(Step::FastestBaud);
    }
    let wanted = table.require("baud")?;
    if CommandSet::all_baud_rates().contains(&wanted) {
        return Ok(Step::Baud(wanted));
    }
    let rates = Vec::from_iter(CommandSet::all_baud_rates().iter().map(u32::to_string)).join(", ");
    Err(table.error(
        "baud",
        "a serial module has no such rate",
        format!("use one of: {rates}, \"fastest\""),
    ))
}

fn expect(table: &TomlTable) -> Result<Step, InputError> {
    let kinds = table.list("expect", MAX_CHECK_KINDS)?;
    if kinds == [CheckKind::Screen] {
        return screen(table);
    } else if kinds.contains(&CheckKind::Screen) {
        return Err(table.error(
            "expect",
            "\"screen\" cannot share a step with other checks",
            "give it its own step",
        ));
    }
    let screen_options =
        ["text", "any", "frame", "within"].map(|key| (key, CheckKind::Screen, "screen"));
    for (option, kind, name) in [
        ("cells", CheckKind::Readback, "readback"),
        ("scroll", CheckKind::Camera, "camera"),
        ("down_to", CheckKind::CleanGlass, "clean-glass"),
    ]
    .into_iter()
    .chain(screen_options)
    {
        if table.value(option).is_some() && !kinds.contains(&kind) {
            let problem = format!("`{option}` only applies to \"{name}\"");
            return Err(table.error(option, problem, format!("remove it, or expect \"{name}\"")));
        }
    }
    let down_to: Option<f64> = table.get("down_to")?;
    if down_to.is_some_and(|size| !(0.0..=2.0).contains(&size)) {
        return Err(table.error(
            "down_to",
            "this blemish size is out of range",
            "give 0 to 2, in millimetres",
        ));
    }
    Ok(Step::Expect(Expect {
        down_to,
        kinds,
        readback_cells: table.get("cells")?.unwrap_or(ReadbackCells::All),
        scroll: flag(table, "scroll")?,
    }))
}

fn screen(table: &TomlTable) -> Result<Step, InputError> {
    let screen = product::parse_screen(table)?;
    let within = match table.value("within") {
        Some(_) => duration(table, "within")?,
        None => DEFAULT_SCREEN_TIMEOUT,
    };
    Ok(Step::Screen { screen, within })
}
