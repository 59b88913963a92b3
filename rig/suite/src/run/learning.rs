//! The three references of a unit. They are filmed as they settle, which shows how fast its glass is.

use std::cell::OnceCell;
use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::{Dot, Frame};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Picture;
use lcdrig_vision::optics::{Blemishes, Settling, Waveform};
use lcdrig_vision::{Display, Lumas, Reference, VisionError};

use super::camera::{TO_JUDGE, TO_MEASURE};
use super::evidence::picture_of;
use super::optics::with_lumas;
use super::probes::Unjudged;
use super::session::{Progress, Session};
use super::station::Halt;
use crate::Plan;

/// How much of a change is done when a picture can be read, and when it is at rest.
const READABLE: f64 = 0.72;
const AT_REST: f64 = 0.93;
/// In the slowest good response times. Glass that needs longer still measures as too slow.
const LONGEST_WATCH: u32 = 4;
const UPSIDE_DOWN: &str =
    "The unit lies upside down under the camera. Rows, columns and pictures are the unit's own.";

/// What the references have taught.
pub(super) struct Learnt {
    pub reference: Reference,
    /// With every dot off, and with every dot on.
    pub pictures: [RgbImage; 2],
    /// The light as dots turned on, and off. `None` if the camera cannot film.
    pub edges: Option<[Waveform; 2]>,
    blemishes: OnceCell<Result<Blemishes, VisionError>>,
}

impl Learnt {
    /// How long this unit's glass takes until a new picture can be read, and until it is at rest.
    pub(super) fn pace(&self) -> Option<[Duration; 2]> {
        let [on, off] = self.edges.as_ref()?;
        let slower = |share| Some(on.time_to(share)?.max(off.time_to(share)?));
        Some([slower(READABLE)?, slower(AT_REST)?])
    }

    pub(super) fn blemishes(&self, plan: &Plan) -> Result<&Blemishes, VisionError> {
        let find =
            || Blemishes::find(&self.reference, self.pictures.each_ref(), &plan.profile.geometry);
        self.blemishes.get_or_init(find).as_ref().map_err(Clone::clone)
    }

    pub(super) fn evidence(
        &self,
        plan: &Plan,
        picture: &RgbImage,
        predicted: &Frame,
        wrong: Option<&[Dot]>,
    ) -> Result<Picture, Unjudged> {
        let straightened = |geometry: &_, margin, scale| {
            self.reference.straighten(picture, geometry, margin, scale)
        };
        Ok(picture_of(plan, straightened, predicted, wrong)?)
    }
}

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
            self.play(plan, script, &mut Progress::default())?;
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
        let learnt = |reference| Learnt { reference, pictures, edges, blemishes: OnceCell::new() };
        self.learnt = Some(reference.map(learnt));
        Ok(())
    }

    pub(super) fn learnt(&self) -> Result<&Learnt, Unjudged> {
        let untaken =
            || Unjudged::Ended(Outcome::Error, "no reference pictures were taken".to_owned(), None);
        self.learnt.as_ref().ok_or_else(untaken)?.as_ref().map_err(|error| error.clone().into())
    }

    fn film_references(&mut self, plan: &Plan) -> Result<([RgbImage; 2], Option<Waveform>), Halt> {
        let is_at_rest = self.floor.is_zero() && plan.bench.supply.is_some();
        self.play(plan, &plan.references.blank, &mut Progress::default())?;
        // Glass that has shown nothing has next to no way to go.
        let blank = match is_at_rest {
            true => self.photograph_after(plan, plan.profile.optical.typical_response())?,
            false => self.photograph(plan, TO_MEASURE)?,
        };
        self.play(plan, &plan.references.lit, &mut Progress::default())?;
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
