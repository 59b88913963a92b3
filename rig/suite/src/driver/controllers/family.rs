//! What the driver needs to know about a family of controllers.

use std::time::Duration;

use lcdrig_input::Volts;
use lcdrig_lcd::Profile;
use lcdrig_protocol::Width;

use crate::driver::instructions::function_set;

/// The wait after the first strobe of the initialisation (HD44780 p46).
const FIRST_WAIT: Duration = Duration::from_micros(4100);
/// The wait after the second strobe of the initialisation (HD44780 p46).
const SECOND_WAIT: Duration = Duration::from_micros(100);

/// One step of a set-up sequence.
pub(crate) enum Step {
    /// Sends an instruction, and waits until it has been executed.
    Instruction(u8),
    /// Sends a data byte, which is the parameter of the instruction before it.
    Data(u8),
    /// Waits for a time that the datasheet requires.
    Wait(Duration),
}

/// One pulse on E, with the levels of DB7-DB0 and the wait that is required after it.
pub(crate) type Strobe = (u8, Duration);

/// Controllers that share an instruction set and a start-up sequence.
pub(crate) trait Family {
    /// The strobes that bring the parallel bus from any state to `width`. `slowest_home` is the
    /// longest that Return Home can take.
    ///
    /// Three strobes of 0x3 reach 8-bit mode from any state. Winstar's own 4-bit sequence does not.
    fn synchronise(&self, width: Width, slowest_home: Duration) -> Vec<Strobe> {
        // After a stray nibble, the first strobe can complete a Return Home.
        let waits = [FIRST_WAIT.max(slowest_home), SECOND_WAIT, Duration::ZERO];
        let to_four_bits = (width == Width::Four).then_some((0x20, Duration::ZERO));
        waits.into_iter().map(|wait| (0x30, wait)).chain(to_four_bits).collect()
    }

    /// The first part of initialisation. The driver then clears the display and switches it on.
    fn start_up(&self, profile: &Profile, supply: Volts, width: Width) -> Vec<Step>;

    /// The last part of initialisation, which follows switching the display on.
    fn finish_start_up(&self, _supply: Volts) -> Vec<Step> {
        Vec::new()
    }

    /// The instructions that give an emulated module, fresh from reset, the same line mode and font
    /// as [`Self::start_up`] does.
    fn trace_start(&self, profile: &Profile) -> Vec<u8> {
        vec![function_set(profile, Width::Eight)]
    }

    /// The steps that make the controller generate `drive` across the glass. There are none if the
    /// controller has no contrast register.
    fn set_drive(
        &self,
        _profile: &Profile,
        _supply: Volts,
        _width: Width,
        _drive: Volts,
    ) -> Vec<Step> {
        Vec::new()
    }

    /// How many times longer than the datasheet's maximum Clear Display can take on a good module,
    /// if it is known to take longer.
    fn clear_allowance(&self) -> Option<f64> {
        None
    }
}
