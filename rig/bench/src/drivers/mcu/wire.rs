//! One request and its response, over a UART that may lose either.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

use lcdrig_lcd::serial::UART_BYTE_BITS;
use lcdrig_lcd::wire_time;
use lcdrig_protocol::frame::{self, Decoder, FrameError, MAX_FRAME, Tag, VERSION};
use lcdrig_protocol::message::{BAUD, Build, Refusal, Request, Response, SILENCE_MICROS};

use crate::drivers::Problem;
use crate::drivers::port::Port;

/// After a request has left. It covers the longest response, and a USB adapter's delays.
const REPEAT_AFTER: Duration = Duration::from_millis(200);
/// The MCU has given the session up by then.
const PATIENCE: Duration = Duration::from_micros(SILENCE_MICROS as u64);
/// A board with no agent on it is flashed after this long.
const PATIENCE_WITH_A_STRANGER: Duration = Duration::from_millis(700);

#[derive(Clone, Debug)]
pub(super) enum Fault {
    Port(Problem),
    Silent,
    Version(u8),
    Refused(Refusal),
    /// The response does not go with the request.
    Confused,
}

pub(crate) struct Wire {
    pub(super) port: Port,
    decoder: Decoder,
    tag: Tag,
}

impl Wire {
    pub(super) fn new(port: Port) -> Self {
        Self { port, decoder: Decoder::default(), tag: fresh_tag() }
    }

    pub(super) fn begin_session(&mut self) {
        self.tag = fresh_tag();
    }

    pub(super) fn identify(&mut self) -> Result<Build, Fault> {
        self.ask_within(&Request::Identify, PATIENCE_WITH_A_STRANGER, |response| match response {
            Response::Build(build) => Some(build),
            _ => None,
        })
    }

    /// `work` is the longest that the MCU may take over it, and `take` picks the response apart.
    pub(super) fn ask<T>(
        &mut self,
        request: &Request,
        work: Duration,
        take: impl FnOnce(Response) -> Option<T>,
    ) -> Result<T, Fault> {
        self.ask_within(request, work + PATIENCE, take)
    }

    pub(super) fn explain(&self, fault: Fault) -> Problem {
        let rebuild = "build it again with `cargo xtask firmware`";
        match fault {
            Fault::Port(problem) => problem,
            Fault::Silent => format!(
                "the MCU does not answer on {}; check its power and its UART's wires",
                self.port.path()
            ),
            Fault::Version(version) => {
                format!("the firmware speaks protocol {version}, and lcdrig {VERSION}; {rebuild}")
            }
            Fault::Confused | Fault::Refused(Refusal::NotUnderstood) => {
                format!("the firmware and lcdrig do not understand each other; {rebuild}")
            }
            Fault::Refused(Refusal::NoSession) => {
                "the MCU was reset, which turned its switches off; check the MCU's supply"
                    .to_owned()
            }
            Fault::Refused(Refusal::TimedOut) => format!(
                "the MCU heard nothing for {} s, and turned its switches off; do not suspend a run",
                PATIENCE.as_secs()
            ),
            Fault::Refused(Refusal::Unsupported) => {
                "the firmware has no such pin, bus or rate; see the wiring page".to_owned()
            }
            Fault::Refused(Refusal::NoAck) => {
                "nothing answers at its address; check its wires and its power".to_owned()
            }
            Fault::Refused(_) => {
                "a line is stuck; on I2C, check SDA, SCL and their pull-ups".to_owned()
            }
        }
    }

    /// Repeats the request under one tag, so the MCU carries it out only once.
    fn ask_within<T>(
        &mut self,
        request: &Request,
        patience: Duration,
        take: impl FnOnce(Response) -> Option<T>,
    ) -> Result<T, Fault> {
        self.tag.sequence += 1;
        let mut buffer = [0; MAX_FRAME];
        let frame = frame::encode(self.tag, request, &mut buffer).ok_or(Fault::Confused)?;
        let interval = wire_time(UART_BYTE_BITS * frame.len() as u32, BAUD) + REPEAT_AFTER;
        // Counted in tries, so that a host that was suspended still asks again.
        for _ in 0..=patience.div_duration_f64(interval).ceil() as u64 {
            self.port.send(frame).map_err(Fault::Port)?;
            let deadline = Instant::now() + interval;
            while let Some(byte) = self.port.read_byte(deadline).map_err(Fault::Port)? {
                match self.decoder.push(byte) {
                    Some(Ok((tag, Response::Refused(why)))) if tag == self.tag => {
                        return Err(Fault::Refused(why));
                    }
                    Some(Ok((tag, response))) if tag == self.tag => {
                        return take(response).ok_or(Fault::Confused);
                    }
                    Some(Err(FrameError::Version(version))) => return Err(Fault::Version(version)),
                    // Endless noise must not keep the request from being repeated.
                    _ if Instant::now() > deadline + REPEAT_AFTER => break,
                    _ => {}
                }
            }
        }
        Err(Fault::Silent)
    }
}

fn fresh_tag() -> Tag {
    Tag { session: RandomState::new().hash_one(()) as u32, sequence: 0 }
}
