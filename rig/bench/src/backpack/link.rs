//! A link that carries parallel bus operations through a backpack.

use std::time::Duration;

use lcdrig_lcd::wire_time;
use lcdrig_protocol::{Enable, Op, Register, Reply, Width};

use super::backlight_sensor::BacklightSensor;
use super::detect::Detector;
use super::port::{HERTZ, Port};
use super::settings::{BackpackSettings, FoundBackpack};
use super::shared::Shared;
use crate::{Backlight, BenchError, Clock, Link};

const BUSY_FLAG: u8 = 0x80;
/// An I2C byte has eight bits of data and an acknowledge.
const BYTE_BITS: u32 = 9;

/// A bench's backpack, which is both its link and its backlight's switch.
#[derive(Clone)]
pub struct BackpackHandle(Shared<BackpackLink>);

impl BackpackHandle {
    pub(super) fn new(link: BackpackLink) -> Self {
        Self(Shared::new(link))
    }

    /// The backpack that is in use, or `None` if none has been found yet.
    pub fn found(&self) -> Option<FoundBackpack> {
        self.0.lock().found
    }
}

impl Link for BackpackHandle {
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        self.0.lock().run(batch)
    }

    fn connect(&mut self) -> Result<(), BenchError> {
        let mut link = self.0.lock();
        link.port = None;
        link.i2c.connect()
    }
}

impl Backlight for BackpackHandle {
    /// A backpack that does not answer is the unit's fault, so the next operation reports that.
    fn switch(&mut self, on: bool) -> Result<(), BenchError> {
        let mut link = self.0.lock();
        link.is_backlight_on = on;
        if let Some(port) = &mut link.port {
            port.switch_backlight(on);
        } else if !on {
            return Ok(());
        }
        link.transfer(&[]).map(drop)
    }
}

pub(super) struct BackpackLink {
    settings: BackpackSettings,
    i2c: Box<dyn Link>,
    clock: Shared<Box<dyn Clock>>,
    sensor: BacklightSensor,
    found: Option<FoundBackpack>,
    /// The expander's pins, or `None` if it has not been set up since it was powered or failed.
    port: Option<Port>,
    width: Width,
    is_backlight_on: bool,
    /// The earliest time at which E can have fallen in the last write.
    last_write: Duration,
}

/// Where an operation's reply is found among the replies to the I2C transfers.
struct Translated {
    /// The number of transfers that must succeed for the operation to be done.
    transfers: usize,
    /// The transfer that samples each nibble of a read, high nibble first.
    samples: Vec<usize>,
}

impl BackpackLink {
    pub(super) fn new(
        settings: BackpackSettings,
        i2c: Box<dyn Link>,
        clock: Shared<Box<dyn Clock>>,
        sensor: BacklightSensor,
    ) -> Self {
        Self {
            settings,
            i2c,
            clock,
            sensor,
            found: None,
            port: None,
            width: Width::Eight,
            is_backlight_on: true,
            last_write: Duration::ZERO,
        }
    }

    fn run(&mut self, mut batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        let mut replies: Vec<Reply> = Vec::with_capacity(batch.len());
        while !batch.is_empty() && !replies.last().is_some_and(|reply| reply.is_refusal()) {
            let (next, rest) = batch.split_at(length_of_next_part(batch));
            match *next {
                [Op::AwaitReady { timeout_micros }] => {
                    replies.push(self.await_ready(Duration::from_micros(timeout_micros.into()))?);
                }
                // These reach the expander as they are, and leave its pins at unknown levels.
                [Op::Release | Op::I2cWrite { .. } | Op::I2cRead { .. }] => {
                    self.port = None;
                    replies.extend(self.i2c.run(next)?);
                }
                _ => replies.extend(self.transfer(next)?),
            }
            batch = rest;
        }
        Ok(replies)
    }

    /// Sends operations that need no answer from the module in between, as one batch.
    fn transfer(&mut self, ops: &[Op]) -> Result<Vec<Reply>, BenchError> {
        let Some(mut port) = self.take_port()? else { return Ok(vec![Reply::NoAck]) };
        let (mut translated, mut transfers_to_last_write) = (Vec::new(), None);
        for op in ops {
            let samples = self.translate(&mut port, op)?;
            translated.push(Translated { transfers: port.pending(), samples });
            if is_write(op) {
                transfers_to_last_write = Some(port.pending());
            }
        }
        let transfers = port.take();
        if let Some(count) = transfers_to_last_write {
            self.last_write = self.clock.now() + transfers[..count].iter().map(least_time).sum();
        }
        let pins = port.backpack.pins;
        let answers = self.send(port, &transfers)?;
        let nibble = |&index: &usize| match answers.get(index) {
            Some(&Reply::Byte(levels)) => pins.nibble(levels),
            _ => 0xF,
        };
        let done = translated.iter().take_while(|op| op.transfers <= answers.len());
        let mut replies = Vec::from_iter(done.map(|op| match &op.samples[..] {
            [] => Reply::Done,
            // DB3-DB0 are not wired, and read high as they do on a 4-bit bench.
            [high] => Reply::Byte(nibble(high) << 4 | 0x0F),
            [high, low, ..] => Reply::Byte(nibble(high) << 4 | nibble(low)),
        }));
        if replies.len() < ops.len() {
            replies.push(Reply::NoAck);
        }
        Ok(replies)
    }

    /// Queues the transfers for one operation, and returns those that sample the data lines.
    fn translate(&mut self, port: &mut Port, op: &Op) -> Result<Vec<usize>, BenchError> {
        match *op {
            Op::UseParallel(width, _) => self.width = width,
            Op::UseEnable(Enable::Second) if port.backpack.pins.e2.is_none() => {
                return Err(BenchError::new("link", "the backpack has no pin for a second enable"));
            }
            Op::UseEnable(enable) => port.enable = enable,
            Op::Strobe(lines) => port.write_nibble(Register::Instruction, lines >> 4),
            Op::Write(register, byte) => {
                for nibble in [byte >> 4, byte & 0x0F].into_iter().take(self.strobes_per_byte()) {
                    port.write_nibble(register, nibble);
                }
            }
            Op::Read(register) => {
                require_rw(port)?;
                let read_nibble = |_| {
                    let sample = port.begin_read(register);
                    port.end_read();
                    sample
                };
                return Ok((0..self.strobes_per_byte()).map(read_nibble).collect());
            }
            Op::Wait { .. } | Op::Reset(_) => _ = port.push(op.clone()),
            _ => return Err(BenchError::new("link", format!("a backpack cannot carry {op:?}"))),
        }
        Ok(Vec::new())
    }

    fn await_ready(&mut self, timeout: Duration) -> Result<Reply, BenchError> {
        let deadline = self.clock.now() + timeout;
        loop {
            // The flag is polled once more after the timeout, in case this computer has stalled.
            let is_last = self.clock.now() >= deadline;
            match self.poll()? {
                Reply::StillBusy if !is_last => {}
                reply => return Ok(reply),
            }
        }
    }

    /// Reads the busy flag once. The batch ends at the sample, so that the clock can time it.
    fn poll(&mut self) -> Result<Reply, BenchError> {
        let Some(mut port) = self.take_port()? else { return Ok(Reply::NoAck) };
        require_rw(&port)?;
        let (sample, pins) = (port.begin_read(Register::Instruction), port.backpack.pins);
        let transfers = port.take();
        port.end_read();
        for _ in 1..self.strobes_per_byte() {
            port.begin_read(Register::Instruction);
            port.end_read();
        }
        let Some(&Reply::Byte(levels)) = self.send(port, &transfers)?.get(sample) else {
            return Ok(Reply::NoAck);
        };
        // The pins were sampled before their byte was sent.
        let sampled = self.clock.now().saturating_sub(wire_time(BYTE_BITS, HERTZ));
        let busy_micros = sampled.saturating_sub(self.last_write).as_micros();
        self.transfer(&[])?;
        Ok(match pins.nibble(levels) << 4 & BUSY_FLAG {
            0 => Reply::Ready { busy_micros: busy_micros.try_into().unwrap_or(u32::MAX) },
            _ => Reply::StillBusy,
        })
    }

    /// Takes the port, after finding the backpack and queueing its set-up if that is still to do.
    fn take_port(&mut self) -> Result<Option<Port>, BenchError> {
        if self.found.is_none() {
            let Self { settings, i2c, clock, sensor, .. } = self;
            self.found = Detector { settings, link: i2c.as_mut(), clock, sensor }.find()?;
        }
        let set_up = || self.found.map(|backpack| Port::set_up(backpack, self.is_backlight_on));
        Ok(self.port.take().or_else(set_up))
    }

    /// Returns the replies to the transfers that were acknowledged. The port is put back only if
    /// all were, because the levels on its pins are otherwise unknown.
    fn send(&mut self, port: Port, transfers: &[Op]) -> Result<Vec<Reply>, BenchError> {
        let mut answers =
            if transfers.is_empty() { Vec::new() } else { self.i2c.run(transfers)? };
        answers.retain(|answer| !answer.is_refusal());
        self.port = (answers.len() == transfers.len()).then_some(port);
        Ok(answers)
    }

    fn strobes_per_byte(&self) -> usize {
        match self.width {
            Width::Four => 2,
            Width::Eight => 1,
        }
    }
}

/// How many operations at the start of a batch can be sent together. A poll, a release and a plain
/// I2C transfer each go alone. The write before one of those begins a new part, so that a poll can
/// measure the busy time from it.
fn length_of_next_part(batch: &[Op]) -> usize {
    let goes_alone = |op: &Op| {
        matches!(op, Op::AwaitReady { .. } | Op::Release | Op::I2cWrite { .. } | Op::I2cRead { .. })
    };
    match batch.iter().position(goes_alone) {
        None => batch.len(),
        Some(0) => 1,
        Some(end) => batch[..end].iter().rposition(is_write).filter(|&it| it > 0).unwrap_or(end),
    }
}

fn is_write(op: &Op) -> bool {
    matches!(op, Op::Write(..) | Op::Strobe(_))
}

/// The least time that a transfer takes, up to its last acknowledge.
fn least_time(transfer: &Op) -> Duration {
    match transfer {
        Op::I2cWrite { bytes, .. } => wire_time(BYTE_BITS * (1 + bytes.len() as u32), HERTZ),
        _ => Duration::ZERO,
    }
}

fn require_rw(port: &Port) -> Result<(), BenchError> {
    let problem = "this backpack grounds R/W, so it cannot read; remove `reads` from [link]";
    port.backpack.pins.rw.map(drop).ok_or_else(|| BenchError::new("link", problem))
}
