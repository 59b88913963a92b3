//! The `busy` check: reads the status register, which holds the busy flag and the address counter.

use std::time::Duration;

use lcdrig_input::Time;
use lcdrig_protocol::{Enable, Op};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::CheckName;

use super::readback::byte_of;
use crate::diagnosis::Finding;
use crate::driver::BUSY_FLAG;
use crate::run::bench::{GuardedBench, Halt};
use crate::run::result::CheckResult;

/// Sends `ops`, the last of which reads the status register, and checks the reply. `counter` is the
/// predicted address counter, if it is known. After a Clear Display, `busy_at_least` is how long
/// the flag must have been high.
pub(in crate::run) fn check(
    bench: &mut GuardedBench,
    ops: &[Op],
    counter: Option<u8>,
    busy_at_least: Option<Duration>,
) -> Result<CheckResult, Halt> {
    let busy_time = bench.shortest_busy(1);
    let status = byte_of(bench.query(ops)?.last())?;
    let chip = usize::from(ops.contains(&Op::UseEnable(Enable::Second)));
    let pass = |detail| CheckResult::new(CheckName::Busy, Outcome::Pass, detail);
    let fail = |detail, finding| CheckResult::failed(CheckName::Busy, detail, finding);
    Ok(match (counter, busy_at_least) {
        _ if status & BUSY_FLAG != 0 => {
            fail("the flag is high although no instruction is running".to_owned(), Finding::Busy)
        }
        (_, Some(least)) if busy_time < least => fail(
            format!("the flag was already low {} after Clear Display", Time(busy_time)),
            Finding::NeverBusy { chip },
        ),
        (Some(counter), _) if counter != status => {
            fail(format!("the address counter is {status:02X}, not {counter:02X}"), Finding::Busy)
        }
        (_, Some(_)) => pass(format!("high for {} after Clear Display, then low", Time(busy_time))),
        (Some(_), None) => pass(format!("low, with the address counter at {status:02X}")),
        (None, None) => pass("low".to_owned()),
    })
}
