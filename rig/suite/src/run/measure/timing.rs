//! Measures the controller's execution times and the margins of its bus timing.

use std::time::Duration;

use lcdrig_protocol::Op;
use lcdrig_reports::record::{Limit, Origin};
use lcdrig_vision::optics::Estimate;

use super::value::{MeasuredValue, PassCriteria};
use crate::diagnosis::ReadByte;
use crate::driver::{BUSY_FLAG, LONGEST_CLEAR};
use crate::plan::script::{ClearTimings, POLLING_MILLISECONDS, TimingTrial};
use crate::run::bench::{GuardedBench, Halt};
use crate::run::checks::readback::{byte_of, bytes_read};
use crate::run::result::EarlyEnd;

/// The execution time in milliseconds of an instruction that has just been sent `count` times. The
/// shortest counts, because a host that stalls can only make a time longer.
pub(in crate::run) fn busy_time(bench: &GuardedBench, count: usize) -> MeasuredValue {
    MeasuredValue::without_uncertainty(bench.shortest_busy(count).as_secs_f64() * 1e3)
}

/// The longest time after an instruction, in milliseconds, at which the busy flag was still high.
/// Each sample is the index of a status read in `ops`, and the least time that it comes after.
pub(in crate::run) fn sampled_busy_time(
    bench: &mut GuardedBench,
    ops: &[Op],
    samples: &[(usize, Duration)],
) -> Result<MeasuredValue, EarlyEnd> {
    let replies = bench.send(ops)?;
    let mut longest = Duration::ZERO;
    for &(reply, delay) in samples {
        if byte_of(replies.get(reply))? & BUSY_FLAG != 0 {
            longest = longest.max(delay);
        }
    }
    let remark = "read through a backpack, so the true time is longer by the link's delay";
    Ok(MeasuredValue::without_uncertainty(longest.as_secs_f64() * 1e3).with_remark(remark))
}

/// The execution time of Clear Display, in milliseconds. This may widen the upper limit.
pub(in crate::run) fn clear_time(
    bench: &GuardedBench,
    timings: &ClearTimings,
    criteria: &mut PassCriteria,
) -> MeasuredValue {
    let time = busy_time(bench, timings.count);
    if let Some(max) = criteria.max.as_mut().filter(|max| time.value > max.value) {
        allow_for_slow_clear(bench, timings, max, LONGEST_CLEAR);
    }
    time
}

/// The oscillator's frequency in kHz, given that Clear Display takes this many of its `clocks`.
/// This may widen the lower limit.
pub(in crate::run) fn oscillator(
    bench: &GuardedBench,
    timings: &ClearTimings,
    clocks: f64,
    criteria: &mut PassCriteria,
) -> MeasuredValue {
    let clear_time = bench.shortest_busy(timings.count).max(Duration::from_micros(1));
    let clear_ms = clear_time.as_secs_f64() * 1e3;
    let (khz, uncertainty) = (clocks / clear_ms, clocks * POLLING_MILLISECONDS / clear_ms.powi(2));
    if let Some(min) = criteria.min.as_mut().filter(|min| khz < min.value) {
        allow_for_slow_clear(bench, timings, min, LONGEST_CLEAR.recip());
    }
    MeasuredValue::absolute(Estimate::new(khz, uncertainty))
}

/// Widens a limit for a slow Clear Display, because good modules have been seen to clear more
/// slowly than their datasheet says. The datasheet's limit is multiplied by `factor`, unless an
/// ordinary instruction is too slow as well.
fn allow_for_slow_clear(
    bench: &GuardedBench,
    timings: &ClearTimings,
    limit: &mut Limit,
    factor: f64,
) {
    let ordinary_time = bench.shortest_busy_before(timings.count, timings.count);
    let all_are_slow = timings.ordinary_at_most.is_some_and(|most| ordinary_time > most);
    if limit.origin == Origin::Datasheet && !all_are_slow {
        *limit = Limit::new(limit.value * factor, Origin::RigDefault).replacing(Some(*limit));
    }
}

/// Tries ever shorter bus timings, starting with the datasheet's. The value is the last one, in
/// nanoseconds, at which the bytes that were written read back correctly.
pub(in crate::run) fn shortest_that_works(
    bench: &mut GuardedBench,
    trials: &[TimingTrial],
) -> Result<MeasuredValue, EarlyEnd> {
    let mut passed = 0;
    for TimingTrial { ops, bytes, minimum_time, .. } in trials {
        bench.check_not_stopped()?;
        bench.minimum_time += *minimum_time;
        match bench.send(ops) {
            Ok(replies) if !bytes_read(&replies, bytes)?.iter().any(ReadByte::is_wrong) => {
                passed += 1
            }
            // A missed strobe can put a 4-bit bus out of step, which looks like a silent module.
            Ok(_) | Err(Halt::NoResponse(_)) => break,
            Err(halt) => return Err(halt.into()),
        }
    }
    let (Some(first), Some(last)) = (trials.first(), trials[..passed].last()) else {
        return Err(EarlyEnd::no_effect("writes are lost at the datasheet's timing"));
    };
    let ending = if passed == trials.len() { "; the bench can go no shorter" } else { "" };
    let remark = format!("a margin of {} ns{ending}", first.nanos - last.nanos);
    Ok(MeasuredValue::without_uncertainty(last.nanos.into()).with_remark(remark))
}
