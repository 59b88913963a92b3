//! The parallel bus at its pins: timing, the busy flag and reads.

use std::time::Duration;

use lcdrig_lcd::ViolationKind::*;
use lcdrig_lcd::{BusyNibble, Emulator, Pins, Volts};

use crate::{EUROPEAN, KS0066, kinds, module, started, text};

fn pause(module: &mut Emulator, micros: u64) {
    module.advance(Duration::from_micros(micros));
}

fn pulse(module: &mut Emulator, rs: bool, data: Option<u8>, high_nanos: u64) -> u8 {
    let pins = Pins { rs, rw: data.is_none(), enable: false, data };
    module.set_pins(pins);
    module.advance(Duration::from_nanos(500));
    module.set_pins(Pins { enable: true, ..pins });
    module.advance(Duration::from_nanos(high_nanos));
    let lines = module.sample_data();
    module.set_pins(pins);
    module.advance(Duration::from_nanos(700));
    lines
}

fn write(module: &mut Emulator, rs: bool, bytes: &[u8]) {
    for &byte in bytes {
        pulse(module, rs, Some(byte), 500);
        pause(module, 50);
    }
}

fn read(module: &mut Emulator, rs: bool) -> u8 {
    pulse(module, rs, None, 500)
}

fn ready(part: &str, volts: f64) -> Emulator {
    let mut module = started(part, volts);
    write(&mut module, false, &[0x38, 0x0C]);
    module
}

#[test]
fn a_write_while_busy_is_lost_and_reported_with_its_time() {
    let mut module = ready(EUROPEAN, 5.0);
    write(&mut module, false, &[0x01]);
    let before = module.now();
    write(&mut module, true, b"A");
    pause(&mut module, 1500);
    write(&mut module, true, b"B");
    assert_eq!(text(&module), "B|");
    assert_eq!(kinds(&module), [WriteWhileBusy]);
    assert_eq!(module.violations()[0].time, before + Duration::from_micros(1));
}

#[test]
fn execution_time_follows_the_oscillator() {
    for (khz, micros) in [(270.0, 1520), (190.0, 2160)] {
        let mut module = ready(EUROPEAN, 5.0);
        module.set_oscillator_khz(khz);
        pulse(&mut module, false, Some(0x01), 500);
        pause(&mut module, micros - 5);
        assert_eq!(read(&mut module, false), 0x80);
        pause(&mut module, 5);
        assert_eq!(read(&mut module, false), 0x00);
    }
}

#[test]
fn the_address_counter_moves_just_after_the_busy_flag_falls() {
    let mut module = ready(EUROPEAN, 5.0);
    pulse(&mut module, true, Some(b'A'), 500);
    pause(&mut module, 37);
    assert_eq!(read(&mut module, false), 0x00);
    pause(&mut module, 4);
    assert_eq!(read(&mut module, false), 0x01);
}

#[test]
fn the_first_read_after_a_write_is_stale() {
    let mut module = ready(EUROPEAN, 5.0);
    write(&mut module, true, b"abc");
    write(&mut module, false, &[0x80]);
    write(&mut module, true, b"X");
    assert_eq!(read(&mut module, true), b'X');
    pause(&mut module, 50);
    assert_eq!(read(&mut module, true), b'c');
    assert_eq!(kinds(&module), [InvalidRead]);
}

#[test]
fn the_shortest_pulse_depends_on_the_controller_and_the_supply() {
    for (part, volts, least) in [(EUROPEAN, 5.0, 140), (KS0066, 5.0, 230), (EUROPEAN, 3.0, 480)] {
        let mut module = ready(part, volts);
        pulse(&mut module, true, Some(b'A'), least);
        pause(&mut module, 50);
        assert_eq!(kinds(&module), []);
        pulse(&mut module, true, Some(b'A'), least - 1);
        assert_eq!(kinds(&module), [ShortPulse]);
    }
}

#[test]
fn starting_too_soon_and_bus_contention_are_reported() {
    let mut early = module(EUROPEAN);
    early.power_on(Volts(5.0));
    assert_eq!(read(&mut early, false), 0x80);
    pause(&mut early, 15_000);
    write(&mut early, false, &[0x38]);
    early.set_pins(Pins { rs: false, rw: true, enable: true, data: Some(0) });
    assert_eq!(kinds(&early), [InvalidRead, TooEarly, BusContention]);
}

#[test]
fn a_four_bit_status_read_takes_two_strobes() {
    let mut module = started(EUROPEAN, 5.0);
    write(&mut module, false, &[0x20, 0x20, 0x80, 0xC0, 0x50]);
    assert_eq!([read(&mut module, false) >> 4, read(&mut module, false) >> 4], [0x4, 0x5]);
    assert_eq!(kinds(&module), []);
}

#[test]
fn the_busy_flag_may_not_be_read_among_the_three_function_sets() {
    for (before, after, expected) in [
        (&[0x30][..], 0x30, vec![InvalidRead]),
        (&[0x30, 0x30], 0x30, vec![InvalidRead]),
        (&[0x30, 0x30, 0x30], 0x38, vec![]),
        (&[0x38], 0x0C, vec![]),
    ] {
        let mut module = started(EUROPEAN, 5.0);
        write(&mut module, false, before);
        read(&mut module, false);
        write(&mut module, false, &[after]);
        assert_eq!(kinds(&module), expected, "{before:?}");
    }
}

#[test]
fn winstars_four_bit_start_works_only_if_a_busy_nibble_is_dropped() {
    let in_step = |behaviour, gap_micros| {
        let mut module = started(EUROPEAN, 5.0);
        module.set_busy_nibble(behaviour);
        write(&mut module, false, &[0x30]);
        for _ in 0..2 {
            pulse(&mut module, false, Some(0x20), 500);
            pause(&mut module, gap_micros);
            write(&mut module, false, &[0x80]);
        }
        !module.is_mid_transfer()
    };
    assert!(in_step(BusyNibble::Dropped, 1));
    assert!(!in_step(BusyNibble::Dropped, 100));
    assert!(!in_step(BusyNibble::Latched, 1));
}
