//! Operations that need a feature of the controller. The caller checks its `ControllerSpec`.

use lcdrig_input::Volts;
use lcdrig_lcd::Transport;
use lcdrig_protocol::{Op, Width};

use super::Driver;
use super::controllers::family_of;

impl Driver<'_> {
    /// Makes the controller generate `drive` across the glass, from the present supply.
    pub(crate) fn generate_drive(&mut self, drive: Volts) {
        let profile = self.queue.profile;
        self.run(family_of(profile).set_drive(profile, self.supply(), self.width(), drive));
    }

    /// Pulses the reset pin for twice its minimum time, and waits for the controller to start.
    pub(crate) fn reset(&mut self) {
        let profile = self.queue.profile;
        let Some(min_pulse) = profile.controller.spec().min_reset_pulse else { return };
        self.queue.push(Op::Reset(true));
        self.queue.required_wait(2 * min_pulse);
        self.queue.push(Op::Reset(false));
        self.wait(profile.timing.power_up.0);
        if self.transport() == Transport::Parallel {
            // Reset selects 8-bit mode, so a bus that was in step at that width stays in step.
            let stays_in_step = self.parallel.is_in_step && self.width() == Width::Eight;
            self.parallel.power_on(&mut self.queue);
            self.parallel.is_in_step |= stays_in_step;
        }
    }
}
