//! `lcdrig identify`, on simulated units of which the survey is told nothing.

use serde_json::{Value, json};

use crate::Desk;

const PARTS: &str = "[camera]\nkind = 'sim'\n[supply]\nkind = 'sim'\n[meter]\nkind = 'sim'";

fn identify(desk: &Desk, bench: &str, module: &str) -> Value {
    let line = format!("identify --bench {bench} --supply 5V --module {module} --out found.toml");
    desk.lcdrig(&format!("{line} --json")).json(0)
}

/// The same simulated unit is not available to `run`, so this shows only that the profile works.
fn assert_profile_runs(desk: &Desk, bench: &str) {
    let ran = desk.lcdrig(&format!("run --bench {bench} --module found.toml --suite ddram --json"));
    assert_eq!(ran.json(0)["verdict"], "pass");
}

#[test]
fn it_finds_the_size_wiring_polarity_and_rom_of_a_parallel_module() {
    for (module, size, rows, split, controllers, polarity, rom) in [
        ("WH1601A-YYH-JT", "16x1", json!([0]), json!(8), 1, "positive", "ST7066U-0A"),
        ("WH0802A1-TMI-ET", "8x2", json!([0, 64]), Value::Null, 1, "negative", "ST7066U-0B"),
        ("WH4004A-YYH-CT", "40x4", json!([0, 64, 0, 64]), Value::Null, 2, "positive", "ST7066U-0T"),
    ] {
        let desk = Desk::new();
        let found = identify(&desk, "sim", module);
        let keys = ["size", "row_addresses", "split_column", "controllers", "polarity", "rom"];
        let expected = json!([size, rows, split, controllers, polarity, rom]);
        assert_eq!(Value::from_iter(keys.map(|key| found[key].clone())), expected, "{module}");
        assert_profile_runs(&desk, "sim");
    }
}

#[test]
fn it_finds_a_backpack_and_times_the_oscillator_through_it() {
    let desk = Desk::new();
    let link = "[link]\nkind = 'sim'\nbus = 'pcf8574'";
    desk.write("b.toml", format!("{link}\n{PARTS}"));
    let found = identify(&desk, "b.toml", "1604A");
    assert_eq!(found["backpack"]["expander"], "PCF8574");
    assert_eq!(found["row_addresses"], json!([0x00, 0x40, 0x10, 0x50]));
    assert_profile_runs(&desk, "b.toml");

    // The same seed gives the same oscillator, which a direct bus times to a few microseconds.
    desk.write("direct.toml", "[link]\nkind = 'sim'");
    let direct = desk.lcdrig("identify --bench direct.toml --supply 5V --module 1604A --json");
    let direct = direct.json(0);
    let [through, direct] = [&found, &direct].map(|it| it["oscillator_khz"].as_f64().unwrap());
    assert!((through / direct - 1.0).abs() < 0.05, "{through} kHz against {direct} kHz");
}

#[test]
fn it_tells_the_controllers_that_need_other_instructions() {
    for (module, controller, size) in [
        ("WEH001602A", "WS0010", "16x2"),
        ("JHD1313", "AiP31068", "16x2"),
        ("WO1602G-TFH-AT", "ST7032i", "16x2"),
        ("DOGM163", "ST7036", "16x3"),
        ("NHD-0420CW", "US2066", "20x4"),
    ] {
        let desk = Desk::new();
        let found = identify(&desk, "sim", module);
        assert_eq!([&found["controller"], &found["size"]], [controller, size], "{module}");
        assert_profile_runs(&desk, "sim");
    }
}

#[test]
fn a_bench_that_cannot_read_tells_an_oled_from_blue_glass_by_its_speed() {
    let desk = Desk::new();
    desk.write("b.toml", format!("[link]\nkind = 'sim'\nreads = false\n{PARTS}"));
    for (module, controller) in [("WEH001602A", json!("WS0010")), ("WH1602B-TMI-JT", Value::Null)] {
        let line = format!("identify --bench b.toml --supply 5V --module {module} --json");
        let found = desk.lcdrig(&line).json(0);
        assert_eq!([&found["controller"], &found["row_addresses"]], [&controller, &json!([0, 64])]);
    }
}

#[test]
fn without_a_camera_it_says_that_the_size_was_not_seen() {
    let desk = Desk::new();
    desk.write("b.toml", "[link]\nkind = 'sim'");
    let found = identify(&desk, "b.toml", "2004A");
    assert_eq!([&found["size"], &found["polarity"], &found["rom"]], [&Value::Null; 3]);
    assert!(found["not_seen"].as_str().unwrap().contains("no camera"));
    desk.write("b.toml", "[link]\nkind = 'sim'\nreads = false");
    desk.lcdrig("identify --bench b.toml --supply 5V").refused(3, &["cannot read", "no camera"]);
}

#[test]
fn it_never_chooses_a_supply_and_never_replaces_a_file() {
    let desk = Desk::new();
    desk.lcdrig("identify --bench sim").refused(2, &["--supply"]);
    desk.lcdrig("identify --bench sim --supply 3.3V --out new.toml").refused(3, &["at 3.3 V"]);
    assert!(!desk.path("new.toml").exists());
    desk.write("mine.toml", "mine");
    desk.lcdrig("identify --bench sim --supply 5V --out mine.toml").refused(2, &["exists"]);
    desk.lcdrig("identify --bench sim --supply 50V").refused(2, &["50 V"]);
}
