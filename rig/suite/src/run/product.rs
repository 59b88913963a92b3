//! Flashes a product, and watches its screen.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::Firmware;
use lcdrig_flash::Image;
use lcdrig_input::Time;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Check;
use lcdrig_vision::{Corners, Display, PhotoReading, find_and_read, read_photo};

use super::evidence::picture_of;
use super::judged::Judged;
use super::session::{Progress, Session};
use super::station::Halt;
use crate::Plan;
use crate::defects::Finding;
use crate::screen::Wanted;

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
        (wanted, corners, within): (&Wanted, Option<Corners>, Duration),
        progress: &mut Progress,
    ) -> Result<Judged, Halt> {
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
                    let (within, count) = (Time(within), wrong.len());
                    let dots = if count == 1 { "dot" } else { "dots" };
                    (
                        Outcome::Fail,
                        format!("after {within} it shows {shown}, with {count} wrong {dots}"),
                    )
                }
            };
            let mut check = Check::new("screen", outcome, detail);
            let straightened =
                |geometry: &_, margin, scale| seen.straighten(&picture, geometry, margin, scale);
            check.picture = Some(picture_of(
                plan,
                straightened,
                &wanted.frame,
                Some(&wrong.unwrap_or_default()),
            )?);
            return Ok((check, (outcome == Outcome::Fail).then_some(Finding::WrongScreen)));
        }
    }
}

fn quoted(rows: &[String]) -> String {
    rows.iter().map(|row| format!("\"{}\"", row.trim_end())).collect::<Vec<_>>().join(", ")
}
