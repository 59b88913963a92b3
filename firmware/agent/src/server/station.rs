//! Carries requests out, and keeps track of what must be undone.

use lcdrig_protocol::message::{I2cWrite, List, ListBuilder, MAX_OPS, Refusal, Request, Response};
use lcdrig_protocol::{I2cBytes, Op, Reply};

use crate::{Agent, BoardError, Fixture};

const MOST_SWITCHES: usize = 16;
/// A small relay has let go. A selector that did so first would fall back to another rail.
const SWITCHING_NANOS: u32 = 20_000_000;

pub(super) struct Station<F> {
    agent: Agent<F>,
    is_connected: bool,
    /// In the order in which they came on.
    switches: heapless::Vec<u8, MOST_SWITCHES>,
    write_at_end: Option<I2cWrite>,
    replies: ListBuilder<Reply>,
}

impl From<BoardError> for Refusal {
    fn from(error: BoardError) -> Self {
        match error {
            BoardError::Unsupported => Self::Unsupported,
            BoardError::Failed => Self::Failed,
        }
    }
}

impl<F: Fixture> Station<F> {
    pub(super) fn new(fixture: F) -> Self {
        Self {
            agent: Agent::new(fixture),
            is_connected: false,
            switches: heapless::Vec::new(),
            write_at_end: None,
            replies: ListBuilder::default(),
        }
    }

    pub(super) fn fixture(&mut self) -> &mut F {
        self.agent.board_mut()
    }

    pub(super) fn carry_out(&mut self, request: &Request) -> Result<Response<'_>, Refusal> {
        match *request {
            Request::Open(wires) => {
                self.make_safe();
                self.fixture().wire(wires)?;
                self.fixture().release()?;
            }
            Request::Close => self.make_safe(),
            Request::KeepAlive => {}
            Request::Connect => self.connect()?,
            Request::Batch(ref ops) => return self.run(ops).map(Response::Replies),
            Request::Switch { pin, on } => self.switch(pin, on)?,
            Request::Pwm(duty) => self.fixture().set_pwm(duty)?,
            Request::InstrumentWrite(ref write) => self.write(write)?,
            Request::InstrumentRead { address, count } => {
                let mut bytes = I2cBytes::new();
                if count == 0 || bytes.resize(count.into(), 0).is_err() {
                    return Err(Refusal::NotUnderstood);
                }
                acknowledged(self.fixture().instrument_read(address, &mut bytes)?)?;
                return Ok(Response::Bytes(bytes));
            }
            Request::WriteAtEnd(ref write) => self.write_at_end = Some(write.clone()),
            _ => return Err(Refusal::NotUnderstood),
        }
        Ok(Response::Done)
    }

    /// In the reverse order of switching on, and each part even if the one before has failed.
    pub(super) fn make_safe(&mut self) {
        self.is_connected = false;
        let _ = self.fixture().release();
        let _ = self.fixture().set_pwm(0);
        let _ = self.write_at_end.take().map(|write| self.write(&write));
        while let Some(pin) = self.switches.pop() {
            let _ = self.fixture().set_switch(pin, false);
            self.fixture().delay_nanos(SWITCHING_NANOS);
        }
    }

    fn run(&mut self, ops: &List<Op>) -> Result<List<'_, Reply>, Refusal> {
        // A batch is run whole or not at all.
        if ops.items().enumerate().any(|(index, op)| op.is_none() || index == MAX_OPS) {
            return Err(Refusal::NotUnderstood);
        }
        self.replies.clear();
        for op in ops.items().flatten() {
            match op {
                Op::Release => self.is_connected = false,
                Op::Wait { .. } | Op::UseParallel(..) => {}
                _ => self.connect()?,
            }
            let reply = self.agent.execute(&op)?;
            if !self.replies.push(&reply) || reply.is_refusal() {
                break;
            }
        }
        Ok(self.replies.list())
    }

    fn connect(&mut self) -> Result<(), BoardError> {
        if !self.is_connected {
            self.fixture().connect()?;
            self.is_connected = true;
        }
        Ok(())
    }

    fn switch(&mut self, pin: u8, on: bool) -> Result<(), BoardError> {
        self.switches.retain(|&other| other != pin);
        // One that could not be remembered would never go off.
        if on && self.switches.is_full() {
            return Err(BoardError::Unsupported);
        }
        self.fixture().set_switch(pin, on)?;
        self.switches.extend(on.then_some(pin));
        Ok(())
    }

    fn write(&mut self, I2cWrite { address, bytes }: &I2cWrite) -> Result<(), Refusal> {
        acknowledged(self.fixture().instrument_write(*address, bytes)?)
    }
}

fn acknowledged(was: bool) -> Result<(), Refusal> {
    if was { Ok(()) } else { Err(Refusal::NoAck) }
}
