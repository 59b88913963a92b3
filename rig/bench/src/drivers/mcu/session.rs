//! A session with the MCU, which the link and the instruments share.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use lcdrig_protocol::message::{Refusal, Request, Response, SILENCE_MICROS, Wires};

use super::wire::{Wire, WireError};
use crate::drivers::Problem;

const KEEP_ALIVE_INTERVAL: Duration = Duration::from_micros(SILENCE_MICROS as u64 / 8);
/// The time that the MCU is allowed for any request, on top of the operations in a batch. The
/// slowest request is the one that ends a session, which takes 20 ms for each switch.
const REQUEST_TIME: Duration = Duration::from_millis(400);

/// A handle to the session. Dropping the last clone ends the session and closes the port.
#[derive(Clone)]
pub(crate) struct Mcu(Arc<Owner>);

struct Owner {
    session: Arc<Mutex<Session>>,
    /// The thread that sends keep-alives, and the sender whose drop stops that thread.
    keep_alive_thread: Option<(Sender<()>, JoinHandle<()>)>,
}

pub(super) struct Session {
    wire: Wire,
    wires: Wires,
    last_heard: Instant,
    /// The error from a keep-alive, which is reported to the next request.
    unreported: Option<WireError>,
    /// The error with which the MCU became unreachable. Later requests fail with it, without
    /// waiting.
    lost: Option<WireError>,
    /// Why the MCU turned its switches off by itself, if it has. `connect` clears this.
    power_cut: Option<Problem>,
}

impl Mcu {
    pub(super) fn open(wire: Wire, wires: Wires) -> Result<Self, Problem> {
        let last_heard = Instant::now();
        let mut session =
            Session { wire, wires, last_heard, unreported: None, lost: None, power_cut: None };
        session.open()?;
        let session = Arc::new(Mutex::new(session));
        let (shared, (stop, stopped)) = (Arc::clone(&session), mpsc::channel());
        // Keep-alives are needed because the runner is silent while it waits for a camera or a
        // person.
        let keep_alive_thread = thread::spawn(move || {
            while stopped.recv_timeout(KEEP_ALIVE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                lock(&shared).keep_alive();
            }
        });
        Ok(Self(Arc::new(Owner { session, keep_alive_thread: Some((stop, keep_alive_thread)) })))
    }

    pub(super) fn session(&self) -> MutexGuard<'_, Session> {
        lock(&self.0.session)
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        if let Some((stop, keep_alive_thread)) = self.keep_alive_thread.take() {
            drop(stop);
            let _ = keep_alive_thread.join();
        }
        // If this request is lost, the MCU closes the session by itself after its time-out.
        let _ = lock(&self.session).command(&Request::Close);
    }
}

impl Session {
    fn open(&mut self) -> Result<(), Problem> {
        match self.exchange(&Request::Open(self.wires), Duration::ZERO, done) {
            Err(WireError::Refused(Refusal::NotUnderstood | Refusal::Unsupported))
                if self.has_second_enable() =>
            {
                Err("the firmware has no second enable, which this module needs; flash the firmware \
                     again, by pointing `firmware` at a new build from `cargo xtask firmware`"
                    .to_owned())
            }
            result => result.map_err(|error| self.wire.explain(error)),
        }
    }

    pub(super) fn has_second_enable(&self) -> bool {
        self.wires == Wires::ParallelWithE2
    }

    /// Sends a request whose only response is `Done`.
    pub(super) fn command(&mut self, request: &Request) -> Result<(), Problem> {
        self.ask(request, Duration::ZERO, done)
    }

    /// Fails if the MCU may have cut the power, because driving a line could then feed current into
    /// the module. A request that `is_harmless` to an unpowered module is always allowed.
    pub(super) fn unless_power_cut(&mut self, is_harmless: bool) -> Result<&mut Self, Problem> {
        self.power_cut.clone().filter(|_| !is_harmless).map_or(Ok(self), Err)
    }

    pub(super) fn connect(&mut self) -> Result<(), Problem> {
        self.power_cut = None;
        self.command(&Request::Connect)
    }

    pub(super) fn ask<T>(
        &mut self,
        request: &Request,
        work: Duration,
        take: impl FnOnce(Response) -> Option<T>,
    ) -> Result<T, Problem> {
        let result = self.unreported.take().map_or_else(|| self.exchange(request, work, take), Err);
        result.map_err(|error| self.wire.explain(error))
    }

    fn keep_alive(&mut self) {
        if self.last_heard.elapsed() >= KEEP_ALIVE_INTERVAL {
            let error = self.exchange(&Request::KeepAlive, Duration::ZERO, done).err();
            self.unreported = self.unreported.take().or(error);
        }
    }

    fn exchange<T>(
        &mut self,
        request: &Request,
        work: Duration,
        take: impl FnOnce(Response) -> Option<T>,
    ) -> Result<T, WireError> {
        self.lost.clone().map_or(Ok(()), Err)?;
        let result = self.wire.ask(request, work + REQUEST_TIME, take);
        match &result {
            Err(error @ (WireError::Port(_) | WireError::Silent)) => {
                self.lost = Some(error.clone())
            }
            // The request is not repeated. A new session lets the runner leave the bench safe.
            Err(error @ WireError::Refused(Refusal::NoSession | Refusal::TimedOut)) => {
                self.power_cut = Some(self.wire.explain(error.clone()));
                self.wire.begin_session();
                self.lost = self.wire.ask(&Request::Open(self.wires), REQUEST_TIME, done).err();
            }
            _ => {}
        }
        self.last_heard = Instant::now();
        result
    }
}

fn done(response: Response) -> Option<()> {
    (response == Response::Done).then_some(())
}

fn lock(session: &Mutex<Session>) -> MutexGuard<'_, Session> {
    session.lock().unwrap_or_else(PoisonError::into_inner)
}
