//! Measurements in time, from every frame that the camera gives.

use std::time::Duration;

use lcdrig_bench::{BenchError, Pixels, Shot};
use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::Interface;
use lcdrig_protocol::Op;
use lcdrig_vision::Lumas;
use lcdrig_vision::optics::{Estimate, Waveform};

use crate::Plan;
use crate::run::camera::{TO_JUDGE, settling_time};
use crate::run::gauged::{Gauged, SET_BY_HAND};
use crate::run::judged::Unjudged;
use crate::run::session::Session;

/// In the slowest good response times. Glass that needs longer still measures as too slow.
const TO_REST: f64 = 3.0;
const FRAMES_AT_REST: usize = 2;
/// Enough for three of the slowest blinks that pass.
const LONGEST_FILM: Duration = Duration::from_secs(5);
/// A USB camera loses a frame now and then.
const MOST_BROKEN_FRAMES: usize = 3;

fn no_stamps() -> Unjudged {
    Unjudged::skip("this camera's frames have no time stamps")
}

/// The sheets give their times at the best drive. Glass that is driven too weakly turns on slowly.
fn response_time(plan: &Plan, time: Estimate) -> Gauged {
    let is_set_by_hand =
        plan.profile.interface == Interface::Parallel && plan.bench.contrast.is_none();
    Gauged { excuse: is_set_by_hand.then_some(SET_BY_HAND), ..Gauged::absolute(time) }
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
        let rest = settling_time(plan, TO_REST);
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
        self.minimum_time += 2 * optical.typical_response();
        let unmoved = || Unjudged::no_effect("the dots do not follow the display on and off");
        waveform.edge_time().map(|time| response_time(plan, time)).ok_or_else(unmoved)
    }

    /// The same, from the film of the references.
    pub(super) fn turning_time(&self, plan: &Plan, on: bool) -> Result<Gauged, Unjudged> {
        let [rising, falling] = self.learnt()?.edges.as_ref().ok_or_else(no_stamps)?;
        if self.exposure_drifts {
            return Err(Unjudged::skip("the exposure is not locked, which bends the edge"));
        }
        let edge = if on { rising } else { falling };
        // Glass that was still moving when the film ended is at least as slow as it was until then.
        let time = edge.cut_edge_time().or_else(|| edge.edge_time());
        let unclear = || Unjudged::skip("the film of the references shows no clear edge");
        time.map(|time| response_time(plan, time)).ok_or_else(unclear)
    }

    pub(super) fn blink_period(&mut self, plan: &Plan, cell: &Frame) -> Result<Gauged, Unjudged> {
        self.station.wait(settling_time(plan, TO_JUDGE))?;
        let (start, mut waveform) = (self.station.now(), Waveform::default());
        self.film_dots(cell, &mut waveform, start, LONGEST_FILM, |it| it.period().is_some())?;
        self.minimum_time += self.station.now().saturating_sub(start);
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
