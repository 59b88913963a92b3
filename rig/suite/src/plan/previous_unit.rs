//! What is carried over from one unit to the next, when a lot is inspected on one bench.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lcdrig_vision::Reference;

/// What is known about the unit that was on the bench before the present one.
///
/// This is the only part of a plan that changes during a run. Each unit is run with a clone of the
/// same plan, and all clones share the stored reference. That is how one run hands it to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct PreviousUnit {
    /// Whether that unit passed its camera checks. The caller sets this for each clone, through
    /// [`Plan::following_good_unit`](crate::Plan::following_good_unit).
    pub was_good: bool,
    /// Where the camera found that unit's dots, or `None` if it has not found any.
    shared_reference: Arc<Mutex<Option<Reference>>>,
}

impl PreviousUnit {
    /// Removes the previous unit's reference, and returns it if that unit was good. It tells where
    /// to look for a unit whose own dots cannot be found.
    pub(crate) fn take_good_reference(&self) -> Option<Reference> {
        self.lock().take().filter(|_| self.was_good)
    }

    /// Stores the present unit's reference, for the next run of any clone of the plan.
    pub(crate) fn store_reference_for_next(&self, reference: Option<Reference>) {
        *self.lock() = reference;
    }

    fn lock(&self) -> MutexGuard<'_, Option<Reference>> {
        self.shared_reference.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
