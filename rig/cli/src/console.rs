//! Connects a station to this process's terminal and signals.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lcdrig_bench::Terminal;
use lcdrig_station::{Station, StopHandle};

use crate::status::Failure;

pub(crate) struct Console {
    /// `None` if standard input is not a terminal.
    pub terminal: Option<Arc<Terminal>>,
    /// Setting this flag makes the terminal stop waiting for an answer.
    interrupted: Arc<AtomicBool>,
    stop: StopHandle,
}

impl Console {
    /// Makes the terminal, if there is one, the place where a hand-switched supply's prompts go.
    pub(crate) fn connect(station: &mut Station) -> Self {
        let console = Self::open(station.stop_handle());
        if let Some(terminal) = &console.terminal {
            station.set_operator(Arc::clone(terminal) as _);
        }
        console
    }

    /// Opens the terminal, if there is one, for work that `stop` can end.
    pub(crate) fn open(stop: StopHandle) -> Self {
        let interrupted = Arc::default();
        let terminal = Terminal::open(Arc::clone(&interrupted)).map(Arc::new);
        Self { terminal, interrupted, stop }
    }

    /// Makes Ctrl-C, SIGTERM and SIGHUP stop the station and any prompt instead of the process, so
    /// that the power is switched off and the record is stored. Call it only once in a process.
    pub(crate) fn catch_signals(&self) -> Result<(), Failure> {
        let (stop, interrupted) = (self.stop.clone(), Arc::clone(&self.interrupted));
        let handler = move || {
            // The run is stopped first, so that an interrupted prompt is recorded as a stop.
            stop.stop();
            interrupted.store(true, Ordering::Relaxed);
        };
        ctrlc::set_handler(handler).map_err(|cause| {
            Failure::no_judgement(format!(
                "cannot catch Ctrl-C, so the power might stay on: {cause}"
            ))
        })
    }
}
