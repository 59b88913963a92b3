//! The checks of a unit's dots, each made as soon as the glass allows.

use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::{Dot, Emulator, Frame};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Check;

use super::judged::{Judged, Unjudged};
use super::learnt::Learnt;
use super::session::Session;
use super::station::Halt;
use crate::defects::Finding;
use crate::{Plan, rom};

/// In response times, which run from 10% to 90%: a dot is then within 7% of its end state.
pub(super) const TO_JUDGE: f64 = 1.25;
/// Within 1.3%.
pub(super) const TO_MEASURE: f64 = 2.0;
/// Frames that are tried for a picture that is right, before the full wait.
const EARLY_LOOKS: usize = 3;

impl Session {
    /// Waits for the glass, for some of its slowest response times, and takes a picture.
    pub(super) fn photograph(&mut self, plan: &Plan, responses: f64) -> Result<RgbImage, Halt> {
        self.photograph_after(plan, plan.profile.optical.slowest_response().mul_f64(responses))
    }

    /// The same, for as long as this unit's glass takes to come to rest, if that is known.
    pub(super) fn photograph_at_rest(&mut self, plan: &Plan) -> Result<RgbImage, Halt> {
        match self.pace() {
            Some([_, at_rest]) => self.photograph_after(plan, at_rest),
            None => self.photograph(plan, TO_MEASURE),
        }
    }

    pub(super) fn photograph_after(
        &mut self,
        plan: &Plan,
        settling: Duration,
    ) -> Result<RgbImage, Halt> {
        let began = self.station.now();
        let picture = self.station.photograph_settled(settling)?;
        self.count_picture(plan, began);
        Ok(picture)
    }

    /// The floor is a part of the time on the bench, so a picture that came sooner counts for less.
    pub(super) fn count_picture(&mut self, plan: &Plan, began: Duration) {
        self.floor +=
            plan.profile.optical.typical_response().min(self.station.now().saturating_sub(began));
    }

    pub(super) fn pace(&self) -> Option<[Duration; 2]> {
        self.learnt().ok().and_then(Learnt::pace)
    }

    /// `module` is what the module should be.
    pub(super) fn compare(&mut self, plan: &Plan, module: &Emulator) -> Result<Judged, Unjudged> {
        let prediction = module.prediction();
        let (picture, seen) = self.look_for(plan, &prediction.frame, &prediction.unspecified)?;
        let (learnt, judged) = (self.learnt()?, |dot: &Dot| !prediction.unspecified.get(*dot));
        let count = plan.profile.size().dots().filter(judged).count();
        let wrong: Vec<Dot> =
            prediction.frame.differences(&seen).into_iter().filter(judged).collect();
        let seen = Finding::Picture { module: Box::new(module.clone()), seen };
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
        check.picture = Some(learnt.evidence(
            plan,
            &picture,
            &prediction.frame,
            (outcome == Outcome::Fail).then_some(&wrong),
        )?);
        Ok((check, Some(finding)))
    }

    /// The display shows these codes.
    pub(super) fn identify_rom(&mut self, plan: &Plan, codes: &[u8]) -> Result<Judged, Unjudged> {
        let (ordered, none) = (plan.profile.rom, Frame::filled(plan.profile.size(), false));
        let (predicted, name) = (rom::frame_of(ordered, codes, &none), ordered.name());
        let (picture, seen) = self.look_for(plan, &predicted, &none)?;
        let (detail, finding) = match rom::fitted(ordered, codes, &seen).map(|rom| rom.name()) {
            Some(fitted) if fitted == name => (format!("ROM {name} is fitted"), None),
            Some(fitted) => {
                (format!("ROM {fitted} is fitted, not {name}"), Some(Finding::Rom(Some(fitted))))
            }
            None => (
                format!("the glyphs are not ROM {name}'s, nor any known ROM's"),
                Some(Finding::Rom(None)),
            ),
        };
        let mut check = Check::new(
            "rom",
            if finding.is_some() { Outcome::Fail } else { Outcome::Pass },
            detail,
        );
        let wrong = predicted.differences(&seen);
        check.picture = Some(self.learnt()?.evidence(
            plan,
            &picture,
            &predicted,
            Some(&wrong[..]).filter(|wrong| !wrong.is_empty()),
        )?);
        Ok((check, finding))
    }

    /// A picture, and its dots. An early frame counts only if it shows nothing new that is wrong,
    /// and none is taken before a dot that should not change would have had the time to.
    fn look_for(
        &mut self,
        plan: &Plan,
        wanted: &Frame,
        unjudged: &Frame,
    ) -> Result<(RgbImage, Frame), Unjudged> {
        let mut full_wait = plan.profile.optical.slowest_response().mul_f64(TO_JUDGE);
        let began = self.station.now();
        self.learnt()?;
        if let Some([readable, at_rest]) = self.pace() {
            full_wait = full_wait.max(at_rest);
            let mut after = self.station.still_since + readable;
            for _ in 0..EARLY_LOOKS {
                let Some(shot) = self.station.film(after)? else { break };
                after = shot.time;
                let Ok(picture) = shot.picture() else { continue };
                let Ok(seen) = self.read(&picture) else { continue };
                let is_known =
                    |dot: &Dot| unjudged.get(*dot) || self.ledger.has_never_changed(*dot);
                if wanted.differences(&seen).iter().all(is_known) {
                    self.count_picture(plan, began);
                    return Ok((picture, seen));
                }
            }
        }
        let picture = self.station.photograph_settled(full_wait)?;
        self.count_picture(plan, began);
        self.read(&picture).map(|seen| (picture, seen))
    }

    fn read(&self, picture: &RgbImage) -> Result<Frame, Unjudged> {
        Ok(self.learnt()?.reference.read(picture)?.frame()?.clone())
    }
}
