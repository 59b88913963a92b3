//! The checks of a unit's dots, each made as soon as the glass allows.

use std::ops::Range;
use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::{Dot, Emulator, Frame};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Check;
use lcdrig_vision::Reading;

use super::judged::{Judged, Unjudged};
use super::learnt::Learnt;
use super::session::Session;
use super::station::Halt;
use crate::Plan;
use crate::diagnosis::Finding;
use crate::plan::rom;

/// In response times, which run from 10% to 90%: a dot is then within 7% of its end state.
pub(super) const TO_JUDGE: f64 = 1.25;
/// Within 1.3%.
pub(super) const TO_MEASURE: f64 = 2.0;
/// In videos of real blue glass, a dot takes up to this long to get to 10% as it turns on.
const HESITATION: Duration = Duration::from_millis(150);
/// Frames that are tried for a picture that is right, before the full wait.
const EARLY_LOOKS: usize = 3;
/// A wrong picture is taken again this often, for as long as the camera may be the cause. A stream
/// can be held up for a moment, and an automatic exposure takes seconds to recover from the dark.
const LOOK_AGAIN: Duration = Duration::from_millis(150);
const STREAM_PATIENCE: Duration = Duration::from_millis(600);
const EXPOSURE_PATIENCE: Duration = Duration::from_millis(2500);
/// The light of the bare glass, over that in the all-off reference, under a locked exposure.
const STEADY_EXPOSURE: Range<f64> = 0.88..1.14;

/// The wait for this many of the slowest good response times.
pub(super) fn settling_time(plan: &Plan, responses: f64) -> Duration {
    HESITATION + plan.profile.optical.slowest_response().mul_f64(responses)
}

impl Session {
    /// How long this unit's glass takes to come to rest, or else the slowest good glass.
    pub(super) fn time_to_rest(&self, plan: &Plan) -> Duration {
        self.pace().map_or(settling_time(plan, TO_MEASURE), |[_, at_rest]| at_rest)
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

    /// The minimum_time is a part of the time on the bench, so a picture that came sooner counts for less.
    pub(super) fn count_picture(&mut self, plan: &Plan, began: Duration) {
        let typical = HESITATION + plan.profile.optical.typical_response();
        self.minimum_time += typical.min(self.station.now().saturating_sub(began));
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
        let (began, mut full_wait) = (self.station.now(), settling_time(plan, TO_JUDGE));
        let is_as_expected = |session: &Self, seen: &Frame| {
            let is_known = |dot: &Dot| unjudged.get(*dot) || session.ledger.has_never_changed(*dot);
            wanted.differences(seen).iter().all(is_known)
        };
        self.learnt()?;
        if let Some([readable, at_rest]) = self.pace() {
            full_wait = full_wait.max(at_rest);
            let mut after = self.station.still_since + readable;
            for _ in 0..EARLY_LOOKS {
                let Some(shot) = self.station.film(after)? else { break };
                after = shot.time;
                let Ok(picture) = shot.picture() else { continue };
                if let Some(seen) =
                    self.dots_in(&picture).ok().filter(|it| is_as_expected(self, it))
                {
                    self.count_picture(plan, began);
                    return Ok((picture, seen));
                }
            }
        }
        let mut picture = self.station.photograph_settled(full_wait)?;
        let (first_taken, mut seen) = (self.station.now(), self.dots_in(&picture));
        while !seen.as_ref().is_ok_and(|seen| is_as_expected(self, seen))
            && self.station.now() - first_taken < self.patience()
        {
            self.station.wait(LOOK_AGAIN)?;
            picture = self.station.photograph(Duration::ZERO)?;
            seen = self.dots_in(&picture);
        }
        self.count_picture(plan, began);
        seen.map(|seen| (picture, seen))
    }

    /// How long a picture that cannot be read, or is wrong, may still be the camera's doing.
    fn patience(&self) -> Duration {
        match (self.exposure_drifts, self.station.camera_has_unknown_delay()) {
            (true, _) => EXPOSURE_PATIENCE,
            (false, true) => STREAM_PATIENCE,
            (false, false) => Duration::ZERO,
        }
    }

    /// Waits for the glass, and takes pictures until one can be measured.
    pub(super) fn measure_picture(
        &mut self,
        plan: &Plan,
        settling: Duration,
    ) -> Result<(RgbImage, Reading), Unjudged> {
        // The picture comes first, so that a camera that has failed is named as the cause.
        let mut picture = self.photograph_after(plan, settling)?;
        self.learnt()?;
        let (first_taken, mut reading) = (self.station.now(), self.read(&picture));
        // An automatic exposure that is still too long would clip the lighter dots.
        while !reading.as_ref().is_ok_and(|it| it.exposure() < STEADY_EXPOSURE.end)
            && self.station.now() - first_taken < self.patience()
        {
            self.station.wait(LOOK_AGAIN)?;
            picture = self.station.photograph(Duration::ZERO)?;
            reading = self.read(&picture);
        }
        reading.map(|reading| (picture, reading))
    }

    /// `exposure` is the light of the bare glass, over that in the all-off reference.
    pub(super) fn follow_exposure(&mut self, exposure: f64) {
        self.exposure_drifts |= !STEADY_EXPOSURE.contains(&exposure);
    }

    fn read(&mut self, picture: &RgbImage) -> Result<Reading, Unjudged> {
        let reading = self.learnt()?.reference.read(picture)?;
        self.follow_exposure(reading.exposure());
        Ok(reading)
    }

    fn dots_in(&mut self, picture: &RgbImage) -> Result<Frame, Unjudged> {
        Ok(self.read(picture)?.frame()?.clone())
    }
}
