//! Reads a bench file's `[camera]` table.

use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, Time, TomlTable};
use serde::Deserialize;

use super::kinds::Instrument;
use super::stream_url::{StreamUrl, UrlError};

type Corners = [[f32; 2]; 4];

/// A real camera's settings, for each kind of camera.
#[derive(Clone, Debug)]
pub(crate) enum CameraDevice {
    Webcam(Webcam),
    Stream(StreamUrl),
    Command(CameraCommand),
    Video(PathBuf),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "webcam"), expect(dead_code))]
pub(crate) struct Webcam {
    pub device: PathBuf,
    pub format: Option<PixelFormat>,
    pub size: Option<[u16; 2]>,
    pub exposure: Option<Time>,
    pub gain: Option<u16>,
    pub focus: Option<u16>,
    pub white_balance: Option<u16>,
    pub sharpness: Option<u16>,
    pub backlight_compensation: Option<u16>,
    pub mains_frequency: Option<MainsFrequency>,
    corners: Option<Corners>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PixelFormat {
    Yuyv,
    Mjpeg,
}

/// The mains frequency of the room's lamps. A camera can choose an exposure that hides their
/// flicker.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) enum MainsFrequency {
    #[serde(rename = "off")]
    Off,
    #[serde(rename = "50 Hz", alias = "50Hz")]
    Fifty,
    #[serde(rename = "60 Hz", alias = "60Hz")]
    Sixty,
}

/// A program that writes frames to its standard output.
#[derive(Clone, Debug)]
pub(crate) struct CameraCommand {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    /// The bench file's folder, in which the program runs.
    pub folder: PathBuf,
}

/// Returns the camera's settings, and the display's corners in its picture if the table gives them.
pub(super) fn read(
    table: &TomlTable,
    kind: &Instrument,
) -> Result<(CameraDevice, Option<Corners>), InputError> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Stream {
        url: String,
        corners: Option<Corners>,
    }
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Command {
        command: Vec<String>,
        corners: Option<Corners>,
    }
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Video {
        file: PathBuf,
        corners: Option<Corners>,
    }
    Ok(match kind {
        Instrument::Video => {
            let Video { file, corners } = table.settings()?;
            let path = table.source().folder().join(file);
            if !path.is_file() {
                let problem = format!("there is no file {}", path.display());
                return Err(table.error(
                    "file",
                    problem,
                    "give its path from the bench file's folder",
                ));
            }
            (CameraDevice::Video(path), corners)
        }
        Instrument::Stream => {
            let Stream { url, corners } = table.settings()?;
            let url = StreamUrl::parse(&url)
                .map_err(|UrlError { problem, hint }| table.error("url", problem, hint))?;
            (CameraDevice::Stream(url), corners)
        }
        Instrument::Command => {
            let Command { command: words, corners } = table.settings()?;
            (CameraDevice::Command(command(table, &words)?), corners)
        }
        Instrument::Webcam => {
            let webcam: Webcam = table.settings()?;
            let corners = webcam.corners;
            (CameraDevice::Webcam(webcam), corners)
        }
        _ => return Err(table.error("kind", "this is not a camera", "give a kind of camera")),
    })
}

fn command(table: &TomlTable, words: &[String]) -> Result<CameraCommand, InputError> {
    let hint = "give the program and each argument as a string of its own, such as \
                [\"rpicam-vid\", \"-t\", \"0\", \"--codec\", \"mjpeg\", \"-o\", \"-\"]";
    let Some((program, arguments)) = words.split_first().filter(|(first, _)| !first.is_empty())
    else {
        return Err(table.error("command", "this names no program", hint));
    };
    if program.contains(" -") || program.contains("://") {
        return Err(table.error(
            "command",
            "no shell runs this command, so it is not split into words",
            hint,
        ));
    }
    let folder = Path::new(".").join(table.source().folder());
    let folder = std::path::absolute(&folder).unwrap_or(folder);
    // A bare name is looked for on the PATH.
    let is_bare_name = !program.contains(std::path::is_separator);
    let program = if is_bare_name { program.into() } else { folder.join(program) };
    Ok(CameraCommand { program, arguments: arguments.to_vec(), folder })
}
