//! `lcdrig check`.

use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Frame;
use lcdrig_reports::draw_wrong_cells;
use lcdrig_reports::record::Position;
use lcdrig_vision::{Corners, Display, Reference, load_picture, read_photo};
use serde_json::json;

use crate::load::{self, DisplayArgs, LIMIT_MIB};
use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A JPEG, PNG, BMP or WebP file
    photo: PathBuf,
    #[command(flatten)]
    display: DisplayArgs,
    /// A file with a line of `#` and `.` for each row of dots
    #[arg(long, value_name = "FRAME")]
    expect: PathBuf,
    /// The same unit in the same place, with every dot off
    #[arg(long, value_name = "PHOTO", requires = "lit")]
    blank: Option<PathBuf>,
    /// The same unit in the same place, with every dot on
    #[arg(long, value_name = "PHOTO", requires = "blank")]
    lit: Option<PathBuf>,
    /// Instead of --blank and --lit: the outer corners of the dots, clockwise from the top left
    #[arg(long, value_name = "X,Y,X,Y,X,Y,X,Y", allow_hyphen_values = true, conflicts_with_all = ["blank", "lit"])]
    corners: Option<Corners>,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let described = args.display.load()?;
    let expected =
        Frame::parse(&Source::read(&args.expect, LIMIT_MIB)?, described.display().size())?;
    let seen = measure(args, described.display())?;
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
    output.result(&json!({ "wrong": wrong }), &text);
    Ok(if wrong.is_empty() { Status::Done } else { Status::ModuleFailed })
}

fn measure(args: &Args, display: Display) -> Result<Frame, Failure> {
    let picture = load_picture(&args.photo)?;
    let reference = |path: &Path| {
        let reference = load_picture(path)?;
        if reference.dimensions() == picture.dimensions() {
            return Ok(reference);
        }
        let problem = format!("{} and {} differ in size", path.display(), args.photo.display());
        Err(InputError::new(problem)
            .with_help("take all three pictures with the same camera settings"))
    };
    if let (Some(blank), Some(lit)) = (&args.blank, &args.lit) {
        let learnt = Reference::learn(&reference(blank)?, &reference(lit)?, display)?;
        if matches!(display, Display::Module(profile) if profile.optical.polarity != learnt.polarity())
        {
            let problem = "driven dots are light where this module's are dark, or the reverse";
            let mend = "check `--module`, and that `--blank` and `--lit` are not swapped";
            return Err(Failure {
                status: Status::NoJudgement,
                error: InputError::new(problem).with_help(mend),
            });
        }
        return Ok(learnt.read(&picture)?.frame()?.clone());
    }
    let mend = "add `--blank` and `--lit`, or `--corners`";
    let corners = load::corners(args.corners, &picture, &args.photo, mend)?;
    Ok(read_photo(&picture, display, corners)?.dots)
}
