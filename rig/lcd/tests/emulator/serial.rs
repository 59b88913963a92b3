//! The serial front end's commands, ports and stored settings.

use std::time::Duration;

use lcdrig_lcd::ViolationKind::*;
use lcdrig_lcd::Volts;
use lcdrig_lcd::serial::{Port, Settings};

use crate::{SERIAL, cell, kinds, started, text, trace};

#[test]
fn every_editing_command_does_what_the_datasheet_says() {
    for (bytes, shown) in [
        ("FE 42", "|||"),
        ("FE 42 FE 41", "abc|||"),
        ("FE 45 14 58 FE 45 54 59", "abc||X|Y"),
        ("FE 46 58", "Xbc|||"),
        ("FE 47", "abc_|||"),
        ("FE 47 FE 48 FE 4B FE 4C", "abc|||"),
        ("FE 49 FE 49 58", "aXc|||"),
        ("FE 4A 58", "abc X|||"),
        ("FE 4E FE 4E 58", "aX|||"),
        ("FE 51 58", "X|||"),
        ("FE 56", " abc|||"),
        ("FE 56 FE 55", "abc|||"),
    ] {
        let module = trace(SERIAL, &format!("send 61 62 63 {bytes}"));
        assert_eq!((text(&module).as_str(), kinds(&module)), (shown, vec![]), "{bytes}");
    }
}

#[test]
fn the_prefix_is_an_ordinary_parameter() {
    let module = trace(SERIAL, "send FE 54 07 04 00 FE 08 10 11 0E 00 FE 45 00 07 FE 62 FE");
    assert_eq!(cell(&module.frame(), 0, 0), [0x04, 0, 0x1E, 0x08, 0x10, 0x11, 0x0E, 0]);
    assert_eq!(module.settings().unwrap().address, 0xFE);
}

#[test]
fn settings_survive_a_power_cycle_and_self_test_restores_two_of_them() {
    let mut module = trace(SERIAL, "send FE 52 0A FE 53 03 FE 61 07 FE 62 B0");
    let stored = |s: Settings| (s.contrast, s.backlight, s.baud, s.address);
    module.power_off();
    module.power_on(Volts(5.0));
    assert_eq!(module.settings().map(stored), Some((10, 3, 57600, 0xB0)));
    assert_eq!(module.eeprom_writes(), 4);
    module.set_port(Port::SelfTest);
    module.power_on(Volts(5.0));
    assert_eq!(module.settings().map(stored), Some((10, 3, 9600, 0xA0)));
}

#[test]
fn illegal_parameters_change_nothing() {
    let module = trace(SERIAL, "send FE 61 01 FE 62 A1 FE 52 33 FE 53 00 FE 99 41");
    assert_eq!((module.settings(), module.eeprom_writes()), (Some(Settings::default()), 0));
    assert_eq!((text(&module).as_str(), kinds(&module)), ("A|||", vec![Illegal; 5]));
}

#[test]
fn the_modules_own_screens_are_unspecified() {
    for code in ["70", "71", "72"] {
        let prediction = trace(SERIAL, &format!("send FE {code}")).prediction();
        assert!(prediction.frame.states().contains(&true));
        assert!(!prediction.unspecified.states().contains(&false));
    }
}

#[test]
fn unpaced_text_survives_9600_baud_but_not_19200() {
    for (parameter, baud, shown) in [(4, 9600, "abcd|||"), (6, 19200, "ac|||")] {
        let mut module = started(SERIAL, 5.0);
        [0xFE, 0x61, parameter].into_iter().for_each(|byte| module.uart_write(9600, byte));
        module.advance(Duration::from_millis(28));
        b"abcd".iter().for_each(|&byte| module.uart_write(baud, byte));
        assert_eq!(text(&module), shown);
    }
}

#[test]
fn the_wrong_baud_rate_garbles_a_byte() {
    let mut module = started(SERIAL, 5.0);
    module.uart_write(14400, b'A');
    assert_ne!(module.ddram(0), Some(b'A'));
    assert_eq!(kinds(&module), [WrongBaud]);
}

#[test]
fn a_character_reads_back_on_each_port_and_only_on_the_chosen_one() {
    for port in [Port::Uart, Port::Spi, Port::I2c] {
        let mut module = started(SERIAL, 5.0);
        module.set_port(port);
        let mut over_spi = 0;
        for byte in [b'Q', 0xFE, 0x45, 0x00, 0xFE, 0x73, 0xFF] {
            module.uart_write(9600, byte);
            over_spi = module.spi_exchange(100_000, byte);
            assert_eq!(module.i2c_write(100_000, 0x50, &[byte]), port == Port::I2c);
            module.advance(Duration::from_micros(530));
        }
        let over_uart = module.uart_read(9600, Duration::from_millis(5));
        let answers = [over_uart, Some(over_spi), module.i2c_read(100_000, 0x50)];
        assert_eq!(answers.iter().position(|&a| a == Some(b'Q')), Some(port as usize));
        assert_eq!((text(&module).as_str(), kinds(&module)), ("Q|||", vec![]));
    }
}
