//! The ST7032i's I2C port and extended instructions.

use lcdrig_lcd::ViolationKind::*;
use lcdrig_lcd::st7032::Generator;
use lcdrig_lcd::{CgramStrap, Rom, Volts};

use crate::{CHIP_ON_GLASS, cell, kinds, started, text, trace};

#[test]
fn control_bytes_switch_between_instructions_and_data() {
    let module = trace(CHIP_ON_GLASS, "i2c 00 38 0C; i2c 80 C1 C0 48 80 C3 40 69 80");
    assert_eq!(text(&module), "| H i?");
    assert_eq!(kinds(&module), []);
}

#[test]
fn the_generator_gives_both_of_the_module_datasheets_sequences() {
    for (supply, sequence) in [(3.0, [0x74, 0x54, 0x6F]), (5.0, [0x79, 0x50, 0x6C])] {
        assert_eq!(Generator::for_drive(Volts(4.5), Volts(supply)).instructions(), sequence);
        let mut module = started(CHIP_ON_GLASS, supply);
        module.i2c_write(100_000, 0x3E, &[[0x00, 0x39, 0x14], sequence].concat());
        assert!((module.generated_drive().unwrap().0 - 4.5).abs() < 1e-9);
        assert_eq!(kinds(&module), []);
    }
}

#[test]
fn the_booster_at_five_volts_is_an_overvoltage() {
    let mut module = started(CHIP_ON_GLASS, 5.0);
    module.i2c_write(100_000, 0x3E, &[0x00, 0x39, 0x54]);
    assert_eq!(kinds(&module), [Overvoltage]);
}

#[test]
fn the_extended_table_takes_over_shifts_and_cgram_addresses() {
    let module = trace(CHIP_ON_GLASS, "i2c 00 39 0C; i2c 40 41; i2c 00 1C 58 43; i2c 40 15");
    assert_eq!(text(&module), "A|");
    assert_eq!((module.icon_ram(3), module.icons_on(), module.cgram(3)), (Some(0x15), true, None));
}

#[test]
fn double_height_spreads_one_line_over_both_rows() {
    let frame = trace(CHIP_ON_GLASS, "i2c 00 34 0C; i2c 40 45").frame();
    assert_eq!(cell(&frame, 0, 0), [0x1F, 0x1F, 0x10, 0x10, 0x10, 0x10, 0x1E, 0x1E]);
    assert_eq!(cell(&frame, 1, 0), [0x10, 0x10, 0x10, 0x10, 0x1F, 0x1F, 0, 0]);
    assert_eq!(kinds(&trace(CHIP_ON_GLASS, "i2c 00 3C")), [Illegal]);
}

#[test]
fn the_strap_decides_which_low_codes_come_from_rom() {
    let mut module = trace(CHIP_ON_GLASS, "i2c 00 38 0C; i2c 40 06");
    module.set_cgram_strap(CgramStrap::Six);
    assert_eq!(cell(&module.frame(), 0, 0), Rom::named("ST7032-0D").unwrap().glyph(6).rows());
    module.set_cgram_strap(CgramStrap::Eight);
    assert_eq!(cell(&module.frame(), 0, 0), [0; 8]);
}

#[test]
fn a_stream_at_400_khz_outruns_the_chip() {
    for (hertz, shown) in [(300_000, "abcd|"), (400_000, "ac|")] {
        let mut module = started(CHIP_ON_GLASS, 3.3);
        module.i2c_write(100_000, 0x3E, b"\x00\x38\x0C");
        assert!(module.i2c_write(hertz, 0x3E, b"\x40abcd"));
        assert_eq!(text(&module), shown);
    }
}

#[test]
fn reads_other_addresses_and_writes_during_reset_are_not_acknowledged() {
    let mut module = started(CHIP_ON_GLASS, 3.3);
    assert_eq!(module.i2c_read(100_000, 0x3E), None);
    assert!(!module.i2c_write(100_000, 0x3F, &[0x00, 0x38]));
    module.set_reset(true);
    assert!(!module.i2c_write(400_000, 0x3E, &[0x00, 0x38]));
    module.set_reset(false);
    assert_eq!(kinds(&module), [InvalidRead, ShortPulse]);
}
