//! The bus operations that are waiting to be sent, and the state that they leave the module in.

use std::time::Duration;

use lcdrig_bench::Wiring;
use lcdrig_input::Volts;
use lcdrig_lcd::{Emulator, Predictor, Profile};
use lcdrig_protocol::Op;

use super::controllers::family_of;

/// Collects bus operations, and applies each to an emulated module as it is added.
#[derive(Clone)]
pub(crate) struct OpQueue<'a> {
    pub profile: &'a Profile,
    pub wiring: Wiring,
    predictor: Predictor,
    pending: Vec<Op>,
    /// The sum of the waits that a datasheet requires but the predictor's clock does not count.
    required_waits: Duration,
}

impl<'a> OpQueue<'a> {
    pub(super) fn new(profile: &'a Profile, wiring: Wiring) -> Self {
        let predictor = Predictor::new(profile, wiring.bus.port());
        Self { profile, wiring, predictor, pending: Vec::new(), required_waits: Duration::ZERO }
    }

    pub(super) fn module(&self) -> &Emulator {
        self.predictor.module()
    }

    pub(super) fn minimum_time(&self) -> Duration {
        self.module().now() + self.required_waits
    }

    pub(super) fn power(&mut self, supply: Option<Volts>) {
        self.predictor.power(supply);
    }

    /// Adds an operation, and returns its index among the pending operations.
    pub(super) fn push(&mut self, op: Op) -> usize {
        self.predictor.apply(&op);
        self.pending.push(op);
        self.pending.len() - 1
    }

    pub(super) fn take(&mut self) -> Vec<Op> {
        std::mem::take(&mut self.pending)
    }

    /// Adds a wait that does not count towards the minimum time.
    pub(super) fn wait(&mut self, time: Duration) {
        if !time.is_zero() {
            let micros = u32::try_from(time.as_nanos().div_ceil(1000)).unwrap_or(u32::MAX);
            self.push(Op::Wait { micros });
        }
    }

    /// Adds a wait that a datasheet requires, which counts towards the minimum time.
    pub(super) fn required_wait(&mut self, time: Duration) {
        self.required_waits += time;
        self.wait(time);
    }

    /// Scales a typical execution time to the fastest and the slowest oscillator allowed.
    pub(super) fn execution_range(&self, typical: Duration) -> [Duration; 2] {
        let oscillator = self.profile.controller.oscillator_khz();
        [oscillator.max, oscillator.min].map(|khz| typical.mul_f64(oscillator.typ / khz))
    }

    /// How long the slowest good controller takes to execute the last operation.
    pub(super) fn slowest_execution(&self) -> Duration {
        let typical = self.module().busy_for();
        let [_, slowest] = self.execution_range(typical);
        let is_clearing = typical > self.profile.timing.clear.0 / 2;
        if let Some([instruction, clear]) = self.profile.controller.spec().worst_case_times
            && !typical.is_zero()
        {
            return slowest.max(if is_clearing { clear } else { instruction });
        }
        match family_of(self.profile).clear_allowance() {
            Some(allowance) if is_clearing => slowest.mul_f64(allowance),
            Some(_) | None => slowest,
        }
    }
}
