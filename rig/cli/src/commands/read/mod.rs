//! `lcdrig read`: reads the text and dots of a display in a photograph or a video.

mod video;

use lcdrig_bench::Video;
use lcdrig_input::InputError;
use serde_json::json;

use self::video::list_screens;
use crate::load::{Described, DisplayArgs};
use crate::output::{Output, draw_frame};
use crate::photo::{PhotoArgs, rounded_corners};
use crate::status::{Failure, Status};

const FILE_HELP: &str =
    "A JPEG, PNG, BMP or WebP photograph, or a video: a GIF, or any that ffmpeg can decode";

#[derive(clap::Args)]
#[command(mut_group("DisplayArgs", |group| group.required(false)))]
#[command(mut_arg("photo", |file| file.value_name("FILE").help(FILE_HELP)))]
pub(crate) struct Args {
    #[command(flatten)]
    photo: PhotoArgs,
    #[command(flatten)]
    display: Option<DisplayArgs>,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let described = args.display.as_ref().map(DisplayArgs::load).transpose()?;
    let display = described.as_ref().map(Described::display);
    let PhotoArgs { photo: file, corners, overlay, .. } = &args.photo;
    if Video::is_video(file) {
        if overlay.is_some() {
            let error =
                InputError::new(format!("{} is a video, and has no overlay", file.display()));
            return Err(error
                .with_help("remove `--overlay`, which is only for photographs")
                .into());
        }
        return list_screens(file, *corners, display, output);
    }
    let reading = args.photo.read(&args.photo.load()?, display)?;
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
    output.result(&json, &format!("{guess}{rows}\n{}", draw_frame(&reading.dots)));
    Ok(Status::Done)
}
