//! `lcdrig check`: compares a photograph with the dots that are expected.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::ArgGroup;
use image::RgbImage;
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::profile::Property;
use lcdrig_lcd::{CELL_HEIGHT, Frame, Rom};
use lcdrig_reports::draw_wrong_cells;
use lcdrig_reports::record::Position;
use lcdrig_vision::{Display, Reference, load_picture};
use serde_json::json;

use crate::load::{DisplayArgs, LIMIT_MIB};
use crate::output::Output;
use crate::photo::PhotoArgs;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("wanted").required(true).args(["expect", "text"]))]
pub(crate) struct Args {
    #[command(flatten)]
    photo: PhotoArgs,
    #[command(flatten)]
    display: DisplayArgs,
    /// The expected dots: a text file with a line of `#` (on) and `.` (off) for each row
    #[arg(long, value_name = "FRAME")]
    expect: Option<PathBuf>,
    /// The expected text of one row, instead of --expect; repeat it for each row, or use line
    /// breaks
    #[arg(long, value_name = "ROW", allow_hyphen_values = true)]
    text: Vec<String>,
    /// A reference picture of the same unit in the same position, with every dot off
    #[arg(long, value_name = "PHOTO", requires = "lit", conflicts_with = "corners")]
    blank: Option<PathBuf>,
    /// A reference picture of the same unit in the same position, with every dot on
    #[arg(long, value_name = "PHOTO", requires = "blank", conflicts_with = "corners")]
    lit: Option<PathBuf>,
    /// Do not allow for the unit being upside down in the pictures
    #[arg(long, requires = "blank")]
    upright: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let described = args.display.load()?;
    let display = described.display();
    let expected = match &args.expect {
        Some(file) => Frame::parse(&Source::read(file, LIMIT_MIB)?, display.size())?,
        None => frame_of_text(&args.text, display)?,
    };
    let picture = args.photo.load()?;
    let (seen, upside_down) = match args.blank.as_ref().zip(args.lit.as_ref()) {
        Some((blank, lit)) => {
            let seen = read_by_references(&args.photo, &picture, [blank, lit], display)?;
            let upside_down =
                !args.upright && shows_orientation(&expected) && seen.is_turned_from(&expected);
            (if upside_down { seen.turned() } else { seen }, upside_down)
        }
        None => {
            let reading = args.photo.read(&picture, Some(display))?;
            let [top_left, top_right, ..] = reading.corners();
            (reading.dots, top_right[0] < top_left[0])
        }
    };
    let expected = match display {
        Display::Module(profile)
            if args.expect.is_none()
                && (profile.rom.is_ascii_only() || profile.is_assumed(Property::Rom)) =>
        {
            as_another_rom_draws(&expected, profile.rom, &seen)
        }
        _ => expected,
    };
    let wrong: Vec<Position> =
        expected.differences(&seen).into_iter().map(Position::from).collect();
    let total = expected.states().len();
    let text = match wrong.len() {
        0 => format!("All {total} dots are as expected."),
        count => format!(
            "Wrong dots: {count} of {total}\n{}",
            draw_wrong_cells(&expected.lines(), &wrong)
        ),
    };
    let turned = if upside_down { "The display is upside down in the picture.\n" } else { "" };
    output
        .result(&json!({ "wrong": wrong, "upside_down": upside_down }), &format!("{turned}{text}"));
    Ok(if wrong.is_empty() { Status::Done } else { Status::ModuleFailed })
}

/// Whether the frame can be recognised when it is upside down. Stripes and blocks cannot: turned
/// over, they look the same as a wrong picture that is upright.
fn shows_orientation(frame: &Frame) -> bool {
    // A cell and its inverse count as the same pattern.
    let pattern = |rows: [u8; CELL_HEIGHT]| rows.min(rows.map(|row| row ^ 0x1F));
    let patterns = |frame: &Frame| BTreeSet::from_iter(frame.cells().into_iter().map(pattern));
    patterns(frame) != patterns(&frame.turned())
}

/// The dots of this text. Any character position that the text does not reach must be blank.
fn frame_of_text(text: &[String], display: Display) -> Result<Frame, InputError> {
    let (size, rom) = (display.size(), display.rom());
    let rows = text.iter().flat_map(|rows| rows.lines().chain(rows.is_empty().then_some("")));
    let mut codes = vec![None; size.columns() * size.rows()];
    for (row, text) in rows.enumerate() {
        for (column, character) in text.trim_end_matches(' ').chars().enumerate() {
            if row >= size.rows() || column >= size.columns() {
                let error = InputError::new(format!("the text {text:?} does not fit on {size}"));
                return Err(error.with_help("give `--text` once for each row"));
            }
            let code = rom.encode(character).ok_or_else(|| {
                InputError::new(format!("ROM {} has no {character:?}", rom.name()))
                    .with_help("give the expected dots in a file, with `--expect`")
            })?;
            codes[row * size.columns() + column] = Some(code);
        }
    }
    Ok(Frame::of_codes(size, rom, &codes))
}

/// Redraws each character of `expected` that `seen` shows exactly as another built-in ROM draws it.
fn as_another_rom_draws(expected: &Frame, assumed: &Rom, seen: &Frame) -> Frame {
    let redrawn = |(wanted, seen): ([u8; CELL_HEIGHT], [u8; CELL_HEIGHT])| {
        let mut codes = (b'!'..=b'~').filter(|&code| assumed.glyph(code).rows() == wanted);
        codes.any(|code| Rom::all().iter().any(|rom| rom.glyph(code).rows() == seen))
    };
    let is_redrawn = Vec::from_iter(expected.cells().into_iter().zip(seen.cells()).map(redrawn));
    let size = expected.size();
    Frame::from_fn(size, |dot| {
        if is_redrawn[size.cell_index(dot)] { seen } else { expected }.get(dot)
    })
}

/// Reads the dots with the help of the all-off and all-on pictures. The result has the picture's
/// orientation, which may be upside down.
fn read_by_references(
    args: &PhotoArgs,
    picture: &RgbImage,
    [blank, lit]: [&PathBuf; 2],
    display: Display,
) -> Result<Frame, Failure> {
    let load = |path: &Path| {
        let reference = load_picture(path)?;
        if reference.dimensions() == picture.dimensions() {
            return Ok(reference);
        }
        let problem = format!("{} and {} differ in size", path.display(), args.photo.display());
        Err(InputError::new(problem)
            .with_help("take all three pictures with the same camera settings"))
    };
    let reference = Reference::learn(&load(blank)?, &load(lit)?, display)?;
    if let Display::Module(profile) = display
        && !profile.is_assumed(Property::Polarity)
        && profile.optical.polarity != reference.polarity()
    {
        let problem =
            "the pictures show light dots where this module has dark ones, or the reverse";
        let hint = "check `--module`, and that `--blank` and `--lit` are not swapped";
        return Err(Failure {
            status: Status::NoJudgement,
            error: InputError::new(problem).with_help(hint),
        });
    }
    let seen = reference.read(picture)?.frame()?.clone();
    args.save_overlay(&[blank, lit], || reference.overlay(picture, &seen))?;
    Ok(seen)
}
