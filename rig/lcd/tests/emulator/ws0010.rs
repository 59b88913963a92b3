//! The WS0010's start-up, fonts, graphics mode and DC-DC converter.

use std::time::Duration;

use lcdrig_input::Source;
use lcdrig_lcd::ViolationKind::*;
use lcdrig_lcd::{Emulator, Pins, Profile, replay_trace};

use crate::{cell, kinds, started, strobe, text, trace};

const OLED: &str = "WEH001602A";
/// Five nibbles of 0 (WS0010 p43), and then the 4-bit Function Set of p22.
const RESYNCHRONISE: [u8; 8] = [0, 0, 0, 0, 0, 2, 2, 8];
const HD44780_START: [u8; 6] = [3, 3, 3, 2, 2, 8];

fn ready() -> Emulator {
    let mut module = started(OLED, 5.0);
    module.advance(Duration::from_millis(320));
    module
}

fn nibbles(module: &mut Emulator, rs: bool, nibbles: &[u8]) {
    for nibble in nibbles {
        strobe(module, rs, &[nibble << 4]);
        module.advance(Duration::from_millis(1));
    }
}

/// Starts the 4-bit bus, switches the display on, clears it and writes "OK".
fn start_and_write(module: &mut Emulator, start: &[u8]) {
    nibbles(module, false, &[start, &[0, 0xC, 0, 1, 0, 6]].concat());
    nibbles(module, true, &[4, 0xF, 4, 0xB]);
}

#[test]
fn the_datasheets_and_adafruits_starts_work_from_cold_and_again() {
    for (first, again) in
        [(&[2, 2, 8][..], &RESYNCHRONISE[..]), (&[3, 8, 2, 2, 8], &[3, 8, 2, 2, 8])]
    {
        let mut module = ready();
        for start in [first, again] {
            start_and_write(&mut module, start);
            assert_eq!((text(&module).as_str(), kinds(&module)), ("OK|", vec![]));
        }
    }
}

#[test]
fn five_zeros_bring_the_bus_in_step_after_any_stray_nibble() {
    for stray in 0..16 {
        let mut module = ready();
        nibbles(&mut module, false, &[2, 2, 8, stray]);
        start_and_write(&mut module, &RESYNCHRONISE);
        assert_eq!((text(&module).as_str(), kinds(&module)), ("OK|", vec![]), "{stray}");
    }
}

#[test]
fn an_hd44780s_start_works_only_from_cold() {
    let mut module = ready();
    start_and_write(&mut module, &HD44780_START);
    assert_eq!((text(&module).as_str(), kinds(&module)), ("OK|", vec![]));
    nibbles(&mut module, false, &[0, 1]);
    start_and_write(&mut module, &HD44780_START);
    assert_ne!(text(&module), "OK|");
    assert_eq!(kinds(&module)[0], NibblePhase);
    start_and_write(&mut module, &RESYNCHRONISE);
    assert_eq!(text(&module), "OK|");
}

#[test]
fn only_the_start_and_clear_display_must_be_waited_for() {
    let mut early = started(OLED, 5.0);
    strobe(&mut early, false, &[0x38]);
    assert_eq!(kinds(&early), [TooEarly]);
    for (first, micros, expected) in
        [(0x01, 6100, &[WriteWhileBusy][..]), (0x01, 6200, &[]), (0x02, 1, &[])]
    {
        let mut module = ready();
        for byte in [first, 0x0C] {
            for (enable, wait) in [(false, 1), (true, 1), (false, micros)] {
                module.set_pins(Pins { rs: false, rw: false, enable, data: Some(byte) });
                module.advance(Duration::from_micros(wait));
            }
        }
        assert_eq!(kinds(&module), expected);
    }
}

#[test]
fn the_cursor_moves_left_after_reset_and_right_after_clear_display() {
    assert_eq!(text(&trace(OLED, "cmd 38 0C 81; data 41 42")), "BA|");
    assert_eq!(text(&trace(OLED, "cmd 38 0C 01 81; data 41 42")), " AB|");
}

#[test]
fn lines_have_64_characters_but_the_step_after_the_fortieth_is_unspecified() {
    let module = trace(OLED, "cmd 38 0C 06 BF; data 41 42; cmd 1C");
    assert_eq!((text(&module).as_str(), kinds(&module)), ("A| B", vec![]));
    assert_eq!(trace(OLED, "cmd 38 06 A7; data 41").cursor(), None);
}

#[test]
fn a_graphics_byte_is_a_column_with_bit_0_on_top() {
    let start = "cmd 38 06 0C; data 41; cmd 1F 85 41; data 01 02 04 08 F0";
    let graphics = trace(OLED, start).prediction();
    assert_eq!(cell(&graphics.frame, 1, 1), [0x10, 0x08, 0x04, 0x02, 1, 1, 1, 1]);
    assert_eq!(cell(&graphics.unspecified, 1, 1), [0; 8]);
    assert_eq!(cell(&graphics.unspecified, 0, 0), [0x1F; 8]);
    assert_eq!(text(&trace(OLED, &format!("{start}; cmd 17"))), "A|");
    assert_eq!(kinds(&trace(OLED, "cmd 38 1F E3 E4 42")), [AddressOutOfRange; 2]);
}

#[test]
fn the_panel_is_dark_without_its_converter() {
    let start = "cmd 38 06 0C; data 41; cmd 13";
    assert_eq!(text(&trace(OLED, start)), "|");
    assert_eq!(text(&trace(OLED, &format!("{start} 17"))), "A|");
}

#[test]
fn the_font_bits_replace_the_profiles_rom() {
    let text = format!("format = 1\nbase = '{OLED}'\npart = 'p'\nrom = 'ST7066U-0A'");
    let profile = Profile::parse(&Source::new("p", &text)).unwrap();
    let unspecified = |function| {
        let lines = Source::new("t", &format!("cmd {function} 06 0C\ndata 48 B1"));
        let prediction = replay_trace(&lines, Emulator::new(&profile)).unwrap().prediction();
        [0, 1].map(|column| cell(&prediction.unspecified, 0, column) != [0; 8])
    };
    assert_eq!((unspecified("38"), unspecified("3A")), ([false, false], [false, true]));
}

#[test]
fn reserved_bits_and_fonts_that_need_eight_bits_are_violations() {
    for instructions in ["38 03", "38 11", "38 1E", "28 29", "28 2B"] {
        assert_eq!(
            kinds(&trace(OLED, &format!("cmd {instructions}"))),
            [Illegal],
            "{instructions}"
        );
    }
    assert_eq!(kinds(&trace(OLED, "cmd 39 3B 28 2A")), []);
}
