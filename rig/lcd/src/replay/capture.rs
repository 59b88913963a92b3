//! Logic-analyser captures, of the parallel bus or of I2C.

use lcdrig_input::{InputError, Source};

use super::channel::{ENABLE, RS, SCL, SDA};
use super::value_change_dump::ValueChangeDump;
use super::{i2c, pins};
use crate::Emulator;

const PARALLEL_CHANNELS: [(usize, &str); 6] =
    [(RS, "RS"), (ENABLE, "E"), (4, "D4"), (5, "D5"), (6, "D6"), (7, "D7")];
const I2C_CHANNELS: [(usize, &str); 2] = [(SDA, "SDA"), (SCL, "SCL")];
const NAMING_HELP: &str = "name the channels RS, E, D4-D7 (or DB4-DB7), and if wired RW and D0-D3. \
                           Name two enables E1 and E2, and an I2C bus SDA and SCL";

/// A module after a capture has been played into it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Replay {
    /// The module, as the capture leaves it.
    pub module: Emulator,
    /// One sentence for each thing that the capture does not state, such as a backpack's wiring.
    pub assumptions: Vec<String>,
}

/// Powers `module` up and plays a capture into it, with the capture's own timing.
///
/// The capture is of the parallel pins, or of an I2C bus. On I2C, a parallel module is taken to be
/// behind a backpack, whose address and wiring are worked out from the traffic.
pub fn replay_capture(source: &Source, module: Emulator) -> Result<Emulator, InputError> {
    replay_capture_with_assumptions(source, module).map(|replay| replay.module)
}

/// Does the same as [`replay_capture`], and also says what had to be assumed.
pub fn replay_capture_with_assumptions(
    source: &Source,
    mut module: Emulator,
) -> Result<Replay, InputError> {
    let capture = ValueChangeDump::open(source)?;
    let missing = |channels: &[(usize, &'static str)]| {
        Vec::from_iter(channels.iter().filter(|(pin, _)| !capture.has(*pin)).map(|pair| pair.1))
    };
    let (parallel, i2c) = (missing(&PARALLEL_CHANNELS), missing(&I2C_CHANNELS));
    let has_pins = module.interface().transport().has_parallel_pins();
    let assumptions = if has_pins && parallel.is_empty() {
        pins::play(&capture, &mut module)?
    } else if i2c.is_empty() {
        i2c::play(source.name(), &capture, &mut module)?
    } else if !has_pins && i2c.len() == I2C_CHANNELS.len() {
        let message = format!("{}: a capture needs a parallel module, or I2C", source.name());
        let help = "name the channels SDA and SCL, or give this module a trace file instead";
        return Err(InputError::new(message).with_help(help));
    } else {
        let is_i2c = !has_pins || parallel.len() == PARALLEL_CHANNELS.len() && i2c.len() == 1;
        let names = if is_i2c { i2c } else { parallel }.join(", ");
        let message = format!("{} has no channel {names}", source.name());
        return Err(InputError::new(message).with_help(NAMING_HELP));
    };
    module.end_recording();
    Ok(Replay { module, assumptions })
}
