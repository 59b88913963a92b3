//! Plays a capture of the parallel bus into a module's pins.

use lcdrig_input::InputError;

use super::channel::{ENABLE, RS, RW, SECOND_ENABLE};
use super::value_change_dump::ValueChangeDump;
use crate::{Emulator, Pins};

/// Powers the module up and plays the capture. Returns what had to be assumed.
pub(super) fn play(
    capture: &ValueChangeDump,
    module: &mut Emulator,
) -> Result<Vec<String>, InputError> {
    module.start_warm();
    // For E and E2, whether the pin has stayed as a PCF8574 sets it at power-on. This is `None`
    // before the capture's first levels.
    let mut high_since_power_on: Option<[bool; 2]> = None;
    let end = capture.for_each_change(|time, levels| {
        module.advance_to(time);
        let (rs, rw) = (levels.is_high(RS), levels.is_high(RW));
        let enables = [ENABLE, SECOND_ENABLE].map(|pin| levels.is_high(pin));
        // A capture that begins with every pin high does not begin in the middle of a data read, so
        // the end of that pulse is no strobe.
        let before = high_since_power_on.unwrap_or([rs && rw && levels.data() == 0xFF; 2]);
        let still = [0, 1].map(|index| before[index] && enables[index]);
        let [enable, second_enable] = [0, 1].map(|index| enables[index] && !still[index]);
        // During a read, the recorded levels are the module's own.
        let pins = Pins { rs, rw, enable, data: (!rw).then_some(levels.data()) };
        match high_since_power_on.replace(still) {
            Some(_) => module.set_pins_and_second_enable(pins, second_enable),
            None => module.join_capture(pins, capture.resolution()),
        }
    })?;
    module.advance_to(end);
    let assumption = match (module.chips(), capture.has(SECOND_ENABLE)) {
        (1, true) => Some("The module has one controller, so the channel E2 is left out."),
        (2, false) => Some("The capture has no channel E2, so the second controller gets nothing."),
        _ => None,
    };
    Ok(Vec::from_iter(assumption.map(str::to_owned)))
}
