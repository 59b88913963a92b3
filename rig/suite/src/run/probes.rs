//! Each kind of check: what it asks the bench, and what it makes of the answer.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::BenchError;
use lcdrig_input::Time;
use lcdrig_lcd::{Dot, Frame, Prediction};
use lcdrig_protocol::{Op, Reply};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, Measurement};
use lcdrig_vision::{Reading, Reference};

use super::evidence::picture_of;
use super::session::{Progress, Session, TO_JUDGE, TO_MEASURE};
use super::station::Halt;
use crate::Plan;
use crate::defects::Finding;
use crate::script::{Gauge, Probe, StoredByte};

const BUSY_FLAG: u8 = 0x80;
const BYTES_NAMED: usize = 3;

/// A check, and what it adds to the list of defects.
pub(super) type Judged = (Check, Option<Finding>);

impl Session {
    pub(super) fn probe(
        &mut self,
        plan: &Plan,
        name: &'static str,
        probe: &Probe,
        progress: &mut Progress,
    ) -> Result<Judged, Halt> {
        let judged = |result: Result<String, String>, finding: Finding| match result {
            Ok(detail) => (Check::new(name, Outcome::Pass, detail), None),
            Err(detail) => (Check::new(name, Outcome::Fail, detail), Some(finding)),
        };
        Ok(match probe {
            Probe::Missing(reason) => (Check::new(name, Outcome::Skip, reason), None),
            Probe::Readback { ops, bytes } => {
                judged(self.read_back(ops, bytes)?, Finding::Readback)
            }
            Probe::Busy { ops, counter, busy_at_least } => {
                judged(self.busy(ops, *counter, *busy_at_least)?, Finding::Busy)
            }
            Probe::Camera(prediction) => {
                let picture = self.photograph(plan, TO_JUDGE)?;
                let seen = self.read(&picture).and_then(|(reference, reading)| {
                    Ok((reference, reading.frame().map_err(|error| error.to_string())?.clone()))
                });
                match seen {
                    Ok((reference, seen)) => compare(plan, reference, &picture, seen, prediction)?,
                    Err(problem) => (Check::new(name, Outcome::Error, problem), None),
                }
            }
            Probe::Screen { wanted, corners, within } => {
                self.watch_for(plan, (wanted, *corners, *within), progress)?
            }
            Probe::Measure { gauge, unit, min, max } => match self.gauge(plan, gauge, progress)? {
                Ok(value) => {
                    let measurement = Measurement::new(value, unit, *min, *max);
                    let detail = measurement.to_string();
                    let result = if measurement.passes() { Ok(detail) } else { Err(detail) };
                    let (mut check, finding) = judged(result, Finding::OutOfLimits(name));
                    check.measurement = Some(measurement);
                    (check, finding)
                }
                Err(problem) => (Check::new(name, Outcome::Error, problem), None),
            },
        })
    }

    fn read_back(
        &mut self,
        ops: &[Op],
        bytes: &[StoredByte],
    ) -> Result<Result<String, String>, Halt> {
        let replies = self.station.send(ops)?;
        let mut wrong = Vec::new();
        for &StoredByte { reply, memory, address, expected, mask } in bytes {
            let (found, expected) = (byte_of(replies.get(reply))? & mask, expected & mask);
            if found != expected {
                wrong.push(format!("{memory} {address:02X} reads {found:02X}, not {expected:02X}"));
            }
        }
        Ok(match wrong.len() {
            0 => Ok(format!("{} bytes are as written", bytes.len())),
            count => {
                let first = wrong[..count.min(BYTES_NAMED)].join("; ");
                Err(format!("{count} of {} bytes differ: {first}", bytes.len()))
            }
        })
    }

    fn busy(
        &mut self,
        ops: &[Op],
        counter: Option<u8>,
        busy_at_least: Option<Duration>,
    ) -> Result<Result<String, String>, Halt> {
        let busy = self.station.shortest_busy(1);
        let status = byte_of(self.station.send(ops)?.last())?;
        Ok(match (counter, busy_at_least) {
            _ if status & BUSY_FLAG != 0 => Err("the flag is high with nothing to do".to_owned()),
            (_, Some(least)) if busy < least => {
                Err(format!("the flag was already low {} after Clear Display", Time(busy)))
            }
            (Some(counter), _) if counter != status => {
                Err(format!("the address counter is {status:02X}, not {counter:02X}"))
            }
            (_, Some(_)) => Ok(format!("high for {} after Clear Display, then low", Time(busy))),
            (Some(_), None) => Ok(format!("low, with the address counter at {status:02X}")),
            (None, None) => Ok("low".to_owned()),
        })
    }

    /// The value, or why the picture gives none.
    fn gauge(
        &mut self,
        plan: &Plan,
        gauge: &Gauge,
        progress: &mut Progress,
    ) -> Result<Result<f64, String>, Halt> {
        let no_ratio = || "no contrast could be measured".to_owned();
        Ok(match gauge {
            Gauge::SupplyCurrent => Ok(self.station.supply_current()?.0 * 1e3),
            Gauge::BacklightCurrent => Ok(self.station.backlight_current()?.0 * 1e3),
            Gauge::BusyTime(tries) => Ok(self.station.shortest_busy(*tries).as_secs_f64() * 1e3),
            Gauge::ContrastRatio(shown) => {
                let picture = self.photograph(plan, TO_MEASURE)?;
                let reading = self.read(&picture);
                let ratio = reading
                    .and_then(|(_, reading)| reading.contrast_ratio(shown).ok_or_else(no_ratio));
                let ratios = progress.best_contrast.into_iter().chain(ratio.clone());
                progress.best_contrast = ratios.reduce(f64::max);
                ratio
            }
            Gauge::BestContrastRatio => progress.best_contrast.ok_or_else(no_ratio),
        })
    }

    fn read(&self, picture: &RgbImage) -> Result<(&Reference, Reading), String> {
        let reference =
            self.reference.as_ref().ok_or("no reference pictures were taken")?.as_ref()?;
        Ok((reference, reference.read(picture).map_err(|error| error.to_string())?))
    }
}

fn compare(
    plan: &Plan,
    reference: &Reference,
    picture: &RgbImage,
    seen: Frame,
    prediction: &Prediction,
) -> Result<Judged, BenchError> {
    let judged = |dot: &Dot| !prediction.unspecified.get(*dot);
    let count = plan.profile.size().dots().filter(judged).count();
    let wrong: Vec<Dot> = prediction.frame.differences(&seen).into_iter().filter(judged).collect();
    let seen = Finding::Picture { prediction: prediction.clone(), seen };
    let (outcome, detail, finding) = match wrong[..] {
        _ if reference.polarity() != plan.profile.optical.polarity => {
            let detail = "driven dots are light where they should be dark, or the reverse";
            (Outcome::Fail, detail.to_owned(), Finding::Polarity)
        }
        [] => (Outcome::Pass, format!("{count} dots are as predicted"), seen),
        [Dot { row, col }] => {
            (Outcome::Fail, format!("the dot at row {row}, column {col} is wrong"), seen)
        }
        _ => (Outcome::Fail, format!("{} of {count} dots are wrong", wrong.len()), seen),
    };
    let straightened =
        |geometry: &_, margin, scale| reference.straighten(picture, geometry, margin, scale);
    let mut check = Check::new("camera", outcome, detail);
    check.picture = Some(picture_of(plan, straightened, &prediction.frame, &wrong)?);
    Ok((check, Some(finding)))
}

fn byte_of(reply: Option<&Reply>) -> Result<u8, BenchError> {
    match reply {
        Some(&Reply::Byte(byte)) => Ok(byte),
        _ => Err(BenchError::new("link", "a read brought no byte")),
    }
}
