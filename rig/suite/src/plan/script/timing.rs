//! The measurements of a parallel module's speed.

use std::time::Duration;

use lcdrig_bench::LinkKind;
use lcdrig_protocol::{BusTiming, Register, Width};
use lcdrig_reports::record::{CheckName, Limit, Origin};

use super::checks::Gauging;
use super::writer::{Mistake, Writer};
use super::{ClearTimings, PlannedMeasurement, StoredByte, TimingTrial};
use crate::driver::{EDGES_NANOS, ENTRY_INCREMENT};
use crate::file::step::OfBus;

/// The busy flag is polled, so its fall is seen up to this late or early.
pub(crate) const POLLING_MILLISECONDS: f64 = 0.01;
/// A stall can only lengthen a busy time, so the shortest of several is the true one.
const TRIES_IF_STALLING: usize = 8;
const HOME: u8 = 0x02;
/// Sets the DDRAM address to 0, where Clear Display leaves it anyway.
const FIRST_ADDRESS: u8 = 0x80;
/// The agent times the busy flag in whole microseconds.
const TIMER_STEP: Duration = Duration::from_micros(1);
/// One cycle of the Pico, and its shortest pulse.
const STEP_NANOS: usize = 8;
const LEAST_PULSE_NANOS: u32 = 16;
const MOST_ATTEMPTS: usize = 80;
/// RS changes with each byte, and each data line takes both levels.
const HASTY_CELLS: [(u8, u8); 4] = [(0x01, 0x7E), (0x1E, 0x61), (0x15, 0x6A), (0x0A, 0x75)];

impl Writer<'_> {
    /// `None` if it has been skipped, or left out.
    pub(super) fn gauge_bus(
        &mut self,
        name: CheckName,
        quantity: OfBus,
    ) -> Result<Option<Gauging>, Mistake> {
        self.driver.clear();
        if !self.busy_flag_can_check(name)? {
            return Ok(None);
        }
        let timing = self.profile.timing;
        Ok(match quantity {
            OfBus::ClearTime => Some(self.clear_time()),
            OfBus::Oscillator => Some(self.oscillator()),
            OfBus::HomeTime => Some(self.busy_time(Register::Instruction, HOME, timing.clear.0)),
            OfBus::InstructionTime => {
                Some(self.busy_time(Register::Instruction, ENTRY_INCREMENT, timing.instruction.0))
            }
            OfBus::DataTime => Some(self.busy_time(Register::Data, b' ', timing.data.0)),
            OfBus::ShortestPulse => {
                let range = [timing.bus.enable_high, LEAST_PULSE_NANOS];
                self.shortest(name, range, |enable_high| BusTiming {
                    enable_high,
                    data_setup: 0,
                    ..BusTiming::SLOWEST
                })
            }
            OfBus::ShortestSetup if self.driver.width() == Width::Four => {
                self.skip(name, "on four data lines, RS has long been steady when a byte is taken");
                None
            }
            OfBus::ShortestSetup => self.shortest(name, [timing.bus.address_setup, 0], |nanos| {
                BusTiming { address_setup: nanos, ..BusTiming::SLOWEST }
            }),
        })
    }

    /// At the fastest and at the slowest oscillator that the sheet allows.
    pub(super) fn clear_times(&self) -> [Duration; 2] {
        self.driver.execution_range(self.profile.timing.clear.0)
    }

    fn tries(&self) -> usize {
        if self.bench.limits.may_stall { TRIES_IF_STALLING } else { 1 }
    }

    /// An ordinary instruction is timed too, which tells a slow oscillator from a long Clear Display.
    fn time_clear(&mut self) -> ClearTimings {
        let count = self.tries();
        (0..count).for_each(|_| self.driver.write_timed(Register::Instruction, FIRST_ADDRESS));
        (0..count).for_each(|_| self.driver.clear());
        let [_, slowest] = self.driver.execution_range(self.profile.timing.instruction.0);
        let can_time = !self.bench.limits.may_stall;
        ClearTimings { count, ordinary_at_most: can_time.then_some(slowest + TIMER_STEP) }
    }

    fn clear_time(&mut self) -> Gauging {
        let [fastest, slowest] = self.clear_times().map(milliseconds);
        let limits = [fastest - POLLING_MILLISECONDS, slowest + POLLING_MILLISECONDS];
        Gauging {
            measurement: PlannedMeasurement::ClearTime(self.time_clear()),
            unit: "ms",
            limits: limits.map(datasheet),
        }
    }

    fn oscillator(&mut self) -> Gauging {
        let rated = self.profile.controller.oscillator_khz();
        let clocks = milliseconds(self.profile.timing.clear.0) * rated.typ;
        let limits = [rated.min, rated.max].map(datasheet);
        Gauging {
            measurement: PlannedMeasurement::Oscillator(self.time_clear(), clocks),
            unit: "kHz",
            limits,
        }
    }

    /// It has no lower limit: real controllers do these in less than their sheets' time.
    fn busy_time(&mut self, register: Register, byte: u8, typical: Duration) -> Gauging {
        (0..self.tries()).for_each(|_| self.driver.write_timed(register, byte));
        let [_, slowest] = self.driver.execution_range(typical).map(milliseconds);
        let limits = [None, datasheet(slowest + POLLING_MILLISECONDS)];
        Gauging { measurement: PlannedMeasurement::BusyTime(self.tries()), unit: "ms", limits }
    }

    /// Tries ever shorter times, from the sheet's figure with its edges down to the least.
    fn shortest(
        &mut self,
        name: CheckName,
        [rated, least]: [u32; 2],
        timing: impl Fn(u32) -> BusTiming,
    ) -> Option<Gauging> {
        if !matches!(self.bench.link, LinkKind::Mcu | LinkKind::Sim) {
            self.skip(name, "only an MCU holds a pulse to the nanosecond");
            return None;
        }
        self.flush();
        let most = rated.saturating_add(EDGES_NANOS);
        let step = STEP_NANOS * (most as usize).div_ceil(STEP_NANOS * MOST_ATTEMPTS);
        let attempt = |nanos: u32| {
            let mut driver = self.driver.clone();
            driver.init(Some(driver.width()));
            driver.write_hastily(timing(nanos), &HASTY_CELLS);
            let stored =
                |(address, code)| StoredByte::in_ddram(driver.read_cell(address), address, code);
            let bytes = HASTY_CELLS.map(stored).into();
            TimingTrial {
                nanos,
                bytes,
                ops: driver.take(),
                minimum_time: driver.floor() - self.driver.floor(),
            }
        };
        let attempts = (least..=most).rev().step_by(step).map(attempt).collect();
        Some(Gauging {
            measurement: PlannedMeasurement::Shortest(attempts),
            unit: "ns",
            limits: [None, datasheet(most.into())],
        })
    }
}

pub(super) fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

fn datasheet(limit: f64) -> Option<Limit> {
    Some(Limit::new(limit, Origin::Datasheet))
}
