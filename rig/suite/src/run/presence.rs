//! The presence check: whether a module answers at all, in whatever state it was left.

use lcdrig_bench::{BenchError, Bus, LinkKind};
use lcdrig_lcd::Transport;
use lcdrig_lcd::profile::ContrastControl;
use lcdrig_protocol::{Op, Reply};

use super::bench::{GuardedBench, Halt};
use crate::Plan;
use crate::driver::Driver;

/// How long to listen for an echo of what was sent. A USB adapter may hold a byte back for 16 ms.
const ECHO_TIMEOUT_MICROS: u32 = 20_000;
/// The time-out for an answer in each round of trying the baud rates. One round is not enough:
/// bytes at a wrong rate can complete a half-sent change of rate, which may move the module to a
/// rate that has already been tried. A faulty module may also miss a request.
const ANSWER_TIMEOUTS_MICROS: [u32; 3] = [100_000, 100_000, 300_000];
/// A serial module must answer this many requests, so that line noise is not taken for a module.
const ANSWERS_NEEDED: usize = 6;
/// After a serial module's answers, the line must stay quiet for this many times as long as the
/// answers took. Random noise gives enough answers and then this silence once in 4096 tries.
const QUIET_FACTOR: u32 = 3;
/// Two DDRAM addresses that exist in both the one-line and the two-line mode.
const TEST_ADDRESSES: [u8; 2] = [0x15, 0x0A];

pub(super) enum Presence {
    Answers,
    /// A serial module answers at this baud rate, which is not the factory's.
    AnswersAtBaud(u32),
    Silent,
    /// This bench cannot read from the module.
    Unknown,
}

/// Which of a serial module's stored settings a presence check resets to the factory's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Restore {
    Nothing,
    BaudRate,
    Everything,
}

/// Powers the module and checks that it answers. A serial module is left ready for a new command.
pub(super) fn check(
    bench: &mut GuardedBench,
    plan: &Plan,
    restore: Restore,
) -> Result<Presence, Halt> {
    if plan.bench.link == LinkKind::Product {
        return Ok(Presence::Unknown);
    }
    let presence = match plan.profile.transport() {
        Transport::SerialFrontEnd => check_serial(bench, plan, restore),
        Transport::NativeI2c => check_i2c(bench, plan),
        Transport::Parallel => check_parallel(bench, plan),
    };
    match presence {
        Err(Halt::NoResponse(_)) => Ok(Presence::Silent),
        other => other,
    }
}

/// An I2C controller is present if it acknowledges its initialisation. The driver of an RGB
/// backlight is another chip, and is left out.
fn check_i2c(bench: &mut GuardedBench, plan: &Plan) -> Result<Presence, Halt> {
    let mut driver = powered_driver(plan);
    bench.power(driver.module().supply())?;
    driver.init(None);
    let (mut ops, own) = (driver.take(), plan.profile.i2c_address());
    ops.retain(|op| !matches!(*op, Op::I2cWrite { address, .. } if Some(address) != own));
    bench.send(&ops).map(|_| Presence::Answers)
}

/// A parallel controller is present if its status follows the cursor. Unconnected lines read the
/// same each time, or keep the level that they were last driven to, which reads as busy.
fn check_parallel(bench: &mut GuardedBench, plan: &Plan) -> Result<Presence, Halt> {
    let mut driver = powered_driver(plan);
    bench.power(driver.module().supply())?;
    driver.init(None);
    if !plan.bench.wiring.reads {
        // A backpack must acknowledge these writes, but that says nothing about the module.
        return bench.send(&driver.take()).map(|_| Presence::Unknown);
    }
    if plan.bench.contrast.is_some() && plan.profile.contrast_control() == ContrastControl::V0Pin {
        bench.set_lcd_drive(plan.profile.ratings.lcd_drive.typ)?;
    }
    let mut statuses = Vec::new();
    for address in TEST_ADDRESSES {
        driver.move_cursor(address);
        driver.read_status();
        statuses.push(bench.send(&driver.take())?.pop());
    }
    Ok(if statuses[0] == statuses[1] { Presence::Silent } else { Presence::Answers })
}

fn check_serial(bench: &mut GuardedBench, plan: &Plan, restore: Restore) -> Result<Presence, Halt> {
    bench.start_module()?;
    let (wiring, factory_baud) =
        (plan.bench.wiring, plan.profile.command_set.factory_settings().baud);
    let can_ask = wiring.bus == Bus::Uart && wiring.reads && plan.profile.can_read_ddram();
    let (mut driver, presence) = if can_ask {
        match find_baud_rate(bench, plan)? {
            None => return Ok(Presence::Silent),
            Some(baud) if baud == factory_baud => (driver_at(plan, baud), Presence::Answers),
            Some(baud) => (driver_at(plan, baud), Presence::AnswersAtBaud(baud)),
        }
    } else {
        let mut driver = driver_at(plan, factory_baud);
        driver.end_any_command();
        // Over I2C, the writes below fail unless the module acknowledges them.
        (driver, if wiring.bus == Bus::I2c { Presence::Answers } else { Presence::Unknown })
    };
    match restore {
        Restore::Nothing => {}
        Restore::BaudRate => driver.set_baud(factory_baud),
        Restore::Everything => driver.store_factory_settings(),
    }
    driver.init(None);
    bench.send(&driver.take())?;
    if restore == Restore::Everything {
        bench.settings.may_be_left_changed = false;
    }
    if matches!(presence, Presence::AnswersAtBaud(_)) {
        let is_at_factory_rate = restore != Restore::Nothing
            && answers_request(bench, &mut driver, factory_baud, ANSWER_TIMEOUTS_MICROS[2])?;
        bench.settings.may_be_left_changed |= !is_at_factory_rate;
    }
    Ok(presence)
}

fn find_baud_rate(bench: &mut GuardedBench, plan: &Plan) -> Result<Option<u32>, Halt> {
    let mut rates = Vec::from_iter(plan.profile.command_set.baud_rates());
    // The factory's rate comes first, and then the others from the slowest up. A module that
    // listens at a slower rate than it is sent could run several bytes together into a command.
    rates.sort_by_key(|&baud| baud != plan.profile.command_set.factory_settings().baud);
    for timeout_micros in ANSWER_TIMEOUTS_MICROS {
        let mut rates_with_echo = 0;
        for &baud in &rates {
            let mut driver = driver_at(plan, baud);
            driver.end_any_command();
            // Those bytes may have completed a read command, so its answer is discarded.
            send_and_listen(bench, driver.take(), baud, 0)?;
            driver.move_cursor(0);
            if send_and_listen(bench, driver.take(), baud, ECHO_TIMEOUT_MICROS)? {
                rates_with_echo += 1;
            } else if answers_only_when_asked(bench, &mut driver, baud, timeout_micros)? {
                return Ok(Some(baud));
            }
        }
        if rates_with_echo == rates.len() {
            let problem = "bytes arrive unasked; check that this is the module's port, and that TX \
                           is not tied to RX";
            return Err(BenchError::new("link", problem).into());
        }
    }
    Ok(None)
}

/// Whether a serial module answers each request and is quiet otherwise. The values of the answers
/// are ignored, because a module with faulty RAM is present too.
fn answers_only_when_asked(
    bench: &mut GuardedBench,
    driver: &mut Driver,
    baud: u32,
    timeout_micros: u32,
) -> Result<bool, Halt> {
    let start = bench.now();
    let (mut answered, mut missed) = (0, 0);
    while answered < ANSWERS_NEEDED {
        match answers_request(bench, driver, baud, timeout_micros)? {
            true => answered += 1,
            false if missed < answered => missed += 1,
            false => return Ok(false),
        }
    }
    let quiet_time = (bench.now() - start) * QUIET_FACTOR;
    Ok(!send_and_listen(bench, Vec::new(), baud, quiet_time.as_micros() as u32)?)
}

/// Asks a serial module for the byte at address 0, and returns whether any byte came back.
fn answers_request(
    bench: &mut GuardedBench,
    driver: &mut Driver,
    baud: u32,
    timeout_micros: u32,
) -> Result<bool, Halt> {
    driver.ask_for(0);
    send_and_listen(bench, driver.take(), baud, timeout_micros)
}

/// Sends the operations, and returns whether a byte then arrives within the time-out.
fn send_and_listen(
    bench: &mut GuardedBench,
    mut ops: Vec<Op>,
    baud: u32,
    timeout_micros: u32,
) -> Result<bool, Halt> {
    ops.push(Op::UartRead { baud, timeout_micros });
    match bench.send(&ops) {
        Ok(replies) => Ok(matches!(replies.last(), Some(Reply::Byte(_)))),
        Err(Halt::NoResponse(_)) => Ok(false),
        Err(halt) => Err(halt),
    }
}

/// A driver for a module that has just been given its nominal supply.
pub(super) fn powered_driver(plan: &Plan) -> Driver<'_> {
    let mut driver = Driver::new(&plan.profile, &plan.bench);
    driver.power(Some(plan.bench.limits.nominal_supply(&plan.profile)));
    driver
}

/// A driver for a serial module that has already started, and listens at this baud rate.
fn driver_at(plan: &Plan, baud: u32) -> Driver<'_> {
    let mut driver = powered_driver(plan);
    driver.set_baud(baud);
    driver.take();
    driver
}
