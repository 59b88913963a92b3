//! The ST7036's three lines, instruction tables and voltage generator.

use std::time::Duration;

use lcdrig_input::Source;
use lcdrig_lcd::ViolationKind::*;
use lcdrig_lcd::st7032::Generator;
use lcdrig_lcd::{Emulator, Profile, Volts, replay_trace};

use crate::{cell, kinds, started, strobe, text, trace};

const THREE_LINES: &str = "DOGM163";

fn with_rows(rows: usize) -> Emulator {
    let text = format!(
        "format = 1\nbase = 'generic'\npart = 'p'\ncontroller = 'ST7036'\n[geometry]\ncolumns = 16\nrows = {rows}"
    );
    let mut module = Emulator::new(&Profile::parse(&Source::new("p", &text)).unwrap());
    module.power_on(Volts(3.3));
    module
}

#[test]
fn the_dog_datasheets_sequences_give_their_voltages() {
    for (rows, supply, sequence, drive) in [
        (1, 3.3, [0x31, 0x14, 0x55, 0x6D, 0x7C], 5.28),
        (1, 5.0, [0x31, 0x1C, 0x51, 0x6A, 0x74], 4.20),
        (2, 3.3, [0x39, 0x14, 0x55, 0x6D, 0x78], 4.95),
        (2, 5.0, [0x39, 0x1C, 0x52, 0x69, 0x74], 4.50),
        (3, 3.3, [0x39, 0x15, 0x55, 0x6E, 0x72], 5.35),
        (3, 5.0, [0x39, 0x1D, 0x50, 0x6C, 0x7C], 4.80),
    ] {
        let mut module = with_rows(rows);
        module.power_on(Volts(supply));
        module.advance(Duration::from_millis(40));
        strobe(&mut module, false, &sequence);
        assert!((module.generated_drive().unwrap().0 - drive).abs() < 0.01, "{sequence:02X?}");
        assert_eq!(module.violations(), []);
    }
}

#[test]
fn the_settings_for_a_drive_never_exceed_it() {
    let dogm163 = Generator::up_to(Volts(4.8), Volts(5.0), Volts(0.2));
    assert_eq!(dogm163.instructions(), [0x7C, 0x50, 0x6C]);
    for supply in [2.7, 3.0, 3.3, 3.5, 3.6, 5.0, 5.5] {
        let mut module = started(THREE_LINES, supply);
        let settings = Generator::up_to(Volts(4.8), Volts(supply), Volts(0.2));
        strobe(&mut module, false, &[&[0x39], &settings.instructions()[..]].concat());
        let best = if supply == 3.6 { 3.4 } else { 4.8 };
        assert!((best - 0.07..best + 0.001).contains(&module.generated_drive().unwrap().0));
        assert_eq!(kinds(&module), []);
    }
}

#[test]
fn the_booster_at_five_volts_is_an_overvoltage() {
    let mut module = started(THREE_LINES, 5.0);
    strobe(&mut module, false, &[0x39, 0x55]);
    assert_eq!(kinds(&module), [Overvoltage]);
}

#[test]
fn text_runs_through_three_lines_that_shift_as_rings_of_sixteen() {
    let start = "cmd 38 0C 8F; data 41 42; cmd A0; data 43";
    assert_eq!(text(&trace(THREE_LINES, start)), "               A|B|C");
    assert_eq!(text(&trace(THREE_LINES, &format!("{start}; cmd 1C"))), "A| B| C");
    assert_eq!(trace(THREE_LINES, "cmd 38 AF; data 41").cursor(), None);
    assert_eq!(kinds(&trace(THREE_LINES, "cmd 38 C0")), [AddressOutOfRange]);
}

#[test]
fn ud_selects_which_rows_have_double_height() {
    let shown = |position| {
        trace(THREE_LINES, &format!("cmd 3E {position} 3C 0C; data 45; cmd 90; data 45"))
    };
    let upper_half = [0x1F, 0x1F, 0x10, 0x10, 0x10, 0x10, 0x1E, 0x1E];
    assert_eq!(text(&shown("18")), "?|?|E");
    assert_eq!(cell(&shown("18").frame(), 0, 0), upper_half);
    assert_eq!(text(&shown("10")), "E|?|?");
    assert_eq!(cell(&shown("10").frame(), 1, 0), upper_half);
    assert_eq!(kinds(&shown("10")), []);
}

#[test]
fn reserved_instructions_and_the_wrong_fx_are_violations() {
    for instructions in ["3A 40", "3B 10", "3B 70", "39 14"] {
        assert_eq!(kinds(&trace(THREE_LINES, &format!("cmd {instructions}"))), [Illegal]);
    }
    for instructions in ["cmd 39 15", "cmd 3C 0C 0C"] {
        let module = replay_trace(&Source::new("t", instructions), with_rows(2)).unwrap();
        assert_eq!(kinds(&module), [Illegal]);
    }
}

#[test]
fn a_four_bit_start_works_with_the_unused_lines_high_and_reset_ends_it() {
    let mut module = with_rows(2);
    module.advance(Duration::from_millis(40));
    strobe(&mut module, false, &[0x3F, 0x3F, 0x3F, 0x2F, 0x2F, 0x8F, 0x0F, 0xCF]);
    strobe(&mut module, true, &[0x4F, 0x1F, 0x4F]);
    assert_eq!(text(&module), "A|");
    for (held, millis) in [(true, 1), (false, 40)] {
        module.set_reset(held);
        module.advance(Duration::from_millis(millis));
    }
    strobe(&mut module, false, &[0x38, 0x0C]);
    strobe(&mut module, true, b"B");
    assert_eq!((text(&module).as_str(), module.is_mid_transfer()), ("B|", false));
    assert_eq!(kinds(&module), []);
}
