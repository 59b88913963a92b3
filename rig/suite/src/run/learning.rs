//! The three references of a unit. They are filmed as they settle, which shows how fast its glass
//! is, and how late the camera's frames come.

use std::sync::PoisonError;
use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::profile::Polarity;
use lcdrig_reports::Outcome;
use lcdrig_vision::optics::{Settling, Waveform};
use lcdrig_vision::{Display, Lumas, Reference, VisionError};

use super::advice;
use super::camera::{TO_JUDGE, TO_MEASURE, settling_time};
use super::judged::{Blank, Unjudged};
use super::learnt::{AT_REST, BEGUN, Learnt};
use super::optics::with_lumas;
use super::session::{Progress, Session};
use super::station::Halt;
use crate::Plan;

/// In the slowest good response times. Glass that needs longer still measures as too slow.
const LONGEST_WATCH: f64 = 4.0;
/// The longest delay of a stream that is waited for. Phones on Wi-Fi have a few tenths of a second.
const LONGEST_DELAY: Duration = Duration::from_millis(1500);
/// An automatic exposure has settled once the picture's mean level changes by less than this share
/// from one look to the next. It gets this many looks.
const STEADY_LEVEL: f64 = 0.004;
const BETWEEN_LOOKS: Duration = Duration::from_millis(200);
const MOST_LOOKS: usize = 10;

/// A change of picture that is to be filmed.
struct Change<'a> {
    before: &'a RgbImage,
    /// Whether the dots that change should get lighter.
    gets_lighter: bool,
    /// Once it has begun, it is filmed for at least this long.
    shortest: Duration,
    /// If it does not show, it is waited for over this many of the slowest good response times.
    responses: f64,
}

/// In a lot, a unit whose dots cannot be found is looked for where the good unit before it lay.
fn find_dots(plan: &Plan, blank: &RgbImage, lit: &RgbImage) -> Result<Reference, VisionError> {
    let last = || plan.last_reference.lock().unwrap_or_else(PoisonError::into_inner);
    let (earlier, display) = (last().take(), Display::Module(&plan.profile));
    let reference = match earlier.filter(|_| plan.follows_good_unit) {
        Some(earlier) => earlier.learn_next(blank, lit, display),
        None => Reference::learn(blank, lit, display),
    };
    *last() = reference.as_ref().ok().cloned();
    reference
}

impl Session {
    /// With every dot off, and then with every dot on.
    pub(super) fn reference_pictures(&mut self, plan: &Plan) -> Result<[RgbImage; 2], Halt> {
        Ok(self.film_references(plan)?.0)
    }

    pub(super) fn learn(&mut self, plan: &Plan) -> Result<(), Halt> {
        let ([blank, lit], rising) = self.film_references(plan)?;
        let (reference, falling) = match find_dots(plan, &blank, &lit) {
            Ok(reference) => self.turn_upright(plan, reference, [&blank, &lit])?,
            Err(error) => (Err(error), None),
        };
        if matches!(reference, Err(VisionError::Blank)) {
            self.blank = Some(self.blame_blank(plan, &lit)?);
        }
        let edges: Option<[Waveform; 2]> = rising.zip(falling).map(Into::into);
        self.measure_delay(edges.iter().flatten());
        if let Ok(reference) = &reference {
            self.follow_exposure(reference.exposure_when_lit());
            if let Some(channel) = reference.clipped_channel() {
                self.advise(advice::clipped(channel));
            }
        }
        let delay = self.station.camera_delay;
        self.learnt = Some(reference.map(|it| Learnt::new(it, [blank, lit], edges, delay)));
        Ok(())
    }

    pub(super) fn learnt(&self) -> Result<&Learnt, Unjudged> {
        if let Some(failure) = self.blank.and_then(Blank::failure) {
            return Err(failure);
        }
        let untaken =
            || Unjudged::Ended(Outcome::Error, "no reference pictures were taken".to_owned(), None);
        self.learnt.as_ref().ok_or_else(untaken)?.as_ref().map_err(|error| error.clone().into())
    }

    /// How late a frame may come, before that has been measured.
    pub(super) fn longest_delay(&self) -> Duration {
        if self.station.camera_has_unknown_delay() { LONGEST_DELAY } else { Duration::ZERO }
    }

    /// The delay is at most the time until the first dot was seen to move. Dots begin to turn off
    /// almost at once, so that is too long by only a frame or so.
    fn measure_delay<'a>(&mut self, edges: impl Iterator<Item = &'a Waveform>) {
        if !self.station.camera_has_unknown_delay() {
            return;
        }
        let measured = edges.filter_map(|edge| edge.time_to(BEGUN)).min();
        self.station.camera_delay = measured.unwrap_or(LONGEST_DELAY);
        if let Some(delay) = measured.filter(|&delay| delay > advice::LONG_DELAY) {
            self.advise(advice::late_frames(delay));
        }
    }

    fn film_references(&mut self, plan: &Plan) -> Result<([RgbImage; 2], Option<Waveform>), Halt> {
        let optical = &plan.profile.optical;
        let has_been_blank = self.minimum_time.is_zero() && plan.bench.supply.is_some();
        self.play(plan, &plan.references.blank, &mut Progress::new())?;
        // A display that has been blank needs almost no time to clear.
        let clearing = match has_been_blank {
            true => optical.fall.typ.0,
            false => settling_time(plan, TO_MEASURE),
        };
        let mut blank = self.photograph_after(plan, clearing + self.longest_delay())?;
        if self.station.camera_has_unknown_delay() {
            blank = self.await_steady_exposure(blank)?;
        }
        self.play(plan, &plan.references.lit, &mut Progress::new())?;
        let change = Change {
            before: &blank,
            gets_lighter: optical.polarity == Polarity::Negative,
            // A dot may move a little, and then pause, before it turns on.
            shortest: optical.rise.typ.0,
            responses: TO_MEASURE,
        };
        let (lit, rising) = self.watch_settle(plan, &change)?;
        Ok(([blank, lit], rising))
    }

    /// A camera that sets its own exposure needs a second or two after the backlight has come on.
    fn await_steady_exposure(&mut self, mut picture: RgbImage) -> Result<RgbImage, Halt> {
        let level = |it: &RgbImage| it.iter().map(|&level| u64::from(level)).sum::<u64>() as f64;
        for _ in 0..MOST_LOOKS {
            self.station.check_not_stopped()?;
            self.station.watch()?;
            let before = level(&picture);
            picture = self.station.photograph(BETWEEN_LOOKS)?;
            if (level(&picture) - before).abs() <= STEADY_LEVEL * before {
                break;
            }
        }
        Ok(picture)
    }

    /// Takes the third reference, which tells which way up the unit lies. Its film comes back too.
    fn turn_upright(
        &mut self,
        plan: &Plan,
        reference: Reference,
        [blank, lit]: [&RgbImage; 2],
    ) -> Result<(Result<Reference, VisionError>, Option<Waveform>), Halt> {
        let (script, asymmetric) = &plan.references.asymmetric;
        self.play(plan, script, &mut Progress::new())?;
        let change = Change {
            before: lit,
            gets_lighter: reference.polarity() == Polarity::Positive,
            shortest: Duration::ZERO,
            responses: TO_JUDGE,
        };
        let (picture, falling) = self.watch_settle(plan, &change)?;
        let seen = reference.read(&picture).and_then(|reading| reading.frame().cloned());
        let upright = seen.and_then(|seen| {
            if !seen.is_turned_from(asymmetric) {
                return Ok(reference);
            }
            self.advise(advice::UPSIDE_DOWN);
            reference.turned(blank, lit)
        });
        Ok((upright, falling))
    }

    /// Films a change until it is at rest. A camera that cannot film waits for the slowest glass.
    fn watch_settle(
        &mut self,
        plan: &Plan,
        change: &Change,
    ) -> Result<(RgbImage, Option<Waveform>), Halt> {
        let (start, delay) = (self.station.still_since, self.longest_delay());
        let full_wait = settling_time(plan, change.responses) + delay;
        let (mut settling, mut last) = (Settling::default(), None);
        settling.add(start, Lumas::rgb(change.before));
        let filmed = self.film(start, settling_time(plan, LONGEST_WATCH) + delay, |shot| {
            with_lumas(shot, u32::MAX, |lumas| settling.add(shot.time, lumas))?;
            let waveform = settling.waveform();
            let has_waited = shot.time >= start + full_wait;
            // Blue dots darken before they turn light, and that is not yet the edge.
            let is_expected = waveform.is_rising() == change.gets_lighter;
            let is_over = match waveform.time_to(AT_REST).and(waveform.time_to(BEGUN)) {
                Some(begun) => {
                    has_waited || is_expected && waveform.duration() >= begun + change.shortest
                }
                None => has_waited && waveform.trend().is_some() && waveform.progress().is_none(),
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
            let picture = self.photograph_after(plan, full_wait.max(self.station.now() - start))?;
            return Ok((picture, filmed.is_ok().then(|| settling.waveform())));
        };
        self.count_picture(plan, start);
        Ok(last)
    }
}
