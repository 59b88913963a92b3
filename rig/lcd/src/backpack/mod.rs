//! I2C backpacks: small boards whose port expander drives a parallel module's 4-bit bus.
//!
//! To test a driver, put a [`Backpack`] between it and an [`Emulator`](crate::Emulator):
//!
//! ```
//! use std::time::Duration;
//! use lcdrig_lcd::backpack::Backpack;
//! use lcdrig_lcd::{Emulator, Volts};
//!
//! let mut module = Emulator::generic("16x2".parse()?).expect("a common size");
//! let mut backpack = Backpack::named("ywrobot", 0x27).expect("a known board");
//! module.power_on(Volts(5.0));
//! backpack.power_on(&mut module);
//! module.advance(Duration::from_millis(50));
//!
//! // On this board P0 is RS, P2 is E and P4-P7 are DB4-DB7. The module starts in 8-bit mode, so
//! // one strobe writes a whole character, whose four unwired bits are high.
//! assert!(backpack.i2c_write(&mut module, 100_000, 0x27, &[0x41, 0x45, 0x41]));
//! assert_eq!(module.ddram(0), Some(0x4F));
//! # Ok::<(), String>(())
//! ```

mod boards;
mod emulated;
#[doc(hidden)]
pub mod mcp23008;
mod pin_map;

#[doc(hidden)]
pub use self::boards::{Expander, KNOWN_BOARDS, KnownBoard};
#[doc(hidden)]
pub use self::emulated::BackpackFault;
pub use self::emulated::{Backpack, ParallelPins};
#[doc(hidden)]
pub use self::pin_map::{BacklightPin, PinMap};
