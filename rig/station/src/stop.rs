//! Stopping a station from another thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lcdrig_suite::Run;

/// Stops a station from any thread. Clones control the same station.
#[derive(Clone, Default)]
pub struct StopHandle(Arc<Mutex<State>>);

/// One lock guards both fields, so that a run cannot start unnoticed while a stop is handled.
#[derive(Default)]
struct State {
    is_stopped: bool,
    run: Option<Run>,
}

impl StopHandle {
    /// Ends the run under way after its current step. The power is switched off, and the record is
    /// stored as aborted. No unit is tested after that until [`Self::reset`] is called.
    pub fn stop(&self) {
        let mut state = self.state();
        state.is_stopped = true;
        state.run.iter().for_each(Run::stop);
    }

    /// Whether the station is stopped. An [`Operator`](crate::Operator) that is waiting for a
    /// person should give up when this becomes true.
    pub fn is_stopped(&self) -> bool {
        self.state().is_stopped
    }

    /// Lets the station test units again. A run that was stopped stays stopped.
    pub fn reset(&self) {
        self.state().is_stopped = false;
    }

    /// Makes this the run that a stop ends. If the station is stopped already, the run ends too.
    #[doc(hidden)]
    pub fn attach(&self, run: &Run) {
        let mut state = self.state();
        if state.is_stopped {
            run.stop();
        }
        state.run = Some(run.clone());
    }

    /// Forgets the attached run. A run switches the power off when its last clone is dropped, so a
    /// handle that outlives the run must not keep a clone.
    pub(crate) fn detach(&self) {
        // The run is dropped after the lock is released, since switching off may ask the operator.
        let run = self.state().run.take();
        drop(run);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
