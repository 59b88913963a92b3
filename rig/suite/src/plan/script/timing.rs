//! The measurements of a parallel module's execution times.

use std::time::Duration;

use lcdrig_lcd::profile::Property;
use lcdrig_protocol::Register;
use lcdrig_reports::record::{CheckName, Limit};

use super::check::{ClearTimings, PlannedMeasurement};
use super::error::StepError;
use super::planner::Planner;
use super::setup::{MeasurementSetup, rig_default};
use crate::driver::{CLEAR, ENTRY_INCREMENT, LONGEST_CLEAR};
use crate::file::MinMax;
use crate::file::step::{BusQuantity, Measure};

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
/// Through a backpack, the status can be read no sooner than this after a write.
const FIRST_SAMPLE: Duration = Duration::from_micros(200);
/// The number of equal steps in which the status is read ever later through a backpack.
const SAMPLE_STEPS: u32 = 24;
/// The last of those reads comes after this many times the longest time that the datasheet allows.
const LAST_SAMPLE_FACTOR: f64 = 1.5;

impl Planner<'_> {
    /// Plans a `measure` step of the bus or of an execution time, once for each controller.
    pub(super) fn measure_each_chip(&mut self, measure: Measure) -> Result<(), StepError> {
        self.for_each_chip(|planner, chip| {
            planner.driver.select_chip(chip);
            planner.measure(measure)
        })?;
        self.driver.select_chip(0);
        Ok(())
    }

    /// Clears the display, and sends the active chip whatever the measurement times. Returns `None`
    /// if the measurement is skipped, or does not apply to this module.
    pub(super) fn set_up_bus_measurement(
        &mut self,
        name: CheckName,
        quantity: BusQuantity,
    ) -> Result<Option<MeasurementSetup>, StepError> {
        use Register::{Data, Instruction};
        let chip = self.driver.active_chip();
        self.driver.clear();
        self.driver.select_chip(chip);
        let is_backpack = self.bench.wiring.bus.is_backpack();
        if is_backpack && !matches!(quantity, BusQuantity::ClearTime | BusQuantity::HomeTime) {
            self.add_note(format!("A backpack is too slow to measure `{name}` through it."));
            return Ok(None);
        }
        if !self.status_readable_or_skip(name)? {
            return Ok(None);
        }
        let (timing, has_specified_times) = (self.profile.timing, self.has_specified_times());
        // A time that the datasheet omits, or lists as 0, judges nothing.
        let rated = |time: Duration| Some(time).filter(|it| has_specified_times && !it.is_zero());
        Ok(match quantity {
            BusQuantity::ClearTime if is_backpack => {
                Some(self.set_up_sampled_time(CLEAR, Some(timing.clear.0)))
            }
            BusQuantity::HomeTime if is_backpack => {
                Some(self.set_up_sampled_time(RETURN_HOME, rated(timing.clear.0)))
            }
            BusQuantity::ClearTime => Some(self.set_up_clear_time()),
            // The frequency follows from the number of cycles that Clear Display takes.
            BusQuantity::Oscillator => rated(timing.clear.0).map(|_| self.set_up_oscillator()),
            BusQuantity::HomeTime => {
                Some(self.set_up_busy_time(Instruction, RETURN_HOME, rated(timing.clear.0)))
            }
            BusQuantity::InstructionTime => Some(self.set_up_busy_time(
                Instruction,
                ENTRY_INCREMENT,
                rated(timing.instruction.0),
            )),
            BusQuantity::DataTime => Some(self.set_up_busy_time(Data, b' ', rated(timing.data.0))),
            BusQuantity::ShortestPulse => self.set_up_shortest_pulse(name, chip),
            BusQuantity::ShortestSetup => self.set_up_shortest_setup(name, chip),
        })
    }

    /// Whether the datasheet says how soon a good controller can finish Clear Display.
    pub(super) fn knows_shortest_clear(&self) -> bool {
        self.has_specified_times() && self.time_limit(0.0).is_binding()
    }

    fn has_specified_times(&self) -> bool {
        self.profile.controller.spec().has_specified_times
    }

    /// A limit that rests on an execution time and on the range of the controller's oscillator.
    fn time_limit(&self, value: f64) -> Limit {
        self.unless_assumed(Property::Controller, self.rated_limit(Property::ExecutionTimes, value))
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
        (0..count).for_each(|_| self.driver.write_to_active(Register::Instruction, CLEAR));
        let [_, slowest] = self.driver.execution_range(self.profile.timing.instruction.0);
        let can_time =
            !self.bench.limits.may_stall && self.has_specified_times() && !slowest.is_zero();
        ClearTimings { count, ordinary_at_most: can_time.then_some(slowest + TIMER_RESOLUTION) }
    }

    /// The limits are the times on the fastest and the slowest oscillator that the datasheet
    /// allows. A datasheet that gives no other time gives only the longest for Clear Display.
    fn set_up_clear_time(&mut self) -> MeasurementSetup {
        let [fastest, slowest] =
            self.driver.execution_range(self.profile.timing.clear.0).map(milliseconds);
        let limits = MinMax {
            min: self.has_specified_times().then_some(fastest - POLLING_MILLISECONDS),
            max: Some(slowest + POLLING_MILLISECONDS),
        };
        MeasurementSetup {
            measurement: PlannedMeasurement::ClearTime(self.time_clear()),
            unit: "ms",
            usual_limits: limits.map(|value| self.time_limit(value)),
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
            usual_limits: MinMax::between(rated_khz.min, rated_khz.max)
                .map(|value| self.time_limit(value)),
        }
    }

    /// Times one instruction or data write. There is no lower limit, because real controllers take
    /// less time for these than their datasheets say.
    fn set_up_busy_time(
        &mut self,
        register: Register,
        byte: u8,
        typical: Option<Duration>,
    ) -> MeasurementSetup {
        let tries = self.tries();
        (0..tries).for_each(|_| self.driver.write_timed(register, byte));
        MeasurementSetup {
            measurement: PlannedMeasurement::BusyTime { count: tries },
            unit: "ms",
            usual_limits: MinMax {
                min: None,
                max: typical.map(|typical| self.longest_time(typical)),
            },
        }
    }

    /// Times a slow instruction through a backpack, where one poll takes almost as long as the
    /// instruction. A delay in the link can only make the value smaller, so it has no lower limit.
    fn set_up_sampled_time(
        &mut self,
        instruction: u8,
        typical: Option<Duration>,
    ) -> MeasurementSetup {
        self.flush_ops();
        let [_, slowest] = self.driver.execution_range(self.profile.timing.clear.0);
        let step = slowest.mul_f64(LAST_SAMPLE_FACTOR).saturating_sub(FIRST_SAMPLE) / SAMPLE_STEPS;
        let delays = (0..=SAMPLE_STEPS).map(|index| FIRST_SAMPLE + step * index);
        let samples = delays
            .map(|delay| (self.driver.sample_status_after(instruction, delay), delay))
            .collect();
        // No ordinary instruction can be timed, so the allowance for a slow Clear always applies.
        let allow_for_slow_clear = |limit: Limit| match limit.is_binding() && instruction == CLEAR {
            true => rig_default(limit.value * LONGEST_CLEAR).replacing(Some(limit)),
            false => limit,
        };
        let max = typical.map(|typical| allow_for_slow_clear(self.longest_time(typical)));
        MeasurementSetup {
            measurement: PlannedMeasurement::SampledBusyTime { ops: self.driver.take(), samples },
            unit: "ms",
            usual_limits: MinMax { min: None, max },
        }
    }

    /// The limit in milliseconds for a time that is `typical` on the typical oscillator.
    fn longest_time(&self, typical: Duration) -> Limit {
        let [_, slowest] = self.driver.execution_range(typical).map(milliseconds);
        self.time_limit(slowest + POLLING_MILLISECONDS)
    }
}

pub(super) fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}
