//! Checks that each family's start-up works from any state.

use std::time::Duration;

use lcdrig_bench::BenchFile;
use lcdrig_input::{Source, Volts};
use lcdrig_lcd::{Profile, Transport};
use lcdrig_protocol::{Op, Register, Width};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::driver::Driver;

const PARTS: &[&str] = &["2004A", "JHD1313", "DOGM163", "WEH001602A", "NHD-0420CW"];

fn powered<'a>(profile: &'a Profile, supply: f64, wiring: &str) -> Driver<'a> {
    let source = Source::new("bench", &format!("format = 1\n[link]\nkind = 'sim'\n{wiring}"));
    let mut driver = Driver::new(profile, &BenchFile::parse(&source, profile).unwrap());
    driver.power(Some(Volts(supply)));
    driver
}

/// Writes each row's letter, and then shifts, so that a setting that outlives `init` shows.
fn write_rows(driver: &mut Driver, profile: &Profile) {
    for (&address, letter) in profile.geometry.row_addresses.iter().zip(*b"EFHL") {
        driver.move_cursor(address);
        driver.put(letter);
        driver.put(b'+');
    }
    driver.shift(1);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), ..Default::default() })]

    #[test]
    fn init_gives_the_same_picture_after_any_traffic(
        part in select(PARTS),
        widths in [select(&[Width::Four, Width::Eight][..]), select(&[Width::Four, Width::Eight][..])],
        bytes in vec((prop::bool::weighted(0.2), prop_oneof![
            any::<u8>(), 0..0x40u8, select(&[0x2A, 0x79, 0x81, 0x23, 0xDA, 0x72][..]),
        ]), 0..30),
        strays in vec(0..16u8, 0..8),
    ) {
        let profile = Profile::built_in(part).unwrap();
        let is_parallel = profile.transport() == Transport::Parallel;
        let [first, second] = widths.map(|width| is_parallel.then_some(width));
        let mut driver = powered(&profile, 3.3, "");
        driver.init(first);
        let mut fresh = driver.clone();
        write_rows(&mut fresh, &profile);
        prop_assert_eq!(fresh.module().violations(), []);

        for (is_data, byte) in bytes {
            driver.write(if is_data { Register::Data } else { Register::Instruction }, byte);
        }
        strays.into_iter().filter(|_| is_parallel).for_each(|it| driver.stray_nibble(it));
        driver.init(second);
        write_rows(&mut driver, &profile);
        prop_assert_eq!(driver.module().prediction(), fresh.module().prediction());
        prop_assert_eq!(driver.module().generated_drive(), fresh.module().generated_drive());
        prop_assert!(!driver.module().prediction().unspecified.states().contains(&true));
    }
}

#[test]
fn init_breaks_no_rule_at_either_supply_or_on_either_width() {
    for (part, supply) in PARTS.iter().flat_map(|part| [(part, 3.3), (part, 5.0)]) {
        let profile = Profile::built_in(part).unwrap();
        let mut driver = powered(&profile, supply, "");
        for width in [Width::Eight, Width::Four, Width::Four, Width::Eight] {
            driver.init((profile.transport() == Transport::Parallel).then_some(width));
            let drive = driver.module().generated_drive();
            assert!(drive.is_none_or(|it| (4.75..4.801).contains(&it.0)), "{part}: {drive:?}");
        }
        assert_eq!(driver.module().violations(), [], "{part} at {supply} V");
    }
}

#[test]
fn without_the_busy_flag_an_splc780d_gets_its_worst_case_times() {
    let profile = Profile::built_in("2004A").unwrap();
    let mut driver = powered(&profile, 5.0, "reads = false");
    driver.init(None);
    for (instruction, micros) in [(0x80, 100), (0x01, 4100)] {
        driver.take();
        driver.write(Register::Instruction, instruction);
        let wait = |op| match op {
            Op::Wait { micros } => Duration::from_micros(micros.into()),
            _ => Duration::ZERO,
        };
        let waited: Duration = driver.take().into_iter().map(wait).sum();
        assert!(waited >= Duration::from_micros(micros), "{waited:?}");
    }
}

#[test]
fn reset_leaves_only_an_eight_bit_bus_in_step() {
    let profile = Profile::built_in("DOGM163").unwrap();
    for width in [Width::Four, Width::Eight] {
        let mut driver = powered(&profile, 3.3, "bus = '4-bit'");
        driver.init(Some(width));
        driver.reset();
        assert_eq!((driver.width(), driver.is_in_step()), (Width::Eight, width == Width::Eight));
    }
}
