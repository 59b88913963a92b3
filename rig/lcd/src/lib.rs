//! An emulator of character LCD modules, and the profiles that describe them.
//!
//! Use it to test an LCD driver with no hardware: it shows every dot that the module would show,
//! and lists each datasheet rule that the driver breaks.
//!
//! | Type | What it is |
//! |---|---|
//! | [`Profile`] | One type of module: its controller, interface, dimensions, ratings and timing |
//! | [`Emulator`] | A module made from a profile, which you drive by its pins, I2C, SPI or UART |
//! | [`Frame`] | The dots that are driven, from [`Emulator::frame`] |
//! | [`Violation`] | A broken rule, from [`Emulator::violations`] |
//! | [`Rom`] | A character set, which converts text to character codes |
//!
//! The emulator has its own clock, so a test never really waits. To play a recording instead of
//! running a driver, use [`replay_trace`] for a list of bytes or [`replay_capture`] for a logic
//! analyser's file. `examples/test_a_driver.rs` tests a driver for the parallel bus.
//!
//! ```
//! use std::time::Duration;
//! use lcdrig_lcd::{Emulator, Profile, ViolationKind, Volts};
//!
//! let profile = Profile::built_in("WH2004AR-TMI-JT").expect("a built-in module");
//! let mut module = Emulator::new(&profile);
//! module.power_on(Volts(5.0));
//! module.advance(Duration::from_millis(180));
//! for byte in *b"Hi" {
//!     module.uart_write(9600, byte);
//! }
//! assert_eq!(module.ddram(0), Some(b'H'));
//! assert!(module.frame().lines()[3].starts_with("#####..#.."));
//! assert!(module.violations().is_empty());
//!
//! // The module listens at 9600 baud, so this is the driver's mistake.
//! module.uart_write(19_200, b'!');
//! assert_eq!(module.violations()[0].kind, ViolationKind::WrongBaud);
//! ```

pub mod backpack;
mod controller;
mod datasheet;
#[doc(hidden)]
pub mod display_map;
mod emulator;
mod frame;
#[doc(hidden)]
pub mod native_i2c;
mod part_number;
mod predictor;
pub mod profile;
mod replay;
#[doc(hidden)]
pub mod rgb_backlight;
mod rom;
pub mod serial;
pub mod st7032;
mod transport;
#[doc(hidden)]
pub mod us2066;

pub use controller::BusyNibble;
#[doc(hidden)]
pub use controller::{ControllerSpec, InstructionSet};
#[doc(inline)]
pub use display_map::{CELL_HEIGHT, CELL_WIDTH, Dot, Size};
pub use emulator::{
    CgramStrap, ControllerFault, Emulator, Memory, Pins, Prediction, Violation, ViolationKind,
    wire_time,
};
// `Damage` is a released name of this type, and so must keep working.
#[doc(hidden)]
pub use emulator::ControllerFault as Damage;
pub use frame::Frame;
pub use lcdrig_input::{Amps, Time, Volts};
#[doc(hidden)]
pub use part_number::backlight_technology;
pub use part_number::decode_part_number;
pub use predictor::Predictor;
pub use profile::Profile;
#[doc(hidden)]
pub use replay::{Replay, replay_capture_with_assumptions};
pub use replay::{Transfer, replay_capture, replay_trace};
pub use rom::{Glyph, Rom};
#[doc(hidden)]
pub use transport::Transport;
