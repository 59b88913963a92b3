//! The US2066's instruction tables, and the AiP31068, which shares its I2C framing.

use std::time::Duration;

use lcdrig_lcd::Emulator;
use lcdrig_lcd::ViolationKind::*;

use crate::{cell, kinds, started, text, trace};

const OLED: &str = "NHD-0420CW";
/// Newhaven's example, in which `d` marks a data byte.
const NEWHAVEN: &str = "2A 71 d00 28 08 2A 79 D5 70 78 09 06 72 d00 2A 79 DA 10 DC 00 81 7F \
                        D9 F1 DB 40 78 28 01 80 0C";
/// Writes E, F, H and L at the start of the four lines.
const FOUR_ROWS: &str = "80 d45 A0 d46 C0 d48 E0 d4C";

/// Sends one byte in each I2C write, with no waits, as Newhaven's example does.
fn send(supply: f64, bytes: &str) -> Emulator {
    let mut module = started(OLED, supply);
    for word in bytes.split_whitespace() {
        let (control, hex) = word.strip_prefix('d').map_or((0x00, word), |hex| (0x40, hex));
        assert!(module.i2c_write(400_000, 0x3C, &[control, u8::from_str_radix(hex, 16).unwrap()]));
    }
    module
}

fn after_start(bytes: &str) -> Emulator {
    send(3.3, &format!("{NEWHAVEN} {FOUR_ROWS} {bytes}"))
}

fn is_specified(module: &Emulator) -> bool {
    !module.prediction().unspecified.states().contains(&true)
}

#[test]
fn newhavens_example_gives_four_specified_lines() {
    let module = after_start("");
    assert_eq!((text(&module).as_str(), kinds(&module)), ("E|F|H|L", vec![]));
    assert!(is_specified(&module));
}

#[test]
fn the_regulator_must_be_on_at_five_volts() {
    assert_eq!(kinds(&send(5.0, NEWHAVEN)), [Illegal]);
    assert_eq!(kinds(&send(5.0, &NEWHAVEN.replacen("d00", "d5C", 1))), []);
}

#[test]
fn the_picture_is_unspecified_until_the_lines_and_the_direction_are_set() {
    for start in ["2A 09 28 0C", "2A 06 28 0C"] {
        assert!(!is_specified(&send(3.3, start)));
    }
    assert!(is_specified(&send(3.3, "2A 09 06 28 0C")));
}

#[test]
fn n_and_nw_select_one_to_four_lines() {
    for (mode, shown) in [("22 08 20", "E|||"), ("2A 08 28", "E|H||"), ("22 09 20", "E|F|H|")] {
        assert_eq!(text(&after_start(mode)), shown);
    }
    assert_eq!(after_start("93 d41").cursor(), Some(0x20));
    assert_eq!(kinds(&after_start("94")), [AddressOutOfRange]);
}

#[test]
fn parameters_are_neither_instructions_nor_text() {
    let module = after_start("2A 71 d5C 79 D5 01 81 FF 78 28");
    assert_eq!((text(&module).as_str(), module.cursor()), ("E|F|H|L", Some(0x61)));
    assert_eq!((module.segment_current(), kinds(&module)), (Some(2.0), vec![]));
}

#[test]
fn ud_selects_the_tall_rows() {
    for (rows, shown) in
        [("10", "E|F|?|?"), ("14", "E|?|?|H"), ("18", "?|?|?|?"), ("1C", "?|?|F|H")]
    {
        assert_eq!(text(&after_start(&format!("2A {rows} 2C"))), shown);
    }
    let second_tall_row = cell(&after_start("2A 18 2C").frame(), 3, 0);
    assert_eq!(second_tall_row, [0x10, 0x10, 0x10, 0x10, 0x10, 0x10, 0, 0]);
}

#[test]
fn only_the_enabled_lines_shift() {
    assert_eq!(text(&after_start("1C")), " E| F| H| L");
    assert_eq!(text(&after_start("2A 1D 29 2A 15 28 1C")), " E|F| H|L");
}

#[test]
fn rev_inverts_and_the_scan_direction_turns_the_picture() {
    let upright = cell(&after_start("").frame(), 1, 0);
    assert_eq!(cell(&after_start("2B 28").frame(), 1, 0), upright.map(|row| row ^ 0x1F));
    let turned = after_start("2A 05 28").frame();
    assert_eq!(cell(&turned, 2, 19), [0, 0x01, 0x01, 0x01, 0x0F, 0x01, 0x01, 0x1F]);
}

#[test]
fn function_selection_b_decides_which_codes_show_cgram() {
    let shows_cgram = |selection, code| {
        let glyphs = "d15 ".repeat(64);
        let module = after_start(&format!("2A 72 {selection} 28 40 {glyphs} 80 {code}"));
        cell(&module.frame(), 0, 0) == [0x15; 8]
    };
    for (selection, last, next) in
        [("d00", "d0F", "d10"), ("d01", "d07", "d08"), ("d02", "d05", "d06")]
    {
        assert!(shows_cgram(selection, last) && !shows_cgram(selection, next));
    }
    assert!(!shows_cgram("d03", "d00"));
}

#[test]
fn what_is_not_modelled_is_unspecified_and_no_violation() {
    for setting in ["2A 0D", "2A 0B", "2E", "2A 83", "2A 79 DA 00 78", "2A 79 23 20 78"] {
        let module = after_start(setting);
        assert_eq!((is_specified(&module), kinds(&module)), (false, vec![]), "{setting}");
    }
}

#[test]
fn reserved_commands_and_wrong_parameters_are_violations() {
    for wrong in [
        "2A 02",
        "2A 40",
        "29 18",
        "2A 79 28",
        "2A 71 28",
        "2A 71 d01",
        "2A 72 d0C",
        "2A 79 81 d7F",
    ] {
        assert_eq!(kinds(&after_start(wrong)), [Illegal], "{wrong}");
    }
}

#[test]
fn the_aip31068_has_no_extended_table_and_no_known_line_mode_after_reset() {
    let module = trace("JHD1313", "i2c 80 39; i2c 80 0C; i2c 40 48; i2c 80 1C");
    assert_eq!((text(&module).as_str(), module.generated_drive()), (" H|", None));
    assert!(is_specified(&module) && !is_specified(&trace("JHD1313", "i2c 80 0C")));
}

#[test]
fn a_run_of_data_at_400_khz_outruns_the_aip31068() {
    for (hertz, shown) in [(200_000, "ABCD|"), (400_000, "AC|")] {
        let mut module = started("JHD1313", 5.0);
        module.i2c_write(100_000, 0x3E, b"\x00\x38\x0C");
        module.advance(Duration::from_millis(1));
        module.i2c_write(hertz, 0x3E, b"\x40ABCD");
        assert_eq!(text(&module), shown);
    }
}
