//! Flashes a product, and watches its screen.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{Firmware, Instrument};
use lcdrig_flash::Image;
use lcdrig_input::Time;
use lcdrig_lcd::Dot;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Check;
use lcdrig_vision::{Corners, Display, PhotoReading, find_and_read, read_photo};

use super::evidence::picture_of;
use super::judged::Judged;
use super::session::{Progress, Session};
use super::station::Halt;
use super::video::VideoScreens;
use crate::Plan;
use crate::diagnosis::Finding;
use crate::plan::screen::ExpectedScreen;

const UNCHANGED: &str = "it may be left from before the flash, as no other screen was seen; with a \
                         [supply], a cold start would clear it";

impl Session {
    pub(super) fn flash(&mut self, image: &Image) -> Result<(), Halt> {
        self.station.flash(image)?;
        self.firmware.push(Firmware::of(image, true));
        Ok(())
    }

    /// The next picture, and what it shows or why that cannot be told.
    pub(super) fn look(
        &mut self,
        plan: &Plan,
        corners: Option<Corners>,
    ) -> Result<(RgbImage, Result<PhotoReading, String>), Halt> {
        let picture = self.station.photograph(Duration::ZERO)?;
        let display = Display::Module(&plan.profile);
        let reading = match corners {
            None => find_and_read(&picture, Some(display)).map_err(|it| it.to_string()),
            Some(corners) if corners.fit_in(picture.width(), picture.height()) => {
                read_photo(&picture, display, corners).map_err(|it| it.to_string())
            }
            Some(_) => Err("the bench file's `corners` lie outside the picture".to_owned()),
        };
        Ok((picture, reading))
    }

    /// Takes one picture after another, until the screen shows or the time is up.
    pub(super) fn watch_for(
        &mut self,
        plan: &Plan,
        (wanted, corners, within): (&ExpectedScreen, Option<Corners>, Duration),
        progress: &mut Progress,
    ) -> Result<Judged, Halt> {
        if plan.bench.camera == Some(Instrument::Video) {
            return self.watch_video_for(plan, (wanted, corners, within));
        }
        let start = self.station.now();
        if progress.old_screen.as_ref().is_some_and(|old| wanted.rules_out(old)) {
            progress.may_be_stale = false;
        }
        loop {
            self.station.check_not_stopped()?;
            self.station.watch()?;
            // The last picture is asked for once the time is up, however long each takes to read.
            let asked = self.station.now() - start;
            let (picture, reading) = self.look(plan, corners)?;
            let is_last = asked >= within;
            let seen = match reading {
                Ok(seen) => seen,
                Err(problem) if is_last => {
                    return Ok((Check::new("screen", Outcome::Error, problem), None));
                }
                Err(_) => continue,
            };
            progress.may_be_stale &= !wanted.rules_out(&seen);
            let (wrong, shown) = (wanted.mismatch(&seen), quoted(&seen.text));
            let (outcome, detail) = match (&wrong, progress.may_be_stale) {
                (None, false) => {
                    (Outcome::Pass, format!("it shows {shown} after {:.1} s", asked.as_secs_f64()))
                }
                _ if !is_last => continue,
                (None, true) => (Outcome::Skip, UNCHANGED.to_owned()),
                (Some(wrong), _) => {
                    (Outcome::Fail, format!("after {} {}", Time(within), wrongly(&seen, wrong)))
                }
            };
            return judged(plan, wanted, (&picture, &seen), Check::new("screen", outcome, detail));
        }
    }

    /// Goes through the video's settled screens, and moves the bench's clock to the one that matches.
    fn watch_video_for(
        &mut self,
        plan: &Plan,
        (wanted, corners, within): (&ExpectedScreen, Option<Corners>, Duration),
    ) -> Result<Judged, Halt> {
        let (station, display) = (&mut self.station, Display::Module(&plan.profile));
        let video = self.video.get_or_insert_with(|| VideoScreens::new(corners, display));
        let start = station.now();
        while video.advance(start, station, display)? {}
        loop {
            if let Some(screen) = &video.current
                && screen.until > start
                && wanted.mismatch(&screen.reading).is_none()
            {
                station.wait(screen.time.saturating_sub(start))?;
                let (shown, now) = (quoted(&screen.reading.text), station.now().as_secs_f64());
                let detail = format!("it shows {shown} at {now:.1} s of the video");
                let check = Check::new("screen", Outcome::Pass, detail);
                return judged(plan, wanted, (&screen.picture, &screen.reading), check);
            }
            if !video.advance(start + within, station, display)? {
                break;
            }
        }
        station.wait(within)?;
        let end = if video.has_ended() { video.filmed.min(start + within) } else { start + within };
        let Some(screen) = video.current.as_ref().filter(|screen| screen.until > start) else {
            let [start, end] = [start, end].map(|time| time.as_secs_f64());
            let problem = match &video.current {
                None if video.has_ended() => video.problem(),
                _ if end <= start => format!("the video has ended at {end:.1} s, before this step"),
                _ => format!("no screen can be read from {start:.1} s to {end:.1} s of the video"),
            };
            // If a failed step has used the video up, an error here would hide that failure.
            let outcome = if video.has_missed { Outcome::Skip } else { Outcome::Error };
            return Ok((Check::new("screen", outcome, problem), None));
        };
        video.has_missed = true;
        let when = match end < start + within {
            true => format!("the video ends at {:.1} s, and last", end.as_secs_f64()),
            false => format!("after {}", Time(within)),
        };
        let wrong = wanted.mismatch(&screen.reading).unwrap_or_default();
        let detail = format!("{when} {}", wrongly(&screen.reading, &wrong));
        let check = Check::new("screen", Outcome::Fail, detail);
        judged(plan, wanted, (&screen.picture, &screen.reading), check)
    }
}

/// The check, with the picture that it rests on.
fn judged(
    plan: &Plan,
    wanted: &ExpectedScreen,
    (picture, seen): (&RgbImage, &PhotoReading),
    mut check: Check,
) -> Result<Judged, Halt> {
    let straightened =
        |geometry: &_, margin, scale| seen.straighten(picture, geometry, margin, scale);
    let wrong = wanted.mismatch(seen).unwrap_or_default();
    check.picture = Some(picture_of(plan, straightened, &wanted.frame, Some(&wrong))?);
    let finding = (check.outcome == Outcome::Fail).then_some(Finding::WrongScreen);
    Ok((check, finding))
}

fn wrongly(seen: &PhotoReading, wrong: &[Dot]) -> String {
    let dots = if wrong.len() == 1 { "dot" } else { "dots" };
    format!("it shows {}, with {} wrong {dots}", quoted(&seen.text), wrong.len())
}

fn quoted(rows: &[String]) -> String {
    rows.iter().map(|row| format!("\"{}\"", row.trim_end())).collect::<Vec<_>>().join(", ")
}
