//! `lcdrig read`.

use serde_json::json;

use crate::load::{Described, DisplayArgs};
use crate::output::{Output, drawn};
use crate::photo::{PhotoArgs, rounded_corners};
use crate::status::{Failure, Status};

#[derive(clap::Args)]
#[command(mut_group("DisplayArgs", |group| group.required(false)))]
pub(crate) struct Args {
    #[command(flatten)]
    photo: PhotoArgs,
    #[command(flatten)]
    display: Option<DisplayArgs>,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let described = args.display.as_ref().map(DisplayArgs::load).transpose()?;
    let reading =
        args.photo.read(&args.photo.load()?, described.as_ref().map(Described::display))?;
    let size = reading.dots.size().to_string();
    let guess =
        if described.is_none() { format!("It looks like a {size}.\n") } else { String::new() };
    let rows: String = reading.text.iter().map(|row| format!("|{row}|\n")).collect();
    let json = json!({
        "text": reading.text,
        "dots": reading.dots.lines(),
        "size": size,
        "corners": rounded_corners(&reading),
    });
    output.result(&json, &format!("{guess}{rows}\n{}", drawn(&reading.dots)));
    Ok(Status::Done)
}
