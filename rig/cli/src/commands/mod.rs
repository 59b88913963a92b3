//! One file for each subcommand.

pub(crate) mod check;
pub(crate) mod demo;
pub(crate) mod emulate;
pub(crate) mod faults;
pub(crate) mod modules;
pub(crate) mod read;
pub(crate) mod run;
