//! Feeds arbitrary bytes to each parser that lcdrig has of its own, and uses whatever it accepts.

use std::error::Error;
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

/// `Ok` if the bytes were accepted. It must never panic.
pub type Parser = fn(&[u8]) -> Verdict;
type Verdict = Result<(), Box<dyn Error>>;

/// `seeds.txt` lists the files that each starts from.
pub const PARSERS: [(&str, Parser); 12] = [
    ("answers", answers),
    ("bench", bench),
    ("capture", capture),
    ("firmware", firmware),
    ("frame", frame),
    ("limits", limits),
    ("lot", |bytes| stored("lot.json", bytes)),
    ("profile", profile),
    ("record", |bytes| stored("record.json", bytes)),
    ("suite", suite),
    ("table", table),
    ("trace", trace),
];

/// One of each interface.
const PARTS: [&str; 3] = ["WH0802A-YGK-CT", "WO1602G-TFH-AT", "WH2004AR-TMI-JT"];
static MODULES: LazyLock<Vec<Profile>> =
    LazyLock::new(|| PARTS.into_iter().filter_map(Profile::built_in).collect());

fn text(bytes: &[u8]) -> Result<Source, InputError> {
    Source::decode(Path::new("fuzzed"), bytes)
}

fn saved(name: &str, bytes: &[u8]) -> std::io::Result<(TempDir, PathBuf)> {
    let folder = tempdir()?;
    let path = folder.path().join(name);
    fs::write(&path, bytes).map(|()| (folder, path))
}

/// Tries every module, and accepts if one does.
fn on_any_module<T>(attempt: impl Fn(&Profile) -> Result<T, InputError>) -> Verdict {
    let results = MODULES.iter().map(|profile| attempt(profile).map(drop));
    Ok(results.reduce(Result::or).ok_or("no module is built in")??)
}

fn plan(profile: &Profile, bench: Option<&Source>, suite: &Suite) -> Result<Plan, InputError> {
    let simulated = BenchFile::built_in_source("sim").ok_or(InputError::new("no simulator"))?;
    let bench = BenchFile::parse(bench.unwrap_or(&simulated), profile)?;
    Plan::new(profile, &bench, std::slice::from_ref(suite))
}

fn suite(bytes: &[u8]) -> Verdict {
    let (_folder, path) = saved("suite.toml", bytes)?;
    let suite = Suite::load(&path)?;
    on_any_module(|profile| plan(profile, None, &suite))
}

fn bench(bytes: &[u8]) -> Verdict {
    let (source, suite) = (text(bytes)?, Suite::load(Path::new("contrast"))?);
    on_any_module(|profile| plan(profile, Some(&source), &suite).map(|plan| plan.warnings()))
}

fn profile(bytes: &[u8]) -> Verdict {
    let profile = Profile::parse(&text(bytes)?)?;
    let _ = (Fault::names(&profile), Question::rows(&profile));
    plan(&profile, None, &Suite::load(Path::new("incoming"))?)?;
    Ok(())
}

fn limits(bytes: &[u8]) -> Verdict {
    let (limits, suite) = (Limits::parse(&text(bytes)?)?, Suite::load(Path::new("optics"))?);
    let simulated = BenchFile::built_in_source("sim").ok_or("no simulator")?;
    on_any_module(|profile| {
        let bench = BenchFile::parse(&simulated, profile)?;
        let plan = Plan::with_limits(profile, &bench, std::slice::from_ref(&suite), &limits)?;
        Ok((plan.warnings(), plan.limits_used()))
    })
}

fn trace(bytes: &[u8]) -> Verdict {
    let source = text(bytes)?;
    on_any_module(|profile| Ok(replay_trace(&source, Emulator::new(profile))?.frame()))
}

fn capture(bytes: &[u8]) -> Verdict {
    let source = text(bytes)?;
    on_any_module(|profile| Ok(replay_capture(&source, Emulator::new(profile))?.frame()))
}

fn frame(bytes: &[u8]) -> Verdict {
    let source = text(bytes)?;
    on_any_module(|profile| Frame::parse(&source, profile.size()))
}

/// Its cells also stand for the words of a command line.
fn table(bytes: &[u8]) -> Verdict {
    for cell in text(bytes)?.table(["serial", "fault"], 1)?.iter().flat_map(|row| &row.cells) {
        let _ = (serial_number(cell), decode_part_number(cell));
        let _ = (cell.parse::<Volts>(), cell.parse::<Amps>(), cell.parse::<Time>());
        let _ = (cell.parse::<Size>(), cell.parse::<Corners>());
        let _ = (cell.parse::<Aql>(), cell.parse::<Level>());
        let _ = on_any_module(|profile| Fault::parse(cell, profile, 1));
    }
    Ok(())
}

fn answers(bytes: &[u8]) -> Verdict {
    let (folder, mut terms) = (tempdir()?, Terms::default());
    (terms.name, terms.size) = ("L".to_owned(), 2);
    let profile = Profile::built_in_source(PARTS[0]).ok_or("no module is built in")?;
    Lot::open(folder.path(), &profile, &terms)?.read_answers(&text(bytes)?, &["007", "A2"])?;
    Ok(())
}

fn firmware(bytes: &[u8]) -> Verdict {
    static CHIP: LazyLock<Result<Chip, InputError>> = LazyLock::new(|| Chip::named("RP2040"));
    // An ELF is known by its first bytes, whatever its name.
    let (_folder, path) = saved("program.hex", bytes)?;
    Image::load(&path, &CHIP.clone()?, None)?.program();
    Ok(())
}

fn stored(name: &str, bytes: &[u8]) -> Verdict {
    let (folder, _) = saved(name, bytes)?;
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
