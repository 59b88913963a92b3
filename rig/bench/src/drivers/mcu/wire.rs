//! Exchanges one request and its response with the MCU, over a UART that may lose either.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

use lcdrig_lcd::serial::UART_BYTE_BITS;
use lcdrig_lcd::wire_time;
use lcdrig_protocol::frame::{self, Decoder, FrameError, MAX_FRAME, Tag, VERSION};
use lcdrig_protocol::message::{BAUD, Build, Refusal, Request, Response, SILENCE_MICROS};

use crate::drivers::Problem;
use crate::drivers::port::Port;

/// A request is repeated this long after it has been sent. That allows for the longest response,
/// and for a USB adapter's delays.
const REPEAT_AFTER: Duration = Duration::from_millis(200);
/// The MCU ends the session after this much silence, so waiting any longer is pointless.
const SESSION_TIMEOUT: Duration = Duration::from_micros(SILENCE_MICROS as u64);
/// A board that does not identify itself within this time is assumed to have no agent, and is
/// flashed.
const IDENTIFY_TIMEOUT: Duration = Duration::from_millis(700);

#[derive(Clone, Debug)]
pub(super) enum WireError {
    /// The serial port has failed.
    Port(Problem),
    /// No response came in time.
    Silent,
    /// The firmware uses this other version of the protocol.
    Version(u8),
    Refused(Refusal),
    /// The request could not be encoded, or the response is not of the kind that it calls for.
    Mismatch,
}

/// The serial connection to the MCU.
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

    pub(super) fn identify(&mut self) -> Result<Build, WireError> {
        self.ask_within(&Request::Identify, IDENTIFY_TIMEOUT, |response| match response {
            Response::Build(build) => Some(build),
            _ => None,
        })
    }

    /// Sends a request. `work` is the longest that the MCU may take to carry it out. `take`
    /// extracts the result from the response, or returns `None` if the response is of the wrong
    /// kind.
    pub(super) fn ask<T>(
        &mut self,
        request: &Request,
        work: Duration,
        take: impl FnOnce(Response) -> Option<T>,
    ) -> Result<T, WireError> {
        self.ask_within(request, work + SESSION_TIMEOUT, take)
    }

    pub(super) fn explain(&self, error: WireError) -> Problem {
        let rebuild = "build it again with `cargo xtask firmware`";
        match error {
            WireError::Port(problem) => problem,
            WireError::Silent => format!(
                "the MCU does not answer on {}; check its power and its UART's wires",
                self.port.path()
            ),
            WireError::Version(version) => {
                format!(
                    "the firmware uses protocol {version}, and lcdrig uses {VERSION}; {rebuild}"
                )
            }
            WireError::Mismatch | WireError::Refused(Refusal::NotUnderstood) => {
                format!("the firmware and lcdrig do not understand each other; {rebuild}")
            }
            WireError::Refused(Refusal::NoSession) => {
                "the MCU was reset, which turned its switches off; check the MCU's supply"
                    .to_owned()
            }
            WireError::Refused(Refusal::TimedOut) => format!(
                "the MCU heard nothing for {} s, and turned its switches off; do not suspend a run",
                SESSION_TIMEOUT.as_secs()
            ),
            WireError::Refused(Refusal::Unsupported) => {
                "the firmware has no such pin, bus or rate; see the manual's guide to setting up a bench"
                    .to_owned()
            }
            WireError::Refused(Refusal::NoAck) => {
                "nothing answers at its address; check its wires and its power".to_owned()
            }
            WireError::Refused(_) => {
                "a line is stuck; on I2C, check SDA, SCL and their pull-ups".to_owned()
            }
        }
    }

    /// Sends a request until it is answered. Each repeat has the same tag, so the MCU carries the
    /// request out only once.
    fn ask_within<T>(
        &mut self,
        request: &Request,
        timeout: Duration,
        take: impl FnOnce(Response) -> Option<T>,
    ) -> Result<T, WireError> {
        self.tag.sequence += 1;
        let mut buffer = [0; MAX_FRAME];
        let frame = frame::encode(self.tag, request, &mut buffer).ok_or(WireError::Mismatch)?;
        let interval = wire_time(UART_BYTE_BITS * frame.len() as u32, BAUD) + REPEAT_AFTER;
        // The time-out is counted in tries, so that a host that was suspended still asks again.
        for _ in 0..=timeout.div_duration_f64(interval).ceil() as u64 {
            self.port.send(frame).map_err(WireError::Port)?;
            let deadline = Instant::now() + interval;
            while let Some(byte) = self.port.read_byte(deadline).map_err(WireError::Port)? {
                match self.decoder.push(byte) {
                    Some(Ok((tag, Response::Refused(why)))) if tag == self.tag => {
                        return Err(WireError::Refused(why));
                    }
                    Some(Ok((tag, response))) if tag == self.tag => {
                        return take(response).ok_or(WireError::Mismatch);
                    }
                    Some(Err(FrameError::Version(version))) => {
                        return Err(WireError::Version(version));
                    }
                    // Endless noise must not keep the request from being repeated.
                    _ if Instant::now() > deadline + REPEAT_AFTER => break,
                    _ => {}
                }
            }
        }
        Err(WireError::Silent)
    }
}

fn fresh_tag() -> Tag {
    Tag { session: RandomState::new().hash_one(()) as u32, sequence: 0 }
}
