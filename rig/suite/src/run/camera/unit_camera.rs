//! Takes pictures and films of the unit, each as soon as its glass has settled.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{BenchError, Pixels, Shot};
use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::Property;
use lcdrig_vision::{Lumas, Reading};

use super::calibration::{Calibration, SettlingTimes};
use super::state::{CameraState, STEADY_EXPOSURE};
use crate::Plan;
use crate::run::bench::{GuardedBench, Halt};
use crate::run::result::EarlyEnd;
use crate::run::warnings::Warnings;

/// After this many response times (each from 10% to 90%), a dot is within 7% of its final
/// brightness. That is close enough to read it as on or off.
pub(in crate::run) const RESPONSES_TO_READ: f64 = 1.25;
/// After this many response times, a dot is within 1.3% of its final brightness, and can be
/// measured.
pub(in crate::run) const RESPONSES_TO_MEASURE: f64 = 2.0;
/// In videos of real blue glass, a dot takes up to this long to reach 10% as it turns on.
const TURN_ON_DELAY: Duration = Duration::from_millis(150);
/// The response time that is waited for if the profile's is assumed, until the unit's own has been
/// filmed. It is three times the usual datasheet maximum.
const SLOWEST_ASSUMED_RESPONSE: Duration = Duration::from_millis(600);
/// What stands in for an OLED's response time: its dots switch at once, but a frame takes this long.
const OLED_RESPONSE: Duration = Duration::from_millis(35);
/// This many frames are tried as soon as the dots are readable, before waiting the full time.
const EARLY_FRAMES: usize = 3;
/// A wrong picture is taken again at this interval, for as long as the camera may be the cause.
const RETAKE_INTERVAL: Duration = Duration::from_millis(150);
/// A stream can stall for this long.
const STREAM_STALL: Duration = Duration::from_millis(600);
/// An automatic exposure can take this long to recover after the backlight was off.
const EXPOSURE_RECOVERY: Duration = Duration::from_millis(2500);
/// The longest delay of a stream that is waited for. Phones on Wi-Fi have a few tenths of a second.
pub(super) const LONGEST_STREAM_DELAY: Duration = Duration::from_millis(1500);
/// A film may have this many broken frames, because a USB camera loses one now and then.
const MAX_BROKEN_FRAMES: usize = 3;

pub(in crate::run) fn no_time_stamps() -> EarlyEnd {
    EarlyEnd::skip("this camera's frames have no time stamps")
}

/// Calls `read` with a frame's brightness. To save time, only the top `rows` are decoded.
pub(in crate::run) fn with_lumas<T>(
    frame: &Shot,
    rows: u32,
    read: impl FnOnce(Lumas) -> T,
) -> Result<T, BenchError> {
    let size = frame.dimensions();
    Ok(read(match &frame.pixels(rows)? {
        Pixels::Rgb(picture) => Lumas::rgb(picture),
        Pixels::Yuyv(bytes) => Lumas::yuyv(bytes, size),
        Pixels::Grey(bytes) => Lumas::grey(bytes, size),
    }))
}

/// Everything that a check by camera needs, borrowed for that check.
pub(in crate::run) struct UnitCamera<'a> {
    pub plan: &'a Plan,
    pub bench: &'a mut GuardedBench,
    pub state: &'a mut CameraState,
    pub warnings: &'a mut Warnings,
}

impl UnitCamera<'_> {
    pub(in crate::run) fn calibration(&self) -> Result<&Calibration, EarlyEnd> {
        self.state.calibration()
    }

    /// The wait for this many response times of the slowest good glass. Where no datasheet says how
    /// slow that is, this unit's own glass counts.
    pub(in crate::run) fn settling_time(&self, responses: f64) -> Duration {
        let profile = &self.plan.profile;
        let rated = profile.optical.slowest_response();
        let wait_for = |response: Duration| TURN_ON_DELAY + response.mul_f64(responses);
        match self.state.longest_change {
            _ if profile.is_oled() => wait_for(OLED_RESPONSE),
            _ if !profile.is_assumed(Property::ResponseTimes) => wait_for(rated),
            Some(change) => wait_for(rated).max(change.mul_f64(responses / RESPONSES_TO_READ)),
            None => wait_for(rated.max(SLOWEST_ASSUMED_RESPONSE)),
        }
    }

    /// How long this unit's glass takes to settle. If that is not known, this is the time for the
    /// slowest good glass.
    pub(in crate::run) fn time_to_settle(&self) -> Duration {
        let slowest = self.settling_time(RESPONSES_TO_MEASURE);
        self.settling_times().map_or(slowest, |times| times.until_settled)
    }

    /// Takes a picture at least `settling` after the last change to the display.
    pub(in crate::run) fn photograph_after(
        &mut self,
        settling: Duration,
    ) -> Result<RgbImage, Halt> {
        let start = self.bench.now();
        let picture = self.bench.photograph_settled(settling)?;
        self.add_to_minimum_time(start);
        Ok(picture)
    }

    /// Takes a picture, and reads its dots.
    ///
    /// To save time, an early frame is used if its dots are `as_expected`. Even that frame is late
    /// enough for a dot that should not change to have done so. A wrong picture is returned only
    /// after the full wait, so that slow glass is not taken for wrong dots.
    pub(in crate::run) fn read_dots(
        &mut self,
        as_expected: impl Fn(&Frame) -> bool,
    ) -> Result<(RgbImage, Frame), EarlyEnd> {
        let (start, mut full_wait) = (self.bench.now(), self.settling_time(RESPONSES_TO_READ));
        let is_right = |reading: &Reading| reading.frame().is_ok_and(&as_expected);
        if let Some(times) = self.calibration()?.settling {
            full_wait = full_wait.max(times.until_settled);
            let mut after = self.bench.last_change + times.until_readable;
            for _ in 0..EARLY_FRAMES {
                let Some(frame) = self.bench.frame_after(after)? else { break };
                after = frame.time;
                let Ok(picture) = frame.picture() else { continue };
                if let Some(reading) = self.read(&picture).ok().filter(is_right) {
                    self.add_to_minimum_time(start);
                    return Ok((picture, reading.frame()?.clone()));
                }
            }
        }
        let mut picture = self.bench.photograph_settled(full_wait)?;
        let reading = self.retake_until(&mut picture, is_right)?;
        self.add_to_minimum_time(start);
        Ok((picture, reading?.frame()?.clone()))
    }

    /// Waits for the glass, and takes a picture whose brightness can be measured.
    pub(in crate::run) fn read_brightness(
        &mut self,
        settling: Duration,
    ) -> Result<(RgbImage, Reading), EarlyEnd> {
        // The picture comes first, so that a failed camera is named rather than a failed
        // calibration.
        let mut picture = self.photograph_after(settling)?;
        self.calibration()?;
        // An automatic exposure that is still too long would clip the lighter dots.
        let is_unclipped = |reading: &Reading| reading.exposure() < STEADY_EXPOSURE.end;
        let reading = self.retake_until(&mut picture, is_unclipped)??;
        Ok((picture, reading))
    }

    /// Hands each frame that was exposed `after` a time to `take`, until `take` returns true or
    /// `longest` has passed. Returns the time of the last frame.
    pub(in crate::run) fn film(
        &mut self,
        after: Duration,
        longest: Duration,
        mut take: impl FnMut(&Shot) -> Result<bool, EarlyEnd>,
    ) -> Result<Duration, EarlyEnd> {
        let (mut time, mut broken_frames, end) = (after, 0, self.bench.now() + longest);
        while time < end {
            self.bench.supervise()?;
            let frame = self.bench.frame_after(time)?.filter(|frame| frame.time > time);
            let frame = frame.ok_or_else(no_time_stamps)?;
            time = frame.time;
            match take(&frame) {
                Ok(true) => break,
                Ok(false) => {}
                Err(EarlyEnd::Halt(_)) if broken_frames < MAX_BROKEN_FRAMES => broken_frames += 1,
                Err(early_end) => return Err(early_end),
            }
        }
        Ok(time)
    }

    /// How late a frame may come, before the camera's delay has been measured.
    pub(super) fn longest_delay(&self) -> Duration {
        if self.bench.camera_has_unknown_delay() { LONGEST_STREAM_DELAY } else { Duration::ZERO }
    }

    /// Counts the wait for a picture, which began at `start`, towards the run's minimum time. It
    /// counts as typical glass would need, but never as longer than it really took.
    pub(super) fn add_to_minimum_time(&mut self, start: Duration) {
        let typical = TURN_ON_DELAY + self.plan.profile.optical.typical_response();
        self.bench.minimum_time += typical.min(self.bench.now().saturating_sub(start));
    }

    fn settling_times(&self) -> Option<SettlingTimes> {
        self.calibration().ok()?.settling
    }

    /// Reads the picture. For as long as the camera could be why the reading is not good, the
    /// picture is replaced by a new one. The inner result is the last reading.
    fn retake_until(
        &mut self,
        picture: &mut RgbImage,
        is_good: impl Fn(&Reading) -> bool,
    ) -> Result<Result<Reading, EarlyEnd>, Halt> {
        let (start, mut reading) = (self.bench.now(), self.read(picture));
        while !reading.as_ref().is_ok_and(&is_good)
            && self.bench.now() - start < self.longest_camera_glitch()
        {
            self.bench.wait(RETAKE_INTERVAL)?;
            *picture = self.bench.photograph(Duration::ZERO)?;
            reading = self.read(picture);
        }
        Ok(reading)
    }

    /// How long this camera may go on giving a wrong or unreadable picture of a good display.
    fn longest_camera_glitch(&self) -> Duration {
        match (self.state.exposure_drifts, self.bench.camera_has_unknown_delay()) {
            (true, _) => EXPOSURE_RECOVERY,
            (false, true) => STREAM_STALL,
            (false, false) => Duration::ZERO,
        }
    }

    fn read(&mut self, picture: &RgbImage) -> Result<Reading, EarlyEnd> {
        let reading = self.calibration()?.reference.read(picture)?;
        self.state.note_exposure(reading.exposure());
        Ok(reading)
    }
}
