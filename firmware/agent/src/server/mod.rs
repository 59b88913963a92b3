//! The MCU's end of the wire: sessions, repeated requests and a host that falls silent.

mod station;

use lcdrig_protocol::frame::{self, Decoder, FrameError, MAX_FRAME, Tag};
use lcdrig_protocol::message::{Refusal, Request, Response, SILENCE_MICROS};

use self::station::Station;
use crate::Fixture;

/// Holds any response but a list or an instrument's bytes.
const SHORT_FRAME: usize = 40;

/// Answers a host's requests on one MCU. It needs 13 KB, and no heap.
pub struct Server<F> {
    station: Station<F>,
    decoder: Decoder,
    session: Session,
    /// The frame that answered the session's last request, in case that comes again.
    answer: [u8; MAX_FRAME],
    answer_length: usize,
}

#[derive(Clone, Copy)]
enum Session {
    None,
    Open { last: Tag, heard_micros: u32 },
    Ended { session: u32, by: Refusal },
}

impl<F: Fixture> Server<F> {
    /// A server with no session.
    pub fn new(fixture: F) -> Self {
        Self {
            station: Station::new(fixture),
            decoder: Decoder::default(),
            session: Session::None,
            answer: [0; MAX_FRAME],
            answer_length: 0,
        }
    }

    /// Takes one byte from the host, if there is one, and does what that calls for.
    /// Call it in an endless loop.
    pub fn poll(&mut self) {
        let station = &mut self.station;
        let now = station.fixture().micros();
        if let Session::Open { last, heard_micros } = self.session
            && now.wrapping_sub(heard_micros) >= SILENCE_MICROS
        {
            station.make_safe();
            self.session = Session::Ended { session: last.session, by: Refusal::TimedOut };
        }
        let not_understood = Response::Refused(Refusal::NotUnderstood);
        let (tag, request) = match station.fixture().receive().and_then(|it| self.decoder.push(it))
        {
            Some(Ok(received)) => received,
            Some(Err(FrameError::Version(_))) => {
                return tell(station, Tag::default(), &not_understood);
            }
            Some(Err(FrameError::Unknown(tag))) => return tell(station, tag, &not_understood),
            _ => return,
        };
        let is_new = match (self.session, &request) {
            (_, Request::Identify) => {
                let build = station.fixture().build();
                return tell(station, tag, &Response::Build(build));
            }
            (Session::Open { last, .. }, _) if last.session == tag.session => {
                if tag.sequence < last.sequence {
                    return;
                }
                tag.sequence > last.sequence
            }
            (Session::Ended { session, by }, _) if session == tag.session => {
                return tell(station, tag, &Response::Refused(by));
            }
            (_, Request::Open(_)) => true,
            _ => return tell(station, tag, &Response::Refused(Refusal::NoSession)),
        };
        if is_new {
            let response = station.carry_out(&request).unwrap_or_else(Response::Refused);
            self.answer_length =
                frame::encode(tag, &response, &mut self.answer).map_or(0, <[u8]>::len);
        }
        station.fixture().transmit(&self.answer[..self.answer_length]);
        self.session = match request {
            Request::Close => Session::Ended { session: tag.session, by: Refusal::NoSession },
            _ => Session::Open { last: tag, heard_micros: station.fixture().micros() },
        };
    }
}

/// Answers outside the session, whose last answer stays as it is.
fn tell<F: Fixture>(station: &mut Station<F>, tag: Tag, response: &Response) {
    if let Some(frame) = frame::encode(tag, response, &mut [0; SHORT_FRAME]) {
        station.fixture().transmit(frame);
    }
}
