//! Whether a module is there at all, in whatever state it was left.

use lcdrig_bench::{BenchError, Bus, LinkKind};
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::{BAUD_RATES, Settings};
use lcdrig_protocol::{Op, Reply};

use super::station::{Halt, Station};
use crate::Plan;
use crate::driver::Driver;

/// A USB adapter may hold a byte back for 16 ms.
const ECHO_MICROS: u32 = 20_000;
/// For each round of the rates. Bytes at a wrong rate can end a half-sent change of rate, and so
/// move the module to one that has been tried already; and a faulty module may lose a question.
const ANSWER_MICROS: [u32; 3] = [100_000, 100_000, 300_000];
/// Noise that gives this many answers, and then keeps quiet for three times as long, is 1 in 4096.
const ANSWERS: usize = 6;
const QUIET_FACTOR: u32 = 3;
/// Two positions that every line mode has.
const POSITIONS: [u8; 2] = [0x15, 0x0A];

pub(super) enum Presence {
    Answers,
    /// The serial module, at a rate that is not the factory's.
    AnswersAt(u32),
    Silent,
    /// Nothing can come back over this bench's bus.
    Unknown,
}

/// Which of a serial module's settings a roll call puts back.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Restore {
    Nothing,
    Rate,
    Everything,
}

/// Powers the module and calls it. A serial module is left between commands.
pub(super) fn call(station: &mut Station, plan: &Plan, restore: Restore) -> Result<Presence, Halt> {
    let presence = match plan.profile.interface {
        _ if plan.bench.link == LinkKind::Product => Ok(Presence::Unknown),
        Interface::Serial => call_serial(station, plan, restore),
        _ => call_controller(station, plan),
    };
    match presence {
        Err(Halt::Module(_)) => Ok(Presence::Silent),
        other => other,
    }
}

/// Why a silent module is not judged, and what to look at.
pub(super) fn silence(plan: &Plan) -> BenchError {
    let check = match (plan.profile.interface, plan.bench.wiring.bus) {
        (Interface::Serial, Bus::Uart) => {
            "at any of the five rates; check its power, that RX and TX cross over, and that both \
             jumpers are closed. With both open, its self-test restores 9600 baud"
        }
        (Interface::Serial, _) => {
            "at address 0x50; check its power, SDA, SCL and that only JB0 is closed. Its self-test \
             restores the address"
        }
        (Interface::I2c, _) => {
            "at address 0x3E; check its power, its reset pin, and that the pull-ups are 10 kΩ: its \
             acknowledge is too weak for a Pi's own"
        }
        _ => "a status read; check its power, R/W, E, the data lines and the level shifter",
    };
    let problem =
        format!("no module answers {check}. If a good module answers here, this one is dead");
    BenchError::new("link", problem)
}

fn call_controller(station: &mut Station, plan: &Plan) -> Result<Presence, Halt> {
    if plan.profile.interface == Interface::Parallel && !plan.bench.wiring.reads {
        return Ok(Presence::Unknown);
    }
    let mut driver = powered(plan);
    station.power(driver.module().supply())?;
    driver.init(None);
    if plan.profile.interface == Interface::I2c {
        return station.send(&driver.take()).map(|_| Presence::Answers);
    }
    if plan.bench.contrast.is_some() {
        station.drive(plan.profile.ratings.lcd_drive.typ)?;
    }
    // Lines with nothing on them read the same each time, or as they were last driven: busy.
    let mut statuses = Vec::new();
    for position in POSITIONS {
        driver.move_cursor(position);
        driver.read_status();
        statuses.push(station.send(&driver.take())?.pop());
    }
    Ok(if statuses[0] == statuses[1] { Presence::Silent } else { Presence::Answers })
}

fn call_serial(station: &mut Station, plan: &Plan, restore: Restore) -> Result<Presence, Halt> {
    station.start()?;
    let (wiring, factory) = (plan.bench.wiring, Settings::default().baud);
    let (mut driver, presence) = if wiring.bus == Bus::Uart && wiring.reads {
        match find_rate(station, plan)? {
            None => return Ok(Presence::Silent),
            Some(baud) if baud == factory => (at_rate(plan, baud), Presence::Answers),
            Some(baud) => (at_rate(plan, baud), Presence::AnswersAt(baud)),
        }
    } else {
        let mut driver = at_rate(plan, factory);
        driver.end_any_command();
        (driver, if wiring.bus == Bus::I2c { Presence::Answers } else { Presence::Unknown })
    };
    match restore {
        Restore::Nothing => {}
        Restore::Rate => driver.set_baud(factory),
        Restore::Everything => driver.store_factory_settings(),
    }
    driver.init(None);
    station.send(&driver.take())?;
    station.unrestored &= restore != Restore::Everything;
    if matches!(presence, Presence::AnswersAt(_)) {
        station.unrestored |= restore == Restore::Nothing
            || !answers(station, &mut driver, factory, ANSWER_MICROS[2])?;
    }
    Ok(presence)
}

fn find_rate(station: &mut Station, plan: &Plan) -> Result<Option<u32>, Halt> {
    let mut rates = BAUD_RATES.map(|(_, baud)| baud);
    // After the factory's, slowest first: a slower receiver can run several bytes into a command.
    rates.sort_by_key(|&baud| baud != Settings::default().baud);
    for timeout_micros in ANSWER_MICROS {
        let mut chatter = 0;
        for baud in rates {
            let mut driver = at_rate(plan, baud);
            driver.end_any_command();
            // That may have ended a read, whose answer is of no use.
            hears(station, driver.take(), baud, 0)?;
            driver.move_cursor(0);
            if hears(station, driver.take(), baud, ECHO_MICROS)? {
                chatter += 1;
                continue;
            }
            if speaks_only_when_asked(station, &mut driver, baud, timeout_micros)? {
                return Ok(Some(baud));
            }
        }
        if chatter == rates.len() {
            let problem = "bytes arrive unasked; check that this is the module's port, and that TX is not tied to RX";
            return Err(BenchError::new("link", problem).into());
        }
    }
    Ok(None)
}

/// Whatever the answers say: a module with bad RAM is there too.
fn speaks_only_when_asked(
    station: &mut Station,
    driver: &mut Driver,
    baud: u32,
    timeout_micros: u32,
) -> Result<bool, Halt> {
    let start = station.now();
    let (mut heard, mut missed) = (0, 0);
    while heard < ANSWERS {
        match answers(station, driver, baud, timeout_micros)? {
            true => heard += 1,
            false if missed < heard => missed += 1,
            false => return Ok(false),
        }
    }
    let quiet = (station.now() - start) * QUIET_FACTOR;
    Ok(!hears(station, Vec::new(), baud, quiet.as_micros() as u32)?)
}

fn answers(
    station: &mut Station,
    driver: &mut Driver,
    baud: u32,
    timeout_micros: u32,
) -> Result<bool, Halt> {
    driver.ask_for(0);
    hears(station, driver.take(), baud, timeout_micros)
}

/// Sends, and then listens for one byte.
fn hears(
    station: &mut Station,
    mut ops: Vec<Op>,
    baud: u32,
    timeout_micros: u32,
) -> Result<bool, Halt> {
    ops.push(Op::UartRead { baud, timeout_micros });
    match station.send(&ops) {
        Ok(replies) => Ok(matches!(replies.last(), Some(Reply::Byte(_)))),
        Err(Halt::Module(_)) => Ok(false),
        Err(halt) => Err(halt),
    }
}

fn powered(plan: &Plan) -> Driver<'_> {
    let mut driver = Driver::new(&plan.profile, &plan.bench);
    driver.power(Some(plan.bench.limits.nominal_supply(&plan.profile)));
    driver
}

/// A driver for a serial module that has started, and has this rate.
fn at_rate(plan: &Plan, baud: u32) -> Driver<'_> {
    let mut driver = powered(plan);
    driver.set_baud(baud);
    driver.take();
    driver
}
