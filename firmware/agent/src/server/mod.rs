//! The MCU's end of the link to the host. It tracks the session, answers a repeated request without
//! running it again, and switches everything off if the host goes silent.

mod handler;

use lcdrig_protocol::frame::{self, Decoder, FrameError, MAX_FRAME, Tag};
use lcdrig_protocol::message::{Refusal, Request, Response, SILENCE_MICROS};

use self::handler::RequestHandler;
use crate::fixture::Fixture;

/// A buffer of this many bytes holds any response except a list or an instrument's bytes.
const SHORT_FRAME: usize = 40;

/// Answers a host's requests on one MCU. It needs 13 KB of RAM, and no heap.
pub struct Server<F> {
    handler: RequestHandler<F>,
    decoder: Decoder,
    session: Session,
    /// The frame that answered the session's last request, kept in case the host repeats it.
    answer: [u8; MAX_FRAME],
    answer_length: usize,
}

#[derive(Clone, Copy)]
enum Session {
    None,
    Open { last: Tag, last_heard_micros: u32 },
    Ended { session: u32, reason: Refusal },
}

impl<F: Fixture> Server<F> {
    /// Makes a server that has no session open.
    pub fn new(fixture: F) -> Self {
        Self {
            handler: RequestHandler::new(fixture),
            decoder: Decoder::default(),
            session: Session::None,
            answer: [0; MAX_FRAME],
            answer_length: 0,
        }
    }

    /// Takes one byte from the host, if there is one. If it completes a request, carries that out
    /// and answers it. Call this in an endless loop.
    pub fn poll(&mut self) {
        let handler = &mut self.handler;
        let now = handler.fixture().micros();
        if let Session::Open { last, last_heard_micros } = self.session
            && now.wrapping_sub(last_heard_micros) >= SILENCE_MICROS
        {
            handler.make_safe();
            self.session = Session::Ended { session: last.session, reason: Refusal::TimedOut };
        }
        let not_understood = Response::Refused(Refusal::NotUnderstood);
        let (tag, request) = match handler.fixture().receive().and_then(|it| self.decoder.push(it))
        {
            Some(Ok(received)) => received,
            Some(Err(FrameError::Version(_))) => {
                return send_once(handler, Tag::default(), &not_understood);
            }
            Some(Err(FrameError::Unknown(tag))) => return send_once(handler, tag, &not_understood),
            _ => return,
        };
        let is_new = match (self.session, &request) {
            (_, Request::Identify) => {
                let build = handler.fixture().build();
                return send_once(handler, tag, &Response::Build(build));
            }
            (Session::Open { last, .. }, _) if last.session == tag.session => {
                if tag.sequence < last.sequence {
                    return;
                }
                tag.sequence > last.sequence
            }
            (Session::Ended { session, reason }, _) if session == tag.session => {
                return send_once(handler, tag, &Response::Refused(reason));
            }
            (_, Request::Open(_)) => true,
            _ => return send_once(handler, tag, &Response::Refused(Refusal::NoSession)),
        };
        if is_new {
            let response = handler.carry_out(&request).unwrap_or_else(Response::Refused);
            self.answer_length =
                frame::encode(tag, &response, &mut self.answer).map_or(0, <[u8]>::len);
        }
        handler.fixture().transmit(&self.answer[..self.answer_length]);
        self.session = match request {
            Request::Close => Session::Ended { session: tag.session, reason: Refusal::NoSession },
            _ => Session::Open { last: tag, last_heard_micros: handler.fixture().micros() },
        };
    }
}

/// Sends a response that is not part of the session, leaving the session's stored answer intact.
fn send_once<F: Fixture>(handler: &mut RequestHandler<F>, tag: Tag, response: &Response) {
    if let Some(frame) = frame::encode(tag, response, &mut [0; SHORT_FRAME]) {
        handler.fixture().transmit(frame);
    }
}
