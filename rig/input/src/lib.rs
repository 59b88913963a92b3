//! Reads the text files that users write, and points at their mistakes.
//!
//! Every profile, suite, bench file, table and trace comes in through a [`Source`], so all of them accept
//! the same encodings and report errors in the same way.

mod bytes;
mod error;
mod passwords;
mod source;
mod table;
mod toml_file;
mod units;

pub use bytes::read_bytes;
pub use error::{InputError, suggest};
pub use passwords::hide_passwords;
pub use source::Source;
pub use table::Row;
pub use units::{Amps, Time, Volts};
