//! Chooses a webcam's mode, and reads frames that were exposed after a given time.

use std::cmp::Reverse;
use std::fs;
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

use image::RgbImage;
use nokhwa::utils::{CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType};
use nokhwa::{Buffer, Camera, NokhwaError};
use v4l::Device;
use v4l::video::Capture;
use v4l::video::capture::Parameters;

use super::controls;
use crate::drivers::Problem;
use crate::drivers::lock::Lock;
use crate::file::camera::{PixelFormat, Webcam};
use crate::{Shot, host};

const FORMATS: [FrameFormat; 2] = [FrameFormat::YUYV, FrameFormat::MJPEG];
const FULL_HD: u32 = 1920 * 1080;
/// Below this many frames a second, a faster compressed mode is better than an uncompressed one.
const ADEQUATE_RATE: u32 = 15;
const PREFERRED_RATE: u32 = 30;
/// This many frames may be stale: nokhwa queues four buffers, and one more frame is in transit.
const FRAMES_IN_FLIGHT: usize = 5;
/// This many broken frames are skipped, because a USB camera loses part of a frame now and then.
const MAX_BROKEN_FRAMES: usize = 3;
/// Unless this parameter is 0, the kernel passes damaged frames on instead of dropping them.
const NODROP_PARAMETER: &str = "/sys/module/uvcvideo/parameters/nodrop";

pub(super) struct Stream {
    camera: Camera,
    name: String,
    /// How long before its time stamp a frame's exposure can have begun.
    lead: Duration,
    _lock: Lock,
}

pub(super) struct Description {
    pub about: String,
    pub warnings: Vec<String>,
}

impl Stream {
    pub(super) fn start(settings: &Webcam) -> Result<(Self, Description), Problem> {
        let (lock, name) = (Lock::take(&settings.device)?, settings.device.display().to_string());
        let unusable = |error: NokhwaError| {
            format!(
                "{name} is not a camera with YUYV or MJPEG, or another program is using it ({error}); \
                 `lcdrig doctor` lists the cameras. \
                 If it is a camera, plug it in again to reset its mode"
            )
        };
        let device = Device::with_path(&settings.device)
            .map_err(|cause| host::cannot_open(&settings.device, cause.kind(), &cause))?;
        // nokhwa will not open a camera that is set to a fractional rate such as 29.97.
        if device.params().is_ok_and(|now| now.interval.numerator != 1) {
            let _ = device.set_params(&Parameters::with_fps(PREFERRED_RATE));
        }
        let any_mode = RequestedFormat::with_formats(RequestedFormatType::None, &FORMATS);
        let mut camera = Camera::new(index_of(&settings.device)?, any_mode).map_err(unusable)?;
        let modes = ranked(camera.compatible_camera_formats().map_err(unusable)?, settings)?;
        // Modes are tried in turn, because nokhwa lists 7.5 frames a second as 15 and cannot set
        // it.
        let mut tries = modes.into_iter().map(|mode| {
            camera.set_camera_requset(RequestedFormat::with_formats(
                RequestedFormatType::Exact(mode),
                &FORMATS,
            ))
        });
        let first = tries.next().ok_or_else(|| format!("{name} has neither YUYV nor MJPEG"))?;
        let mode =
            first.or_else(|error| tries.find_map(Result::ok).ok_or(error)).map_err(unusable)?;

        let period = Duration::from_secs(1) / mode.frame_rate().max(1);
        camera.open_stream().map_err(unusable)?;
        // Some cameras forget their controls when they start, which is at the first frame.
        camera.frame().map_err(unusable)?;
        let mut locked = controls::lock(&device, settings)?;
        if fs::read_to_string(NODROP_PARAMETER).is_ok_and(|setting| setting.trim() != "0") {
            let warning = "Linux passes on frames that USB has damaged, and nokhwa cannot detect them. \
                           Put `options uvcvideo nodrop=0` in /etc/modprobe.d/lcdrig.conf, and reboot.";
            locked.warnings.push(warning.to_owned());
        }
        // The stamp may be taken as late as the end of the read-out, which lasts up to a period.
        let lead = period + locked.exposure.map_or(period, |exposure| exposure.max(period));
        let about = format!(
            "{} on {name}, {} {} at {} frames a second{}",
            camera.info().human_name(),
            mode.resolution(),
            mode.format(),
            mode.frame_rate(),
            locked.about
        );
        let mut stream = Self { camera, name, lead, _lock: lock };
        // A new setting takes a few frames to take effect.
        stream.picture(Instant::now() + period * 3)?;
        Ok((stream, Description { about, warnings: locked.warnings }))
    }

    /// The first whole frame whose exposure began at or after `not_before`.
    pub(super) fn picture(&mut self, not_before: Instant) -> Result<RgbImage, Problem> {
        let (mut frames_since_due, mut broken) = (0, 0);
        loop {
            frames_since_due += usize::from(Instant::now() >= not_before + self.lead);
            let frame = self.frame()?;
            let is_fresh = match stamp(&frame) {
                Some(stamp) => stamp >= not_before + self.lead,
                None => frames_since_due > FRAMES_IN_FLIGHT,
            };
            match is_fresh.then(|| shot(&frame, Duration::ZERO).decoded()) {
                None => {}
                Some(Ok(picture)) => return Ok(picture),
                Some(Err(_)) if broken < MAX_BROKEN_FRAMES => broken += 1,
                Some(Err(problem)) => {
                    return Err(format!(
                        "{} sends broken frames: {problem}; try another `format`",
                        self.name
                    ));
                }
            }
        }
    }

    /// The first frame past `after`, with times counted from `zero`. Returns `None` if the frames
    /// have no time stamps.
    pub(super) fn shot(&mut self, zero: Instant, after: Duration) -> Result<Option<Shot>, Problem> {
        loop {
            let frame = self.frame()?;
            let Some(stamp) = stamp(&frame) else { return Ok(None) };
            let time = stamp.saturating_duration_since(zero).saturating_sub(self.lead / 2);
            if time > after {
                return Ok(Some(shot(&frame, time)));
            }
        }
    }

    fn frame(&mut self) -> Result<Buffer, Problem> {
        self.camera.frame().map_err(|error| {
            format!("{} gives no picture ({error}); check that it is still plugged in", self.name)
        })
    }
}

fn shot(frame: &Buffer, time: Duration) -> Shot {
    let size = (frame.resolution().width(), frame.resolution().height());
    match frame.source_frame_format() {
        FrameFormat::MJPEG => Shot::mjpeg(time, size, frame.buffer().to_vec()),
        _ => Shot::yuyv(time, size, frame.buffer().to_vec()),
    }
}

/// nokhwa turns the kernel's monotonic stamp into the time of day. This turns it back.
fn stamp(frame: &Buffer) -> Option<Instant> {
    let now = Instant::now();
    now.checked_sub((SystemTime::UNIX_EPOCH + frame.capture_timestamp()?).elapsed().ok()?)
}

/// Resolves a path to the N of /dev/videoN, which is the only way to name a camera to nokhwa.
fn index_of(device: &Path) -> Result<CameraIndex, Problem> {
    let node =
        device.canonicalize().map_err(|cause| host::cannot_open(device, cause.kind(), &cause))?;
    let index = node.to_str().and_then(|node| node.strip_prefix("/dev/video")?.parse().ok());
    index.map(CameraIndex::Index).ok_or_else(|| {
        format!("{} is not a video device; `lcdrig doctor` lists the cameras", device.display())
    })
}

/// The modes that the bench file allows, best first.
fn ranked(mut modes: Vec<CameraFormat>, settings: &Webcam) -> Result<Vec<CameraFormat>, Problem> {
    modes.retain(|mode| FORMATS.contains(&mode.format()));
    let mut offered: Vec<String> =
        modes.iter().map(|mode| format!("{} {}", mode.format(), mode.resolution())).collect();
    let wanted = settings.format.map(|format| match format {
        PixelFormat::Yuyv => FrameFormat::YUYV,
        PixelFormat::Mjpeg => FrameFormat::MJPEG,
    });
    modes.retain(|mode| {
        wanted.is_none_or(|format| format == mode.format())
            && settings.size.is_none_or(|size| size.map(u32::from) == [mode.width(), mode.height()])
    });
    if modes.is_empty() && !offered.is_empty() {
        offered.sort();
        offered.dedup();
        return Err(format!(
            "it has no such `format` and `size`; it offers {}",
            offered.join(", ")
        ));
    }
    modes.sort_by_key(|mode| {
        let (pixels, rate) = (mode.width().saturating_mul(mode.height()), mode.frame_rate());
        let is_compressed = mode.format() == FrameFormat::MJPEG;
        let size = (pixels > FULL_HD, pixels.abs_diff(FULL_HD));
        (size, Reverse(rate.min(ADEQUATE_RATE)), is_compressed, rate.abs_diff(PREFERRED_RATE))
    });
    Ok(modes)
}

#[cfg(test)]
mod tests {
    use FrameFormat::{MJPEG, NV12, YUYV};

    use super::*;

    fn best(keys: &str) -> Result<String, Problem> {
        let modes = [
            (3840, 2160, MJPEG, 30),
            (1920, 1080, NV12, 30),
            (1920, 1080, YUYV, 5),
            (1920, 1080, MJPEG, 60),
            (1920, 1080, MJPEG, 30),
            (640, 480, MJPEG, 30),
            (640, 480, YUYV, 30),
        ];
        let modes = modes.map(|(w, h, format, rate)| CameraFormat::new_from(w, h, format, rate));
        let settings = toml::from_str(&format!("device = 'x'\n{keys}")).unwrap();
        let mode = ranked(modes.to_vec(), &settings)?[0];
        Ok(format!("{} {} {}", mode.width(), mode.format(), mode.frame_rate()))
    }

    #[test]
    fn the_best_mode_is_large_then_fast_then_uncompressed() {
        assert_eq!(best("").unwrap(), "1920 MJPEG 30");
        assert_eq!(best("format = 'yuyv'").unwrap(), "1920 YUYV 5");
        assert_eq!(best("size = [640, 480]").unwrap(), "640 YUYV 30");
        assert_eq!(best("size = [3840, 2160]").unwrap(), "3840 MJPEG 30");
        assert!(best("size = [800, 600]").unwrap_err().contains("MJPEG 640x480, YUYV 1920x1080"));
    }
}
