//! Lets the backpack's link use a part of the bench that the runner also uses.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lcdrig_input::{Amps, Volts};

use crate::{BenchError, Clock, Meter};

/// One part with several owners.
pub(super) struct Shared<T>(Arc<Mutex<T>>);

impl<T> Shared<T> {
    pub(super) fn new(part: T) -> Self {
        Self(Arc::new(Mutex::new(part)))
    }

    /// Locks the part. This works after a panic too, so that the bench can still be switched off.
    pub(super) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl Clock for Shared<Box<dyn Clock>> {
    fn now(&self) -> Duration {
        self.lock().now()
    }

    fn sleep(&mut self, time: Duration) {
        self.lock().sleep(time);
    }
}

impl Meter for Shared<Box<dyn Meter>> {
    fn supply_current(&mut self) -> Result<Amps, BenchError> {
        self.lock().supply_current()
    }

    fn supply_voltage(&mut self) -> Result<Option<Volts>, BenchError> {
        self.lock().supply_voltage()
    }
}
