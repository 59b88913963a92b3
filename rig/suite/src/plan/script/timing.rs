//! The measurements of a parallel module's speed: its execution times and its bus margins.

use std::ops::RangeInclusive;
use std::time::Duration;

use lcdrig_bench::LinkKind;
use lcdrig_protocol::{BusTiming, Register, Width};
use lcdrig_reports::record::CheckName;

use super::check::{ClearTimings, PlannedMeasurement, StoredByte, TimingTrial};
use super::error::StepError;
use super::planner::Planner;
use super::setup::{MeasurementSetup, datasheet};
use crate::driver::{EDGES_NANOS, ENTRY_INCREMENT};
use crate::file::MinMax;
use crate::file::step::BusQuantity;

/// The busy flag is polled, so a measured execution time can be off by this much either way.
pub(crate) const POLLING_MILLISECONDS: f64 = 0.01;
/// How often an instruction is timed on a host that can be interrupted. An interruption can only
/// lengthen the time, so the shortest of several is the true one.
const TRIES_ON_STALLING_HOST: usize = 8;
const RETURN_HOME: u8 = 0x02;
/// The instruction that sets the DDRAM address to 0. It is harmless as the ordinary instruction to
/// time, because Clear Display sets the same address.
const SET_ADDRESS_ZERO: u8 = 0x80;
/// The resolution with which the agent times the busy flag.
const TIMER_RESOLUTION: Duration = Duration::from_micros(1);
/// One clock cycle of the Pico, which is the finest step in which a bus timing can be shortened.
const PICO_CYCLE_NANOS: usize = 8;
/// The shortest pulse that the Pico can make.
const MIN_PULSE_NANOS: u32 = 16;
/// The steps between trials grow if a search for the shortest timing would need more than this.
const MAX_TRIALS: usize = 80;
/// The DDRAM addresses and the codes that each trial writes. RS changes with every byte, and every
/// data line takes both levels.
const TRIAL_WRITES: [(u8, u8); 4] = [(0x01, 0x7E), (0x1E, 0x61), (0x15, 0x6A), (0x0A, 0x75)];

impl Planner<'_> {
    /// Clears the display, and sends whatever the measurement times. Returns `None` if the
    /// measurement is skipped, or does not apply to this module.
    pub(super) fn set_up_bus_measurement(
        &mut self,
        name: CheckName,
        quantity: BusQuantity,
    ) -> Result<Option<MeasurementSetup>, StepError> {
        use Register::{Data, Instruction};
        self.driver.clear();
        if !self.status_readable_or_skip(name)? {
            return Ok(None);
        }
        let timing = self.profile.timing;
        Ok(match quantity {
            BusQuantity::ClearTime => Some(self.set_up_clear_time()),
            BusQuantity::Oscillator => Some(self.set_up_oscillator()),
            BusQuantity::HomeTime => {
                Some(self.set_up_busy_time(Instruction, RETURN_HOME, timing.clear.0))
            }
            BusQuantity::InstructionTime => {
                Some(self.set_up_busy_time(Instruction, ENTRY_INCREMENT, timing.instruction.0))
            }
            BusQuantity::DataTime => Some(self.set_up_busy_time(Data, b' ', timing.data.0)),
            BusQuantity::ShortestPulse => {
                self.set_up_trials(name, MIN_PULSE_NANOS..=timing.bus.enable_high, |nanos| {
                    BusTiming { enable_high: nanos, data_setup: 0, ..BusTiming::SLOWEST }
                })
            }
            BusQuantity::ShortestSetup if self.driver.width() == Width::Four => {
                let reason = "this needs eight data lines, because on four RS has been steady for \
                              a whole nibble when the byte is latched";
                self.skip(name, reason);
                None
            }
            BusQuantity::ShortestSetup => {
                self.set_up_trials(name, 0..=timing.bus.address_setup, |nanos| BusTiming {
                    address_setup: nanos,
                    ..BusTiming::SLOWEST
                })
            }
        })
    }

    /// Initialises the module again after timing trials, since the last trial is meant to fail and
    /// may leave it in any state.
    pub(super) fn recover_from_bus_measurement(&mut self, quantity: BusQuantity) {
        if matches!(quantity, BusQuantity::ShortestPulse | BusQuantity::ShortestSetup) {
            self.driver.init(Some(self.driver.width()));
        }
    }

    /// How often each instruction is timed.
    fn tries(&self) -> usize {
        if self.bench.limits.may_stall { TRIES_ON_STALLING_HOST } else { 1 }
    }

    /// Times an ordinary instruction and then Clear Display. Comparing the two shows whether the
    /// oscillator is slow, or only Clear Display.
    fn time_clear(&mut self) -> ClearTimings {
        let count = self.tries();
        (0..count).for_each(|_| self.driver.write_timed(Register::Instruction, SET_ADDRESS_ZERO));
        (0..count).for_each(|_| self.driver.clear());
        let [_, slowest] = self.driver.execution_range(self.profile.timing.instruction.0);
        let can_time = !self.bench.limits.may_stall;
        ClearTimings { count, ordinary_at_most: can_time.then_some(slowest + TIMER_RESOLUTION) }
    }

    /// The limits are the times on the fastest and the slowest oscillator that the datasheet
    /// allows.
    fn set_up_clear_time(&mut self) -> MeasurementSetup {
        let [fastest, slowest] =
            self.driver.execution_range(self.profile.timing.clear.0).map(milliseconds);
        let limits =
            MinMax::between(fastest - POLLING_MILLISECONDS, slowest + POLLING_MILLISECONDS);
        MeasurementSetup {
            measurement: PlannedMeasurement::ClearTime(self.time_clear()),
            unit: "ms",
            usual_limits: limits.map(datasheet),
        }
    }

    fn set_up_oscillator(&mut self) -> MeasurementSetup {
        let rated_khz = self.profile.controller.oscillator_khz();
        let clear_cycles = milliseconds(self.profile.timing.clear.0) * rated_khz.typ;
        MeasurementSetup {
            measurement: PlannedMeasurement::Oscillator {
                timings: self.time_clear(),
                clear_cycles,
            },
            unit: "kHz",
            usual_limits: MinMax::between(rated_khz.min, rated_khz.max).map(datasheet),
        }
    }

    /// Times one instruction or data write. There is no lower limit, because real controllers take
    /// less time for these than their datasheets say.
    fn set_up_busy_time(
        &mut self,
        register: Register,
        byte: u8,
        typical: Duration,
    ) -> MeasurementSetup {
        let tries = self.tries();
        (0..tries).for_each(|_| self.driver.write_timed(register, byte));
        let [_, slowest] = self.driver.execution_range(typical).map(milliseconds);
        MeasurementSetup {
            measurement: PlannedMeasurement::BusyTime { count: tries },
            unit: "ms",
            usual_limits: MinMax::at_most(datasheet(slowest + POLLING_MILLISECONDS)),
        }
    }

    /// Plans trials with an ever shorter time. `range` goes from the shortest time to try up to the
    /// datasheet's figure, in nanoseconds. The first trial, and the limit, are that figure plus an
    /// allowance for the signal's edges. `bus_timing` turns a time into the timing of a trial.
    fn set_up_trials(
        &mut self,
        name: CheckName,
        range: RangeInclusive<u32>,
        bus_timing: impl Fn(u32) -> BusTiming,
    ) -> Option<MeasurementSetup> {
        if !matches!(self.bench.link, LinkKind::Mcu | LinkKind::Sim) {
            self.skip(name, "only an MCU can time a pulse to the nanosecond");
            return None;
        }
        self.flush_ops();
        let (shortest, longest) = (*range.start(), range.end().saturating_add(EDGES_NANOS));
        let step = PICO_CYCLE_NANOS * (longest as usize).div_ceil(PICO_CYCLE_NANOS * MAX_TRIALS);
        let plan_trial = |nanos: u32| {
            let mut driver = self.driver.clone();
            driver.init(Some(driver.width()));
            driver.write_with_timing(bus_timing(nanos), &TRIAL_WRITES);
            let read_back =
                |(address, code)| StoredByte::in_ddram(driver.read_cell(address), address, code);
            let bytes = TRIAL_WRITES.map(read_back).into();
            let ops = driver.take();
            TimingTrial {
                nanos,
                bytes,
                ops,
                minimum_time: driver.minimum_time() - self.driver.minimum_time(),
            }
        };
        let trials = (shortest..=longest).rev().step_by(step).map(plan_trial).collect();
        Some(MeasurementSetup {
            measurement: PlannedMeasurement::ShortestTiming(trials),
            unit: "ns",
            usual_limits: MinMax::at_most(datasheet(longest.into())),
        })
    }
}

pub(super) fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}
