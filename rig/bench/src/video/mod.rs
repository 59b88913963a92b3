//! Decodes a video file into frames. A GIF is decoded here, and any other format by ffmpeg.

mod ffmpeg;
mod gif;
mod size;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use image::RgbImage;
use lcdrig_input::InputError;

use self::ffmpeg::Ffmpeg;
use self::gif::Gif;

/// The offset and the signature bytes of MP4 and QuickTime, of Matroska and WebM, and of AVI files.
const SIGNATURES: [(usize, &[u8]); 3] = [(4, b"ftyp"), (0, b"\x1A\x45\xDF\xA3"), (8, b"AVI ")];
const GIF_SIGNATURE: &[u8] = b"GIF8";
/// The brands that mark a HEIF or AVIF photograph, which otherwise begins like an MP4.
const PHOTO_BRANDS: [&[u8]; 4] = [b"heic", b"heix", b"mif1", b"avif"];
const EXTENSIONS: [&str; 18] = [
    "3gp", "avi", "flv", "gif", "h264", "m2ts", "m4v", "mkv", "mov", "mp4", "mpeg", "mpg", "mts",
    "ogv", "ts", "webm", "wmv", "y4m",
];
/// The extensions of an MJPEG file. It is a series of JPEGs, so only its extension tells it from a
/// photograph.
const MJPEG_EXTENSIONS: [&str; 2] = ["mjpeg", "mjpg"];

/// A video file that is being decoded, one frame at a time.
pub struct Video {
    path: PathBuf,
    decoder: Decoder,
    time: Duration,
    has_given_frame: bool,
}

enum Decoder {
    Gif(Gif),
    Ffmpeg(Ffmpeg),
}

impl Video {
    /// Whether the file is a video rather than a photograph, judging by its content, or else its
    /// name.
    pub fn is_video(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let start = start_of(path).unwrap_or_default();
        let has = |at: usize, bytes: &[u8]| start.get(at..).is_some_and(|it| it.starts_with(bytes));
        if has(0, GIF_SIGNATURE) || MJPEG_EXTENSIONS.contains(&&*extension) {
            return true;
        }
        let is_photo =
            image::guess_format(&start).is_ok() || PHOTO_BRANDS.iter().any(|brand| has(8, brand));
        !is_photo
            && (SIGNATURES.iter().any(|&(at, it)| has(at, it)) || EXTENSIONS.contains(&&*extension))
    }

    /// Opens a GIF, or starts ffmpeg on any other file.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let start = start_of(path).map_err(|cause| {
            InputError::new(format!("cannot read {}: {cause}", path.display()))
                .with_help("check the path, and that you may read the file")
        })?;
        let decoder = match start.starts_with(GIF_SIGNATURE) {
            true => Decoder::Gif(Gif::open(path).map_err(|problem| damaged(path, &problem))?),
            false if start.is_empty() => return Err(damaged(path, "it is empty")),
            false => Decoder::Ffmpeg(Ffmpeg::start(path)?),
        };
        Ok(Self { path: path.to_owned(), decoder, time: Duration::ZERO, has_given_frame: false })
    }

    /// The time at which the next frame appears. After the last frame, this is the video's length.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The next frame and the time at which it appears, or `None` at the end.
    pub fn next_frame(&mut self) -> Result<Option<(RgbImage, Duration)>, InputError> {
        let frame = match &mut self.decoder {
            Decoder::Gif(gif) => gif.next_frame(),
            Decoder::Ffmpeg(ffmpeg) => ffmpeg.next_frame(),
        };
        match frame.map_err(|problem| damaged(&self.path, &problem))? {
            None if !self.has_given_frame => Err(damaged(&self.path, "it has no frames")),
            None => Ok(None),
            Some((picture, length)) => {
                let time = self.time;
                self.time += length;
                self.has_given_frame = true;
                Ok(Some((picture, time)))
            }
        }
    }
}

/// The first bytes of a file, by which its format is recognised.
fn start_of(path: &Path) -> std::io::Result<Vec<u8>> {
    // Opening a pipe could wait for ever, and what was read from it would be lost.
    if !path.metadata()?.is_file() {
        return Err(std::io::Error::other("it is not a file"));
    }
    let mut start = Vec::new();
    File::open(path)?.take(16).read_to_end(&mut start)?;
    Ok(start)
}

fn damaged(path: &Path, problem: &str) -> InputError {
    InputError::new(format!("cannot decode {}: {}", path.display(), problem.trim()))
        .with_help("the file is damaged, cut short or not a video; copy or export it again")
}
