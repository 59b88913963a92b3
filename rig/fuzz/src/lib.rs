//! Fuzz targets for the parsers that lcdrig implements itself.
//!
//! [`PARSERS`] lists the targets by name. Each feeds arbitrary bytes to one parser, and then uses
//! whatever was accepted, for example by planning a suite. A target may return an error, but must
//! never panic. `cargo xtask fuzz` runs them under libFuzzer, and this crate's test runs a few
//! seeded mutations of each.
//!
//! ```
//! use lcdrig_fuzz::PARSERS;
//!
//! let (_, parser) = PARSERS.into_iter().find(|(name, _)| *name == "profile").expect("a target");
//! assert!(parser(b"not a profile").is_err());
//! ```

use std::error::Error;
use std::fmt::Write as _;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use lcdrig_bench::BenchFile;
use lcdrig_flash::{Chip, Image};
use lcdrig_input::{Amps, InputError, Source, Time, Volts};
use lcdrig_lcd::{
    Emulator, Frame, Profile, Size, decode_part_number, replay_capture, replay_trace,
};
use lcdrig_lot::{Aql, Level, Lot, Terms, serial_number};
use lcdrig_reports::{Collection, Question, StoredRuns};
use lcdrig_sim::Fault;
use lcdrig_suite::{Baseline, Limits, Plan, Suite};
use lcdrig_vision::Corners;
use tempfile::{TempDir, tempdir};

/// A fuzz target. It returns `Ok` if the bytes were accepted, and must never panic.
pub type Parser = fn(&[u8]) -> ParseResult;
type ParseResult = Result<(), Box<dyn Error>>;

/// Every fuzz target, by name. `seeds.txt` lists the valid files that each one starts from.
pub const PARSERS: [(&str, Parser); 13] = [
    ("answers", answers),
    ("bench", bench),
    ("capture", capture),
    ("firmware", firmware),
    ("frame", frame),
    ("i2c", i2c_capture),
    ("limits", limits),
    ("lot", |bytes| stored("lot.json", bytes)),
    ("profile", profile),
    ("record", |bytes| stored("record.json", bytes)),
    ("suite", suite),
    ("table", table),
    ("trace", trace),
];

/// One module for each transport: parallel, I2C and the serial front end.
const PARTS: [&str; 3] = ["WH0802A-YGK-CT", "WO1602G-TFH-AT", "WH2004AR-TMI-JT"];
static MODULES: LazyLock<Vec<Profile>> =
    LazyLock::new(|| PARTS.into_iter().filter_map(Profile::built_in).collect());

/// Recordings are also played into modules with two controllers, another instruction set, an RGB
/// backlight, and Newhaven's commands.
const MORE_PARTS: [&str; 6] =
    ["WH4004A-YYH-JT", "DOGM163", "WEH001602A", "NHD-0420CW", "JHD1313", "NHD-0420D3Z"];
static EMULATED: LazyLock<Vec<Profile>> =
    LazyLock::new(|| PARTS.into_iter().chain(MORE_PARTS).filter_map(Profile::built_in).collect());

fn text(bytes: &[u8]) -> Result<Source, InputError> {
    Source::decode(Path::new("fuzzed"), bytes)
}

fn write_temporary(name: &str, bytes: &[u8]) -> std::io::Result<(TempDir, PathBuf)> {
    let folder = tempdir()?;
    let path = folder.path().join(name);
    fs::write(&path, bytes).map(|()| (folder, path))
}

/// Makes the attempt on every module, and succeeds if it succeeds on any of them.
fn on_any_module<T>(attempt: impl Fn(&Profile) -> Result<T, InputError>) -> ParseResult {
    on_any_of(&MODULES, attempt)
}

fn on_any_of<T>(
    modules: &[Profile],
    attempt: impl Fn(&Profile) -> Result<T, InputError>,
) -> ParseResult {
    let results = modules.iter().map(|profile| attempt(profile).map(drop));
    Ok(results.reduce(Result::or).ok_or("no module is built in")??)
}

fn plan(profile: &Profile, bench: Option<&Source>, suite: &Suite) -> Result<Plan, InputError> {
    let simulated = BenchFile::built_in_source("sim").ok_or(InputError::new("no simulator"))?;
    let bench = BenchFile::parse(bench.unwrap_or(&simulated), profile)?;
    Plan::new(profile, &bench, std::slice::from_ref(suite))
}

fn suite(bytes: &[u8]) -> ParseResult {
    let (_folder, path) = write_temporary("suite.toml", bytes)?;
    let suite = Suite::load(&path)?;
    on_any_module(|profile| plan(profile, None, &suite))
}

fn bench(bytes: &[u8]) -> ParseResult {
    let (source, suite) = (text(bytes)?, Suite::load(Path::new("contrast"))?);
    on_any_module(|profile| plan(profile, Some(&source), &suite).map(|plan| plan.warnings()))
}

fn profile(bytes: &[u8]) -> ParseResult {
    let profile = Profile::parse(&text(bytes)?)?;
    let _ = (Fault::names(&profile), Question::rows(&profile));
    plan(&profile, None, &Suite::load(Path::new("incoming"))?)?;
    Ok(())
}

fn limits(bytes: &[u8]) -> ParseResult {
    let (limits, suite) = (Limits::parse(&text(bytes)?)?, Suite::load(Path::new("optics"))?);
    let simulated = BenchFile::built_in_source("sim").ok_or("no simulator")?;
    on_any_module(|profile| {
        let bench = BenchFile::parse(&simulated, profile)?;
        let plan = Plan::with_limits(profile, &bench, std::slice::from_ref(&suite), &limits)?;
        Ok((plan.warnings(), plan.limits_used()))
    })
}

fn trace(bytes: &[u8]) -> ParseResult {
    let source = text(bytes)?;
    on_any_of(&EMULATED, |profile| Ok(replay_trace(&source, Emulator::new(profile))?.frame()))
}

fn capture(bytes: &[u8]) -> ParseResult {
    let source = text(bytes)?;
    on_any_of(&EMULATED, |profile| {
        replay_capture(&source, Emulator::new(profile))
            .map(|module| (module.frame(), module.text()))
    })
}

/// Draws the bytes as a capture of an I2C bus, because changes to the text of a capture hardly ever
/// give valid transfers. Each line is a transfer. A word in hex is a byte that is acknowledged, and
/// each character of any other word gives the levels of SDA and SCL, and how long they last.
fn i2c_capture(bytes: &[u8]) -> ParseResult {
    let mut vcd = "$timescale 1 us $end $var wire 1 d SDA $end $var wire 1 c SCL $end \
                   $enddefinitions $end\n"
        .to_owned();
    let mut now = 0_u64;
    for line in String::from_utf8_lossy(bytes).lines() {
        let mut states = vec![(1, 1, 250), (0, 1, 5)];
        for word in line.split_whitespace() {
            match u8::from_str_radix(word, 16) {
                Ok(byte) => {
                    let bits = (0..8).rev().map(|bit| byte >> bit & 1).chain([0]);
                    states.extend(bits.flat_map(|bit| [(bit, 0, 5), (bit, 1, 5)]));
                }
                Err(_) => states.extend(word.bytes().map(|it| (it & 1, it >> 1 & 1, it >> 4))),
            }
        }
        for (sda, scl, micros) in states.into_iter().chain([(0, 0, 5), (0, 1, 5), (1, 1, 5)]) {
            writeln!(vcd, "#{now} {sda}d {scl}c")?;
            now += u64::from(micros);
        }
    }
    capture(vcd.as_bytes())
}

fn frame(bytes: &[u8]) -> ParseResult {
    let source = text(bytes)?;
    on_any_module(|profile| Frame::parse(&source, profile.size()))
}

/// Parses a CSV table. Each cell is also fed to the parsers of command-line values.
fn table(bytes: &[u8]) -> ParseResult {
    for cell in text(bytes)?.table(["serial", "fault"], 1)?.iter().flat_map(|row| &row.cells) {
        let _ = (serial_number(cell), decode_part_number(cell));
        let _ = (cell.parse::<Volts>(), cell.parse::<Amps>(), cell.parse::<Time>());
        let _ = (cell.parse::<Size>(), cell.parse::<Corners>());
        let _ = (cell.parse::<Aql>(), cell.parse::<Level>());
        let _ = on_any_module(|profile| Fault::parse(cell, profile, 1));
    }
    Ok(())
}

fn answers(bytes: &[u8]) -> ParseResult {
    let (folder, mut terms) = (tempdir()?, Terms::default());
    (terms.name, terms.size) = ("L".to_owned(), 2);
    let profile = Profile::built_in_source(PARTS[0]).ok_or("no module is built in")?;
    Lot::open(folder.path(), &profile, &terms)?.read_answers(&text(bytes)?, &["007", "A2"])?;
    Ok(())
}

fn firmware(bytes: &[u8]) -> ParseResult {
    static CHIP: LazyLock<Result<Chip, InputError>> = LazyLock::new(|| Chip::named("RP2040"));
    // An ELF file is recognised by its first bytes, so this name covers ELF as well as Intel HEX.
    let (_folder, path) = write_temporary("program.hex", bytes)?;
    Image::load(&path, &CHIP.clone()?, None)?.program();
    Ok(())
}

/// Reads a stored record or lot, learns a baseline from it, and draws its reports.
fn stored(name: &str, bytes: &[u8]) -> ParseResult {
    let (folder, _) = write_temporary(name, bytes)?;
    let mut collection = Collection::gather(&[folder.path().to_owned()])?;
    if let Some(error) = collection.damaged().first() {
        return Err(error.clone().into());
    }
    // Five copies of a record under other serial numbers are enough for a baseline.
    let runs = StoredRuns::below(&[folder.path().to_owned()])?.runs;
    let mut copies = Vec::from_iter(runs.iter().cycle().take(5).cloned());
    for (number, (_, record)) in copies.iter_mut().enumerate() {
        record.unit = number.to_string();
    }
    let _ = Baseline::learn(&copies);
    collection.write(&folder.path().join("report"), 1)?;
    Ok(())
}
