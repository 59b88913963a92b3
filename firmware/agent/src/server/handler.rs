//! Carries out the host's requests, and remembers what must be switched off when a session ends.

use lcdrig_protocol::message::{I2cWrite, List, ListBuilder, MAX_OPS, Refusal, Request, Response};
use lcdrig_protocol::{Enable, I2cBytes, Op, Reply};

use crate::agent::Agent;
use crate::board::BoardError;
use crate::fixture::Fixture;

const MAX_SWITCHES: usize = 16;
/// The wait after each switch is turned off, which is long enough for a small relay to release. If
/// a rail selector released before the supply's relay, the module would get the other rail.
const RELAY_RELEASE_NANOS: u32 = 20_000_000;

pub(super) struct RequestHandler<F> {
    agent: Agent<F>,
    is_connected: bool,
    /// The pins of the switches that are on, in the order in which they were turned on.
    switches: heapless::Vec<u8, MAX_SWITCHES>,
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

impl<F: Fixture> RequestHandler<F> {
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
                require_ack(self.fixture().instrument_read(address, &mut bytes)?)?;
                return Ok(Response::Bytes(bytes));
            }
            Request::WriteAtEnd(ref write) => self.write_at_end = Some(write.clone()),
            _ => return Err(Refusal::NotUnderstood),
        }
        Ok(Response::Done)
    }

    /// Releases the lines, returns V0 to idle, and turns the switches off, the most recent first.
    /// Every step is tried, even if an earlier one has failed.
    pub(super) fn make_safe(&mut self) {
        self.is_connected = false;
        let _ = self.fixture().release();
        let _ = self.fixture().use_enable(Enable::First);
        let _ = self.fixture().set_pwm(0);
        let _ = self.write_at_end.take().map(|write| self.write(&write));
        while let Some(pin) = self.switches.pop() {
            let _ = self.fixture().set_switch(pin, false);
            self.fixture().delay_nanos(RELAY_RELEASE_NANOS);
        }
    }

    fn run(&mut self, ops: &List<Op>) -> Result<List<'_, Reply>, Refusal> {
        // The whole batch is checked first, so that no part of a malformed or overlong one is run.
        if ops.items().enumerate().any(|(index, op)| op.is_none() || index == MAX_OPS) {
            return Err(Refusal::NotUnderstood);
        }
        self.replies.clear();
        for op in ops.items().flatten() {
            match op {
                Op::Release => self.is_connected = false,
                Op::Wait { .. } | Op::UseParallel(..) | Op::UseEnable(_) => {}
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
        // A switch that is not in the list would never be turned off, so it may not be turned on.
        if on && self.switches.is_full() {
            return Err(BoardError::Unsupported);
        }
        self.fixture().set_switch(pin, on)?;
        self.switches.extend(on.then_some(pin));
        Ok(())
    }

    fn write(&mut self, I2cWrite { address, bytes }: &I2cWrite) -> Result<(), Refusal> {
        require_ack(self.fixture().instrument_write(*address, bytes)?)
    }
}

fn require_ack(is_acknowledged: bool) -> Result<(), Refusal> {
    if is_acknowledged { Ok(()) } else { Err(Refusal::NoAck) }
}
