//! The built-in profiles and ROMs, and the errors that a wrong profile gives.

use lcdrig_input::Source;
use lcdrig_lcd::{Profile, Rom, backlight_technology, decode_part_number};

use crate::EUROPEAN;

#[test]
fn every_built_in_profile_agrees_with_its_part_number() {
    for (part, _) in &lcdrig_fixtures::MODULES[..5] {
        let profile = Profile::parse(&Profile::built_in_source(part).unwrap()).unwrap();
        assert_eq!(profile.part, *part);
        let decoded = format!("{:?}", decode_part_number(part).unwrap());
        let (size, optical) = (profile.size(), &profile.optical);
        for fact in [
            format!("{} characters by {} lines", size.columns(), size.rows()),
            format!("{} {:?}", optical.mode, optical.polarity).to_lowercase(),
            format!("{}, wide", optical.lighting),
            format!("from {} o'clock", optical.view_direction),
            profile
                .backlight
                .map_or("n: none".to_owned(), |light| format!("led, {}", light.colour)),
        ] {
            assert!(decoded.to_lowercase().contains(&fact), "{part}: {fact} in {decoded}");
        }
    }
}

#[test]
fn a_mistake_in_a_profile_is_shown_at_its_line_with_a_hint() {
    let good = Profile::built_in_source(EUROPEAN).unwrap();
    for (old, new, problem, hint) in [
        ("dot_pitch =", "dot_pich =", "unknown key `dot_pich`", "`dot_pitch`"),
        ("\"ST7066U-0B\"", "\"ST7066-0B\"", "unknown ROM", "`ST7066U-0B`"),
        ("\"parallel\"", "\"paralel\"", "unknown value", "`parallel`"),
        ("\"1.52 ms\"", "1.52", "not a time", "40 ms"),
        ("max = \"5.5 V\" }\n", "max = \"55 V\" }\n", "supply_absolute_max", "datasheet"),
        ("[27.81, 11.5]", "[37.81, 11.5]", "add up to 27.81", "dot_pitch"),
        ("[0x00, 0x40]", "[0x00, 0x04]", "DDRAM", "overlap"),
        ("format = 1", "format = 2", "is format 2", "upgrade"),
        ("\"parallel\"", "\"Parallel\"", "unknown value", "letter case"),
        (
            "[timing.bus]\nenable_cycle = \"1200 ns\"",
            "[timing.bus]\nenable_cycle = \"0 ns\"",
            "cycle",
            "units",
        ),
        ("kind = \"spot\"", "kind = \"spots\"", "unknown value", "`spot`"),
        ("kind = \"spot\"", "kind = \"display-spot\"", "a table already", "join"),
        ("item = \"04\"", "item = \"4\"", "`items` has no `4`", "04"),
        ("flicker_item = \"8.1\"", "flicker_item = \"8\"", "`items` has no", "8."),
        (
            "up_to = 0.25, count = 3",
            "up_to = inf",
            "bands are missing, out of order",
            "smallest first",
        ),
    ] {
        let line = good.text()[..good.text().find(old).unwrap()].matches('\n').count() + 1;
        let source = Source::new("p", &good.text().replacen(old, new, 1));
        let error = Profile::parse(&source).unwrap_err();
        assert!(error.to_string().starts_with(&format!("p:{line}:")), "{error}");
        assert!(error.to_string().contains(problem), "{error}");
        assert!(error.hint().unwrap().contains(hint), "{error:?}");
    }
}

#[test]
fn text_is_encoded_for_each_rom() {
    let encode = |rom, text: &str| -> Option<Vec<u8>> {
        text.chars().map(|character| Rom::named(rom).unwrap().encode(character)).collect()
    };
    assert_eq!(encode("ST7066U-0T", "Привет").unwrap(), [0xA8, 0x70, 0xB8, 0xB3, 0x65, 0xBF]);
    assert_eq!(encode("ST7066U-0A", "アｲµ¥").unwrap(), [0xB1, 0xB2, 0xE4, 0x5C]);
    assert_eq!(encode("ST7066U-0B", "é\\").unwrap(), [0x82, 0x5C]);
    assert_eq!(encode("ST7066U-0A", "\\"), None);
    let degrees: Vec<_> = Rom::all().iter().map(|rom| rom.encode('°').unwrap()).collect();
    assert_eq!(degrees, [0xDF, 0xB2, 0xEF, 0xF2, 0xDF, 0xB0]);
}

#[test]
fn a_part_number_names_its_backlight_technology() {
    let parts = ["wh1602b-tmi-jt#", "WH1602B-JMI", "WH1602B-NGG", "WH1602B-ZGG", "A-TMI"];
    assert_eq!(parts.map(backlight_technology), [Some("LED"), Some("DIP LED"), None, None, None]);
}
