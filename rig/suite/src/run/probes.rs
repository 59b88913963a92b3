//! Each kind of check: what it asks the bench, and what it makes of the answer.

use std::time::Duration;

use lcdrig_input::Time;
use lcdrig_protocol::Op;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName, Limit, Origin};
use lcdrig_vision::optics::Estimate;

use super::gauged::Gauged;
use super::judged::{Judged, Unjudged, ended};
use super::readback::{byte_of, compared, reads};
use super::session::{Progress, Session};
use super::station::Halt;
use crate::Plan;
use crate::diagnosis::Finding;
use crate::driver::{BUSY_FLAG, LONGEST_CLEAR};
use crate::plan::script::{POLLING_MILLISECONDS, PlannedCheck, PlannedMeasurement};

impl Session {
    pub(super) fn probe(
        &mut self,
        plan: &Plan,
        name: CheckName,
        check: &PlannedCheck,
        progress: &mut Progress,
    ) -> Result<Judged, Halt> {
        let result = match check {
            PlannedCheck::Skipped(reason) => Err(Unjudged::skip(reason)),
            PlannedCheck::Readback { ops, bytes, is_seen } => {
                let replies =
                    if *is_seen { self.station.send(ops) } else { self.station.ask(ops) }?;
                Ok(compared(name, reads(&replies, bytes)?))
            }
            PlannedCheck::Busy { ops, counter, busy_at_least } => {
                Ok(self.busy(name, ops, *counter, *busy_at_least)?)
            }
            PlannedCheck::Camera(module) => self.compare(plan, module),
            PlannedCheck::Rom(codes) => self.identify_rom(plan, codes),
            PlannedCheck::Blemishes(table, down_to) => self.blemishes(plan, *table, *down_to),
            PlannedCheck::Screen { wanted, corners, within } => {
                Ok(self.watch_for(plan, (wanted, *corners, *within), progress)?)
            }
            &PlannedCheck::Measure { ref measurement, unit, min, max, passes_close_call } => {
                let gauged = self.gauge(plan, (measurement, min.map(|min| min.value)), progress);
                gauged.map(|gauged| {
                    let limits = self.allowing_long_clear(measurement, gauged.value, [min, max]);
                    Gauged { passes_close_call, ..gauged }.judged(name, unit, limits)
                })
            }
        };
        result.or_else(|unjudged| ended(name, unjudged))
    }

    fn busy(
        &mut self,
        name: CheckName,
        ops: &[Op],
        counter: Option<u8>,
        busy_at_least: Option<Duration>,
    ) -> Result<Judged, Halt> {
        let busy = self.station.shortest_busy(1);
        let status = byte_of(self.station.ask(ops)?.last())?;
        let (detail, finding) = match (counter, busy_at_least) {
            _ if status & BUSY_FLAG != 0 => {
                ("the flag is high with nothing to do".to_owned(), Some(Finding::Busy))
            }
            (_, Some(least)) if busy < least => (
                format!("the flag was already low {} after Clear Display", Time(busy)),
                Some(Finding::NeverBusy),
            ),
            (Some(counter), _) if counter != status => (
                format!("the address counter is {status:02X}, not {counter:02X}"),
                Some(Finding::Busy),
            ),
            (_, Some(_)) => {
                (format!("high for {} after Clear Display, then low", Time(busy)), None)
            }
            (Some(_), None) => (format!("low, with the address counter at {status:02X}"), None),
            (None, None) => ("low".to_owned(), None),
        };
        Ok((
            Check::new(name, if finding.is_some() { Outcome::Fail } else { Outcome::Pass }, detail),
            finding,
        ))
    }

    /// Good modules have been seen to clear more slowly than their sheet says. So a value beyond the
    /// sheet's limit gets a wider one, unless an ordinary instruction is too slow as well.
    fn allowing_long_clear(
        &self,
        measurement: &PlannedMeasurement,
        value: f64,
        [min, max]: [Option<Limit>; 2],
    ) -> [Option<Limit>; 2] {
        let (PlannedMeasurement::ClearTime(tries) | PlannedMeasurement::Oscillator(tries, _)) =
            measurement
        else {
            return [min, max];
        };
        let ordinary = self.station.shortest_busy_before(tries.count, tries.count);
        let is_all_slow = tries.ordinary_at_most.is_some_and(|most| ordinary > most);
        let widened = |limit: Limit, is_beyond: bool, factor: f64| match is_beyond
            && !is_all_slow
            && limit.origin == Origin::Datasheet
        {
            true => Limit::new(limit.value * factor, Origin::RigDefault).replacing(Some(limit)),
            false => limit,
        };
        match measurement {
            PlannedMeasurement::ClearTime(_) => {
                [min, max.map(|it| widened(it, value > it.value, LONGEST_CLEAR))]
            }
            _ => [min.map(|it| widened(it, value < it.value, LONGEST_CLEAR.recip())), max],
        }
    }

    /// `least` is the measurement's lower limit.
    fn gauge(
        &mut self,
        plan: &Plan,
        (measurement, least): (&PlannedMeasurement, Option<f64>),
        progress: &mut Progress,
    ) -> Result<Gauged, Unjudged> {
        Ok(Gauged::plain(match measurement {
            PlannedMeasurement::SupplyCurrent => self.station.supply_current()?.0 * 1e3,
            PlannedMeasurement::BacklightCurrent => self.station.backlight_current()?.0 * 1e3,
            PlannedMeasurement::BusyTime(tries) => {
                self.station.shortest_busy(*tries).as_secs_f64() * 1e3
            }
            PlannedMeasurement::ClearTime(tries) => {
                self.station.shortest_busy(tries.count).as_secs_f64() * 1e3
            }
            PlannedMeasurement::Oscillator(tries, clocks) => {
                let busy = self.station.shortest_busy(tries.count).max(Duration::from_micros(1));
                let (busy, polling) = (busy.as_secs_f64() * 1e3, POLLING_MILLISECONDS);
                return Ok(Gauged::absolute(Estimate::new(
                    clocks / busy,
                    clocks * polling / busy.powi(2),
                )));
            }
            PlannedMeasurement::Shortest(attempts) => return self.shortest(attempts),
            PlannedMeasurement::Optical(optic) => {
                return self.gauge_optically(plan, (optic, least), &mut progress.seen);
            }
        }))
    }
}
