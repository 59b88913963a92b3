//! Climbs to the best contrast, waiting at each setting only as long as this unit's glass needs.

use lcdrig_lcd::Frame;
use lcdrig_reports::record::{Check, CheckName};
use lcdrig_vision::optics::Estimate;

use super::contrast::{no_edge, no_ratio};
use crate::Plan;
use crate::plan::script::ContrastSearch;
use crate::run::gauged::Gauged;
use crate::run::judged::{Unjudged, ended};
use crate::run::seen::Seen;
use crate::run::session::{Progress, Session};
use crate::run::station::Halt;

const NAME: CheckName = CheckName::ContrastRatio;
/// Of the greatest difference between driven and idle dots. Any ghost fades at a drive that is too
/// weak, but so does the text.
const FULL_STRENGTH: f64 = 0.9;

impl Session {
    pub(in crate::run) fn search_contrast(
        &mut self,
        plan: &Plan,
        ContrastSearch { shown, start, directions, back, .. }: &ContrastSearch,
        progress: &mut Progress,
    ) -> Result<(), Halt> {
        progress.seen.is_set_by_hand = start.is_none();
        let Some(mut best) = self.try_setting(plan, shown, *start, progress)? else {
            return Ok(());
        };
        for way in directions {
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
        let measured = self.measure_picture(plan, self.time_to_rest(plan));
        let watched = measured.and_then(|(picture, reading)| {
            let ratio = reading.contrast_ratio(shown).ok_or_else(no_ratio)?;
            progress.seen.add_ratio(setting, ratio);
            let ghosting = self.learnt()?.reference.ghosting(&picture, shown);
            let idle = Frame::from_fn(shown.size(), |dot| !shown.get(dot));
            let swing = (reading.light_of(shown) - reading.light_of(&idle)).abs();
            progress.seen.ghosting.extend(ghosting.map(|ghosting| (swing, ghosting)));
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
}

impl Seen {
    /// Among the settings that show the dots at about their strongest.
    pub(super) fn least_ghosting(&self) -> Result<Gauged, Unjudged> {
        self.best_ratio()?;
        let enough = FULL_STRENGTH * self.ghosting.iter().map(|it| it.0).fold(0.0, f64::max);
        let usable = self.ghosting.iter().filter(|(swing, _)| *swing >= enough).map(|it| it.1);
        let least = usable.min_by(|a, b| a.value.total_cmp(&b.value));
        least.map(|least| self.at_best(least)).ok_or_else(no_edge)
    }
}
