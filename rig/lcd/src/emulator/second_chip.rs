//! The second controller of a module such as a 40x4, which shares every pin but E with the first.

use super::chip::Chip;
use super::transports::parallel::ParallelBus;
use super::transports::pins::EdgeDetector;
use super::violation::ViolationLog;

#[derive(Clone, Debug)]
pub(super) struct SecondChip {
    pub chip: Chip,
    pub edges: EdgeDetector,
    pub bus: ParallelBus,
    /// The violations of both chips, in order of time.
    pub violations: ViolationLog,
}

impl SecondChip {
    /// Makes a chip like `first`, which must not have been used yet.
    pub(super) fn beside(first: &Chip) -> Self {
        Self {
            chip: first.clone(),
            edges: EdgeDetector::default(),
            bus: ParallelBus::new(first.controller.spec().busy_nibble),
            violations: ViolationLog::default(),
        }
    }

    /// Must follow each transfer. A chip that skips its waits moves its own clock on, so this sets
    /// both clocks to the later time. It also collects the chips' violations under their names.
    pub(super) fn keep_in_step_with(&mut self, first: &mut Chip) {
        let now = first.now.max(self.chip.now);
        for (number, chip) in [(1, first), (2, &mut self.chip)] {
            chip.now = now;
            for violation in std::mem::take(&mut chip.violations).as_slice() {
                let reason = format!("controller {number}: {}", violation.reason);
                self.violations.record(violation.time, violation.kind, reason);
            }
        }
    }
}
