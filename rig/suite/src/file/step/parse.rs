//! From a step's table to a [`Step`].

use std::path::PathBuf;

use lcdrig_input::{InputError, Volts};
use lcdrig_lcd::CELL_WIDTH;
use lcdrig_lcd::serial::{BAUD_RATES, CONTRASTS, baud_parameter};
use lcdrig_protocol::{Register, Width};
use serde::Deserialize;

use super::{Contrast, Expect, Place, Step, Supply, Symbol, Witness, measure, product};
use crate::file::keys::Keys;

/// DDRAM holds this many.
const MOST_SYMBOLS: usize = 80;
const MOST_BYTES: usize = 256;
const MOST_TRANSFERS: usize = 1000;

type Parser = fn(&Keys) -> Result<Step, InputError>;

/// Each verb, the keys that may go with it, and how it is read.
const VERBS: [(&str, &[&str], Parser); 21] = [
    ("power", &[], power),
    ("init", &[], init),
    ("clear", &[], |keys| switched_on(keys, "clear", Step::Clear)),
    ("write", &["at", "address"], write),
    ("fill", &["cells", "inverse"], fill),
    ("shift", &[], shift),
    ("glyph", &["rows"], glyph),
    ("command", &[], |keys| {
        Ok(Step::Raw(Register::Instruction, keys.list("command", MOST_BYTES)?))
    }),
    ("data", &[], |keys| Ok(Step::Raw(Register::Data, keys.list("data", MOST_BYTES)?))),
    ("send", &["illegal"], |keys| {
        Ok(Step::Send(keys.list("send", MOST_BYTES)?, flag(keys, "illegal")?))
    }),
    ("random", &["seed"], random),
    ("replay", &[], |keys| {
        Ok(Step::Replay(keys.source.folder().join(keys.require::<PathBuf>("replay")?)))
    }),
    ("reset", &[], |keys| switched_on(keys, "reset", Step::Reset)),
    ("nibble", &[], |keys| Ok(Step::Nibble(up_to(keys, "nibble", 0x0F)?))),
    ("wait", &[], |keys| keys.wait("wait").map(Step::Wait)),
    ("contrast", &[], contrast),
    ("backlight", &[], |keys| keys.require("backlight").map(Step::Backlight)),
    ("baud", &[], baud),
    ("measure", &["min", "max", "close_call"], measure::parse),
    ("expect", &["cells", "scroll", "down_to", "text", "any", "frame", "within"], expect),
    ("flash", &["chip", "address"], product::flash),
];

pub(in crate::file) fn parse(keys: &Keys) -> Result<Step, InputError> {
    let mut present = VERBS.iter().filter(|(verb, ..)| keys.value(verb).is_some());
    match (present.next(), present.next()) {
        (Some((verb, options, parser)), None) => {
            keys.allow(&[&[*verb], *options].concat())?;
            parser(keys)
        }
        (Some((first, ..)), Some((second, ..))) => {
            let problem = format!("`{first}` and `{second}` are in one step");
            Err(keys.error(second, problem, "give each its own { }"))
        }
        (None, _) => {
            let verbs: Vec<&str> = VERBS.iter().map(|(verb, ..)| *verb).chain(["sweep"]).collect();
            let options = VERBS.iter().flat_map(|(_, options, _)| options.iter().copied());
            keys.allow_and_offer(&options.chain(["over", "steps"]).collect::<Vec<_>>(), &verbs)?;
            Err(keys.error(
                "",
                "this step does nothing",
                format!("add one of: {}", verbs.join(", ")),
            ))
        }
    }
}

fn power(keys: &Keys) -> Result<Step, InputError> {
    let word = keys.value("power").and_then(|value| value.get_ref().as_str()).unwrap_or_default();
    Ok(Step::Power(match word {
        "off" => Supply::Off,
        "min" => Supply::Min,
        "nominal" => Supply::Nominal,
        "max" => Supply::Max,
        _ => Supply::Exactly(keys.require("power").map_err(|error| {
            error.with_help(
                "write a voltage such as \"5 V\", or \"nominal\", \"min\", \"max\" or \"off\"",
            )
        })?),
    }))
}

fn init(keys: &Keys) -> Result<Step, InputError> {
    match keys.value("init").map(|value| (value.get_ref().as_bool(), value.get_ref().as_str())) {
        Some((Some(true), _)) => Ok(Step::Init(None)),
        Some((_, Some("4-bit"))) => Ok(Step::Init(Some(Width::Four))),
        Some((_, Some("8-bit"))) => Ok(Step::Init(Some(Width::Eight))),
        _ => Err(keys.error(
            "init",
            "no such way to initialise",
            "write true, \"4-bit\" or \"8-bit\"",
        )),
    }
}

fn switched_on(keys: &Keys, verb: &str, step: Step) -> Result<Step, InputError> {
    let refusal = || keys.error(verb, "this step does nothing", format!("write `{verb} = true`"));
    keys.require::<bool>(verb)?.then_some(step).ok_or_else(refusal)
}

fn flag(keys: &Keys, key: &str) -> Result<bool, InputError> {
    Ok(keys.get(key)?.unwrap_or(false))
}

fn random(keys: &Keys) -> Result<Step, InputError> {
    match usize::try_from(keys.require::<i64>("random")?) {
        Ok(transfers @ 1..=MOST_TRANSFERS) => {
            Ok(Step::Random { transfers, seed: keys.require("seed")? })
        }
        _ => Err(keys.error(
            "random",
            "this is no number of transfers",
            format!("give from 1 to {MOST_TRANSFERS}"),
        )),
    }
}

fn write(keys: &Keys) -> Result<Step, InputError> {
    let no_cell = || keys.error("at", "this is not a cell", "write [row, column], both from 0");
    let cell: Option<Vec<usize>> = keys.get("at").map_err(|_| no_cell())?;
    let place = match (cell.as_deref(), keys.get("address")?) {
        (None, address) => address.map(Place::Address),
        (Some(&[row, column]), None) => Some(Place::Cell { row, column }),
        (Some(_), None) => return Err(no_cell()),
        (Some(_), Some(_)) => {
            return Err(keys.error(
                "address",
                "`at` gives the place already",
                "remove one of them",
            ));
        }
    };
    Ok(Step::Write(symbols(keys, "write")?, place))
}

fn fill(keys: &Keys) -> Result<Step, InputError> {
    #[derive(Deserialize, PartialEq)]
    #[serde(rename_all = "kebab-case")]
    enum Cells {
        Visible,
        All,
    }
    let (symbols, hidden_too) = (symbols(keys, "fill")?, keys.get("cells")? == Some(Cells::All));
    Ok(Step::Fill { symbols, hidden_too, inverse: flag(keys, "inverse")? })
}

/// Text, a character code, or a list of both.
fn symbols(keys: &Keys, key: &str) -> Result<Vec<Symbol>, InputError> {
    let mut symbols = Vec::new();
    for item in keys.some_items(key, MOST_SYMBOLS)? {
        match item.get_ref().as_str() {
            Some(text) => symbols.extend(text.chars().map(Symbol::Character)),
            None => symbols.push(Symbol::Code(keys.source.deserialize(item)?)),
        }
    }
    if !(1..=MOST_SYMBOLS).contains(&symbols.len()) {
        let problem = format!("this is {} characters", symbols.len());
        return Err(keys.error(key, problem, format!("give from 1 to {MOST_SYMBOLS}")));
    }
    Ok(symbols)
}

fn shift(keys: &Keys) -> Result<Step, InputError> {
    match keys.require::<i64>("shift")? {
        by @ -80..=80 => Ok(Step::Shift(by as i8)),
        _ => Err(keys.error("shift", "this is too far", "give from -80 (left) to 80 (right)")),
    }
}

fn glyph(keys: &Keys) -> Result<Step, InputError> {
    let slot = up_to(keys, "glyph", 7)?;
    let mut rows = [0; 8];
    for (row, item) in rows.iter_mut().zip(keys.some_items("rows", 8)?) {
        let dots: String = keys.source.deserialize(item)?;
        if dots.len() != CELL_WIDTH || dots.contains(|c| !matches!(c, '#' | '.')) {
            let error = keys.source.error(item.span(), "this is not a row of five dots");
            return Err(error.with_help("write `#` for on and `.` for off, such as \"#.#.#\""));
        }
        *row = dots.bytes().fold(0, |bits, dot| bits << 1 | u8::from(dot == b'#'));
    }
    if keys.items("rows").len() != rows.len() {
        return Err(keys.error("rows", "a glyph has eight rows", "add rows of \".....\""));
    }
    Ok(Step::Glyph(slot, rows))
}

fn up_to(keys: &Keys, key: &str, most: u8) -> Result<u8, InputError> {
    let number = u8::try_from(keys.require::<i64>(key)?).ok().filter(|&number| number <= most);
    number.ok_or_else(|| keys.error(key, format!("no such {key}"), format!("give 0 to {most}")))
}

fn contrast(keys: &Keys) -> Result<Step, InputError> {
    let text = keys.value("contrast").and_then(|value| value.get_ref().as_str());
    let contrast = match text.map(|text| (text, measure::percent(text))) {
        Some(("search", _)) => return Ok(Step::SearchContrast),
        Some((_, Some(percent))) => Some(Contrast::Share(percent / 100.0)),
        Some((volts, None)) => volts.parse::<Volts>().ok().map(Contrast::Drive),
        None if keys.value("contrast").is_some_and(|it| it.get_ref().is_float()) => {
            keys.require("contrast").ok().map(Contrast::Drive)
        }
        None => {
            keys.require("contrast").ok().filter(|n| CONTRASTS.contains(n)).map(Contrast::Level)
        }
    };
    let mend =
        "write \"4.4 V\", \"95%\" of the typical drive, the serial module's 1 to 50, or \"search\"";
    contrast.map(Step::Contrast).ok_or_else(|| keys.error("contrast", "this is no contrast", mend))
}

fn baud(keys: &Keys) -> Result<Step, InputError> {
    if keys.value("baud").and_then(|value| value.get_ref().as_str()) == Some("fastest") {
        return Ok(Step::FastestBaud);
    }
    let wanted = keys.require("baud")?;
    if baud_parameter(wanted).is_some() {
        return Ok(Step::Baud(wanted));
    }
    let rates = BAUD_RATES.map(|(_, baud)| baud.to_string()).join(", ");
    Err(keys.error(
        "baud",
        "the module has no such rate",
        format!("use one of: {rates}, \"fastest\""),
    ))
}

fn expect(keys: &Keys) -> Result<Step, InputError> {
    #[derive(Deserialize, PartialEq)]
    #[serde(rename_all = "kebab-case")]
    enum Cells {
        Written,
        All,
    }
    let witnesses = keys.list("expect", 7)?;
    if witnesses == [Witness::Screen] {
        return product::screen(keys);
    } else if witnesses.contains(&Witness::Screen) {
        return Err(keys.error("expect", "\"screen\" goes with no other", "give it its own { }"));
    }
    let of_screen = ["text", "any", "frame", "within"].map(|key| (key, Witness::Screen, "screen"));
    for (option, witness, name) in [
        ("cells", Witness::Readback, "readback"),
        ("scroll", Witness::Camera, "camera"),
        ("down_to", Witness::CleanGlass, "clean-glass"),
    ]
    .into_iter()
    .chain(of_screen)
    {
        if keys.value(option).is_some() && !witnesses.contains(&witness) {
            let problem = format!("`{option}` goes with \"{name}\"");
            return Err(keys.error(option, problem, "remove it, or expect that too"));
        }
    }
    let down_to: Option<f64> = keys.get("down_to")?;
    if down_to.is_some_and(|size| !(0.0..=2.0).contains(&size)) {
        return Err(keys.error(
            "down_to",
            "this is no size of a blemish",
            "give 0 to 2, in millimetres",
        ));
    }
    Ok(Step::Expect(Expect {
        down_to,
        witnesses,
        written_only: keys.get("cells")? == Some(Cells::Written),
        scroll: flag(keys, "scroll")?,
    }))
}
