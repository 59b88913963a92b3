//! After a wrong answer, finds out whether the controller is slower than its profile assumes.
//!
//! Such a controller loses writes through no fault of its own, so the unit cannot be judged.

use std::time::Duration;

use lcdrig_bench::BenchError;
use lcdrig_input::Time;
use lcdrig_lcd::Transport;
use lcdrig_lcd::profile::Property;
use lcdrig_protocol::{Op, Register, Reply};

use super::bench::{GuardedBench, Halt};
use super::log::TestLog;
use super::presence::powered_driver;
use super::session::Session;
use crate::Plan;
use crate::driver::BUSY_FLAG;

const CLEAR_DISPLAY: u8 = 0x01;
/// Clear Display is tried this often, because a host that stalls may miss a busy period.
const TRIES: usize = 8;
/// Any controller has finished any instruction after this long.
const AMPLE_MICROS: u32 = 50_000;
/// A controller counts as slow only if it is still busy this long after the assumed time.
const MARGIN: Duration = Duration::from_micros(100);

/// Ends the run with no judgement if the module's wrong answers may come from an assumed speed.
pub(super) fn look_for(session: &mut Session, log: &mut TestLog) {
    let Session { plan, player, status, .. } = session;
    let profile = &plan.profile;
    let is_assumed =
        profile.is_assumed(Property::Controller) || profile.is_assumed(Property::ExecutionTimes);
    let can_time = profile.transport() == Transport::Parallel && plan.bench.wiring.reads;
    if !(log.had_bad_answer && is_assumed && can_time && status.allows_testing())
        || std::mem::replace(&mut status.controller_timed, true)
    {
        return;
    }
    let result = match check_clear_time(&mut player.bench, plan) {
        // A controller that never gets ready has failed whatever its speed.
        Err(Halt::NoResponse(_)) => Ok(()),
        other => other,
    };
    session.finish(result, log);
}

fn check_clear_time(bench: &mut GuardedBench, plan: &Plan) -> Result<(), Halt> {
    let mut driver = powered_driver(plan);
    bench.power(driver.module().supply())?;
    driver.init(None);
    let [_, assumed] = driver.execution_range(plan.profile.timing.clear.0);
    let mut ops = Vec::new();
    for op in driver.take() {
        // A slow controller must not lose the instructions that start it.
        let is_write = matches!(op, Op::Write(..) | Op::Strobe(_));
        ops.push(op);
        ops.extend(is_write.then_some(Op::Wait { micros: AMPLE_MICROS }));
    }
    let clear = Op::Write(Register::Instruction, CLEAR_DISPLAY);
    let wait = Op::Wait { micros: (assumed + MARGIN).as_micros() as u32 };
    // The flag is sampled in the same batch as the write, so that a slow link adds no time.
    for _ in 0..TRIES {
        let status = Op::Read(Register::Instruction);
        let poll = Op::AwaitReady { timeout_micros: AMPLE_MICROS };
        ops.extend([clear.clone(), wait.clone(), status, poll]);
    }
    let is_busy = |reply: &Reply| matches!(reply, Reply::Byte(status) if status & BUSY_FLAG != 0);
    if !bench.send(&ops)?.iter().any(is_busy) {
        return Ok(());
    }
    let taken = bench.shortest_busy(TRIES);
    let problem = format!(
        "Clear Display takes about {}, and the assumed {} takes at most {}, so this controller may have \
         lost what was sent to it; run `lcdrig identify`, and give its `controller` or `timing` \
         in a profile",
        Time(taken),
        plan.profile.controller,
        Time(assumed)
    );
    Err(BenchError::new("profile", problem).into())
}
