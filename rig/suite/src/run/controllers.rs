//! Tests the way to each controller of a parallel module, from the backpack to the enable pins.

use lcdrig_protocol::{BusTiming, Enable, Op, Register, Width};

use super::bench::{GuardedBench, Halt};
use super::{data_lines, expander_pins};
use crate::Plan;
use crate::diagnosis::BusFault;

/// This many writes change DB4 of the address counter, which a 4-bit bus can see too.
const WRITES_TO_SHOW: usize = 16;

/// Returns the fault that keeps the host from a controller. Returns `None` if there is none, if no
/// single fault explains the responses, or if the bench cannot tell.
pub(super) fn test(bench: &mut GuardedBench, plan: &Plan) -> Result<Option<BusFault>, Halt> {
    let wiring = plan.bench.wiring;
    if wiring.bus.is_backpack()
        && let Some(fault) = expander_pins::test(bench)?
    {
        return Ok(Some(fault));
    }
    if !wiring.reads || plan.bench.supply.is_none() {
        return Ok(None);
    }
    let first = data_lines::test(bench, plan, Enable::First)?;
    let fault = match plan.profile.geometry.controllers {
        1 => first,
        _ => match [first, data_lines::test(bench, plan, Enable::Second)?] {
            [Some(BusFault::Silent), Some(BusFault::Silent)] => first,
            [Some(BusFault::Silent), _] => Some(BusFault::SilentController(0)),
            [_, Some(BusFault::Silent)] => Some(BusFault::SilentController(1)),
            _ if enables_are_shorted(bench, plan)? => Some(BusFault::ShortedEnables),
            [_, second] => first.or(second.map(|fault| fault.of_controller(1))),
        },
    };
    Ok(match (fault, bench.backpack()) {
        (Some(BusFault::Silent), Some(_)) => Some(BusFault::SilentBehindBackpack),
        // The expander's own pin can go low, so the line is held high by the module's pull-up.
        (Some(BusFault::Stuck { line: line @ 4.., high: true }), Some(backpack)) => {
            Some(BusFault::OpenPin(backpack.pins.data[usize::from(line - 4)]))
        }
        _ => fault,
    })
}

/// Writes to the first controller, and returns whether the second one's address counter moves too.
fn enables_are_shorted(bench: &mut GuardedBench, plan: &Plan) -> Result<bool, Halt> {
    let write = [Op::Write(Register::Data, b' '), data_lines::pause(plan)];
    bench.start_module()?;
    let mut second_status_after = |writes: usize| {
        let mut ops =
            vec![Op::UseParallel(Width::Eight, BusTiming::SLOWEST), Op::UseEnable(Enable::First)];
        ops.extend(write.iter().cycle().take(writes * write.len()).cloned());
        ops.extend([Op::UseEnable(Enable::Second), Op::Read(Register::Instruction)]);
        bench.send(&ops).map(|mut replies| replies.pop())
    };
    // Both reads follow the same byte, since an open line keeps the level that it was last given.
    Ok(second_status_after(1)? != second_status_after(WRITES_TO_SHOW)?)
}
