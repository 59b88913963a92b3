//! Reads the text files that users write, and points at their mistakes.
//!
//! Every profile, suite, bench file, table and trace comes in through a [`Source`], so all of them accept
//! the same encodings and report errors in the same way.

mod bytes;
mod error;
mod firmware;
mod passwords;
mod source;
mod table;
mod toml_file;
mod toml_table;
mod units;

pub use bytes::read_bytes;
pub use error::{InputError, suggest};
pub use firmware::{Firmware, FirmwareFile};
pub use passwords::hide_passwords;
pub use source::Source;
pub use table::Row;
pub use toml_table::{TomlTable, TomlValue};
pub use units::{Amps, Time, Volts};
