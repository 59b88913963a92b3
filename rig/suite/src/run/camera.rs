//! The references of a unit, and the checks of its dots.

use std::cell::OnceCell;

use image::RgbImage;
use lcdrig_lcd::{Dot, Frame, Prediction};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, Picture};
use lcdrig_vision::optics::Blemishes;
use lcdrig_vision::{Display, Reference, VisionError};

use super::evidence::picture_of;
use super::probes::{Judged, Unjudged};
use super::session::{Progress, Session};
use super::station::Halt;
use crate::defects::Finding;
use crate::{Plan, rom};

/// In response times, which run from 10% to 90%: a dot is then within 7% of its end state.
pub(super) const TO_JUDGE: f64 = 1.25;
/// Within 1.3%.
pub(super) const TO_MEASURE: f64 = 2.0;
const UPSIDE_DOWN: &str =
    "The unit lies upside down under the camera. Rows, columns and pictures are the unit's own.";

/// What the references have taught.
pub(super) struct Learnt {
    pub reference: Reference,
    /// With every dot off, and with every dot on.
    pub pictures: [RgbImage; 2],
    blemishes: OnceCell<Result<Blemishes, VisionError>>,
}

impl Learnt {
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
        wrong: &[Dot],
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
        let mut picture = |script| -> Result<RgbImage, Halt> {
            self.play(plan, script, &mut Progress::default())?;
            self.photograph(plan, TO_MEASURE)
        };
        Ok([picture(&plan.references.blank)?, picture(&plan.references.lit)?])
    }

    pub(super) fn learn(&mut self, plan: &Plan) -> Result<(), Halt> {
        let [blank, lit] = self.reference_pictures(plan)?;
        let mut reference = Reference::learn(&blank, &lit, Display::Module(&plan.profile));
        if let Ok(upright) = &reference {
            let (script, lopsided) = &plan.references.lopsided;
            self.play(plan, script, &mut Progress::default())?;
            let reading = upright.read(&self.photograph(plan, TO_JUDGE)?);
            // Taking it for upright would fail a good unit that is not.
            match reading.and_then(|reading| Ok(reading.frame()?.is_turned_from(lopsided))) {
                Ok(false) => {}
                Ok(true) => {
                    reference = upright.turned(&blank, &lit);
                    self.remarks.push(UPSIDE_DOWN.to_owned());
                }
                Err(error) => reference = Err(error),
            }
        }
        let learnt =
            |reference| Learnt { reference, pictures: [blank, lit], blemishes: OnceCell::new() };
        self.learnt = Some(reference.map(learnt));
        Ok(())
    }

    pub(super) fn learnt(&self) -> Result<&Learnt, Unjudged> {
        let untaken =
            || Unjudged::Ended(Outcome::Error, "no reference pictures were taken".to_owned(), None);
        self.learnt.as_ref().ok_or_else(untaken)?.as_ref().map_err(|error| error.clone().into())
    }

    /// Waits for the glass, for some of its slowest response times, and takes a picture.
    pub(super) fn photograph(&mut self, plan: &Plan, responses: f64) -> Result<RgbImage, Halt> {
        let optical = &plan.profile.optical;
        let picture = self.station.photograph(optical.slowest_response().mul_f64(responses))?;
        self.floor += optical.typical_response();
        Ok(picture)
    }

    pub(super) fn compare(
        &mut self,
        plan: &Plan,
        prediction: &Prediction,
    ) -> Result<Judged, Unjudged> {
        let (picture, learnt) = (self.photograph(plan, TO_JUDGE)?, self.learnt()?);
        let seen = learnt.reference.read(&picture)?.frame()?.clone();
        let judged = |dot: &Dot| !prediction.unspecified.get(*dot);
        let count = plan.profile.size().dots().filter(judged).count();
        let wrong: Vec<Dot> =
            prediction.frame.differences(&seen).into_iter().filter(judged).collect();
        let seen = Finding::Picture { prediction: prediction.clone(), seen };
        let (outcome, detail, finding) = match wrong[..] {
            _ if learnt.reference.polarity() != plan.profile.optical.polarity => {
                let detail = "driven dots are light where they should be dark, or the reverse";
                (Outcome::Fail, detail.to_owned(), Finding::Polarity)
            }
            [] => (Outcome::Pass, format!("{count} dots are as predicted"), seen),
            [Dot { row, col }] => {
                (Outcome::Fail, format!("the dot at row {row}, column {col} is wrong"), seen)
            }
            _ => (Outcome::Fail, format!("{} of {count} dots are wrong", wrong.len()), seen),
        };
        let mut check = Check::new("camera", outcome, detail);
        check.picture = Some(learnt.evidence(plan, &picture, &prediction.frame, &wrong)?);
        Ok((check, Some(finding)))
    }

    /// The display shows these codes.
    pub(super) fn identify_rom(&mut self, plan: &Plan, codes: &[u8]) -> Result<Judged, Unjudged> {
        let (picture, learnt) = (self.photograph(plan, TO_JUDGE)?, self.learnt()?);
        let (reading, ordered) = (learnt.reference.read(&picture)?, plan.profile.rom);
        let (seen, name) = (reading.frame()?, ordered.name());
        let (outcome, detail) = match rom::fitted(ordered, codes, seen).map(|rom| rom.name()) {
            Some(fitted) if fitted == name => (Outcome::Pass, format!("ROM {name} is fitted")),
            Some(fitted) => (Outcome::Fail, format!("ROM {fitted} is fitted, not {name}")),
            None => {
                (Outcome::Fail, format!("the glyphs are not ROM {name}'s, nor any known ROM's"))
            }
        };
        let (predicted, mut check) =
            (rom::frame_of(ordered, codes, seen), Check::new("rom", outcome, detail));
        check.picture =
            Some(learnt.evidence(plan, &picture, &predicted, &predicted.differences(seen))?);
        Ok((check, (outcome == Outcome::Fail).then_some(Finding::Rom)))
    }
}
