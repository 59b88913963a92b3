//! Turns the levels of SDA and SCL into I2C transfers.

use std::time::Duration;

use lcdrig_input::InputError;

use super::spikes::{self, Edges};
use crate::replay::channel::{SCL, SDA};
use crate::replay::value_change_dump::ValueChangeDump;

/// A byte takes eight clock pulses, and its acknowledge one more.
const BYTE_CLOCKS: u32 = 9;

/// What lies between a start condition and the next start or stop.
pub(super) struct Message {
    /// The time of the start condition.
    pub start: Duration,
    /// The clock rate during the address, rounded down by the capture's resolution.
    pub hertz: u32,
    /// The 7-bit address.
    pub address: u8,
    pub is_read: bool,
    /// Whether a device acknowledged the address.
    pub is_acknowledged: bool,
    /// The whole bytes after the address.
    pub bytes: Vec<Byte>,
}

#[derive(Clone, Copy)]
pub(super) struct Byte {
    /// The rising edge of the acknowledge's clock pulse, which is when a device acts on the byte.
    pub time: Duration,
    pub value: u8,
    pub is_acknowledged: bool,
}

impl Message {
    pub(super) fn values(&self) -> Vec<u8> {
        self.bytes.iter().map(|byte| byte.value).collect()
    }
}

/// Returns the transfers of a capture, and the time at which it ends.
pub(super) fn messages(capture: &ValueChangeDump) -> Result<(Vec<Message>, Duration), InputError> {
    let (mut sda, mut scl) = (Edges::new(), Edges::new());
    let end = capture.for_each_change(|time, levels| {
        for (edges, pin) in [(&mut sda, SDA), (&mut scl, SCL)] {
            if levels.is_high(pin) != is_high_after(edges.len()) {
                edges.push(time);
            }
        }
    })?;
    let (sda, scl) = spikes::remove(sda, scl);
    let mut decoder = Decoder { resolution: capture.resolution(), ..Decoder::default() };
    let (mut sda_edges, mut scl_edges) = (0, 0);
    loop {
        let clock_is_high = is_high_after(scl_edges);
        // Data changes while the clock is low. So if both lines change in one sample, a falling
        // clock came first, and a rising clock last.
        let data_edge = sda.get(sda_edges).filter(|&data| {
            scl.get(scl_edges).is_none_or(|clock| data < clock || data == clock && !clock_is_high)
        });
        match (data_edge, scl.get(scl_edges)) {
            (Some(&time), _) => {
                sda_edges += 1;
                if clock_is_high {
                    decoder.start_or_stop((!is_high_after(sda_edges)).then_some(time));
                }
            }
            (None, Some(&time)) => {
                scl_edges += 1;
                if !clock_is_high {
                    decoder.bit(time, is_high_after(sda_edges));
                }
            }
            (None, None) => return Ok((decoder.messages, end)),
        }
    }
}

/// The level of a line, which starts high, after it has changed a number of times.
fn is_high_after(edges: usize) -> bool {
    edges.is_multiple_of(2)
}

#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Idle,
    /// The address is coming, after a start condition at this time.
    Address(Duration),
    Data,
}

#[derive(Default)]
struct Decoder {
    resolution: Duration,
    messages: Vec<Message>,
    phase: Phase,
    /// The bits of the present byte so far, with the latest lowest.
    bits: u16,
    count: u32,
    /// When the first of those bits was clocked.
    first_clock: Duration,
}

impl Decoder {
    /// Handles a start condition at a time, or with `None` a stop. Either drops part of a byte.
    fn start_or_stop(&mut self, start: Option<Duration>) {
        self.phase = start.map_or(Phase::Idle, Phase::Address);
        (self.bits, self.count) = (0, 0);
    }

    fn bit(&mut self, time: Duration, is_high: bool) {
        if self.count == 0 {
            self.first_clock = time;
        }
        (self.bits, self.count) = (self.bits << 1 | u16::from(is_high), self.count + 1);
        if self.count < BYTE_CLOCKS {
            return;
        }
        let (value, is_acknowledged) = ((self.bits >> 1) as u8, !is_high);
        (self.bits, self.count) = (0, 0);
        match (self.phase, self.messages.last_mut()) {
            (Phase::Address(start), _) => {
                let periods = (time - self.first_clock).saturating_add(self.resolution);
                self.messages.push(Message {
                    start,
                    hertz: (f64::from(BYTE_CLOCKS - 1) / periods.as_secs_f64()) as u32,
                    address: value >> 1,
                    is_read: value & 1 == 1,
                    is_acknowledged,
                    bytes: Vec::new(),
                });
                self.phase = Phase::Data;
            }
            (Phase::Data, Some(message)) => {
                message.bytes.push(Byte { time, value, is_acknowledged });
            }
            (Phase::Idle, _) | (Phase::Data, None) => {}
        }
    }
}
