//! A bench with a module on it. However a test ends, this restores the settings and cuts the power.

mod camera;
mod guard;
mod power;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lcdrig_bench::{Bench, BenchError, Bus, Meter};
use lcdrig_flash::Image;
use lcdrig_input::{Amps, Volts};
use lcdrig_lcd::serial::{Command, PREFIX};
use lcdrig_protocol::{Op, Reply};

use self::guard::Guard;
use crate::Plan;

/// A longer wait is spent here and not in the link, so that it can be watched and stopped.
const LONGEST_BLIND_WAIT: Duration = Duration::from_millis(250);

/// Why a test cannot go on.
pub(super) enum Halt {
    Bench(BenchError),
    /// The module does not answer.
    Module(&'static str),
    /// The module draws too much, and its power has been cut.
    OverCurrent(String),
    /// The test is not made, or not finished, for this reason.
    Skip(String),
}

impl From<BenchError> for Halt {
    fn from(error: BenchError) -> Self {
        Self::Bench(error)
    }
}

pub(super) struct Station {
    bench: Bench,
    stop: Arc<AtomicBool>,
    guard: Guard,
    nominal_supply: Volts,
    power_up: Duration,
    supply: Option<Volts>,
    driving: bool,
    /// How long the busy flag was high, each time that the last batch with any polled it.
    busy_times: Vec<Duration>,
    /// When the picture on the display, its drive or its light was last changed.
    pub still_since: Duration,
    /// How long before the time that the camera gives it a frame was exposed.
    pub camera_delay: Duration,
    /// The bus that the jumpers go back to.
    usual_bus: Bus,
    /// What puts the module's stored settings back.
    pub restore: Vec<Op>,
    /// Whether stored settings may have been left changed.
    pub unrestored: bool,
    /// Whether the module or its backlight may still have power.
    pub may_be_on: bool,
    /// Counted as they are sent.
    pub eeprom_writes: u32,
}

impl Station {
    pub(super) fn new(bench: Bench, plan: &Plan, stop: Arc<AtomicBool>) -> Self {
        Self {
            bench,
            stop,
            guard: Guard::new(plan),
            nominal_supply: plan.bench.limits.nominal_supply(&plan.profile),
            power_up: plan.profile.timing.power_up.0,
            supply: None,
            driving: false,
            busy_times: Vec::new(),
            still_since: Duration::ZERO,
            camera_delay: Duration::ZERO,
            usual_bus: plan.bench.wiring.bus,
            restore: Vec::new(),
            unrestored: false,
            may_be_on: false,
            eeprom_writes: 0,
        }
    }

    pub(super) fn now(&self) -> Duration {
        self.bench.clock.now()
    }

    pub(super) fn check_not_stopped(&self) -> Result<(), Halt> {
        if self.stop.load(Ordering::Relaxed) {
            Err(Halt::Skip("it was stopped".to_owned()))
        } else {
            Ok(())
        }
    }

    pub(super) fn drive(&mut self, volts: Volts) -> Result<(), BenchError> {
        self.driving = true;
        self.bench.contrast.as_mut().ok_or(missing("contrast"))?.set_drive(volts)?;
        self.still_since = self.now();
        Ok(())
    }

    pub(super) fn jumper(&mut self, bus: Bus) -> Result<(), BenchError> {
        self.switch_off()?;
        self.bench.jumpers.as_mut().map(|jumpers| jumpers.select(bus)).ok_or(missing("link"))
    }

    /// A reply for each operation.
    pub(super) fn send(&mut self, ops: &[Op]) -> Result<Vec<Reply>, Halt> {
        let replies = self.ask(ops);
        self.still_since = self.now();
        replies
    }

    /// The same, for operations that leave the picture to settle.
    pub(super) fn ask(&mut self, ops: &[Op]) -> Result<Vec<Reply>, Halt> {
        let mut replies = Vec::with_capacity(ops.len());
        for part in ops.split_inclusive(|op| long_wait(op).is_some()) {
            match part.split_last().and_then(|(last, before)| Some((before, long_wait(last)?))) {
                None => replies.extend(self.run(part)?),
                Some((before, time)) => {
                    replies.extend(self.run(before)?);
                    self.wait(time)?;
                    replies.push(Reply::Done);
                }
            }
        }
        let busy_times = replies.iter().filter_map(|reply| match *reply {
            Reply::Ready { busy_micros } => Some(Duration::from_micros(busy_micros.into())),
            _ => None,
        });
        let busy_times: Vec<Duration> = busy_times.collect();
        if !busy_times.is_empty() {
            self.busy_times = busy_times;
        }
        Ok(replies)
    }

    /// The shortest of the last `count` times for which the busy flag was high.
    pub(super) fn shortest_busy(&self, count: usize) -> Duration {
        self.shortest_busy_before(0, count)
    }

    /// The same, for the `count` times that came before the last `skipped` ones.
    pub(super) fn shortest_busy_before(&self, skipped: usize, count: usize) -> Duration {
        self.busy_times.iter().rev().skip(skipped).take(count).min().copied().unwrap_or_default()
    }

    pub(super) fn flash(&mut self, image: &Image) -> Result<(), BenchError> {
        self.bench.programmer.as_mut().ok_or(missing("link"))?.flash(image)
    }

    pub(super) fn supply_current(&mut self) -> Result<Amps, BenchError> {
        current("meter", &mut self.bench.meter)
    }

    pub(super) fn backlight_current(&mut self) -> Result<Amps, BenchError> {
        current("backlight_meter", &mut self.bench.backlight_meter)
    }

    fn run(&mut self, ops: &[Op]) -> Result<Vec<Reply>, Halt> {
        self.eeprom_writes += eeprom_writes(ops);
        let replies = self.bench.link.run(ops)?;
        match replies.iter().find(|reply| reply.is_refusal()) {
            Some(Reply::StillBusy) => Err(Halt::Module("the busy flag stays high")),
            Some(Reply::NoAck) => Err(Halt::Module("the module does not acknowledge its address")),
            Some(_) => Err(Halt::Module("the module does not answer a read")),
            None if replies.len() == ops.len() => Ok(replies),
            None => {
                let problem = format!("{} replies came to {} operations", replies.len(), ops.len());
                Err(BenchError::new("link", problem).into())
            }
        }
    }

    pub(super) fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        let end = self.now() + time;
        while let Some(left) = end.checked_sub(self.now()).filter(|left| !left.is_zero()) {
            self.check_not_stopped()?;
            self.bench.clock.sleep(left.min(LONGEST_BLIND_WAIT));
            self.watch()?;
        }
        Ok(())
    }
}

fn long_wait(op: &Op) -> Option<Duration> {
    let Op::Wait { micros } = *op else { return None };
    Some(Duration::from_micros(micros.into())).filter(|&time| time > LONGEST_BLIND_WAIT)
}

/// The commands to the serial module that store a setting. A batch holds only whole commands.
fn eeprom_writes(ops: &[Op]) -> u32 {
    let mut bytes = ops.iter().filter_map(|op| match op {
        Op::UartWrite { byte, .. } | Op::SpiExchange { byte, .. } => Some(*byte),
        // An ST7032i's writes have two bytes.
        Op::I2cWrite { bytes, .. } if bytes.len() == 1 => Some(bytes[0]),
        _ => None,
    });
    let mut count = 0;
    while bytes.any(|byte| byte == PREFIX) {
        if let Some(command) = bytes.next().and_then(Command::from_code) {
            count += u32::from(command.writes_eeprom());
            bytes.by_ref().take(command.parameters()).for_each(drop);
        }
    }
    count
}

fn current(part: &'static str, meter: &mut Option<Box<dyn Meter>>) -> Result<Amps, BenchError> {
    let current = meter.as_mut().ok_or(missing(part))?.supply_current()?;
    let refusal = || BenchError::new(part, "its reading is not a number");
    Some(current).filter(|amps| amps.0.is_finite()).ok_or_else(refusal)
}

fn missing(part: &'static str) -> BenchError {
    BenchError::new(part, "the bench file lists one, but the bench has none")
}
