//! Drives emulated modules through emulated backpacks.

use std::time::Duration;

use lcdrig_input::{Amps, Source, TomlTable, Volts};
use lcdrig_lcd::backpack::{Backpack, BackpackFault, Expander, KNOWN_BOARDS, KnownBoard};
use lcdrig_lcd::{Emulator, Profile, Violation};
use lcdrig_protocol::Register::{Data, Instruction};
use lcdrig_protocol::{BusTiming, Enable, Op, Reply, Width};

use super::BackpackSettings;
use super::shared::Shared;
use crate::{Bench, BenchError, Clock, Link, Meter};

type Unit = Shared<(Backpack, Emulator)>;

impl Link for Unit {
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        let (backpack, module) = &mut *self.lock();
        let mut replies = Vec::new();
        for op in batch {
            replies.push(match *op {
                Op::I2cWrite { hertz, address, ref bytes } => {
                    let is_acknowledged = backpack.i2c_write(module, hertz, address, bytes);
                    if is_acknowledged { Reply::Done } else { Reply::NoAck }
                }
                Op::I2cRead { hertz, address } => {
                    backpack.i2c_read(module, hertz, address).map_or(Reply::NoAck, Reply::Byte)
                }
                Op::Wait { micros } => {
                    module.advance(Duration::from_micros(micros.into()));
                    Reply::Done
                }
                _ => panic!("{op:?} reached the I2C link"),
            });
            if replies.last() == Some(&Reply::NoAck) {
                break;
            }
        }
        Ok(replies)
    }
}

impl Clock for Unit {
    fn now(&self) -> Duration {
        self.lock().1.now()
    }

    fn sleep(&mut self, time: Duration) {
        self.lock().1.advance(time);
    }
}

impl Meter for Unit {
    fn supply_current(&mut self) -> Result<Amps, BenchError> {
        Ok(Amps(if self.lock().0.backlight_is_on() { 0.021 } else { 0.001 }))
    }
}

fn controllers(board: &KnownBoard) -> usize {
    1 + usize::from(board.pins.e2.is_some())
}

fn powered(board: &KnownBoard, address: u8) -> Unit {
    let size = if controllers(board) == 2 { "40x4" } else { "16x2" };
    let mut module = Emulator::generic(size.parse().unwrap()).unwrap();
    let mut backpack = Backpack::new(board.expander, address, board.pins);
    module.power_on(Volts(5.0));
    backpack.power_on(&mut module);
    Shared::new((backpack, module))
}

/// Settings that leave the address and the wiring to be found.
fn unknown(board: &KnownBoard) -> BackpackSettings {
    BackpackSettings {
        expander: board.expander,
        address: None,
        pins: None,
        controllers: controllers(board),
        has_backlight: true,
        power_up: Duration::from_millis(40),
    }
}

fn known(board: &KnownBoard) -> BackpackSettings {
    BackpackSettings { address: Some(0x27), pins: Some(board.pins), ..unknown(board) }
}

fn bench(unit: &Unit, settings: BackpackSettings) -> Bench {
    let mut bench = Bench::new(Box::new(unit.clone()), Box::new(unit.clone()));
    bench.meter = Some(Box::new(unit.clone()));
    settings.fit(bench)
}

fn start_and_write(text: &[u8]) -> Vec<Op> {
    let wait = |micros| Op::Wait { micros };
    let mut ops = vec![wait(40_000), Op::Strobe(0x30), wait(4100), Op::Strobe(0x30)];
    ops.extend([Op::Strobe(0x30), Op::Strobe(0x20)]);
    ops.push(Op::UseParallel(Width::Four, BusTiming::SLOWEST));
    ops.extend([0x28, 0x0C, 0x06, 0x01].map(|byte| Op::Write(Instruction, byte)));
    ops.push(wait(2200));
    ops.extend(text.iter().map(|&code| Op::Write(Data, code)));
    ops
}

fn violations(unit: &Unit) -> Vec<Violation> {
    unit.lock().1.violations().to_vec()
}

#[test]
fn every_board_writes_text_and_switches_its_backlight_without_a_violation() {
    for board in KNOWN_BOARDS {
        let unit = powered(board, 0x27);
        let mut bench = bench(&unit, known(board));
        bench.link.run(&start_and_write(b"Backpack")).unwrap();
        assert!(unit.lock().1.text()[0].starts_with("Backpack"), "{}", board.name);
        if controllers(board) == 2 {
            bench.link.run(&[Op::UseEnable(Enable::Second)]).unwrap();
            bench.link.run(&start_and_write(b"Lower")).unwrap();
            assert!(unit.lock().1.text()[2].starts_with("Lower"), "{}", board.name);
        }
        assert_eq!(bench.backlight.is_some(), board.pins.backlight.is_some());
        if let Some(light) = &mut bench.backlight {
            for on in [false, true] {
                light.switch(on).unwrap();
                assert_eq!(unit.lock().0.backlight_is_on(), on, "{}", board.name);
            }
        }
        assert_eq!(violations(&unit), [], "{}", board.name);
    }
}

#[test]
fn every_byte_reads_back_where_rw_is_wired() {
    for board in KNOWN_BOARDS.iter().filter(|board| board.pins.rw.is_some()) {
        let unit = powered(board, 0x27);
        let mut link = bench(&unit, known(board)).link;
        link.run(&start_and_write(b"")).unwrap();
        for byte in 0..=255 {
            let home = Op::Write(Instruction, 0x85);
            let status = Op::Read(Instruction);
            let ops = [home.clone(), Op::Write(Data, byte), home, Op::Read(Data), status];
            let replies = link.run(&ops).unwrap();
            assert_eq!(replies[3..], [Reply::Byte(byte), Reply::Byte(0x06)], "{}", board.name);
        }
        assert_eq!(violations(&unit), [], "{}", board.name);
    }
}

#[test]
fn a_poll_sees_clear_display_and_never_reports_too_short_a_time() {
    let board = &KNOWN_BOARDS[0];
    for khz in [190.0, 270.0, 350.0] {
        let unit = powered(board, 0x27);
        unit.lock().1.set_oscillator_khz(khz);
        let mut link = bench(&unit, known(board)).link;
        link.run(&start_and_write(b"")).unwrap();
        let ops = [Op::Write(Instruction, 0x01), Op::AwaitReady { timeout_micros: 20_000 }];
        let Reply::Ready { busy_micros } = link.run(&ops).unwrap()[1] else { panic!() };
        let excess = f64::from(busy_micros) - 1520.0 * 270.0 / khz;
        assert!((0.0..1500.0).contains(&excess), "{busy_micros} us at {khz} kHz");
    }
}

#[test]
fn detection_finds_the_board_and_its_address_whatever_the_module_was_showing() {
    for board in KNOWN_BOARDS.iter().filter(|board| !board.must_be_named) {
        let addresses = board.expander.addresses();
        // A module that keeps its power holds the last program's text, and may be in mid-byte.
        for (fill, &address) in (0..=0xF0).step_by(5).zip(addresses.iter().cycle()) {
            let unit = powered(board, address);
            if fill > 0 {
                let settings = BackpackSettings { address: Some(address), ..known(board) };
                let mut ops = start_and_write(&[fill; 80]);
                ops.extend((fill % 2 == 1).then_some(Op::Strobe(0)));
                bench(&unit, settings).link.run(&ops).unwrap();
            }
            let mut bench = bench(&unit, unknown(board));
            bench.link.run(&start_and_write(b"Found")).unwrap();
            let found = bench.backpack.unwrap().found().unwrap();
            assert_eq!((found.board(), found.address), (Some(board.name), address), "{fill:02X}");
            assert!(unit.lock().1.text()[0].starts_with("Found"), "{} {fill:02X}", board.name);
        }
    }
}

#[test]
fn a_silent_backpack_is_the_units_fault_and_the_wrong_chip_is_the_benchs() {
    let board = &KNOWN_BOARDS[0];
    for settings in [known(board), unknown(board)] {
        let unit = powered(board, 0x27);
        unit.lock().0.damage(BackpackFault::Silent);
        let mut bench = bench(&unit, settings);
        bench.backlight.as_mut().unwrap().switch(true).unwrap();
        assert_eq!(bench.link.run(&start_and_write(b"x")).unwrap(), [Reply::NoAck]);
    }
    for (fitted, named, hint) in [
        ("adafruit", Expander::Pcf8574, "bus = \"mcp23008\""),
        ("ywrobot", Expander::Mcp23008, "bus = \"pcf8574\""),
    ] {
        let board = KnownBoard::named(fitted).unwrap();
        let settings = BackpackSettings { expander: named, ..unknown(board) };
        let error = bench(&powered(board, 0x20), settings).link.run(&[Op::Strobe(0x30)]);
        assert!(error.unwrap_err().to_string().contains(hint));
    }
}

#[test]
fn a_board_with_no_switch_for_the_backlight_is_found_and_must_then_be_named() {
    let board = KnownBoard::named("mjkdz-40x4").unwrap();
    let error = bench(&powered(board, 0x20), unknown(board)).link.run(&[Op::Strobe(0x30)]);
    assert!(error.unwrap_err().to_string().contains("board = \"mjkdz-40x4\""));
}

#[test]
fn mistakes_in_a_backpacks_keys_get_a_hint() {
    let profile = Profile::built_in("WH0802A-YGK-CT").unwrap();
    for (keys, expected) in [
        ("address = 27", "did you mean 0x27?"),
        ("address = 0x4E", "did you mean 0x27?"),
        ("board = 'ywrobt'", "did you mean `ywrobot`?"),
        ("board = 'adafruit'", "set `bus = \"mcp23008\"`"),
        ("backpack_pins = { rs = 0, e = 4, data = [4, 5, 6, 7] }", "E and DB4 are both on P4"),
        ("backpack_pins = { rs = 8, e = 2, data = [4, 5, 6, 7] }", "RS is on pin 8"),
        ("reads = true\nbackpack_pins = { rs = 0, e = 2, data = [4, 5, 6, 7] }", "grounds R/W"),
    ] {
        let source = Source::new("bench.toml", keys);
        let root = source.toml(1).unwrap();
        let table = TomlTable::new(&source, &root).unwrap();
        let error = crate::file::backpack::read(&table, crate::Bus::Pcf8574, &profile).unwrap_err();
        let message = format!("{error}; {}", error.hint().unwrap());
        assert!(message.contains(expected), "{message}");
    }
}
