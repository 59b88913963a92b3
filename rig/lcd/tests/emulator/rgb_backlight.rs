//! The chips that dim an RGB backlight, under the register writes of Seeed's own driver.

use lcdrig_lcd::{Emulator, Profile, Volts};

use crate::{kinds, module, started};

const GROVE: &str = "JHD1313";
const PCA9633: u8 = 0x62;
const GROVE_V5: u8 = 0x30;
const ALL_CALL: u8 = 0x70;
const HERTZ: u32 = 100_000;
/// What Seeed's driver sends to a PCA9633: wake up, dim by level and group, and blink the group.
const SEEED_START: [&[u8]; 3] = [&[0x00, 0x00], &[0x08, 0xFF], &[0x01, 0x20]];
/// Its writes for a red of 255, a green of 51 and a blue of 0.
const SEEED_ORANGE: [&[u8]; 3] = [&[0x04, 255], &[0x03, 51], &[0x02, 0]];

/// Makes each write, and returns the light afterwards in per cent.
fn light_after(module: &mut Emulator, address: u8, writes: &[&[u8]]) -> [u8; 3] {
    for bytes in writes {
        assert!(module.i2c_write(HERTZ, address, bytes), "{bytes:02X?}");
    }
    module.backlight_rgb().unwrap().map(|level| (level * 100.0).round() as u8)
}

#[test]
fn a_pca9633_is_dark_until_it_is_woken_and_its_outputs_are_enabled() {
    let [wake, enable_outputs, _] = SEEED_START;
    for first in [wake, enable_outputs] {
        let mut module = started(GROVE, 5.0);
        light_after(&mut module, PCA9633, &[first]);
        assert_eq!(light_after(&mut module, PCA9633, &SEEED_ORANGE), [0, 0, 0]);
        assert_eq!(light_after(&mut module, PCA9633, &SEEED_START), [100, 20, 0]);
        assert_eq!(kinds(&module), []);
        module.power_off();
        assert!(!module.i2c_write(HERTZ, PCA9633, &[]));
        module.power_on(Volts(5.0));
        assert_eq!(module.backlight_rgb(), Some([0.0; 3]));
    }
}

#[test]
fn each_output_is_off_on_dimmed_or_dimmed_with_its_group() {
    let mut module = started(GROVE, 5.0);
    light_after(&mut module, PCA9633, &[&[0x00, 0x00], &[0x04, 102], &[0x06, 0x7F]]);
    for (mode, red) in [(0x00, 0), (0x10, 100), (0x20, 40), (0x30, 20)] {
        assert_eq!(light_after(&mut module, PCA9633, &[&[0x08, mode]]), [red, 0, 0]);
    }
}

#[test]
fn the_register_number_steps_only_within_the_range_that_was_asked_for() {
    let mut module = started(GROVE, 5.0);
    let everything = [0x80, 0x00, 0x00, 51, 102, 153, 0, 0xFF, 0, 0xAA];
    assert_eq!(light_after(&mut module, PCA9633, &[&everything]), [60, 40, 20]);
    assert_eq!(light_after(&mut module, PCA9633, &[&[0xA4, 255, 0, 0]]), [100, 40, 0]);
    assert_eq!(light_after(&mut module, PCA9633, &[&[0x03, 0, 255]]), [100, 100, 0]);
    assert_eq!(module.i2c_read(HERTZ, PCA9633), Some(255));
    assert!(!module.i2c_write(HERTZ, PCA9633, &[0x0D, 0]));
}

#[test]
fn a_pca9633_answers_the_all_call_address_until_that_is_switched_off() {
    let mut module = started(GROVE, 5.0);
    assert_eq!(light_after(&mut module, ALL_CALL, &[&[0x08, 0x01]]), [0, 0, 100]);
    light_after(&mut module, PCA9633, &SEEED_START);
    assert!(!module.i2c_write(HERTZ, ALL_CALL, &[]));
    assert_eq!(light_after(&mut module, 0x03, &[&[0xA5, 0x5A]]), [0, 0, 0]);
    assert!(module.i2c_write(HERTZ, ALL_CALL, &[]));
}

#[test]
fn the_grove_v5_has_another_address_and_other_registers() {
    let mut module = started(GROVE, 5.0);
    assert!(!module.i2c_write(HERTZ, GROVE_V5, &[]));
    module.fit_rgb_driver(Profile::built_in(GROVE).unwrap().rgb_driver().unwrap().other_version());
    assert!(!module.i2c_write(HERTZ, PCA9633, &[]));
    let (reset, all_on): (&[u8], &[u8]) = (&[0x00, 0x07], &[0x04, 0x15]);
    let orange: [&[u8]; 3] = [&[0x06, 255], &[0x07, 51], &[0x08, 0]];
    light_after(&mut module, GROVE_V5, &[&[], reset, all_on]);
    assert_eq!(light_after(&mut module, GROVE_V5, &orange), [100, 20, 0]);
    let blink: [&[u8]; 3] = [&[0x04, 0x2A], &[0x01, 0x06], &[0x02, 0x7F]];
    assert_eq!(light_after(&mut module, GROVE_V5, &blink), [50, 10, 0]);
    assert_eq!(light_after(&mut module, GROVE_V5, &[reset]), [0, 0, 0]);
}

#[test]
fn a_controller_answers_only_at_its_own_address() {
    for (part, expected) in [(GROVE, &[0x3E, PCA9633, ALL_CALL][..]), ("NHD-0420CW", &[0x3C])] {
        let mut module = started(part, 5.0);
        let answering = Vec::from_iter((0..0x80).filter(|&it| module.i2c_write(HERTZ, it, &[])));
        assert_eq!(answering, expected);
    }
    assert_eq!(module("NHD-0420CW").backlight_rgb(), None);
}
