//! What backpacks, second enables, OLEDs and assumed figures need of a bench file.

use lcdrig_input::{Amps, Source, Volts};
use lcdrig_lcd::Profile;

use super::{OPERATOR, PARALLEL, PI, PINS, PORT, assert_refused, parse, profile};
use crate::{BenchFile, Bus, Instrument, Wiring};

const TWO_ENABLES: &str = "WH4004A-YYH-JT";
const MCU: &str = "[link]\nkind = 'mcu'\nfirmware = 'a.elf'\n";

/// A built-in module whose user has confirmed these supply ratings.
fn rated(part: &str, supply: &str) -> Profile {
    let text = format!("base = '{part}'\npart = 'X'\n[ratings]\nsupply = {{ {supply} }}");
    Profile::parse(&Source::new("x.toml", &text)).unwrap()
}

fn parse_for(text: &str, profile: &Profile) -> BenchFile {
    BenchFile::parse(&Source::new("b.toml", text), profile).unwrap()
}

#[test]
fn a_backpack_takes_over_the_contrast_and_the_backlight_on_any_link() {
    let sim = lcdrig_fixtures::BENCHES[0].1;
    let (_, pico) = lcdrig_fixtures::BENCH_TEMPLATES.iter().find(|it| it.0 == "pico").unwrap();
    for (name, bus, reads) in [("pcf8574", Bus::Pcf8574, true), ("mcp23008", Bus::Mcp23008, false)]
    {
        for text in [sim, &pico.replace("shunt_ohms = 1.0", "shunt_ohms = 0.1")] {
            let text = text.replace("[link]", &format!("[link]\nbus = '{name}'"));
            let file = parse(&text, PARALLEL).unwrap();
            assert_eq!(file.wiring, Wiring::new(bus, reads));
            assert_eq!(
                [file.contrast, file.backlight, file.backlight_meter],
                [None, Some(Instrument::Backpack), None]
            );
        }
    }
}

#[test]
fn a_bench_that_does_not_suit_the_module_is_refused() {
    let (backpack, shifted) = (format!("{PI}bus = 'pcf8574'\n"), format!("{PI}shifter = 'vdd'\n"));
    let meter = "[meter]\nkind = 'ina226'\nshunt_ohms = 1";
    let dac = "[contrast]\nkind = 'mcp4725'\nrange = [0, 3.3]\naddress = 0x62";
    let e2 = |pin: u8| PINS.replace("e = 7", &format!("e = 7, e2 = {pin}"));
    for (text, part, words) in [
        (format!("{backpack}vdd = 5"), PARALLEL, "pull-ups would put 5 V on 3.3 V pins"),
        (format!("{MCU}bus = 'mcp23008'\nvdd = 5"), PARALLEL, "pull-ups would put 5 V"),
        (format!("{backpack}vdd = 5\n{PINS}"), PARALLEL, "needs only SDA and SCL"),
        (format!("{backpack}vdd = 5\nshifter = 'vdd'\n{meter}"), PARALLEL, "may draw 117"),
        (format!("{backpack}vdd = 5"), "JHD1313", "cannot reach the JHD1313 over pcf8574"),
        (format!("{PI}vdd = 5"), "JHD1313", "read into 3.3 V pins"),
        (format!("{shifted}vdd = 5\n{dac}"), "JHD1313", "also answers at 0x62"),
        (format!("{shifted}vdd = 5\n{PINS}"), TWO_ENABLES, "no second enable"),
        (format!("{shifted}vdd = 5\n{}", e2(7)), TWO_ENABLES, "GPIO 7 is used twice"),
        (format!("{shifted}vdd = 5\n{}", e2(28)), TWO_ENABLES, "no GPIO 28"),
        (format!("{shifted}vdd = 3.3\n{PINS}reset_pin = 5"), "DOGM163", "GPIO 5 is used twice"),
        (format!("{shifted}vdd = 5\n{PINS}"), "DOGM163", "assumed to take"),
        (format!("{shifted}vdd = 5"), "NHD-0420CW", "assumed to take"),
        (format!("{shifted}vdd = 5\n{PINS}{meter}"), "WEH001602A", "may draw 250 mA"),
    ] {
        assert_refused(&text, part, words);
    }
    assert!(parse(&format!("{shifted}vdd = 5\ni2c_bus = 3\n{dac}"), "JHD1313").is_ok());
}

#[test]
fn a_backpack_s_expander_sets_the_logic_level() {
    for (bus, needed) in [("pcf8574", "PCF8574 needs 3.5 V"), ("mcp23008", "MCP23008 needs 4 V")] {
        // This module alone would take 3.3 V for a high level.
        let part = "WH2002A-NGG-CTLH";
        let file = parse(&format!("{PI}bus = '{bus}'\nvdd = 5\nshifter = 3.3"), part).unwrap();
        assert!(file.limits.weak_logic(&profile(part), Volts(5.0)).unwrap().contains(needed));
    }
}

#[test]
fn a_real_bench_never_chooses_the_voltage_of_a_module_whose_rating_is_assumed() {
    let link = format!("{PI}{PINS}shifter = 'vdd'\n");
    for supply in [OPERATOR.to_owned(), format!("{OPERATOR}voltages = [5, 3.3]")] {
        assert_refused(&format!("{link}{supply}"), "1602A", "only assumed");
        let named = rated("1602A", "min = 3.3, typ = 3.3, max = 3.3");
        let limits = parse_for(&format!("{link}{supply}"), &named).limits;
        assert_eq!(limits.nominal_supply(&named), Volts(3.3));
    }
    for keys in ["vdd = 3.3".to_owned(), format!("{OPERATOR}voltages = [3.3]")] {
        let limits = parse(&format!("{link}{keys}"), "1602A").unwrap().limits;
        assert_eq!(limits.nominal_supply(&profile("1602A")), Volts(3.3));
        assert!(limits.refusal(&profile("1602A"), Volts(5.0)).is_some());
    }
    // This bench applies no voltage at all.
    assert!(parse(PORT, "NHD-0420D3Z").is_ok());
}

#[test]
fn a_supply_is_kept_from_a_booster_s_limit_and_from_an_absolute_maximum() {
    let link = format!("{PI}{PINS}shifter = 'vdd'\n");
    let dogm = rated("DOGM163", "min = 3, typ = 3.3, max = 5.5");
    for (booster, nominal, other) in [(true, 3.3, 5.0), (false, 5.0, 3.3)] {
        let limits = parse_for(&format!("{link}booster = {booster}\n{OPERATOR}"), &dogm).limits;
        assert_eq!(limits.nominal_supply(&dogm), Volts(nominal));
        assert!(limits.refusal(&dogm, Volts(other)).unwrap().contains("booster"));
    }

    let oled = rated("WEH001602A", "min = 3, typ = 5, max = 5.3");
    let limits = parse_for(&format!("{link}{OPERATOR}"), &oled).limits;
    assert_eq!(limits.refusal(&oled, Volts(5.0)), None);
    assert!(limits.refusal(&oled, Volts(5.3)).unwrap().contains("may be 5% high"));

    let oled = rated("NHD-0420CW", "min = 2.4, typ = 3.3, max = 5.5");
    let limits = parse_for("[link]\nkind = 'sim'", &oled).limits;
    let is_allowed = |volts| limits.refusal(&oled, Volts(volts)).is_none();
    assert_eq!([3.6, 4.0, 4.4].map(is_allowed), [true, false, true]);
}

#[test]
fn the_current_limit_leaves_room_for_every_light_that_vdd_feeds() {
    let limit = |part, bus: &str| {
        let file = parse(&format!("[link]\nkind = 'sim'\n{bus}"), part).unwrap();
        file.limits.current_limit(&profile(part))
    };
    // The currents are the most that the datasheets of these modules, or of their twins, allow.
    for (part, bus, amps) in [
        (PARALLEL, "bus = 'pcf8574'", 0.105),
        ("1602A", "bus = 'pcf8574'", 0.15),
        (TWO_ENABLES, "bus = 'pcf8574'", 0.72),
        (TWO_ENABLES, "", 0.007),
        ("JHD1313", "", 0.061),
        ("WEH001602A", "", 0.06),
    ] {
        assert!(limit(part, bus) > Amps(2.0 * amps), "{part}");
    }
    assert!(limit("1602A", "") < Amps(0.05));
}

#[test]
fn a_parallel_module_s_reset_pin_counts_only_if_it_is_wired() {
    for link in [format!("{PI}{PINS}"), MCU.to_owned()] {
        let has_reset =
            |keys| parse(&format!("{link}vdd = 3.3\n{keys}"), "DOGM163").unwrap().has_reset();
        assert_eq!(["", "reset_pin = 26"].map(has_reset), [false, true]);
    }
}
