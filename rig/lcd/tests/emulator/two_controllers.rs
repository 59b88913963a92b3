//! A 40x4, whose two controllers share every pin but E.

use std::time::Duration;

use lcdrig_lcd::ViolationKind::*;
use lcdrig_lcd::display_map::Location;
use lcdrig_lcd::{ControllerFault, Emulator, Memory, Pins, Volts};

use crate::{cell, kinds, started, text};

const E1: [bool; 2] = [true, false];
const E2: [bool; 2] = [false, true];
const BOTH: [bool; 2] = [true, true];

/// Pulses the given enable pins, to write `data` or with `None` to read.
fn pulse(module: &mut Emulator, [e1, e2]: [bool; 2], rs: bool, data: Option<u8>) -> u8 {
    let pins = Pins { rs, rw: data.is_none(), enable: false, data };
    module.set_pins(pins);
    module.advance(Duration::from_nanos(500));
    module.set_pins_and_second_enable(Pins { enable: e1, ..pins }, e2);
    module.advance(Duration::from_nanos(500));
    let lines = module.sample_data();
    module.set_pins(pins);
    module.advance(Duration::from_nanos(700));
    lines
}

fn write(module: &mut Emulator, enables: [bool; 2], rs: bool, bytes: &[u8]) {
    for &byte in bytes {
        pulse(module, enables, rs, Some(byte));
        module.advance(Duration::from_micros(50));
    }
}

/// A started 40x4 with a word at the start of each row.
fn four_rows(mut module: Emulator) -> Emulator {
    write(&mut module, BOTH, false, &[0x38, 0x0C]);
    for (enables, address, word) in
        [(E1, 0x00, "one"), (E1, 0x40, "two"), (E2, 0x00, "three"), (E2, 0x40, "four")]
    {
        write(&mut module, enables, false, &[0x80 | address]);
        write(&mut module, enables, true, word.as_bytes());
    }
    module
}

fn rows(module: &Emulator) -> String {
    Vec::from_iter(module.text().iter().map(|row| row.trim_end())).join("|")
}

#[test]
fn each_enable_reaches_its_own_two_rows_and_a_write_may_use_both() {
    for part in ["40x4", "WH4004A-YYH-JT"] {
        let module = four_rows(started(part, 5.0));
        assert_eq!(text(&module), "one|two|three|four");
        assert_eq!(rows(&module), "one|two|three|four");
        assert_eq!((module.cursor_of(0), module.cursor_of(1)), (Some(0x43), Some(0x44)));
        assert_eq!(kinds(&module), []);
    }
}

#[test]
fn only_a_display_of_more_than_80_cells_has_a_second_controller() {
    for (size, chips) in [("40x2", 1), ("20x4", 1), ("21x4", 2), ("27x4", 2), ("40x4", 2)] {
        assert_eq!(crate::module(size).chips(), chips, "{size}");
    }
    let mut module = started("40x2", 5.0);
    write(&mut module, E2, true, b"A");
    assert_eq!(module.ddram(0), Some(b' '));
}

#[test]
fn each_controller_has_its_own_shift_display_control_and_glyphs() {
    let mut module = four_rows(started("40x4", 5.0));
    write(&mut module, E2, false, &[0x18]);
    assert_eq!(rows(&module), format!("one|two|{:39}t|{:39}f", "hree", "our"));
    write(&mut module, E1, false, &[0x08]);
    write(&mut module, E2, false, &[0x1C]);
    assert_eq!(rows(&module), "||three|four");
    for (enables, row) in [(E1, 0x15), (E2, 0x0A)] {
        write(&mut module, enables, false, &[0x0C, 0x40]);
        write(&mut module, enables, true, &[row; 8]);
    }
    write(&mut module, BOTH, false, &[0x80]);
    write(&mut module, BOTH, true, &[0]);
    assert_eq!((cell(&module.frame(), 0, 0), cell(&module.frame(), 2, 0)), ([0x15; 8], [0x0A; 8]));
    assert_eq!(rows(&module), "\u{FFFD}ne|two|\u{FFFD}hree|four");
}

#[test]
fn each_controller_is_busy_for_its_own_time_and_a_violation_names_it() {
    let mut module = four_rows(started("40x4", 5.0));
    module.set_chip_oscillator_khz(1, 190.0);
    pulse(&mut module, BOTH, false, Some(0x01));
    module.advance(Duration::from_micros(1600));
    assert_eq!([E1, E2].map(|enables| pulse(&mut module, enables, false, None)), [0x00, 0x80]);
    write(&mut module, BOTH, true, b"A");
    assert_eq!(rows(&module), "A|||");
    assert_eq!(kinds(&module), [WriteWhileBusy]);
    assert!(module.violations()[0].reason.starts_with("controller 2: data 41"));
}

#[test]
fn a_read_with_both_enables_high_is_bus_contention() {
    let mut module = four_rows(started("40x4", 5.0));
    assert_eq!([E1, E2].map(|enables| pulse(&mut module, enables, false, None)), [0x43, 0x44]);
    assert_eq!(kinds(&module), []);
    assert_eq!(pulse(&mut module, BOTH, false, None), 0x43 & 0x44);
    assert_eq!(kinds(&module), [BusContention]);
}

#[test]
fn a_fault_stays_in_its_own_controller() {
    let mut module = started("40x4", 5.0);
    let stuck = ControllerFault::StuckBit { memory: Memory::Ddram, address: 0, bit: 0, high: true };
    module.damage_chip(1, stuck);
    assert_eq!(
        [0, 1].map(|chip| module.ddram_at(Location { chip, address: 0 })),
        [Some(0x20), Some(0x21)]
    );

    for (chip, enables, left) in [(0, E1, "||three|four"), (1, E2, "one|two||")] {
        let mut module = started("40x4", 5.0);
        module.disconnect_chip(chip);
        let mut module = four_rows(module);
        assert_eq!(rows(&module), left);
        assert_eq!(pulse(&mut module, enables, false, None), 0xFF);
    }
}

#[test]
fn a_power_cycle_resets_both_controllers() {
    let mut module = four_rows(started("40x4", 5.0));
    write(&mut module, E2, false, &[0x28, 0x00]);
    assert!(module.is_mid_transfer());
    module.power_off();
    module.power_on(Volts(5.0));
    assert!(!module.is_mid_transfer());
    assert_eq!(module.ddram_at(Location { chip: 1, address: 0 }), Some(b' '));
}
