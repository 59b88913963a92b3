//! Climbs to the best contrast, watching each setting only until its end is in sight.

use image::RgbImage;
use lcdrig_lcd::Frame;
use lcdrig_reports::record::Check;
use lcdrig_vision::optics::{Estimate, Waveform};

use super::with_lumas;
use crate::Plan;
use crate::run::camera::TO_MEASURE;
use crate::run::gauged::Gauged;
use crate::run::judged::{Unjudged, ended};
use crate::run::seen::Seen;
use crate::run::session::{Progress, Session};
use crate::run::station::Halt;
use crate::script::{Search, USABLE_CONTRAST};

const NAME: &str = "contrast-ratio";
/// Of the lighter state's light: the most that is left to extrapolation.
const NEARLY_THERE: f64 = 0.06;

impl Session {
    pub(in crate::run) fn search_contrast(
        &mut self,
        plan: &Plan,
        Search { shown, start, ways, back }: &Search,
        progress: &mut Progress,
    ) -> Result<(), Halt> {
        progress.seen.is_set_by_hand = start.is_none();
        let Some(mut best) = self.try_setting(plan, shown, *start, progress)? else {
            return Ok(());
        };
        for way in ways {
            let before = best;
            for (setting, script) in way {
                self.play(plan, script, progress)?;
                match self.try_setting(plan, shown, Some(*setting), progress)? {
                    Some(ratio) if ratio > best => best = ratio,
                    _ => break,
                }
            }
            // The curve has one top, and it lies this way.
            if best > before {
                break;
            }
        }
        self.play(plan, back, progress)
    }

    /// Enters a check, and returns the ratio if there is one.
    fn try_setting(
        &mut self,
        plan: &Plan,
        shown: &Frame,
        setting: Option<f64>,
        progress: &mut Progress,
    ) -> Result<Option<f64>, Halt> {
        let watched = self.watch_ratio(plan, shown).and_then(|(ratio, picture)| {
            progress.seen.add_ratio(setting, ratio);
            let ghosting = self.learnt()?.reference.ghosting(&picture, shown);
            progress.seen.ghosting.extend(ghosting.map(|ghosting| (ratio, ghosting)));
            Ok(ratio)
        });
        let ratio = watched.as_ref().ok().copied();
        let judged = watched
            .map(|ratio| Gauged::relative(Estimate::of_ratio(ratio)).judged(NAME, "", [None; 2]));
        let (mut check, finding) = judged.or_else(|unjudged| ended(NAME, unjudged))?;
        check.context = setting
            .map(|it| format!("{}{}", Check::SETTING, (it * 100.0).round() / 100.0))
            .unwrap_or_default();
        self.enter(check, finding, progress);
        Ok(ratio)
    }

    fn watch_ratio(&mut self, plan: &Plan, shown: &Frame) -> Result<(f64, RgbImage), Unjudged> {
        let (reference, start) = (self.learnt()?.reference.clone(), self.station.still_since);
        let states = [shown.clone(), Frame::from_fn(shown.size(), |dot| !shown.get(dot))];
        let (mut lights, mut found) = (<[Waveform; 2]>::default(), None);
        if let Some([readable, at_rest]) = self.pace() {
            self.film(start, 2 * at_rest, |shot| {
                let reading =
                    with_lumas(shot, reference.rows_needed(), |it| reference.read_lumas(it))??;
                lights
                    .iter_mut()
                    .zip(&states)
                    .for_each(|(light, dots)| light.add(shot.time, reading.light_of(dots)));
                let [Some(on), Some(off)] = lights.each_ref().map(Waveform::trend) else {
                    return Ok(false);
                };
                let (lighter, darker) = (on[1].max(off[1]), on[1].min(off[1]));
                let is_near = [on, off]
                    .iter()
                    .all(|[now, rest]| (now - rest).abs() <= NEARLY_THERE * lighter);
                if is_near && darker > 0.0 && shot.time >= start + readable {
                    found = Some((lighter / darker, shot.picture()?));
                }
                Ok(found.is_some())
            })?;
        }
        if let Some(found) = found {
            self.count_picture(plan, start);
            return Ok(found);
        }
        let picture = self.photograph(plan, TO_MEASURE)?;
        Ok((self.ratio_in(&picture, shown)?, picture))
    }
}

impl Seen {
    /// Among the settings that are usable, or else at the best one.
    pub(super) fn least_ghosting(&self) -> Result<Gauged, Unjudged> {
        let enough = self.best_ratio()?.min(USABLE_CONTRAST);
        let usable = self.ghosting.iter().filter(|(ratio, _)| *ratio >= enough).map(|it| it.1);
        let least = usable.min_by(|a, b| a.value.total_cmp(&b.value));
        least.map(|least| self.at_best(least)).ok_or_else(super::contrast::no_edge)
    }
}
