//! `lcdrig read` on a video: lists each screen that stays steady, with its time.

use std::path::Path;

use lcdrig_bench::Video;
use lcdrig_input::InputError;
use lcdrig_vision::{Corners, Display, Screen, ScreenReader};
use serde_json::{Value, json};

use crate::output::Output;
use crate::status::{Failure, Status};

pub(crate) fn list_screens(
    path: &Path,
    corners: Option<Corners>,
    display: Option<Display>,
    output: Output,
) -> Result<Status, Failure> {
    let mut reader = match (corners, display) {
        (None, _) => ScreenReader::new(),
        (Some(corners), Some(display)) => ScreenReader::at(corners, display)?,
        (Some(_), None) => {
            let error = InputError::new("`--corners` also needs the size of the display");
            return Err(error.with_help("add `--module` or `--size`").into());
        }
    };
    let (mut video, mut list) = (Video::open(path)?, List::default());
    while !reader.is_finished() {
        match video.next_frame()? {
            None => reader.finish(video.time(), display),
            Some((picture, time)) => {
                let (width, height) = picture.dimensions();
                if corners.is_some_and(|corners| !corners.fit_in(width, height)) {
                    let name = path.display();
                    let problem =
                        format!("the corners lie outside {name}, which is {width}x{height}");
                    return Err(InputError::new(problem)
                        .with_help("give them in pixels of the video's frames")
                        .into());
                }
                reader.add(picture, time, display);
            }
        }
        std::iter::from_fn(|| reader.next_screen()).for_each(|screen| list.add(&screen));
    }
    let size = list.size.ok_or_else(|| reader.problem())?;
    let guess =
        if display.is_none() { format!("It looks like a {size}.\n") } else { String::new() };
    output.result(&json!({ "screens": list.json, "size": size }), &(guess + &list.text));
    Ok(Status::Done)
}

/// The output so far. It keeps only the text of each screen, so a long video takes little memory.
#[derive(Default)]
struct List {
    json: Vec<Value>,
    text: String,
    size: Option<String>,
}

impl List {
    fn add(&mut self, Screen { time, until, reading, .. }: &Screen) {
        let [seconds, until] = [time, until].map(|it| (it.as_secs_f64() * 1e3).round() / 1e3);
        self.json.push(json!({ "seconds": seconds, "until": until, "text": reading.text }));
        let mut label = format!("{seconds:.2} s");
        for row in &reading.text {
            self.text += &format!("{:>10}  |{row}|\n", std::mem::take(&mut label));
        }
        self.size = Some(reading.dots.size().to_string());
    }
}
