//! The frames of any video that an installed ffmpeg can decode.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{ChildStdout, Command};
use std::time::Duration;

use image::RgbImage;
use lcdrig_input::InputError;

use super::size::check_size;
use crate::program::Program;

/// ffmpeg drops or repeats frames to give this many a second, so their times are known whatever the
/// video's own rate. A dot takes longer than two such frames to change.
const FRAME_RATE: u32 = 15;
/// A playlist may name only files, and a damaged frame ends the decoding instead of being patched up.
const BEFORE_THE_FILE: &str = "-nostdin -loglevel error -xerror -protocol_whitelist file -i";
const AFTER_THE_FILE: &str = "-an -sn -dn -f image2pipe -codec:v ppm -pix_fmt rgb24";
/// ffmpeg says this of a Matroska or an MP4 file that is cut short, and may still end with status 0.
const CUT_SHORT: [&str; 2] = ["ended prematurely", "partial file"];
/// After its last frame, even on a busy machine.
const TIME_TO_END: Duration = Duration::from_secs(30);

pub(super) struct Ffmpeg {
    program: Program,
    output: BufReader<ChildStdout>,
}

impl Ffmpeg {
    pub(super) fn start(path: &Path) -> Result<Self, InputError> {
        // Without the prefix, a name with a colon in it would be taken for a URL.
        let mut file = OsString::from("file:");
        file.push(path);
        let mut command = Command::new("ffmpeg");
        command.args(BEFORE_THE_FILE.split(' ')).arg(file).args(AFTER_THE_FILE.split(' '));
        command.args(["-vf", &format!("fps={FRAME_RATE}:eof_action=pass"), "-"]);
        let (program, output) = Program::start(command).map_err(|cause| {
            let problem = match cause.kind() {
                ErrorKind::NotFound => "is not installed".to_owned(),
                _ => format!("does not start ({cause})"),
            };
            InputError::new(format!("{} needs ffmpeg, which {problem}", path.display())).with_help(
                "install it (`sudo apt install ffmpeg`, `brew install ffmpeg` or `winget install \
                 ffmpeg`), or save the video as a GIF",
            )
        })?;
        Ok(Self { program, output: BufReader::new(output) })
    }

    /// The next frame, and how long it shows.
    pub(super) fn next_frame(&mut self) -> Result<Option<(RgbImage, Duration)>, String> {
        let Some((width, height)) = self.header() else { return self.end().map(|()| None) };
        check_size((width, height))?;
        let mut picture = RgbImage::new(width, height);
        if self.output.read_exact(&mut picture).is_err() {
            return self.end().and(Err("ffmpeg stopped in the middle of a frame".to_owned()));
        }
        Ok(Some((picture, Duration::from_secs(1) / FRAME_RATE)))
    }

    /// Each frame is a binary PPM, whose header is the lines `P6`, `WIDTH HEIGHT` and `255`.
    fn header(&mut self) -> Option<(u32, u32)> {
        let (mut lines, mut text) = (self.output.by_ref().take(64), String::new());
        (0..3).try_for_each(|_| lines.read_line(&mut text).ok().map(drop))?;
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["P6", width, height, "255"] => width.parse().ok().zip(height.parse().ok()),
            _ => None,
        }
    }

    fn end(&mut self) -> Result<(), String> {
        let has_succeeded = self.program.wait(TIME_TO_END).is_some_and(|status| status.success());
        let words = self.program.last_words().unwrap_or_else(|| "nothing".to_owned());
        if has_succeeded && !CUT_SHORT.iter().any(|sign| words.contains(sign)) {
            return Ok(());
        }
        Err(format!("ffmpeg stops, and says {words}"))
    }
}
