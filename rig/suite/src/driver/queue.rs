//! The bus operations that are waiting to be sent, and the state that they leave the module in.

use std::time::Duration;

use lcdrig_bench::Wiring;
use lcdrig_input::Volts;
use lcdrig_lcd::profile::Property;
use lcdrig_lcd::{Emulator, Predictor, Profile};
use lcdrig_protocol::{Enable, Op};

use super::controllers::family_of;

/// The longest time that any relative of the HD44780 takes for an ordinary instruction. It is the
/// SPLC780D's, over its whole range of temperatures.
const SLOWEST_INSTRUCTION: Duration = Duration::from_micros(100);
/// The longest time that any relative takes for Clear Display, which is also the SPLC780D's.
const SLOWEST_CLEAR: Duration = Duration::from_micros(4100);

/// Collects bus operations, and applies each to an emulated module as it is added.
#[derive(Clone)]
pub(crate) struct OpQueue<'a> {
    pub profile: &'a Profile,
    pub wiring: Wiring,
    /// The controller that the next parallel operation is for, counted from 0.
    pub chip: usize,
    /// The controller that the pending operations have chosen. Each batch chooses its own, because
    /// the runner may repeat a batch or send others in between.
    enabled_chip: Option<usize>,
    predictor: Predictor,
    pending: Vec<Op>,
    /// The sum of the waits that a datasheet requires but the predictor's clock does not count.
    required_waits: Duration,
}

impl<'a> OpQueue<'a> {
    pub(super) fn new(profile: &'a Profile, wiring: Wiring) -> Self {
        let predictor = Predictor::new(profile, wiring.bus.port());
        Self {
            profile,
            wiring,
            chip: 0,
            enabled_chip: None,
            predictor,
            pending: Vec::new(),
            required_waits: Duration::ZERO,
        }
    }

    pub(super) fn module(&self) -> &Emulator {
        self.predictor.module()
    }

    pub(super) fn minimum_time(&self) -> Duration {
        self.module().now() + self.required_waits
    }

    pub(super) fn power(&mut self, supply: Option<Volts>) {
        self.predictor.power(supply);
        (self.chip, self.enabled_chip) = (0, None);
    }

    /// Adds an operation, and returns its index among the pending operations.
    pub(super) fn push(&mut self, op: Op) -> usize {
        let pulses_enable =
            matches!(op, Op::Strobe(_) | Op::Write(..) | Op::Read(_) | Op::AwaitReady { .. });
        if pulses_enable && self.module().chips() > 1 && self.enabled_chip != Some(self.chip) {
            self.enabled_chip = Some(self.chip);
            self.push(Op::UseEnable(if self.chip == 0 { Enable::First } else { Enable::Second }));
        }
        self.predictor.apply(&op);
        self.pending.push(op);
        self.pending.len() - 1
    }

    pub(super) fn take(&mut self) -> Vec<Op> {
        self.enabled_chip = None;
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
        let (typical, is_clearing) = (self.module().busy_for_of(self.chip), self.is_clearing());
        let [_, slowest] = self.execution_range(typical);
        let worst_case = self.profile.controller.spec().worst_case_times;
        let longest = match (worst_case, family_of(self.profile).clear_allowance()) {
            (Some([instruction, clear]), _) if !typical.is_zero() => {
                slowest.max(if is_clearing { clear } else { instruction })
            }
            (_, Some(allowance)) if is_clearing => slowest.mul_f64(allowance),
            _ => slowest,
        };
        self.or_if_assumed(longest, if is_clearing { SLOWEST_CLEAR } else { SLOWEST_INSTRUCTION })
    }

    /// How long Clear Display takes on the slowest oscillator.
    pub(super) fn slowest_clear(&self) -> Duration {
        let [_, slowest] = self.execution_range(self.profile.timing.clear.0);
        self.or_if_assumed(slowest, SLOWEST_CLEAR)
    }

    /// Whether the last operation was one of the two slow instructions, Clear Display and Return
    /// Home.
    pub(super) fn is_clearing(&self) -> bool {
        self.module().busy_for_of(self.chip) > self.profile.timing.clear.0 / 2
    }

    /// Lengthens a time that rests on an assumed figure, because too short a wait would lose bytes
    /// and fail a good unit.
    fn or_if_assumed(&self, time: Duration, slowest_relative: Duration) -> Duration {
        let is_assumed = |property| self.profile.is_assumed(property);
        match is_assumed(Property::ExecutionTimes) || is_assumed(Property::Controller) {
            true => time.max(slowest_relative),
            false => time,
        }
    }
}
