//! Checks the emulator against the datasheets, and against other people's drivers.
#![allow(clippy::unwrap_used)]

mod display_map;
mod i2c_captures;
mod instructions;
mod layouts;
mod newhaven;
mod pins;
mod profiles;
mod profiles_by_part_number;
mod profiles_with_bases;
mod properties;
mod published_drivers;
mod published_drivers_i2c;
mod recordings;
mod rgb_backlight;
mod serial;
mod st7032;
mod st7036;
mod two_controllers;
mod us2066;
mod ws0010;

use std::time::Duration;

use lcdrig_input::Source;
use lcdrig_lcd::{Dot, Emulator, Frame, Profile, Rom, ViolationKind, replay_trace};

const EUROPEAN: &str = "WH0802A1-TMI-ET";
const KS0066: &str = "WH2002A-NGG-CTLH";
const CHIP_ON_GLASS: &str = "WO1602G-TFH-AT";
const SERIAL: &str = "WH2004AR-TMI-JT";

/// Makes a built-in module from its part number, or a generic one from a size such as `16x2`.
fn module(part: &str) -> Emulator {
    match part.parse() {
        Ok(size) => Emulator::generic(size).unwrap(),
        Err(_) => Emulator::new(&Profile::built_in(part).unwrap()),
    }
}

/// Makes a module that has power and is past its power-up time.
fn started(part: &str, volts: f64) -> Emulator {
    let mut module = module(part);
    module.power_on(lcdrig_lcd::Volts(volts));
    module.advance(Duration::from_millis(180));
    module
}

/// Plays a trace whose lines are separated by semicolons.
fn trace(part: &str, lines: &str) -> Emulator {
    replay_trace(&Source::new("trace", &lines.replace(';', "\n")), module(part)).unwrap()
}

/// Makes one slow strobe on the parallel pins for each byte, with 2 ms between the edges.
fn strobe(module: &mut Emulator, rs: bool, bytes: &[u8]) {
    for &byte in bytes {
        for enable in [false, true, false] {
            module.set_pins(lcdrig_lcd::Pins { rs, rw: false, enable, data: Some(byte) });
            module.advance(Duration::from_millis(2));
        }
    }
}

/// The eight rows of dots in one cell, as a glyph stores them.
fn cell(frame: &Frame, row: usize, column: usize) -> [u8; 8] {
    std::array::from_fn(|y| {
        let dot = |x| frame.get(Dot { row: row * 8 + y, col: column * 5 + x });
        (0..5).fold(0, |bits, x| bits << 1 | u8::from(dot(x)))
    })
}

/// The rows of text on the glass, joined by `|`, with `?` for a cell that shows no ASCII glyph.
fn text(module: &Emulator) -> String {
    let frame = module.frame();
    let character = |dots| {
        let draws = |code| Rom::all().iter().any(|rom| rom.glyph(code).rows() == dots);
        (b' '..=b'z').find(|&code| draws(code)).map_or('?', char::from)
    };
    let row = |row| -> String {
        (0..frame.size().columns()).map(|column| character(cell(&frame, row, column))).collect()
    };
    let rows: Vec<_> = (0..frame.size().rows()).map(|r| row(r).trim_end().to_owned()).collect();
    rows.join("|")
}

fn kinds(module: &Emulator) -> Vec<ViolationKind> {
    module.violations().iter().map(|violation| violation.kind).collect()
}
