//! Measures currents with the bench's meters.

use lcdrig_bench::BenchError;

use super::value::MeasuredValue;
use crate::run::bench::GuardedBench;

/// The module's supply current, in milliamps.
pub(in crate::run) fn supply(bench: &mut GuardedBench) -> Result<MeasuredValue, BenchError> {
    Ok(MeasuredValue::without_uncertainty(bench.supply_current()?.0 * 1e3))
}

/// The backlight's current, in milliamps.
pub(in crate::run) fn backlight(bench: &mut GuardedBench) -> Result<MeasuredValue, BenchError> {
    Ok(MeasuredValue::without_uncertainty(bench.backlight_current()?.0 * 1e3))
}
