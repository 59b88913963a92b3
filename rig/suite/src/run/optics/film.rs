//! Measurements in time, from every frame that the camera gives.

use std::time::Duration;

use lcdrig_bench::{BenchError, Pixels, Shot};
use lcdrig_lcd::Frame;
use lcdrig_protocol::Op;
use lcdrig_reports::Outcome;
use lcdrig_vision::Lumas;
use lcdrig_vision::optics::Waveform;

use crate::Plan;
use crate::defects::Finding;
use crate::run::camera::TO_JUDGE;
use crate::run::gauged::Gauged;
use crate::run::judged::Unjudged;
use crate::run::session::Session;

/// In the slowest good response times. Glass that needs longer still measures as too slow.
const TO_REST: u32 = 3;
const FRAMES_AT_REST: usize = 2;
/// Enough for three of the slowest blinks that pass.
const LONGEST_FILM: Duration = Duration::from_secs(5);
/// A USB camera loses a frame now and then.
const MOST_BROKEN_FRAMES: usize = 3;

fn no_stamps() -> Unjudged {
    Unjudged::skip("this camera's frames have no time stamps")
}

/// Decodes no more of a frame than the brightness of this many rows.
pub(in crate::run) fn with_lumas<T>(
    shot: &Shot,
    rows: u32,
    read: impl FnOnce(Lumas) -> T,
) -> Result<T, BenchError> {
    let size = shot.dimensions();
    Ok(read(match &shot.pixels(rows)? {
        Pixels::Rgb(picture) => Lumas::rgb(picture),
        Pixels::Yuyv(bytes) => Lumas::yuyv(bytes, size),
        Pixels::Grey(bytes) => Lumas::grey(bytes, size),
    }))
}

impl Session {
    /// From 10% to 90% of what `ops` do to these dots.
    pub(super) fn edge_time(
        &mut self,
        plan: &Plan,
        ops: &[Op],
        dots: &Frame,
    ) -> Result<Gauged, Unjudged> {
        let (optical, mut waveform) = (&plan.profile.optical, Waveform::default());
        let rest = optical.slowest_response() * TO_REST;
        self.station.wait(rest)?;
        let mut frames = 0;
        let is_enough = |_: &Waveform| {
            frames += 1;
            frames >= FRAMES_AT_REST
        };
        let filmed =
            self.film_dots(dots, &mut waveform, self.station.now(), LONGEST_FILM, is_enough);
        // The rest of the test counts on them, whatever became of the film.
        self.station.send(ops)?;
        self.film_dots(dots, &mut waveform, filmed?, rest, |_| false)?;
        self.floor += 2 * optical.typical_response();
        let unmoved = || Unjudged::no_effect("the dots do not follow the display on and off");
        waveform.edge_time().map(Gauged::absolute).ok_or_else(unmoved)
    }

    /// The same, from the film of the references.
    pub(super) fn turning_time(&self, on: bool) -> Result<Gauged, Unjudged> {
        let [rising, falling] = self.learnt()?.edges.as_ref().ok_or_else(no_stamps)?;
        let edge = if on { rising } else { falling };
        edge.cut_edge_time().map(Gauged::absolute).ok_or_else(|| match edge.progress() {
            Some(done) if done > 0.0 => {
                let detail = format!("still only {:.0}% done when the film ends", 100.0 * done);
                let finding =
                    Finding::OutOfLimits(if on { "turn-on-time" } else { "turn-off-time" }, true);
                Unjudged::Ended(Outcome::Fail, detail, Some(finding.into()))
            }
            _ => Unjudged::skip("the film of the references shows no clear edge"),
        })
    }

    pub(super) fn blink_period(&mut self, plan: &Plan, cell: &Frame) -> Result<Gauged, Unjudged> {
        self.station.wait(plan.profile.optical.slowest_response().mul_f64(TO_JUDGE))?;
        let (start, mut waveform) = (self.station.now(), Waveform::default());
        self.film_dots(cell, &mut waveform, start, LONGEST_FILM, |it| it.period().is_some())?;
        self.floor += self.station.now().saturating_sub(start);
        let steady = || Unjudged::no_effect("the cursor does not blink, or far too slowly");
        waveform.period().map(Gauged::absolute).ok_or_else(steady)
    }

    fn film_dots(
        &mut self,
        dots: &Frame,
        waveform: &mut Waveform,
        after: Duration,
        longest: Duration,
        mut is_enough: impl FnMut(&Waveform) -> bool,
    ) -> Result<Duration, Unjudged> {
        let reference = self.learnt()?.reference.clone();
        self.film(after, longest, |shot| {
            let reading =
                with_lumas(shot, reference.rows_needed(), |it| reference.read_lumas(it))??;
            waveform.add(shot.time, reading.light_of(dots));
            Ok(is_enough(waveform))
        })
    }

    /// Hands each frame to `take`, until that has enough or the time is up. Returns the last one's time.
    pub(in crate::run) fn film(
        &mut self,
        after: Duration,
        longest: Duration,
        mut take: impl FnMut(&Shot) -> Result<bool, Unjudged>,
    ) -> Result<Duration, Unjudged> {
        let (mut time, mut broken, end) = (after, 0, self.station.now() + longest);
        while time < end {
            self.station.check_not_stopped()?;
            self.station.watch()?;
            let shot = self.station.film(time)?.filter(|shot| shot.time > time);
            let shot = shot.ok_or_else(no_stamps)?;
            time = shot.time;
            match take(&shot) {
                Ok(true) => break,
                Ok(false) => {}
                Err(Unjudged::Halt(_)) if broken < MOST_BROKEN_FRAMES => broken += 1,
                Err(unjudged) => return Err(unjudged),
            }
        }
        Ok(time)
    }
}
