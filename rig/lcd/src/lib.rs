//! What a character LCD module is, and what it should show.
//!
//! A [`Profile`] describes a module, and an [`Emulator`] behaves like it, down to its pins.
//!
//! ```
//! use std::time::Duration;
//! use lcdrig_lcd::{Emulator, Profile, Volts};
//!
//! let profile = Profile::built_in("WH2004AR-TMI-JT").expect("a built-in module");
//! let mut module = Emulator::new(&profile);
//! module.power_on(Volts(5.0));
//! module.advance(Duration::from_millis(180));
//! for byte in *b"Hi" {
//!     module.uart_write(9600, byte);
//! }
//! assert!(module.frame().lines()[3].starts_with("#####..#.."));
//! assert!(module.violations().is_empty());
//! ```

mod controller;
mod datasheet;
#[doc(hidden)]
pub mod display_map;
mod emulator;
mod frame;
mod part_number;
mod predictor;
pub mod profile;
mod replay;
mod rom;
pub mod serial;
pub mod st7032;
mod transport;

pub use controller::BusyNibble;
#[doc(hidden)]
pub use controller::{ControllerSpec, InstructionSet};
pub use display_map::{CELL_HEIGHT, CELL_WIDTH, Dot, Size};
pub use emulator::{
    CgramStrap, Damage, Emulator, Memory, Pins, Prediction, Violation, ViolationKind, wire_time,
};
pub use frame::Frame;
pub use lcdrig_input::{Amps, Time, Volts};
pub use part_number::decode_part_number;
pub use predictor::Predictor;
pub use profile::Profile;
pub use replay::{Transfer, replay_capture, replay_trace};
pub use rom::{Glyph, Rom};
#[doc(hidden)]
pub use transport::Transport;
