//! The faults of a second controller, a backpack, an RGB driver, an OLED and a write-only module.

use lcdrig_lcd::ViolationKind;
use lcdrig_lcd::backpack::KnownBoard;
use lcdrig_reports::Verdict;

use crate::*;

const TWO_CHIPS: Setup = Setup { part: "WH4004A-YYH-JT", suite: MEMORY, ..BLIND };
const MEMORY: &str = "include = ['init::busy-flag', 'ddram::bits', 'cgram']";
const PCF8574: Setup = Setup { part: "WH1602B-TMI-JT", link: "bus = 'pcf8574'", ..BLIND };
const MCP23008: Setup = Setup { link: "bus = 'mcp23008'", parts: &EVERY_PART, ..PCF8574 };
const NEWHAVEN: Setup = Setup { part: "NHD-0420D3Z", ..USUAL };
const SHOW_TEXT: &str = "include = ['init::cold-start']";

/// Checks that the unit fails with exactly this one cause, and returns its record.
#[track_caller]
fn assert_cause(setup: Setup, fault: &str, cause: &str) -> Record {
    let (record, _) = Setup { faults: &[fault], ..setup }.run();
    let causes = Vec::from_iter(record.defects.iter().map(|it| it.cause.as_deref()));
    let found = (record.verdict, causes);
    let context = format!("{fault}, {}, seed {}: {}", setup.link, setup.seed, record.summary());
    assert_eq!(found, (Verdict::Fail, vec![Some(cause)]), "{context}");
    record
}

#[track_caller]
fn assert_named(setup: Setup, fault: &str, summary: &str) {
    let record = assert_cause(setup, fault, fault);
    assert!(record.defects[0].diagnosis.starts_with(summary), "{:?}", record.defects);
}

#[track_caller]
fn assert_not_judged(setup: Setup, fault: &str, advice: &str) {
    let (record, _) = Setup { faults: &[fault], unproven: true, ..setup }.run();
    assert_eq!((record.verdict, kinds(&record)), (Verdict::Error, vec![]), "{fault}");
    assert!(record.summary().contains(advice), "{}", record.summary());
}

#[test]
fn a_fault_of_either_controller_is_named_with_its_number() {
    for (fault, summary) in [
        ("dead-controller:1", "controller 1 dead, or E1 open"),
        ("dead-controller:2", "controller 2 dead, or E2 open"),
        ("shorted-enables", "E1 and E2 shorted"),
        ("stuck-ddram:0x45,3,1", "DDRAM 45 bit 3 stuck at 1 in controller 1"),
        ("stuck-ddram:0x45,3,1,2", "DDRAM 45 bit 3 stuck at 1 in controller 2"),
        ("aliased-cgram:0x01,0x21,2", "CGRAM 01 and 21 share one cell in controller 2"),
        ("busy-stuck-high:2", "busy flag of controller 2 stuck high"),
        ("busy-stuck-low:2", "busy flag of controller 2 stuck low"),
        ("swapped-data-lines:2,6", "DB2 and DB6 swapped"),
    ] {
        assert_named(TWO_CHIPS, fault, summary);
    }
}

#[test]
fn the_camera_alone_names_a_dead_controller() {
    let setup = Setup { link: "reads = false", parts: &EVERY_PART, ..TWO_CHIPS };
    let suite = started("{ fill = 'H' }, { expect = 'camera' }");
    assert_cause(Setup { suite: &suite, ..setup }, "dead-controller:2", "dead-controller:2");
}

#[test]
fn a_forgotten_wire_or_a_wrong_board_fails_no_module() {
    assert_not_judged(TWO_CHIPS, "dead-controller:2", "check the wire to E2");
    assert_not_judged(PCF8574, "no-acknowledge", "no backpack answers at any of its addresses");
    assert_not_judged(PCF8574, "dead-controller:1", "no module answers behind it");
}

#[test]
fn a_silent_backpack_is_told_from_a_silent_or_missing_module() {
    assert_named(PCF8574, "no-acknowledge", "no I2C acknowledge from the backpack");
    assert_named(PCF8574, "dead-controller:1", "controller dead, or E open");
    assert_named(PCF8574, "no-module", "no module");
}

/// The seeds draw the boards, so the link must find each one in spite of the fault.
#[test]
fn a_faulty_pin_is_named_on_whichever_board_the_unit_has() {
    let profile = Profile::built_in(PCF8574.part).unwrap();
    let source = Source::new("bench", "[link]\nkind = 'sim'\nbus = 'pcf8574'");
    let file = BenchFile::parse(&source, &profile).unwrap();
    for seed in 0..16 {
        for name in ["stuck-expander-pin", "open-expander-pin", "shorted-expander-pins"] {
            let fault = Fault::parse_on(name, &profile, &file, seed).unwrap().to_string();
            let setup = Setup {
                seed,
                suite: MEMORY,
                unproven: seed % 2 == 1 && name.starts_with("stuck"),
                ..PCF8574
            };
            assert_named(setup, &fault, "backpack pin");
        }
    }
}

#[test]
fn a_backpack_that_cannot_read_its_module_still_tests_its_own_pins() {
    let adafruit = KnownBoard::named("adafruit").unwrap().pins;
    let setup =
        Setup { link: "bus = 'mcp23008'\nboard = 'adafruit'", suite: SHOW_TEXT, ..MCP23008 };
    assert_named(
        setup,
        &format!("stuck-expander-pin:{},1", adafruit.e),
        "backpack pin P2 stuck high",
    );
    assert_named(setup, &format!("open-expander-pin:{}", adafruit.rs), "backpack pin P1 open");
    assert_cause(setup, "dead-controller", "blank");
    // This seed draws a board with E on P7, which then reads as Adafruit's backlight pin does.
    let drawn = Setup { seed: 2, suite: SHOW_TEXT, ..MCP23008 };
    assert_named(drawn, "stuck-expander-pin:7,0", "backpack pin P7 stuck low");
}

#[test]
fn a_dark_backlight_on_a_backpack_points_to_its_transistor_too() {
    let setup = Setup { suite: "backlight", ..MCP23008 };
    let record = assert_cause(setup, "dead-backlight-transistor", "dead-backlight");
    assert!(record.defects[0].diagnosis.contains("the backpack's transistor"));
    // An unbranded module may have no backlight, so the fault is given to glass that needs one.
    assert_cause(Setup { part: "1602A", ..setup }, "dead-backlight-transistor", "dead-backlight");
}

#[test]
fn a_silent_rgb_driver_fails_on_any_bench() {
    for unproven in [false, true] {
        let setup = Setup { part: "JHD1313", unproven, ..BLIND };
        let record = assert_cause(setup, "silent-rgb-driver", "silent-rgb-driver");
        assert!(record.defects[0].detail.contains("nor at 0x30"), "{:?}", record.defects);
    }
}

#[test]
fn a_module_with_its_own_i2c_port_shows_by_its_silence_that_it_has_not_started() {
    let setup = Setup { part: "JHD1313", suite: "include = ['init::rated-supply::min']", ..BLIND };
    assert_eq!(setup.run().0.verdict, Verdict::Pass);
    assert_named(setup, "no-start", "no start at 4.5 V");
}

#[test]
fn a_blank_display_is_put_down_to_what_makes_its_voltage() {
    let suite = &started("{ fill = 'H' }, { expect = 'camera' }");
    assert_named(Setup { part: "DOGM163", suite, ..USUAL }, "dead-booster", "booster dead");
    assert_named(Setup { part: "WEH001602A", suite, ..USUAL }, "dead-converter", "no dot lights");
}

#[test]
fn the_data_lines_are_tested_whichever_way_the_counter_runs() {
    for part in ["WEH001602A", "DOGM163"] {
        for fault in ["stuck-data-line:6,0", "shorted-data-lines:0,7", "swapped-data-lines:4,5"] {
            assert_cause(Setup { part, suite: MEMORY, ..BLIND }, fault, fault);
        }
    }
}

#[test]
fn pictures_name_the_faults_of_a_serial_module_that_cannot_be_read() {
    let baud = "include = ['serial::baud-by-camera::1200', 'serial::stored-baud-by-camera']";
    let record =
        assert_cause(Setup { suite: baud, ..NEWHAVEN }, "failing-baud:1200", "failing-baud:1200");
    assert!(record.warnings.iter().any(|it| it.contains("baud rate")), "{:?}", record.warnings);
    for rate in ["300", "14400", "115200"] {
        let setup = Setup { suite: "include = ['serial::every-baud-by-camera']", ..NEWHAVEN };
        assert_named(setup, &format!("failing-baud:{rate}"), &format!("{rate} baud fails"));
    }
    assert_named(Setup { suite: baud, ..NEWHAVEN }, "lost-settings", "settings lost");
    let suite = "include = ['ddram::positions']";
    assert_cause(Setup { suite, ..NEWHAVEN }, "dropped-bytes:30", "dropped-bytes");
    assert_named(Setup { suite, ..NEWHAVEN }, "no-module", "no module");
    // A loose wire to RX would leave this module just as blank.
    assert_not_judged(
        Setup { suite, ..NEWHAVEN },
        "blank",
        "check the contrast setting and the wiring",
    );
}

#[test]
fn the_presence_check_finds_each_kind_of_module_and_breaks_no_rule() {
    for (part, link, answer) in [
        ("JHD1313", "", Some(true)),
        ("NHD-0420CW", "", Some(true)),
        ("WEH001602A", "bus = '4-bit'", Some(true)),
        ("DOGM163", "", Some(true)),
        (TWO_CHIPS.part, "", Some(true)),
        (PCF8574.part, PCF8574.link, Some(true)),
        (MCP23008.part, MCP23008.link, None),
        (NEWHAVEN.part, "", None),
        (NEWHAVEN.part, "bus = 'i2c'", Some(true)),
    ] {
        let setup = Setup { part, link, unproven: true, suite: "cgram", ..USUAL };
        let (run, simulator) = setup.prepare(|bench| bench);
        assert_eq!(run.call_module(), Ok(answer), "{part} {link}");
        // Finding out a backpack's wiring takes stray strobes, and a module whose baud rate cannot
        // be asked for is spoken to at every rate.
        let mut violations = simulator.module().violations().to_vec();
        violations.retain(|it| !link.contains("pcf8574") && it.kind != ViolationKind::WrongBaud);
        assert_eq!(violations, [], "{part} {link}");
    }
}

#[test]
fn a_40x4_that_cannot_be_read_fails_for_its_second_cgram_and_for_a_stuck_pin() {
    let link = "bus = 'pcf8574'";
    let setup = Setup { part: "WH4004A-YYH-JT", link, suite: "cgram", seed: 6002, ..USUAL };
    for fault in ["aliased-cgram:0x33,0x3B,2", "stuck-expander-pin:1,0"] {
        assert_eq!(Setup { faults: &[fault], ..setup }.run().0.verdict, Verdict::Fail, "{fault}");
    }
}
