//! Where Newhaven's serial front end differs from Winstar's.

use std::time::Duration;

use lcdrig_lcd::ViolationKind::*;
use lcdrig_lcd::Volts;
use lcdrig_lcd::serial::Port;

use crate::{SERIAL, kinds, started, text, trace};

const NEWHAVEN: &str = "NHD-0420D3Z";

#[test]
fn each_baud_code_selects_its_own_makers_rate() {
    let rates = |part| {
        let module = |code| trace(part, &format!("send FE 61 {code:02X}"));
        Vec::from_iter((0..=9).map(|code| module(code).settings().unwrap().baud))
    };
    assert_eq!(rates(NEWHAVEN), [9600, 300, 1200, 2400, 9600, 14400, 19200, 57600, 115_200, 9600]);
    assert_eq!(rates(SERIAL), [9600, 9600, 9600, 4800, 9600, 14400, 19200, 57600, 9600, 9600]);
}

#[test]
fn it_has_no_read_command() {
    let mut module = trace(NEWHAVEN, "send 41 FE 45 00 FE 73");
    assert_eq!(module.uart_read(9600, Duration::from_millis(100)), None);
    assert_eq!((text(&module).as_str(), kinds(&module)), ("A|||", vec![Illegal]));
}

#[test]
fn it_answers_at_28h_and_at_up_to_50_khz() {
    let mut module = started(NEWHAVEN, 5.0);
    module.set_port(Port::I2c);
    assert!(!module.i2c_write(50_000, 0x50, b"x"));
    assert!(module.i2c_write(50_000, 0x28, b"ok"));
    assert_eq!((text(&module).as_str(), kinds(&module)), ("ok|||", vec![]));
    module.i2c_write(100_000, 0x28, b"!");
    assert_eq!(kinds(&module), [BusTiming]);
}

#[test]
fn choosing_another_port_restores_a_ports_setting() {
    for (port, expected) in
        [(Port::Uart, (2400, 0x50)), (Port::I2c, (9600, 0x52)), (Port::Spi, (9600, 0x50))]
    {
        let mut module = trace(NEWHAVEN, "send FE 52 0A FE 62 52 FE 61 03");
        module.set_port(port);
        module.power_on(Volts(5.0));
        let settings = module.settings().unwrap();
        assert_eq!(((settings.baud, settings.address), settings.contrast), (expected, 10));
    }
}

/// Newhaven's example program pauses 150 µs after each byte, and 2 ms more after Clear.
#[test]
fn the_pace_of_newhavens_example_loses_no_byte() {
    let mut module = started(NEWHAVEN, 5.0);
    module.set_port(Port::Spi);
    for (bytes, micros) in [
        (&b"old\xFE\x51"[..], 2000),
        (b"one\xFE\x45\x40two\xFE\x45\x14three\xFE\x45\x54four\xFE\x53\x05!", 0),
    ] {
        for &byte in bytes {
            module.spi_exchange(100_000, byte);
            module.advance(Duration::from_micros(150));
        }
        module.advance(Duration::from_micros(micros));
    }
    assert_eq!((text(&module).as_str(), kinds(&module)), ("one|two|three|four!", vec![]));
}
