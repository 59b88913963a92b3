//! How a driver's author tests it against the emulator: `cargo test --example test_a_driver`.

use std::time::Duration;

use lcdrig_lcd::{Emulator, Pins, Profile, Volts};

/// The driver's view of its board. On the target, these are GPIO writes and a timer.
trait Board {
    fn set(&mut self, rs: bool, enable: bool, data: u8);
    fn wait_micros(&mut self, micros: u64);
}

/// The driver under test: an HD44780 on eight lines, with R/W tied low.
fn show(board: &mut impl Board, text: &str, clear_micros: u64) {
    board.wait_micros(40_000);
    let start = [(0x38, 60), (0x38, 60), (0x0C, 60), (0x01, clear_micros), (0x06, 60)];
    let start = start.map(|(byte, micros)| (false, byte, micros));
    for (rs, byte, micros) in start.into_iter().chain(text.bytes().map(|byte| (true, byte, 60))) {
        for enable in [false, true, false] {
            board.set(rs, enable, byte);
            board.wait_micros(1);
        }
        board.wait_micros(micros);
    }
}

/// In a test, the board is the emulator.
impl Board for Emulator {
    fn set(&mut self, rs: bool, enable: bool, data: u8) {
        self.set_pins(Pins { rs, rw: false, enable, data: Some(data) });
    }

    fn wait_micros(&mut self, micros: u64) {
        self.advance(Duration::from_micros(micros));
    }
}

/// Makes the slowest unit that the datasheet allows.
fn slow_module() -> Emulator {
    let mut module =
        Emulator::new(&Profile::built_in("WH0802A-YGK-CT").expect("a built-in module"));
    module.set_oscillator_khz(190.0);
    module.power_on(Volts(5.0));
    module
}

fn main() {
    let mut module = slow_module();
    show(&mut module, "Hello", 2200);
    print!("{}", module.frame());
}

#[test]
fn the_text_arrives_and_no_rule_is_broken() {
    let mut module = slow_module();
    show(&mut module, "Hi", 2200);
    assert_eq!([module.ddram(0), module.ddram(1)], [Some(b'H'), Some(b'i')]);
    assert!(module.frame().lines()[3].starts_with("#####..#.."));
    assert!(module.violations().is_empty(), "{:?}", module.violations());
}

#[test]
fn the_datasheet_s_typical_wait_is_too_short_for_a_slow_unit() {
    let mut module = slow_module();
    show(&mut module, "Hi", 1520);
    assert_eq!(module.violations()[0].kind, lcdrig_lcd::ViolationKind::WriteWhileBusy);
    assert_eq!(module.ddram(0), Some(b' '));
}
