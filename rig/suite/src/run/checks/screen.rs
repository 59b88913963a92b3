//! The `screen` check: waits for a user's product to show an expected screen.
//!
//! The product drives the display, so there are no reference pictures. Each picture is read on its
//! own, as a photograph is.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::Instrument;
use lcdrig_input::Time;
use lcdrig_lcd::Dot;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName};
use lcdrig_vision::{Corners, Display, PhotoReading, find_and_read, read_photo};

use super::video::VideoScreens;
use crate::Plan;
use crate::diagnosis::Finding;
use crate::plan::screen::ExpectedScreen;
use crate::run::bench::{GuardedBench, Halt};
use crate::run::evidence;
use crate::run::result::CheckResult;

const MAY_BE_OLD_SCREEN: &str = "the screen is right, but it may be left from before the flash, as no other screen was seen; \
     with a [supply], a cold start would clear it";

/// What a product showed before it was flashed.
///
/// A display keeps its text while its MCU is flashed, so a new firmware that writes nothing could
/// pass with the old one's screen. No screen passes until a different one has been seen.
pub(in crate::run) struct ScreenBeforeFlash {
    /// The text that was read from the display, or `None` if the screen could not be read.
    reading: Option<PhotoReading>,
}

impl ScreenBeforeFlash {
    pub(in crate::run) fn read(
        bench: &mut GuardedBench,
        plan: &Plan,
        corners: Option<Corners>,
    ) -> Result<Self, Halt> {
        Ok(Self { reading: read_screen(bench, plan, corners)?.1.ok() })
    }
}

/// Makes the `screen` checks of one run.
#[derive(Default)]
pub(in crate::run) struct ScreenWatcher {
    /// If the camera is a video file, how far the run's checks have got in it.
    video: Option<VideoScreens>,
}

impl ScreenWatcher {
    /// Takes one picture after another, until the `expected` screen shows or the time `within` has
    /// passed. `before_flash` is cleared once a different screen has been seen.
    pub(in crate::run) fn wait_for(
        &mut self,
        bench: &mut GuardedBench,
        plan: &Plan,
        expected: &ExpectedScreen,
        corners: Option<Corners>,
        within: Duration,
        before_flash: &mut Option<ScreenBeforeFlash>,
    ) -> Result<CheckResult, Halt> {
        if plan.bench.camera == Some(Instrument::Video) {
            let display = Display::Module(&plan.profile);
            let video = self.video.get_or_insert_with(|| VideoScreens::new(corners, display));
            return wait_in_video(video, bench, plan, expected, within);
        }
        let start = bench.now();
        before_flash.take_if(|old| old.reading.as_ref().is_some_and(|it| expected.rules_out(it)));
        loop {
            bench.supervise()?;
            // The time is taken before the picture, so that the last picture is taken after the
            // deadline however long each takes to read.
            let elapsed = bench.now() - start;
            let (picture, reading) = read_screen(bench, plan, corners)?;
            let is_last = elapsed >= within;
            let seen = match reading {
                Ok(seen) => seen,
                Err(problem) if is_last => {
                    return Ok(CheckResult::new(CheckName::Screen, Outcome::Error, problem));
                }
                Err(_) => continue,
            };
            if expected.rules_out(&seen) {
                *before_flash = None;
            }
            let (outcome, detail) = match (expected.mismatch(&seen), &before_flash) {
                (None, None) => {
                    let (text, seconds) = (quoted(&seen.text), elapsed.as_secs_f64());
                    (Outcome::Pass, format!("it shows {text} after {seconds:.1} s"))
                }
                _ if !is_last => continue,
                (None, Some(_)) => (Outcome::Skip, MAY_BE_OLD_SCREEN.to_owned()),
                (Some(wrong), _) => (
                    Outcome::Fail,
                    format!("after {} {}", Time(within), describe(expected, &seen, &wrong)),
                ),
            };
            return with_evidence(plan, expected, &picture, &seen, outcome, detail);
        }
    }
}

/// Takes a picture, and returns it with its reading or the reason why it cannot be read.
fn read_screen(
    bench: &mut GuardedBench,
    plan: &Plan,
    corners: Option<Corners>,
) -> Result<(RgbImage, Result<PhotoReading, String>), Halt> {
    let picture = bench.photograph(Duration::ZERO)?;
    let display = Display::Module(&plan.profile);
    let reading = match corners {
        None => find_and_read(&picture, Some(display)).map_err(|error| error.to_string()),
        Some(corners) if corners.fit_in(picture.width(), picture.height()) => {
            read_photo(&picture, display, corners).map_err(|error| error.to_string())
        }
        Some(_) => Err("the bench file's `corners` lie outside the picture".to_owned()),
    };
    Ok((picture, reading))
}

/// Goes through the video's settled screens, and moves the bench's clock on to the one that
/// matches.
fn wait_in_video(
    video: &mut VideoScreens,
    bench: &mut GuardedBench,
    plan: &Plan,
    expected: &ExpectedScreen,
    within: Duration,
) -> Result<CheckResult, Halt> {
    let (display, start) = (Display::Module(&plan.profile), bench.now());
    let deadline = start + within;
    while video.advance(start, bench, display)? {}
    loop {
        if let Some(screen) = &video.current
            && screen.until > start
            && expected.mismatch(&screen.reading).is_none()
        {
            bench.wait(screen.time.saturating_sub(start))?;
            let (text, now) = (quoted(&screen.reading.text), bench.now().as_secs_f64());
            let detail = format!("it shows {text} at {now:.1} s of the video");
            let (picture, seen) = (&screen.picture, &screen.reading);
            return with_evidence(plan, expected, picture, seen, Outcome::Pass, detail);
        }
        if !video.advance(deadline, bench, display)? {
            break;
        }
    }
    bench.wait(within)?;
    let end = if video.has_ended() { video.last_frame_time.min(deadline) } else { deadline };
    let Some(screen) = video.current.as_ref().filter(|screen| screen.until > start) else {
        let [start, end] = [start, end].map(|time| time.as_secs_f64());
        let problem = match &video.current {
            None if video.has_ended() => video.why_no_screen(),
            _ if end <= start => format!("the video has ended at {end:.1} s, before this step"),
            _ => format!("no screen can be read from {start:.1} s to {end:.1} s of the video"),
        };
        // If an earlier failure has used the video up, an error here would hide that failure.
        let outcome = if video.had_failed_wait { Outcome::Skip } else { Outcome::Error };
        return Ok(CheckResult::new(CheckName::Screen, outcome, problem));
    };
    video.had_failed_wait = true;
    let when = match end < deadline {
        true => format!("the video ends at {:.1} s, when", end.as_secs_f64()),
        false => format!("after {}", Time(within)),
    };
    let wrong = expected.mismatch(&screen.reading).unwrap_or_default();
    let detail = format!("{when} {}", describe(expected, &screen.reading, &wrong));
    with_evidence(plan, expected, &screen.picture, &screen.reading, Outcome::Fail, detail)
}

/// Makes the check's result, with the picture that decided it.
fn with_evidence(
    plan: &Plan,
    expected: &ExpectedScreen,
    picture: &RgbImage,
    seen: &PhotoReading,
    outcome: Outcome,
    detail: String,
) -> Result<CheckResult, Halt> {
    let straighten =
        |geometry: &_, margin, scale| seen.straighten(picture, geometry, margin, scale);
    let wrong = expected.mismatch(seen).unwrap_or_default();
    let mut check = Check::new(CheckName::Screen, outcome, detail);
    check.picture = Some(evidence::picture(plan, straighten, &expected.frame, Some(&wrong))?);
    Ok(CheckResult { check, finding: (outcome == Outcome::Fail).then_some(Finding::WrongScreen) })
}

fn describe(expected: &ExpectedScreen, seen: &PhotoReading, wrong: &[Dot]) -> String {
    let dots = if wrong.len() == 1 { "dot" } else { "dots" };
    let instead = expected.rows().map(|rows| format!(" instead of {}", quoted(&rows)));
    let (shown, instead) = (quoted(&seen.text), instead.unwrap_or_default());
    format!("it shows {shown}{instead}, with {} wrong {dots}", wrong.len())
}

fn quoted(rows: &[String]) -> String {
    rows.iter().map(|row| format!("\"{}\"", row.trim_end())).collect::<Vec<_>>().join(", ")
}
