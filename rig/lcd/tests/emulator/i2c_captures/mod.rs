//! Captures of an I2C bus: finding the display on it, and a backpack's wiring.

mod wire;

use lcdrig_lcd::ViolationKind::{BusTiming, NibblePhase, WriteWhileBusy};
use lcdrig_lcd::backpack::{Expander, KNOWN_BOARDS, KnownBoard, PinMap};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use self::wire::{Host, Wire};
use crate::{SERIAL, kinds, text};

fn host_of(board: &str, hertz: u64) -> Host {
    let board = KnownBoard::named(board).unwrap();
    Host::new(Wire::new(hertz), board.expander, 0x27, board.pins)
}

/// Traffic to other chips: a clock that is read, a keypad's expander that is scanned, a graphic
/// OLED, and an address at which nothing answers.
fn other_traffic(wire: &mut Wire) {
    let hertz = std::mem::replace(&mut wire.hertz, 400_000);
    wire.write(0x68, &[0x00]);
    wire.read(0x68, &[0x34, 0x30, 0x12]);
    for row in [0xFE, 0xFD, 0xFB, 0xF7] {
        wire.write(0x21, &[row]);
        wire.read(0x21, &[row]);
    }
    wire.write(0x3C, &[0x40, 0x7E, 0x11, 0x11, 0x7E]);
    wire.transfer(0x55 << 1, &[], |_| false);
    wire.hertz = hertz;
}

fn write_to_port(wire: &mut Wire, address: u8, is_acknowledged: bool) {
    for bytes in [&[0x00, 0x38, 0x0C, 0x06][..], &[0x80, 0x82, 0x40, b'p', b'o', b'r', b't']] {
        wire.transfer(address << 1, bytes, |_| is_acknowledged);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..Default::default()
    })]

    #[test]
    fn any_wiring_is_found_on_a_busy_bus_with_spikes(
        order in Just(Vec::from_iter(0..8_u8)).prop_shuffle(),
        [is_mcp23008, sets_up, polls, is_lit, repeats_starts] in any::<[bool; 5]>(),
        rows in ["[0-9]{1,16}", "([a-zA-Z0-9 .:%-]{0,15}[a-z])?"],
        spike_every in prop_oneof![Just(0_usize), 3..40_usize],
        sample_nanos in prop::sample::select(&[1_u64, 10, 100]),
    ) {
        let data = [order[3], order[4], order[5], order[6]];
        let pins = PinMap { rs: order[0], rw: Some(order[1]), e: order[2], e2: None, data, backlight: None };
        let expander = if is_mcp23008 { Expander::Mcp23008 } else { Expander::Pcf8574 };
        let mut wire = Wire::new(100_000);
        (wire.spike_every, wire.sample_nanos, wire.repeats_starts) = (spike_every, sample_nanos, repeats_starts);
        let mut host = Host::new(wire, expander, 0x24, pins);
        (host.sets_up, host.polls) = (sets_up, polls && !is_mcp23008);
        host.always_high = u8::from(is_lit) << order[7];
        host.init();
        for (address, row) in [0x80, 0xC0].into_iter().zip(&rows) {
            other_traffic(&mut host.wire);
            host.bytes(false, &[address]);
            host.bytes(true, row.as_bytes());
        }
        let replay = host.wire.replay("16x2");
        prop_assert_eq!(text(&replay.module), rows.join("|"), "{:?}", replay.assumptions);
        let chip = format!("{expander} at 0x24");
        prop_assert!(replay.assumptions[0].contains(&chip));
        prop_assert_eq!(&replay.assumptions[1], "The writes to 0x21, 0x3C, 0x68 are not for this module.");
    }
}

#[test]
fn every_known_board_is_recognised() {
    for board in KNOWN_BOARDS {
        let mut host = host_of(board.name, 100_000);
        for (enable, word) in [(Some(board.pins.e), b"upper"), (board.pins.e2, b"lower")] {
            if enable.is_some() {
                host.enable = PinMap::bit(enable);
                host.init();
                host.bytes(true, word);
            }
        }
        let (size, shown) = match board.pins.e2 {
            Some(_) => ("40x4", "upper||lower|"),
            None => ("16x2", "upper|"),
        };
        let replay = host.wire.replay(size);
        assert_eq!((text(&replay.module).as_str(), kinds(&replay.module)), (shown, vec![]));
        // Boards that differ only in their backlight's transistor look alike.
        let wiring = board.pins.to_string();
        let signals = wiring.split(", backlight").next().unwrap();
        assert!(replay.assumptions[0].contains(signals), "{:?}", replay.assumptions);
    }
}

#[test]
fn a_faulty_driver_on_the_usual_board_is_not_explained_by_another_wiring() {
    let mut host = host_of("ywrobot", 100_000);
    host.init();
    host.nibble(false, 0);
    host.bytes(true, b"Half a byte out of step");
    let replay = host.wire.replay("16x2");
    assert!(replay.assumptions[0].contains("\"ywrobot\""), "{:?}", replay.assumptions);
    assert!(kinds(&replay.module).contains(&NibblePhase));
}

#[test]
fn a_capture_keeps_its_own_timing() {
    let mut host = host_of("ywrobot", 400_000);
    host.init();
    host.bytes(false, &[0x01]);
    host.bytes(true, b"a");
    assert_eq!(
        kinds(&host.wire.replay("16x2").module),
        [BusTiming, WriteWhileBusy, WriteWhileBusy]
    );

    for (hertz, shown) in [(100_000, "port|"), (400_000, "pr|")] {
        let mut wire = Wire::new(hertz);
        wire.write(0x3E, &[0x00, 0x0C]);
        wire.wait(100);
        wire.write(0x3E, b"\x40port");
        assert_eq!(text(&wire.replay("JHD1313").module), shown);
    }
}

#[test]
fn a_controller_and_a_pcf8574a_at_one_address_are_told_apart() {
    let mut wire = Wire::new(100_000);
    other_traffic(&mut wire);
    write_to_port(&mut wire, 0x3E, true);
    let mut host = host_of("ywrobot", 100_000);
    host.address = 0x3E;
    host.init();
    host.bytes(true, b"  port");
    for (wire, words) in [(wire, "its own I2C port at 0x3E"), (host.wire, "PCF8574 at 0x3E")] {
        let replay = wire.replay("16x2");
        assert_eq!(text(&replay.module), "  port|");
        assert!(replay.assumptions[0].contains(words), "{:?}", replay.assumptions);
    }
}

#[test]
fn a_controller_may_have_another_strap_and_a_weak_acknowledge() {
    let mut wire = Wire::new(100_000);
    write_to_port(&mut wire, 0x3D, false);
    let replay = wire.replay("NHD-0420CW");
    assert!(text(&replay.module).starts_with("  port|"));
    assert_eq!(replay.assumptions[0], "The module is at 0x3D, not at 0x3C.");
    assert!(replay.assumptions[1].contains("although none is acknowledged"));
}

#[test]
fn what_a_module_refuses_is_lost_and_its_backlight_takes_its_own_writes() {
    let mut wire = Wire::new(100_000);
    write_to_port(&mut wire, 0x3E, true);
    wire.transfer(0x3E << 1, b"\x40no", |_| false);
    wire.transfer(0x3E << 1, b"\x40s!", |index| index < 3);
    [[0x00, 0x00], [0x08, 0xAA], [0x04, 0xFF]].iter().for_each(|bytes| wire.write(0x62, bytes));
    let replay = wire.replay("JHD1313");
    assert_eq!(text(&replay.module), "  ports|");
    assert_eq!(replay.module.backlight_rgb(), Some([1.0, 0.0, 0.0]));
    assert!(matches!(&replay.assumptions[..], [lost] if lost.contains("in 2 of the writes")));
}

#[test]
fn a_serial_module_is_followed_to_a_new_address() {
    for (part, address) in [(SERIAL, 0x50), ("NHD-0420D3Z", 0x28), (SERIAL, 0x31)] {
        let mut wire = Wire::new(50_000);
        for (address, bytes) in [
            (address, &b"\xFE\x51"[..]),
            (address, b"a"),
            (address, b"\xFE\x62\x70"),
            (address, b"x"),
            (0x38, b"b"),
        ] {
            wire.write(address, bytes);
            wire.wait(30_000);
        }
        let module = wire.replay(part).module;
        assert_eq!((text(&module).as_str(), kinds(&module)), ("ab|||", vec![]));
    }
}

#[test]
fn a_bus_without_the_display_says_what_is_on_it() {
    let mut wire = Wire::new(100_000);
    assert_eq!(wire.try_replay("16x2").unwrap_err(), "c.vcd has no I2C transfer");
    wire.transfer(0x27 << 1, &[], |_| false);
    let error = wire.try_replay("16x2").unwrap_err();
    assert_eq!(error, "c.vcd has no I2C device that answers; the host tries 0x27");
    wire.write(0x68, &[0x00]);
    let error = wire.try_replay("16x2").unwrap_err();
    assert!(error.ends_with("devices answer at 0x68, and none at 0x27"), "{error}");
}
