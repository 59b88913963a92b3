//! Reads what a parallel module's controller tells about itself.

use std::time::Duration;

use lcdrig_bench::FoundBackpack;
use lcdrig_protocol::{Op, Register, Reply};

use crate::Plan;
use crate::driver::{BUSY_FLAG, Driver};
use crate::run::bench::{GuardedBench, Halt};

const CLEAR: Op = Op::Write(Register::Instruction, 0x01);
const STATUS: Op = Op::Read(Register::Instruction);
/// A DDRAM address that exists in every line mode, and that floating data lines do not read as.
const TEST_ADDRESS: u8 = 0x15;
/// The longest Clear Display that is waited for. A WS0010's takes 6.2 ms.
const LONGEST_CLEAR_MICROS: u32 = 12_000;
/// The ST7066U may not raise its busy flag until this long after a write.
const BEFORE_POLLING_MICROS: u32 = 80;
/// Clear Display is timed this often, and the shortest time counts, since a host may stall.
const CLEARS: usize = 5;
/// Through a backpack, the I2C transfers put this long between a write and a sample of the flag.
const BACKPACK_DELAY_MICROS: u32 = 400;
/// Through a backpack, the flag is sampled at intervals of this length.
const BACKPACK_STEP_MICROS: u32 = 25;

/// What the bus showed of a parallel module.
#[derive(Clone, Copy, Debug)]
pub struct ControllerSurvey {
    /// The backpack that answered, if the bench has one.
    pub backpack: Option<FoundBackpack>,
    /// Whether the controller answered a read, or `None` if the bench cannot read.
    pub answers: Option<bool>,
    /// How long Clear Display keeps the controller busy, if the busy flag showed that.
    pub clear_time: Option<Duration>,
}

/// The plan's profile must have one controller.
pub(in crate::run) fn survey_controller(
    bench: &mut GuardedBench,
    plan: &Plan,
) -> Result<ControllerSurvey, Halt> {
    let mut survey = ControllerSurvey { backpack: None, answers: None, clear_time: None };
    match answers(bench, plan) {
        Ok(answers) => (survey.answers, survey.backpack) = (answers, bench.backpack()),
        Err(Halt::NoResponse(_)) => survey.answers = Some(false),
        Err(halt) => return Err(halt),
    }
    if survey.answers == Some(true) {
        survey.clear_time = match plan.bench.wiring.bus.is_backpack() {
            true => sampled_clear_time(bench)?,
            false => polled_clear_time(bench)?,
        };
    }
    Ok(survey)
}

fn answers(bench: &mut GuardedBench, plan: &Plan) -> Result<Option<bool>, Halt> {
    let mut driver = start_without_polling(bench, plan)?;
    driver.move_cursor(TEST_ADDRESS);
    bench.send(&driver.take())?;
    if !plan.bench.wiring.reads {
        return Ok(None);
    }
    Ok(Some(bench.query(&[STATUS])? == [Reply::Byte(TEST_ADDRESS)]))
}

/// Powers and initialises the module, with a driver that waits instead of polling the busy flag. A
/// controller that the profile only guesses at may be missing, and would then seem to stay busy.
pub(super) fn start_without_polling<'a>(
    bench: &mut GuardedBench,
    plan: &'a Plan,
) -> Result<Driver<'a>, Halt> {
    let mut write_only = plan.bench.clone();
    write_only.wiring.reads = false;
    let mut driver = Driver::new(&plan.profile, &write_only);
    driver.power(Some(bench.nominal_supply));
    bench.power(Some(bench.nominal_supply))?;
    driver.init(None);
    bench.send(&driver.take())?;
    Ok(driver)
}

fn polled_clear_time(bench: &mut GuardedBench) -> Result<Option<Duration>, Halt> {
    let poll = Op::AwaitReady { timeout_micros: LONGEST_CLEAR_MICROS };
    let clear = [CLEAR, Op::Wait { micros: BEFORE_POLLING_MICROS }, STATUS, poll];
    let ops = Vec::from_iter(clear.iter().cycle().take(CLEARS * clear.len()).cloned());
    match bench.send(&ops) {
        Ok(replies) => Ok(replies.iter().any(is_busy).then(|| bench.shortest_busy(CLEARS))),
        Err(Halt::NoResponse(_)) => Ok(None),
        Err(halt) => Err(halt),
    }
}

/// A poll through a backpack takes about as long as Clear Display. So the instruction is repeated,
/// with one sample of the flag each time, to find the delay after which the flag is low.
fn sampled_clear_time(bench: &mut GuardedBench) -> Result<Option<Duration>, Halt> {
    let mut is_busy_after = |micros: u32| -> Result<bool, Halt> {
        let sample =
            [CLEAR, Op::Wait { micros }, STATUS, Op::Wait { micros: LONGEST_CLEAR_MICROS }];
        let ops = Vec::from_iter(sample.iter().cycle().take(CLEARS * sample.len()).cloned());
        Ok(bench.send(&ops)?.iter().any(is_busy))
    };
    let (mut busy, mut ready) = (0, LONGEST_CLEAR_MICROS);
    if !is_busy_after(busy)? || is_busy_after(ready)? {
        return Ok(None);
    }
    while ready - busy > BACKPACK_STEP_MICROS {
        let middle = busy.midpoint(ready);
        *if is_busy_after(middle)? { &mut busy } else { &mut ready } = middle;
    }
    Ok(Some(Duration::from_micros((ready + BACKPACK_DELAY_MICROS).into())))
}

fn is_busy(reply: &Reply) -> bool {
    matches!(reply, Reply::Byte(status) if status & BUSY_FLAG != 0)
}
