//! A session with the MCU, which the link and the instruments share.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use lcdrig_protocol::message::{Refusal, Request, Response, SILENCE_MICROS, Wires};

use super::wire::{Fault, Wire};
use crate::drivers::Problem;

const KEEP_ALIVE: Duration = Duration::from_micros(SILENCE_MICROS as u64 / 8);
/// For anything but a batch. The longest is the end of a session, with 20 ms for each switch.
const SHORT_WORK: Duration = Duration::from_millis(400);

/// The session ends, and the port closes, with the last clone.
#[derive(Clone)]
pub(crate) struct Mcu(Arc<Owner>);

struct Owner {
    session: Arc<Mutex<Session>>,
    keeper: Option<(Sender<()>, JoinHandle<()>)>,
}

pub(super) struct Session {
    wire: Wire,
    wires: Wires,
    last_heard: Instant,
    /// What went wrong while only keep-alives were sent. The next request reports it.
    untold: Option<Fault>,
    /// Once the MCU is out of reach, no request waits for it again.
    lost: Option<Fault>,
    /// Why the MCU turned its switches off by itself, until the link is connected again.
    cut: Option<Problem>,
}

impl Mcu {
    pub(super) fn open(wire: Wire, wires: Wires) -> Result<Self, Problem> {
        let last_heard = Instant::now();
        let mut session = Session { wire, wires, last_heard, untold: None, lost: None, cut: None };
        session.order(&Request::Open(wires))?;
        let session = Arc::new(Mutex::new(session));
        let (shared, (stop, stopped)) = (Arc::clone(&session), mpsc::channel());
        // The runner sends nothing while it waits for a camera or an operator.
        let keeper = thread::spawn(move || {
            while stopped.recv_timeout(KEEP_ALIVE) == Err(RecvTimeoutError::Timeout) {
                lock(&shared).keep_alive();
            }
        });
        Ok(Self(Arc::new(Owner { session, keeper: Some((stop, keeper)) })))
    }

    pub(super) fn session(&self) -> MutexGuard<'_, Session> {
        lock(&self.0.session)
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        if let Some((stop, keeper)) = self.keeper.take() {
            drop(stop);
            let _ = keeper.join();
        }
        // If this is lost, the MCU does the same once it has heard nothing.
        let _ = lock(&self.session).order(&Request::Close);
    }
}

impl Session {
    /// A request that brings nothing back.
    pub(super) fn order(&mut self, request: &Request) -> Result<(), Problem> {
        self.ask(request, Duration::ZERO, done)
    }

    /// Refuses what would feed the module, once the MCU may have switched it off.
    pub(super) fn unless_cut(&mut self, is_harmless: bool) -> Result<&mut Self, Problem> {
        self.cut.clone().filter(|_| !is_harmless).map_or(Ok(self), Err)
    }

    pub(super) fn connect(&mut self) -> Result<(), Problem> {
        self.cut = None;
        self.order(&Request::Connect)
    }

    pub(super) fn ask<T>(
        &mut self,
        request: &Request,
        work: Duration,
        take: impl FnOnce(Response) -> Option<T>,
    ) -> Result<T, Problem> {
        let result = self.untold.take().map_or_else(|| self.exchange(request, work, take), Err);
        result.map_err(|fault| self.wire.explain(fault))
    }

    fn keep_alive(&mut self) {
        if self.last_heard.elapsed() >= KEEP_ALIVE {
            let fault = self.exchange(&Request::KeepAlive, Duration::ZERO, done).err();
            self.untold = self.untold.take().or(fault);
        }
    }

    fn exchange<T>(
        &mut self,
        request: &Request,
        work: Duration,
        take: impl FnOnce(Response) -> Option<T>,
    ) -> Result<T, Fault> {
        self.lost.clone().map_or(Ok(()), Err)?;
        let result = self.wire.ask(request, work + SHORT_WORK, take);
        match &result {
            Err(fault @ (Fault::Port(_) | Fault::Silent)) => self.lost = Some(fault.clone()),
            // The request is not repeated. A new session lets the runner leave the bench safe.
            Err(fault @ Fault::Refused(Refusal::NoSession | Refusal::TimedOut)) => {
                self.cut = Some(self.wire.explain(fault.clone()));
                self.wire.begin_session();
                self.lost = self.wire.ask(&Request::Open(self.wires), SHORT_WORK, done).err();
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
