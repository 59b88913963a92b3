//! One module for each subcommand.

pub(crate) mod baseline;
pub(crate) mod calibrate;
pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod coverage;
pub(crate) mod demo;
pub(crate) mod doctor;
pub(crate) mod emulate;
pub(crate) mod faults;
pub(crate) mod flash;
pub(crate) mod identify;
pub(crate) mod init;
pub(crate) mod lot;
pub(crate) mod modules;
pub(crate) mod plan;
pub(crate) mod read;
pub(crate) mod report;
pub(crate) mod run;
pub(crate) mod serve;
