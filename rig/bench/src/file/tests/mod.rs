mod modules;

use lcdrig_input::{Amps, Volts};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::{Bus, Wiring};

const PARALLEL: &str = "WH0802A-YGK-CT";
const I2C: &str = "WO1602G-TFH-AT";
const SERIAL: &str = "WH2004AR-TMI-JT";
const PORT: &str = "[link]\nkind = 'serial'\nport = 'x'\n";
const PI: &str = "[link]\nkind = 'pi'\n";
const PINS: &str = "pins = { rs = 5, rw = 6, e = 7, data = [20, 21, 22, 23] }\n";
const OPERATOR: &str = "[supply]\nkind = 'operator'\n";

fn profile(part: &str) -> Profile {
    Profile::built_in(part).unwrap()
}

fn parse(text: &str, part: &str) -> Result<BenchFile, InputError> {
    BenchFile::parse(&Source::new("b.toml", text), &profile(part))
}

#[track_caller]
fn assert_refused(text: &str, part: &str, words: &str) {
    let error = parse(text, part).unwrap_err().to_string();
    assert!(error.starts_with("b.toml:") && error.contains(words), "{error}");
}

#[test]
fn the_smallest_file_is_a_link_alone() {
    let file = parse("[link]\nkind = \"serial\"\nport = \"COM3\"", SERIAL).unwrap();
    assert_eq!(file.wiring, Wiring::new(Bus::Uart, true));
    assert_eq!((file.camera, file.supply), (None, None));
}

#[test]
fn mistakes_are_shown_at_their_line_with_a_hint() {
    for (text, place, hint) in [
        ("[link]\nkind = \"sim\"\n[camra]\nkind = \"sim\"", "b.toml:3:2", "`camera`"),
        ("[link]\nkind = \"sin\"", "b.toml:2:8", "`sim`"),
        ("[link]\nkind = \"sim\"\nbus = \"spi\"", "b.toml:3:7", "8-bit, 4-bit"),
        ("[link]\nkind = \"serial\"", "b.toml:2:8", "port ="),
        ("[link]\nkind = \"serial\"\nport = \"x\"", "b.toml:2:8", "another bench"),
        ("format = 2\n[link]\nkind = \"sim\"", "b.toml:1:10", "upgrade"),
    ] {
        let error = parse(text, PARALLEL).unwrap_err();
        assert!(error.to_string().starts_with(place), "{error}");
        assert!(error.hint().unwrap().contains(hint), "{error:?}");
    }
}

#[test]
fn a_bench_that_could_harm_the_module_or_itself_is_refused() {
    let gpio = |rails: &str| format!("[supply]\nkind = 'gpio'\nrails = [{rails}]\n");
    let shifted = format!("{PI}{PINS}shifter = 'vdd'\n");
    for (text, part, words) in [
        (format!("{PI}{PINS}vdd = '5 V'"), PARALLEL, "at 5 V would be read into 3.3 V pins"),
        (format!("{PORT}logic = '3.3 V'"), SERIAL, "at 5 V would be read into 3.3 V pins"),
        (format!("{PI}bus = 'i2c'\nvdd = 5\nreads = false"), SERIAL, "read into 3.3 V pins"),
        (
            format!("{PI}vdd = '3.3 V'\nshifter = '5 V'"),
            I2C,
            "drive 5 V into a module powered at 3.3 V",
        ),
        (PORT.replace("'x'", "'/dev/ttyAMA0'") + "logic = 5", SERIAL, "read into 3.3 V pins"),
        (format!("{PORT}{OPERATOR}current_limit = '150 A'"), SERIAL, "protects nothing"),
        (format!("{PORT}eeprom_writes = 0"), SERIAL, "too few"),
        (format!("{PORT}logic = '12 V'"), SERIAL, "drive 12 V into"),
        (format!("{PI}vdd = '5 V'"), I2C, "may not run above 3.5 V"),
        (format!("{PI}vdd = '3.3 V'\nbooster = false"), I2C, "3.3 V needs the booster"),
        (
            format!("{shifted}vdd = '6 V'"),
            PARALLEL,
            "rated for 4.5 V to 5.5 V, and this bench gives 6 V",
        ),
        (shifted.clone(), PARALLEL, "nothing says what powers"),
        (shifted.clone() + &gpio("{ volts = 12, pin = 9 }"), PARALLEL, "gives 12 V"),
        (shifted.clone() + &gpio("{ volts = 5, pin = 21 }"), PARALLEL, "GPIO 21 is used twice"),
        (shifted.clone() + &gpio("{ volts = 5, pin = 40 }"), PARALLEL, "no GPIO 40"),
        (shifted.clone() + &gpio("{ volts = 5, pin = 8 }"), PARALLEL, "on from boot"),
        (format!("{PORT}[backlight]\nkind = 'gpio'\npin = 14"), SERIAL, "on from boot"),
        (format!("{PORT}[contrast]\nkind = 'pwm'\nrange = [1, -1]"), SERIAL, "V0 would feed"),
        (shifted.clone() + &gpio("{ volts = 5 }"), PARALLEL, "cannot all be switched"),
        (format!("{PORT}{OPERATOR}current_limit = '50 mA'"), SERIAL, "may draw 65 mA"),
        (format!("{PORT}[meter]\nkind = 'ina226'\nshunt_ohms = 10"), SERIAL, "allows 8.19 mA"),
        (format!("{PORT}[supply]\nkind = 'scpi'\nport = 'x'"), SERIAL, "the port x is used twice"),
        (format!("{PORT}[meter]\nkind = 'supply'"), SERIAL, "only a SCPI supply"),
        (format!("{PORT}[meter]\nkind = 'sim'"), SERIAL, "simulated instrument"),
        (format!("{PORT}reset_pin = 4"), SERIAL, "a serial link has no `reset_pin`"),
        (format!("{PORT}[contrast]\nkind = 'pwm'\nrange = [1, 3]"), SERIAL, "reaches 0 V"),
    ] {
        let error = parse(&text, part).unwrap_err();
        assert!(error.to_string().contains(words) && error.hint().is_some(), "{text}\n{error}");
    }
}

#[test]
fn weak_logic_is_a_warning_only_where_the_datasheet_asks_for_more() {
    let text = format!("{PI}pins = {{ rs = 5, e = 7, data = [20, 21, 22, 23] }}\nvdd = 5");
    let warning = |part| parse(&text, part).unwrap().limits.weak_logic(&profile(part), Volts(5.0));
    assert!(warning(PARALLEL).unwrap().contains("needs 3.5 V"));
    assert_eq!(warning("WH2002A-NGG-CTLH"), None);
    assert_eq!(parse(&text, PARALLEL).unwrap().wiring, Wiring::new(Bus::FourBit, false));
}

#[test]
fn the_nominal_supply_is_one_that_the_bench_has() {
    for (keys, nominal) in [
        (OPERATOR.to_owned(), 3.3),
        (format!("booster = false\n{OPERATOR}"), 5.0),
        (format!("{OPERATOR}voltages = [5, 3, 2.7]"), 3.0),
    ] {
        let limits = parse(&format!("{PI}shifter = 'vdd'\n{keys}"), I2C).unwrap().limits;
        assert_eq!(limits.nominal_supply(&profile(I2C)), Volts(nominal));
    }
}

#[test]
fn an_mcu_bench_must_be_harmless_while_its_mcu_is_reset() {
    let link = "[link]\nkind = 'mcu'\nfirmware = 'a.elf'\n";
    let shifted = format!("{link}shifter = 'vdd'\nvdd = 5\n");
    let rails = "[supply]\nkind = 'gpio'\nrails = [{ volts = 5, pin = 28 }]\n";
    assert!(parse(&format!("{link}shifter = 'vdd'\n{rails}"), PARALLEL).is_ok());
    for (text, words) in [
        ("[link]\nkind = 'mcu'".to_owned(), "needs its firmware"),
        (
            format!(
                "{link}shifter = 'vdd'\n{}enable_pin = 22",
                rails.replace("5, pin", "5 }, { volts = 3, pin")
            ),
            "higher voltage",
        ),
        (link.to_owned(), "what powers the module"),
        (format!("{link}vdd = 5"), "into 3.3 V pins"),
        (format!("{shifted}chip = 'RP2004'"), "knows no chip"),
        (format!("{shifted}{PINS}"), "has no `pins`"),
        (format!("{link}shifter = 'vdd'\n{rails}active_low = true"), "on while the MCU is reset"),
        (format!("{shifted}[backlight]\nkind = 'gpio'\npin = 21\nactive_low = true"), "on while"),
        (format!("{shifted}[contrast]\nkind = 'pwm'\nrange = [1.65, -1.65]"), "V0 would feed"),
        (
            format!("{shifted}[meter]\nkind = 'ina226'\nshunt_ohms = 1\ni2c_bus = 3"),
            "only one I2C bus",
        ),
    ] {
        assert_refused(&text, PARALLEL, words);
    }
}

#[test]
fn a_product_gets_the_voltage_and_the_limit_that_its_file_gives() {
    let link = "[link]\nkind = 'product'\n";
    let file = parse(&format!("{link}vdd = 12\n{OPERATOR}current_limit = '2 A'"), I2C).unwrap();
    assert_eq!(file.limits.nominal_supply(&profile(I2C)), Volts(12.0));
    assert_eq!(file.limits.current_limit(&profile(I2C)), Amps(2.0));
    let corners =
        "[camera]\nkind = 'webcam'\ndevice = 'x'\ncorners = [[0, 0], [9, 0], [9, 4], [0, 4]]";
    assert!(parse(&format!("{link}{corners}"), I2C).unwrap().corners.is_some());
    for (text, words) in [
        (format!("{link}{OPERATOR}"), "supply voltage is not given"),
        (format!("{link}vdd = 12\n{OPERATOR}"), "says nothing about the product's"),
        (format!("{link}vdd = 12\n{OPERATOR}voltages = [5]\ncurrent_limit = '1 A'"), "cannot give"),
        (format!("{link}vdd = 12\n{OPERATOR}current_limit = '500 A'"), "protects nothing"),
        (format!("{link}vdd = 12"), "no [supply]"),
        (format!("{link}[backlight]\nkind = 'gpio'\npin = 21"), "its own module"),
        (format!("{PORT}{corners}"), "finds the display by itself"),
    ] {
        assert_refused(&text, SERIAL, words);
    }
}

#[test]
fn a_mistake_in_the_camera_table_is_reported_without_the_password() {
    let product = "[link]\nkind = 'product'\nvdd = 5\n";
    for (link, keys, words) in [
        (PORT, "kind = 'stream'\nurl = 'https://me:secret@cam/'", "https"),
        (PORT, "kind = 'stream'\nurl = 'rtsp://me:secret@cam/'", "only MJPEG"),
        (PORT, "kind = 'stream'\nurl = 'http://cam/'\nexposure = '1 ms'", "exposure"),
        (PORT, "kind = 'command'\ncommand = []", "names no program"),
        (PORT, "kind = 'command'\ncommand = ['ffmpeg -i x -']", "no shell"),
        (PORT, "kind = 'command'\ncommand = 'ffmpeg -i rtsp://me:secret@cam/'", ""),
        (PORT, "kind = 'webcam'\ndevice = 'x'\nmains_frequency = '55 Hz'", "55 Hz"),
        (PORT, "kind = 'video'\nfile = 'Cargo.toml'", "cannot show what this bench draws"),
        (product, "kind = 'video'\nfile = 'none.mp4'", "there is no file none.mp4"),
        (
            product,
            "kind = 'video'\nfile = 'Cargo.toml'\n[supply]\nkind = 'operator'",
            "this supply",
        ),
    ] {
        let text = format!("{link}[camera]\n{keys}");
        assert_refused(&text, SERIAL, words);
        assert!(!parse(&text, SERIAL).unwrap_err().to_string().contains("secret"));
    }
}

#[test]
fn every_template_loads_as_it_is_and_with_its_optional_tables() {
    for (name, part) in [
        ("serial", SERIAL),
        ("pi-parallel", PARALLEL),
        ("pi-i2c", I2C),
        ("pico", PARALLEL),
        ("pico", I2C),
        ("pico", SERIAL),
    ] {
        let (_, text) = lcdrig_fixtures::BENCH_TEMPLATES.iter().find(|it| it.0 == name).unwrap();
        assert_eq!(parse(text, part).unwrap().camera, None);
        let (live, optional) = text.split_at(text.find("# [camera]").unwrap());
        let full = parse(&format!("{live}{}", format!("\n{optional}").replace("\n# ", "\n")), part)
            .unwrap();
        assert_eq!(full.camera, Some(Instrument::Webcam));
        assert!(full.limits.current_limit(&profile(part)) < Amps(0.2));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), cases: 1000, ..Default::default() })]

    #[test]
    fn no_allowed_supply_is_below_the_inputs_or_above_unprotected_pins(
        logic in 18..60_u32, supply in 27..56_u32, shifter in prop::option::of(18..60_u32), reads: bool,
    ) {
        let volts = |tenths: u32| Volts(f64::from(tenths) / 10.0);
        let key = shifter.map(|tenths| format!("shifter = '{}'", volts(tenths))).unwrap_or_default();
        let text = format!("{PORT}logic = '{}'\nreads = {reads}\n{key}\n{OPERATOR}", volts(logic));
        if parse(&text, SERIAL).is_ok_and(|file| file.limits.refusal(&profile(SERIAL), volts(supply)).is_none()) {
            prop_assert!(shifter.unwrap_or(logic) <= supply);
            prop_assert!(shifter.is_some() || !reads || supply <= logic + 3);
        }
    }

    #[test]
    fn a_template_with_one_value_changed_never_panics(
        template in prop::sample::select(lcdrig_fixtures::BENCH_TEMPLATES),
        place: prop::sample::Index,
        value in prop::sample::select(&["0", "-1", "255", "1e99", "nan", "''", "[]", "{}", "true", "'pi'", "[0, 0]"]),
    ) {
        let mut lines: Vec<String> = template.1.lines().map(str::to_owned).collect();
        let line = place.get_mut(&mut lines);
        *line = format!("{} = {value}", line.split('=').next().unwrap().trim_matches(['#', ' ', '[', ']']));
        for part in [PARALLEL, I2C, SERIAL] {
            if let Err(error) = parse(&lines.join("\n"), part) {
                prop_assert!(error.to_string().starts_with("b.toml:") && error.hint().is_some(), "{}", error);
            }
        }
    }
}
