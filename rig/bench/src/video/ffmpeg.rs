//! Decodes a video by running the installed ffmpeg.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{ChildStdout, Command};
use std::time::Duration;

use image::RgbImage;
use lcdrig_input::InputError;

use super::size::check_size;
use crate::subprocess::Subprocess;

/// ffmpeg drops or repeats frames to give this many a second, so their times are known whatever the
/// video's own rate. A dot takes longer than two such frames to change.
const FRAME_RATE: u32 = 15;
/// With these options a playlist can name only local files, and a damaged frame is an error.
const INPUT_OPTIONS: &str = "-nostdin -loglevel error -xerror -protocol_whitelist file -i";
/// These options drop audio, subtitles and data, and write each frame as an RGB PPM.
const OUTPUT_OPTIONS: &str = "-an -sn -dn -f image2pipe -codec:v ppm -pix_fmt rgb24";
/// ffmpeg's messages for a truncated Matroska or MP4 file, after which it may still exit with 0.
const TRUNCATION_MESSAGES: [&str; 2] = ["ended prematurely", "partial file"];
/// How long ffmpeg may take to exit after its last frame, even on a busy machine.
const EXIT_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) struct Ffmpeg {
    program: Subprocess,
    output: BufReader<ChildStdout>,
}

impl Ffmpeg {
    pub(super) fn start(path: &Path) -> Result<Self, InputError> {
        // Without the prefix, a name with a colon in it would be taken for a URL.
        let mut file = OsString::from("file:");
        file.push(path);
        let mut command = Command::new("ffmpeg");
        command.args(INPUT_OPTIONS.split(' ')).arg(file).args(OUTPUT_OPTIONS.split(' '));
        command.args(["-vf", &format!("fps={FRAME_RATE}:eof_action=pass"), "-"]);
        let (program, output) = Subprocess::start(command).map_err(|cause| {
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

    /// The next frame, and how long it is shown.
    pub(super) fn next_frame(&mut self) -> Result<Option<(RgbImage, Duration)>, String> {
        let Some((width, height)) = self.header() else { return self.end().map(|()| None) };
        check_size((width, height))?;
        let mut picture = RgbImage::new(width, height);
        if self.output.read_exact(&mut picture).is_err() {
            return self.end().and(Err("ffmpeg stopped in the middle of a frame".to_owned()));
        }
        Ok(Some((picture, Duration::from_secs(1) / FRAME_RATE)))
    }

    /// Reads the size of the next frame from its PPM header, which is the lines
    /// `P6`, `WIDTH HEIGHT` and `255`.
    fn header(&mut self) -> Option<(u32, u32)> {
        let (mut lines, mut text) = (self.output.by_ref().take(64), String::new());
        (0..3).try_for_each(|_| lines.read_line(&mut text).ok().map(drop))?;
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["P6", width, height, "255"] => width.parse().ok().zip(height.parse().ok()),
            _ => None,
        }
    }

    /// Waits for ffmpeg to exit, and checks that it decoded the whole file.
    fn end(&mut self) -> Result<(), String> {
        let has_succeeded = self.program.wait(EXIT_TIMEOUT).is_some_and(|status| status.success());
        let words = self.program.last_error_lines().unwrap_or_else(|| "nothing".to_owned());
        if has_succeeded && !TRUNCATION_MESSAGES.iter().any(|sign| words.contains(sign)) {
            return Ok(());
        }
        Err(format!("ffmpeg stopped, and said {words}"))
    }
}
