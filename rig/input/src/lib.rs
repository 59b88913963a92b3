//! Reads the text files that users write, and reports each mistake with its position and a hint.
//!
//! Every profile, suite, bench file, table and trace is read through a [`Source`], so all of them
//! accept the same encodings and report errors in the same way.
//!
//! - [`Source`] is a file's name and text. The other lcdrig crates' parsers take one.
//! - [`InputError`] says what is wrong, where, and how to fix it. It implements
//!   `miette::Diagnostic`, so it can be printed with an excerpt of the file.
//! - [`Volts`], [`Amps`] and [`Time`] are quantities that are written with their units.
//! - [`Firmware`] identifies a firmware file, for both benches and records.
//!
//! ```
//! use lcdrig_input::{Source, Volts};
//!
//! #[derive(Debug, serde::Deserialize)]
//! #[serde(deny_unknown_fields)]
//! struct Settings {
//!     supply: Volts,
//! }
//!
//! let read = |text| {
//!     let source = Source::new("settings.toml", text);
//!     source.deserialize::<Settings>(&source.toml(1)?)
//! };
//! assert_eq!(read("supply = '3300 mV'")?.supply, Volts(3.3));
//!
//! let error = read("suply = '5 V'").unwrap_err();
//! assert_eq!(error.to_string(), "settings.toml:1:1: unknown key `suply`");
//! assert_eq!(error.hint(), Some("did you mean `supply`?"));
//! # Ok::<(), lcdrig_input::InputError>(())
//! ```

mod bytes;
mod csv_table;
mod error;
mod firmware;
mod passwords;
mod settings;
mod source;
mod toml_file;
mod toml_table;
mod traced;
mod units;

pub use bytes::read_bytes;
pub use csv_table::Row;
pub use error::{InputError, suggest};
pub use firmware::{Firmware, FirmwareFile};
pub use passwords::hide_passwords;
#[doc(hidden)]
pub use settings::Settings;
pub use source::Source;
pub use toml_table::{TomlTable, TomlValue};
pub use units::{Amps, Time, Volts};
