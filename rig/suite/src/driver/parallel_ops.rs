//! Operations for the parallel bus only. The caller checks the transport. Unless an operation says
//! otherwise, it reaches only the active chip.

use std::time::Duration;

use lcdrig_protocol::{BusTiming, Register};

use super::Driver;
use super::transports::parallel;

impl Driver<'_> {
    /// Writes a byte and polls the busy flag at once, so that even a short execution can be timed.
    pub(crate) fn write_timed(&mut self, register: Register, byte: u8) {
        parallel::write_timed(&mut self.queue, register, byte);
    }

    /// Writes an instruction, and reads the status no sooner than `delay` after it. Returns the
    /// read's index among the pending operations.
    pub(crate) fn sample_status_after(&mut self, instruction: u8, delay: Duration) -> usize {
        parallel::sample_status_after(&mut self.queue, instruction, delay)
    }

    /// A bus timing that every good unit takes at its rated supply.
    pub(crate) fn safe_bus_timing(&self) -> BusTiming {
        parallel::safe_timing(self.queue.profile)
    }

    /// Writes each `(address, code)` pair with the given bus timing, without polling the busy flag.
    pub(crate) fn write_with_timing(&mut self, timing: BusTiming, cells: &[(u8, u8)]) {
        self.parallel.write_with_timing(&mut self.queue, timing, cells);
    }

    /// Strobes one nibble on DB7-DB4 of every chip. After that, only [`Self::init`] is sure to be
    /// understood.
    pub(crate) fn stray_nibble(&mut self, nibble: u8) {
        self.on_each_chip(|driver| driver.parallel.stray_nibble(&mut driver.queue, nibble));
    }

    /// Reads the busy flag and the address counter. The read is the last pending operation.
    pub(crate) fn read_status(&mut self) {
        parallel::read_status(&mut self.queue);
    }
}
