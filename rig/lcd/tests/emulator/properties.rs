//! Properties that must hold for any traffic.

use std::time::Duration;

use lcdrig_input::Source;
use lcdrig_lcd::serial::Port;
use lcdrig_lcd::{
    Frame, Predictor, Profile, Size, Volts, decode_part_number, replay_capture, replay_trace,
};
use lcdrig_protocol::{BusTiming, Op, Register, Width};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{CHIP_ON_GLASS, EUROPEAN, SERIAL, module, started, text, trace};

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X} ")).collect()
}

fn traffic() -> impl Strategy<Value = String> {
    vec((any::<bool>(), any::<u8>()), 0..120).prop_map(|transfers| {
        let line = |&(data, byte): &(bool, u8)| {
            format!("{} {byte:02X};", if data { "data" } else { "cmd" })
        };
        transfers.iter().map(line).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), ..Default::default() })]

    #[test]
    fn eighty_shifts_either_way_restore_the_display(before in traffic(), shift in "18|1C") {
        let shifted = trace("20x4", &format!("{before} cmd {}", format!("{shift} ").repeat(80)));
        prop_assert_eq!(shifted.frame(), trace("20x4", &before).frame());
    }

    #[test]
    fn an_init_gives_the_same_screen_after_any_traffic(before in traffic()) {
        let module = trace("16x2", &format!("{before} cmd 38 0C 01 06; data 4F 4B"));
        prop_assert_eq!(text(&module), "OK|");
        prop_assert!(!module.prediction().unspecified.states().contains(&true));
    }

    #[test]
    fn the_four_bit_initialisation_recovers_from_any_nibbles(strobes in vec(any::<u8>(), 0..20)) {
        let mut predictor = Predictor::new(&Profile::built_in(EUROPEAN).unwrap(), Port::Uart);
        predictor.power(Some(Volts(5.0)));
        for lines in strobes.into_iter().chain([0x30, 0x30, 0x30, 0x20]) {
            predictor.apply(&Op::Strobe(lines));
        }
        predictor.apply(&Op::UseParallel(Width::Four, BusTiming::SLOWEST));
        for byte in [0x28, 0x0C, 0x01, 0x06] {
            predictor.apply(&Op::Write(Register::Instruction, byte));
        }
        predictor.apply(&Op::Write(Register::Data, b'K'));
        prop_assert_eq!(text(predictor.module()), "K|");
    }

    #[test]
    fn any_serial_or_i2c_bytes_leave_a_module_that_can_recover(bytes in vec(prop_oneof![any::<u8>(), Just(0xFE), 0x41..0x74u8], 1..200)) {
        let flush = "20 ".repeat(11);
        let recover = "FE 51 FE 41 FE 48 4B";
        let serial = trace(SERIAL, &format!("send {} {flush} {recover}", hex(&bytes)));
        prop_assert_eq!(text(&serial), "K|||");
        let i2c = trace(CHIP_ON_GLASS, &format!("i2c {}; i2c 00 38 0C 01 06; i2c 40 4B", hex(&bytes)));
        prop_assert_eq!(text(&i2c), "K|");
    }

    #[test]
    fn violations_from_any_pin_noise_are_in_time_order(edges in vec(any::<([bool; 3], Option<u8>, u16)>(), 0..300)) {
        let mut module = started(EUROPEAN, 5.0);
        for ([rs, rw, enable], data, nanos) in edges {
            module.set_pins(lcdrig_lcd::Pins { rs, rw, enable, data });
            module.advance(Duration::from_nanos(nanos.into()));
            module.sample_data();
        }
        prop_assert!(module.violations().is_sorted_by_key(|violation| violation.time));
    }

    #[test]
    fn a_printed_frame_reads_back(dots in vec(any::<bool>(), 640)) {
        let size = Size::new(8, 2).unwrap();
        let frame = Frame::from_fn(size, |dot| dots[size.index(dot).unwrap()]);
        prop_assert_eq!(Frame::parse(&Source::new("f", &frame.to_string()), size).unwrap(), frame);
    }

    #[test]
    fn junk_is_refused_with_the_name_of_its_file(junk in "(\\PC|\n|cmd |#|\\$var |\\$end |WH1602-){1,30}") {
        let source = Source::new("junk", &format!("{junk}\n!"));
        prop_assert!(replay_trace(&source, module("16x2")).unwrap_err().to_string().starts_with("junk"));
        prop_assert!(replay_capture(&source, module("16x2")).unwrap_err().to_string().starts_with("junk"));
        prop_assert!(decode_part_number(&junk).is_none_or(|fields| fields.len() >= 7));
    }
}
