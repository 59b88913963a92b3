//! The measurements of how much a parallel module's bus timing can be shortened.

use std::ops::RangeInclusive;

use lcdrig_bench::LinkKind;
use lcdrig_lcd::display_map::Location;
use lcdrig_lcd::profile::Property;
use lcdrig_protocol::{BusTiming, Width};
use lcdrig_reports::record::CheckName;

use super::check::{PlannedMeasurement, StoredByte, TimingTrial};
use super::planner::Planner;
use super::setup::MeasurementSetup;
use crate::driver::EDGES_NANOS;
use crate::file::MinMax;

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
    pub(super) fn set_up_shortest_pulse(
        &mut self,
        name: CheckName,
        chip: usize,
    ) -> Option<MeasurementSetup> {
        let (rated, safe) = (self.profile.timing.bus, self.driver.safe_bus_timing());
        self.set_up_trials(
            name,
            chip,
            MIN_PULSE_NANOS..=safe.enable_high,
            rated.enable_high,
            |nanos| BusTiming { enable_high: nanos, data_setup: 0, ..BusTiming::SLOWEST },
        )
    }

    pub(super) fn set_up_shortest_setup(
        &mut self,
        name: CheckName,
        chip: usize,
    ) -> Option<MeasurementSetup> {
        if self.driver.width() == Width::Four {
            let reason = "this needs eight data lines, because on four RS has been steady for a \
                          whole nibble when the byte is latched";
            self.skip(name, reason);
            return None;
        }
        let (rated, safe) = (self.profile.timing.bus, self.driver.safe_bus_timing());
        self.set_up_trials(name, chip, 0..=safe.address_setup, rated.address_setup, |nanos| {
            BusTiming { address_setup: nanos, ..BusTiming::SLOWEST }
        })
    }

    /// Plans trials with an ever shorter time. `range` goes from the shortest time to try up to one
    /// that must work, and `rated` is the profile's figure, all in nanoseconds. The first trial and
    /// the limit have an allowance for the signal's edges added. `bus_timing` turns a time into the
    /// timing of a trial.
    fn set_up_trials(
        &mut self,
        name: CheckName,
        chip: usize,
        range: RangeInclusive<u32>,
        rated: u32,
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
            driver.select_chip(chip);
            driver.write_with_timing(bus_timing(nanos), &TRIAL_WRITES);
            let read_back = |(address, code)| {
                StoredByte::in_ddram(driver.read_cell(address), Location { chip, address }, code)
            };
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
        let limit = self.rated_limit(Property::BusTiming, rated.saturating_add(EDGES_NANOS).into());
        Some(MeasurementSetup {
            measurement: PlannedMeasurement::ShortestTiming(trials),
            unit: "ns",
            usual_limits: MinMax::at_most(limit),
        })
    }
}
