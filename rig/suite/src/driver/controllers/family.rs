//! What the driver needs to know about a family of controllers.

use std::time::Duration;

use lcdrig_input::Volts;
use lcdrig_lcd::Profile;
use lcdrig_protocol::Width;

/// One step of a set-up sequence.
pub(crate) enum Step {
    /// Sends an instruction, and waits until it has been executed.
    Instruction(u8),
    /// Waits for a time that the datasheet requires.
    Wait(Duration),
}

/// Controllers that share an instruction set and a start-up sequence.
pub(crate) trait Family {
    /// The first part of initialisation. The driver then clears the display and switches it on.
    fn start_up(&self, profile: &Profile, supply: Volts, width: Width) -> Vec<Step>;

    /// The steps that make the controller generate `drive` across the glass. There are none if the
    /// controller has no contrast register.
    fn set_drive(&self, _profile: &Profile, _supply: Volts, _drive: Volts) -> Vec<Step> {
        Vec::new()
    }

    /// How many times longer than the datasheet's maximum Clear Display can take on a good module,
    /// if it is known to take longer.
    fn clear_allowance(&self) -> Option<f64> {
        None
    }
}
