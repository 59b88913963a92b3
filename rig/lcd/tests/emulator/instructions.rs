//! The effect of each of the HD44780's instructions on the display.

use lcdrig_lcd::{Rom, ViolationKind};

use crate::{EUROPEAN, cell, kinds, text, trace};

#[test]
fn the_display_starts_off_and_keeps_its_text_while_off() {
    assert_eq!(text(&trace("16x2", "cmd 38; data 48 69")), "|");
    assert_eq!(text(&trace("16x2", "cmd 38; data 48 69; cmd 0C")), "Hi|");
}

#[test]
fn text_runs_through_rows_one_three_two_four() {
    let fill =
        ["61", "62", "63", "64"].map(|code| format!("data {}", format!("{code} ").repeat(20)));
    let module = trace("20x4", &format!("cmd 38 0C; {}", fill.join(";")));
    assert_eq!(text(&module), ["a", "c", "b", "d"].map(|c| c.repeat(20)).join("|"));
}

#[test]
fn entry_modes_move_the_cursor_or_the_display() {
    assert_eq!(text(&trace("16x2", "cmd 38 0C 04 83; data 41 42")), "  BA|");
    assert_eq!(text(&trace("16x2", "cmd 38 0C 07 85; data 41 42")), "   AB|");
    assert_eq!(text(&trace("16x2", "cmd 38 0C 05 85; data 41 42")), "      BA|");
    let glyph_write = trace("16x2", "cmd 38 0C; data 41; cmd 07 40; data 1F 1F");
    assert_eq!(text(&glyph_write), "A|");
}

#[test]
fn a_display_shift_wraps_each_line_separately() {
    let ends = "cmd 38 0C A7; data 41; cmd E7; data 42; cmd 80";
    let module = trace("16x2", &format!("{ends} 1C"));
    assert_eq!((text(&module).as_str(), module.address_counter()), ("A|B", Some(0)));
    assert_eq!(text(&trace("16x2", &format!("{ends} 1C 02"))), "|");
    assert_eq!(text(&trace("16x2", "cmd 30 0C CF; data 41; cmd 1C")), "A|");
}

#[test]
fn clear_restores_increment_and_leaves_the_shift_flag() {
    assert_eq!(text(&trace("16x2", "cmd 38 0C 05 01 83; data 41 42")), " AB|");
}

#[test]
fn one_line_mode_blanks_the_second_row() {
    assert_eq!(text(&trace("16x2", "cmd 38 0C; data 41; cmd C0; data 42; cmd 30")), "A|");
}

#[test]
fn the_tall_font_descends_into_the_second_row_with_its_cursor_on_line_eleven() {
    let frame = trace("16x2", "cmd 34 0E; data E7").frame();
    assert_eq!(cell(&frame, 1, 0), [0x01, 0x0E, 0, 0, 0, 0, 0, 0]);
    assert_eq!(cell(&frame, 0, 1), [0; 8]);
    assert_eq!(cell(&frame, 1, 1), [0, 0, 0x1F, 0, 0, 0, 0, 0]);
}

#[test]
fn tall_custom_glyphs_take_sixteen_bytes_and_ignore_code_bit_zero() {
    let rows = "data 01 02 03 04 05 06 07 08 09 0A 0B 0C";
    let frame = trace("16x2", &format!("cmd 34 0C 50; {rows}; cmd 80; data 02 03")).frame();
    for column in 0..2 {
        assert_eq!(cell(&frame, 0, column), [1, 2, 3, 4, 5, 6, 7, 8]);
        assert_eq!(cell(&frame, 1, column), [9, 10, 11, 0, 0, 0, 0, 0]);
    }
}

#[test]
fn custom_glyphs_repeat_at_code_eight_and_show_the_cursor_over_them() {
    let lines = "cmd 38 0E 48; data E1 02 03 04 05 06 07 08; cmd 80; data 01 09; cmd 10";
    let frame = trace(EUROPEAN, lines).frame();
    assert_eq!(cell(&frame, 0, 0), [1, 2, 3, 4, 5, 6, 7, 8]);
    assert_eq!(cell(&frame, 0, 1), [1, 2, 3, 4, 5, 6, 7, 0x1F]);
}

#[test]
fn blink_alternates_a_full_cell_with_the_glyph() {
    let mut module = trace("16x2", "cmd 38 0D; data 41; cmd 80");
    let letter = Rom::generic().glyph(b'A').rows();
    assert_eq!(cell(&module.live_frame(), 0, 0), letter);
    module.advance(std::time::Duration::from_millis(380));
    assert_eq!(cell(&module.live_frame(), 0, 0), [0x1F; 8]);
    assert_eq!(cell(&module.frame(), 0, 0), letter);
    assert_eq!(cell(&module.prediction().unspecified, 0, 0), [0x1F; 8]);
}

#[test]
fn what_no_datasheet_specifies_is_shown_but_marked_unspecified() {
    let stray = trace("16x2", "cmd 38 0C A8; data 41");
    assert_eq!(text(&stray), "|A");
    assert_eq!(kinds(&stray), [ViolationKind::AddressOutOfRange]);
    assert_eq!(stray.ddram(0x40), None);

    let doubtful = trace("WH0802A-YGK-CT", "cmd 38 0C; data 37 38 00").prediction().unspecified;
    assert_eq!([0, 1, 2].map(|column| cell(&doubtful, 0, column)[0]), [0x1F, 0, 0x1F]);
}
