//! Tests the shipped binary and its drivers against stand-ins for their hardware.
//! `docs/reference/drivers.md` describes each stand-in, and what it cannot show.
#![cfg(test)]
#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

#[path = "../desk/mod.rs"]
mod desk;
mod machine;
mod pi;
mod pi_modules;
mod scpi_supply;
mod serial;
#[path = "../cameras/server.rs"]
mod server;
mod stand_in;
mod stream;
#[path = "../desk/watching.rs"]
mod watching;
mod wired;

use std::path::Path;
use std::process::Child;
use std::time::Duration;
use std::{fs, thread};

use desk::{Desk, Ran};
use nix::sys::signal::Signal;
use serde_json::Value;
use watching::*;
