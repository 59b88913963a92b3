//! Ctrl-C, SIGTERM and SIGHUP stop the run under way, or a prompt, instead of the process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use lcdrig_suite::Run;

use crate::status::Failure;

#[derive(Clone)]
pub(crate) struct Signals {
    stop: Arc<AtomicBool>,
    run: Arc<Mutex<Option<Run>>>,
}

impl Signals {
    /// Once in a process. A signal sets `stop`.
    pub(crate) fn catch(stop: Arc<AtomicBool>) -> Result<Self, Failure> {
        let signals = Self { stop, run: Arc::default() };
        let caught = signals.clone();
        let handler = move || {
            // Held throughout, so that a run cannot begin unseen in between.
            let run = caught.run.lock().unwrap_or_else(PoisonError::into_inner);
            run.iter().for_each(Run::stop);
            caught.stop.store(true, Ordering::Relaxed);
        };
        ctrlc::set_handler(handler).map_err(|cause| {
            Failure::no_judgement(format!(
                "cannot catch Ctrl-C, so the power might stay on: {cause}"
            ))
        })?;
        Ok(signals)
    }

    pub(crate) fn will_stop(&self, run: &Run) {
        let mut current = self.run.lock().unwrap_or_else(PoisonError::into_inner);
        *current = Some(run.clone());
        if self.have_come() {
            run.stop();
        }
    }

    pub(crate) fn have_come(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}
