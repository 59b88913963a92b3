//! The three references of a unit. They are filmed as they settle, which shows how fast its glass is.

use image::RgbImage;
use lcdrig_reports::Outcome;
use lcdrig_vision::optics::{Settling, Waveform};
use lcdrig_vision::{Display, Lumas, Reference, VisionError};

use super::camera::{TO_JUDGE, TO_MEASURE};
use super::judged::Unjudged;
use super::learnt::{AT_REST, Learnt};
use super::optics::with_lumas;
use super::session::{Progress, Session};
use super::station::Halt;
use crate::Plan;

/// In the slowest good response times. Glass that needs longer still measures as too slow.
const LONGEST_WATCH: u32 = 4;
const UPSIDE_DOWN: &str =
    "The unit lies upside down under the camera. Rows, columns and pictures are the unit's own.";

impl Session {
    /// With every dot off, and then with every dot on.
    pub(super) fn reference_pictures(&mut self, plan: &Plan) -> Result<[RgbImage; 2], Halt> {
        Ok(self.film_references(plan)?.0)
    }

    pub(super) fn learn(&mut self, plan: &Plan) -> Result<(), Halt> {
        let ([blank, lit], rising) = self.film_references(plan)?;
        let (mut reference, mut falling) =
            (Reference::learn(&blank, &lit, Display::Module(&plan.profile)), None);
        if let Ok(upright) = &reference {
            let (script, lopsided) = &plan.references.lopsided;
            self.play(plan, script, &mut Progress::new())?;
            let picture;
            (picture, falling) = self.watch_settle(plan, &lit, TO_JUDGE)?;
            // Taking it for upright would fail a good unit that is not.
            match upright
                .read(&picture)
                .and_then(|reading| Ok(reading.frame()?.is_turned_from(lopsided)))
            {
                Ok(false) => {}
                Ok(true) => {
                    reference = upright.turned(&blank, &lit);
                    self.remarks.push(UPSIDE_DOWN.to_owned());
                }
                Err(error) => reference = Err(error),
            }
        }
        self.shows_nothing = match (&reference, &rising) {
            (Err(_), Some(rising)) => rising.trend().is_some() && rising.progress().is_none(),
            _ => matches!(reference, Err(VisionError::NothingChanges)),
        };
        let (pictures, edges) = ([blank, lit], rising.zip(falling).map(Into::into));
        self.learnt = Some(reference.map(|reference| Learnt::new(reference, pictures, edges)));
        Ok(())
    }

    pub(super) fn learnt(&self) -> Result<&Learnt, Unjudged> {
        let untaken =
            || Unjudged::Ended(Outcome::Error, "no reference pictures were taken".to_owned(), None);
        self.learnt.as_ref().ok_or_else(untaken)?.as_ref().map_err(|error| error.clone().into())
    }

    fn film_references(&mut self, plan: &Plan) -> Result<([RgbImage; 2], Option<Waveform>), Halt> {
        let is_at_rest = self.floor.is_zero() && plan.bench.supply.is_some();
        self.play(plan, &plan.references.blank, &mut Progress::new())?;
        // Glass that has shown nothing has next to no way to go.
        let blank = match is_at_rest {
            true => self.photograph_after(plan, plan.profile.optical.typical_response())?,
            false => self.photograph(plan, TO_MEASURE)?,
        };
        self.play(plan, &plan.references.lit, &mut Progress::new())?;
        let (lit, rising) = self.watch_settle(plan, &blank, TO_MEASURE)?;
        Ok(([blank, lit], rising))
    }

    /// Films the change from `before` until it is at rest. If none shows, or the camera cannot
    /// film, this takes some of the slowest good response times.
    fn watch_settle(
        &mut self,
        plan: &Plan,
        before: &RgbImage,
        responses: f64,
    ) -> Result<(RgbImage, Option<Waveform>), Halt> {
        let (start, slowest) = (self.station.still_since, plan.profile.optical.slowest_response());
        let (mut settling, mut last) = (Settling::default(), None);
        settling.add(start, Lumas::rgb(before));
        let filmed = self.film(start, slowest * LONGEST_WATCH, |shot| {
            with_lumas(shot, u32::MAX, |lumas| settling.add(shot.time, lumas))?;
            let waveform = settling.waveform();
            let is_over = match waveform.progress() {
                Some(_) => waveform.time_to(AT_REST).is_some(),
                None => {
                    shot.time >= start + slowest.mul_f64(responses) && waveform.trend().is_some()
                }
            };
            if is_over {
                last = Some((shot.picture()?, Some(waveform)));
            }
            Ok(is_over)
        });
        if let Err(Unjudged::Halt(halt)) = filmed {
            return Err(halt);
        }
        let Some(last) = last else {
            return Ok((
                self.photograph(plan, responses)?,
                filmed.is_ok().then(|| settling.waveform()),
            ));
        };
        self.count_picture(plan, start);
        Ok(last)
    }
}
