//! Each kind of check: what it asks the bench, and what it makes of the answer.

use std::time::Duration;

use lcdrig_bench::BenchError;
use lcdrig_input::Time;
use lcdrig_protocol::{Op, Reply};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Check;
use lcdrig_vision::VisionError;

use super::gauged::Gauged;
use super::session::{Progress, Session};
use super::station::Halt;
use crate::Plan;
use crate::defects::Finding;
use crate::script::{Gauge, Probe, StoredByte};

const BUSY_FLAG: u8 = 0x80;
const BYTES_NAMED: usize = 3;

/// A check, and what it adds to the list of defects.
pub(super) type Judged = (Check, Option<Finding>);

/// Why a check has nothing to compare.
pub(super) enum Unjudged {
    Halt(Halt),
    /// The test goes on.
    Ended(Outcome, String, Option<Box<Finding>>),
}

impl Unjudged {
    pub(super) fn skip(reason: impl Into<String>) -> Self {
        Self::Ended(Outcome::Skip, reason.into(), None)
    }

    /// The module has not done what was to be measured.
    pub(super) fn no_response(detail: &str) -> Self {
        Self::Ended(Outcome::Fail, detail.to_owned(), Some(Finding::Unresponsive.into()))
    }
}

impl From<Halt> for Unjudged {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl From<BenchError> for Unjudged {
    fn from(error: BenchError) -> Self {
        Self::Halt(error.into())
    }
}

impl From<VisionError> for Unjudged {
    fn from(error: VisionError) -> Self {
        match error {
            VisionError::OtherSize { found, wanted } => {
                let detail = format!("{found} characters respond, not {wanted}");
                Self::Ended(Outcome::Fail, detail, Some(Finding::Geometry.into()))
            }
            _ => Self::Ended(Outcome::Error, error.to_string(), None),
        }
    }
}

impl Session {
    pub(super) fn probe(
        &mut self,
        plan: &Plan,
        name: &'static str,
        probe: &Probe,
        progress: &mut Progress,
    ) -> Result<Judged, Halt> {
        let judged = |result: Result<String, String>, finding: Finding| match result {
            Ok(detail) => Ok((Check::new(name, Outcome::Pass, detail), None)),
            Err(detail) => Ok((Check::new(name, Outcome::Fail, detail), Some(finding))),
        };
        let result = match probe {
            Probe::Missing(reason) => Err(Unjudged::skip(reason)),
            Probe::Readback { ops, bytes } => {
                judged(self.read_back(ops, bytes)?, Finding::Readback)
            }
            Probe::Busy { ops, counter, busy_at_least } => {
                judged(self.busy(ops, *counter, *busy_at_least)?, Finding::Busy)
            }
            Probe::Camera(prediction) => self.compare(plan, prediction),
            Probe::Rom(codes) => self.identify_rom(plan, codes),
            Probe::Blemishes(table) => self.blemishes(plan, *table),
            Probe::Screen { wanted, corners, within } => {
                Ok(self.watch_for(plan, (wanted, *corners, *within), progress)?)
            }
            Probe::Measure { gauge, unit, min, max } => {
                let gauged = self.gauge(plan, (gauge, min.map(|min| min.value)), progress);
                gauged.map(|gauged| gauged.judged(name, unit, [*min, *max]))
            }
        };
        result.or_else(|unjudged| match unjudged {
            Unjudged::Halt(halt) => Err(halt),
            Unjudged::Ended(outcome, detail, finding) => {
                Ok((Check::new(name, outcome, detail), finding.map(|boxed| *boxed)))
            }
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

    /// `least` is the measurement's lower limit.
    fn gauge(
        &mut self,
        plan: &Plan,
        (gauge, least): (&Gauge, Option<f64>),
        progress: &mut Progress,
    ) -> Result<Gauged, Unjudged> {
        Ok(Gauged::plain(match gauge {
            Gauge::SupplyCurrent => self.station.supply_current()?.0 * 1e3,
            Gauge::BacklightCurrent => self.station.backlight_current()?.0 * 1e3,
            Gauge::BusyTime(tries) => self.station.shortest_busy(*tries).as_secs_f64() * 1e3,
            Gauge::Optical(optic) => {
                return self.gauge_optically(plan, (optic, least), &mut progress.seen);
            }
        }))
    }
}

fn byte_of(reply: Option<&Reply>) -> Result<u8, BenchError> {
    match reply {
        Some(&Reply::Byte(byte)) => Ok(byte),
        _ => Err(BenchError::new("link", "a read brought no byte")),
    }
}
