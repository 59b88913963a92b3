//! Which tests apply to which module, and which steps are refused on which.
#![cfg(test)]

use std::path::Path;

use lcdrig_bench::BenchFile;
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_suite::{Plan, Suite};

const BACKPACK: &str = "bus = 'pcf8574'";
const WRITE_ONLY_BACKPACK: &str = "bus = 'mcp23008'";

/// A simulated bench with a camera, a supply and a meter, and with these keys in its `[link]`.
fn bench(link: &str, profile: &Profile) -> BenchFile {
    let parts =
        ["camera", "supply", "contrast", "meter"].map(|it| format!("[{it}]\nkind = 'sim'\n"));
    let text = format!("[link]\nkind = 'sim'\n{link}\n{}", parts.concat());
    BenchFile::parse(&Source::new("bench", &text), profile).unwrap()
}

/// Plans a test with this `only` table and these steps, and returns whether it applies.
fn applies(part: &str, link: &str, only: &str, steps: &str) -> Result<bool, InputError> {
    let test = |name: &str, only: &str, steps: &str| {
        format!(
            "[[test]]\nname = '{name}'\nonly = {{ {only} }}\nsteps = [{{ power = 'nominal' }}, \
             {{ init = true }}, {steps} {{ measure = 'supply-current' }}]\n"
        )
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.toml");
    std::fs::write(&path, test("always", "", "") + &test("t", only, steps)).unwrap();
    let profile = Profile::built_in(part).unwrap();
    let plan = Plan::new(&profile, &bench(link, &profile), &[Suite::load(&path)?])?;
    Ok(plan.test_names().any(|name| name == "s::t"))
}

#[test]
fn only_chooses_modules_by_what_they_have() {
    let units = [
        ("WH0802A-YGK-CT", ""),
        ("WO1602G-TFH-AT", ""),
        ("WH2004AR-TMI-JT", ""),
        ("JHD1313", ""),
        ("WEH001602A", ""),
        ("NHD-0420D3Z", ""),
        ("WH4004A-YYH-JT", ""),
        ("1602A", BACKPACK),
        ("1602A", WRITE_ONLY_BACKPACK),
    ];
    // Each `x` stands for the unit in the same place of the list above.
    for (only, wanted) in [
        ("interface = 'i2c'", ".x.x....."),
        ("interface = ['parallel', 'serial']", "x.x.xxxxx"),
        ("controller = ['ST7032i', 'WS0010']", ".x..x...."),
        ("command_set = 'winstar'", "..x......"),
        ("command_set = 'newhaven'", ".....x..."),
        ("rows = 4", "..x..xx.."),
        ("has = 'readback'", "x.x.x.xx."),
        ("has = 'reset-pin'", ".x......."),
        ("has = 'contrast-voltage'", "xx....x.."),
        ("has = 'contrast-levels'", "..x..x..."),
        ("has = 'rom-table'", "xxx...x.."),
        ("has = 'rgb-backlight'", "...x....."),
        ("has = 'two-controllers'", "......x.."),
        ("has = 'oled', lacks = 'backlight'", "....x...."),
        ("has = 'backpack', lacks = 'readback'", "........x"),
    ] {
        let mark = |(part, link)| if applies(part, link, only, "").unwrap() { 'x' } else { '.' };
        assert_eq!(String::from_iter(units.map(mark)), wanted, "{only}");
    }
    assert!(applies("WH0802A-YGK-CT", "", "supply = 'max'", "").unwrap());
    assert!(!applies("1602A", "", "supply = 'max'", "").unwrap());
    assert!(!applies("DOGM163", "", "supply = '5 V'", "").unwrap());
}

#[test]
fn a_wrong_condition_or_a_step_that_cannot_work_is_explained() {
    let still = "{ fill = '#' },".to_owned() + &"{ wait = '10 min' },".repeat(4);
    for (part, only, steps, problem, hint) in [
        ("1602A", "has = 'olde'", "", "`olde`", "`oled`"),
        ("1602A", "has = 'oled', lacks = 'oled'", "", "both has and lacks", "remove"),
        ("1602A", "rows = 16", "", "this many rows", "1 to 4"),
        ("1602A", "supply = 'most'", "", "most", "\"max\""),
        ("1602A", "", "{ power = 'max' },", "only assumed", "supply = \"max\""),
        ("1602A", "", "{ power = '5.1 V' },", "only assumed", "lower it"),
        ("1602A", "", "{ contrast = '5.1 V' },", "above the limit of 5 V", "lcd_drive"),
        ("1602A", "", "{ backlight = 'red' },", "needs an RGB backlight", "rgb-backlight"),
        ("WEH001602A", "", "{ contrast = '95%' },", "an OLED", "contrast-voltage"),
        ("JHD1313", "", "{ contrast = 40 },", "fixes the contrast", "contrast-levels"),
        ("WEH001602A", "", &still, "burn it in", "change the picture"),
    ] {
        let error = applies(part, "", only, steps).unwrap_err();
        let (message, help) = (error.to_string(), error.hint().unwrap_or_default());
        assert!(message.contains("s.toml:") && message.contains(problem), "{message}");
        assert!(help.contains(hint), "{message}: {help}");
    }
}

/// Planning tries each step on the emulator, so this finds any step that a module cannot take.
#[test]
fn every_built_in_suite_can_be_planned_for_every_kind_of_module() {
    let suites = ["nightly", "optics"].map(|name| Suite::load(Path::new(name)).unwrap());
    let parts = ["1601A", "1604A", "JHD1313", "DOGM163", "WEH001602A", "NHD-0420CW", "NHD-0420D3Z"];
    let others = [
        ("DOGM163", "bus = '4-bit'"),
        ("WEH001602A", BACKPACK),
        ("2004A", WRITE_ONLY_BACKPACK),
        ("WH4004A-YYH-JT", BACKPACK),
    ];
    for (part, link) in parts.map(|part| (part, "")).into_iter().chain(others) {
        let profile = Profile::built_in(part).unwrap();
        let plan = Plan::new(&profile, &bench(link, &profile), &suites);
        let plan = plan.unwrap_or_else(|error| panic!("{part} {link}: {error}"));
        let names = Vec::from_iter(plan.test_names());
        for name in ["ddram::positions", "init::current", "soak::pictures"] {
            assert!(names.contains(&name), "{part} {link} lacks {name}");
        }
        // The memory's bits are tested either by reading them or by the camera.
        assert_ne!(names.contains(&"ddram::bits"), names.contains(&"ddram::inverse"), "{part}");
    }
}
