//! `lcdrig read`.

use std::path::PathBuf;

use lcdrig_vision::{Corners, load_picture, read_photo};
use serde_json::json;

use crate::load::{self, DisplayArgs};
use crate::output::{Output, drawn};
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A JPEG, PNG, BMP or WebP file
    photo: PathBuf,
    #[command(flatten)]
    display: DisplayArgs,
    /// The outer corners of the dots, in pixels, clockwise from the top left
    #[arg(long, value_name = "X,Y,X,Y,X,Y,X,Y", allow_hyphen_values = true)]
    corners: Option<Corners>,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let described = args.display.load()?;
    let picture = load_picture(&args.photo)?;
    let mend = "add --corners=X,Y,X,Y,X,Y,X,Y, clockwise from the top left";
    let corners = load::corners(args.corners, &picture, &args.photo, mend)?;
    let reading = read_photo(&picture, described.display(), corners)?;
    let rows: String = reading.text.iter().map(|row| format!("|{row}|\n")).collect();
    let json = json!({ "text": reading.text, "dots": reading.dots.lines() });
    output.result(&json, &format!("{rows}\n{}", drawn(&reading.dots)));
    Ok(Status::Done)
}
