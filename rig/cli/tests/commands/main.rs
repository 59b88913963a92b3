//! The `lcdrig` program, run as users and scripts run it.
#![cfg(test)]

mod baseline;
mod coverage;
mod data;
#[path = "../desk/mod.rs"]
mod desk;
mod formats;
mod identify;
mod limits;
mod limits_file;
mod manual;
mod modules;
mod pictures;
mod run;
mod setting_up;
mod shell;

use desk::Desk;
