//! Operations for the parallel bus only. The caller checks the transport.

use lcdrig_protocol::{BusTiming, Register};

use super::Driver;
use super::transports::parallel;

impl Driver<'_> {
    /// Writes a byte and polls the busy flag at once, so that even a short execution can be timed.
    pub(crate) fn write_timed(&mut self, register: Register, byte: u8) {
        parallel::write_timed(&mut self.queue, register, byte);
    }

    /// Writes each `(address, code)` pair with the given bus timing, without polling the busy flag.
    pub(crate) fn write_with_timing(&mut self, timing: BusTiming, cells: &[(u8, u8)]) {
        self.parallel.write_with_timing(&mut self.queue, timing, cells);
    }

    /// Strobes one nibble on DB7-DB4. After that, only [`Self::init`] is sure to be understood.
    pub(crate) fn stray_nibble(&mut self, nibble: u8) {
        self.parallel.stray_nibble(&mut self.queue, nibble);
    }

    /// Reads the busy flag and the address counter. The read is the last pending operation.
    pub(crate) fn read_status(&mut self) {
        parallel::read_status(&mut self.queue);
    }
}
