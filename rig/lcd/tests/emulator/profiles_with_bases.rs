//! Profiles that build on others: what they inherit, what is marked as assumed, and their errors.

use lcdrig_input::Source;
use lcdrig_lcd::profile::Property;
use lcdrig_lcd::{Profile, Rom, Size, Volts};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[track_caller]
fn parse(text: &str) -> Profile {
    Profile::parse(&Source::new("p", text)).unwrap()
}

const SISTER: &str = "base = 'WH0802A-YGK-CT'\npart = 'OWN'\n";

#[test]
fn every_built_in_text_parses_and_resolves_to_a_text_that_needs_no_base() {
    for (part, text) in lcdrig_fixtures::MODULES.iter().chain(lcdrig_fixtures::SERIES) {
        let resolved = Profile::built_in_source(part).unwrap();
        assert!(!resolved.text().contains("base ="), "{part}");
        assert_eq!(format!("{:?}", parse(text)), format!("{:?}", parse(resolved.text())));
        assert_eq!(parse(text).part, *part);
    }
    assert_eq!(Profile::all_built_in().len(), lcdrig_fixtures::MODULES.len() + 5);
    for profile in Profile::fully_specified() {
        assert!(profile.assumptions().is_empty() && profile.is_winstar(), "{}", profile.part);
        assert!(!profile.inspection.blemishes.is_empty());
    }
}

#[test]
fn what_another_part_gives_is_assumed_and_what_the_file_states_is_not() {
    let own = parse(&format!(
        "{SISTER}confirmed = ['timing']\n[ratings]\nsupply_current = {{ max = '2 mA' }}\n\
         [optical]\npolarity = 'negative'\n[assumed]\noptical.polarity = 'seen in a photograph'"
    ));
    let reason = |property| own.assumption(property).map(|it| it.reason.as_str());
    assert_eq!(reason(Property::SupplyCurrent), None);
    assert_eq!(reason(Property::ExecutionTimes), None);
    assert_eq!(reason(Property::Polarity), Some("seen in a photograph"));
    for property in [Property::Supply, Property::Rom, Property::Backlight, Property::Inspection] {
        assert_eq!(reason(property), Some("taken from the WH0802A-YGK-CT"), "{property:?}");
    }
    assert!(own.ratings.supply_current.typ.is_none() && !own.is_winstar());

    let same = parse("base = 'wh0802a-ygk-ct#'\n[inspection]\nmajor_aql = 2.5");
    assert!(same.assumptions().is_empty() && same.is_winstar());
    assert_eq!((same.inspection.major_aql, same.inspection.minor_aql), (Some(2.5), Some(2.5)));

    let unlit = parse(&format!("{SISTER}backlight = false"));
    assert!(unlit.backlight.is_none() && !unlit.is_assumed(Property::Backlight));
}

#[test]
fn a_size_a_controller_and_a_supply_make_a_profile() {
    let own = parse(
        "base = 'generic'\npart = 'OWN'\ncontroller = 'US2066'\n[geometry]\ncolumns = 20\nrows = 4\n\
         [ratings]\nsupply = { min = '3 V', typ = '3.3 V', max = '3.6 V' }",
    );
    assert_eq!(own.geometry.row_addresses, [0x00, 0x20, 0x40, 0x60]);
    assert_eq!(own.geometry.active_area, [70.4, 23.4]);
    assert_eq!((own.i2c_address(), own.rom.name()), (Some(0x3C), "US2066-A"));
    assert!(own.backlight.is_none() && own.is_assumed(Property::Dimensions));
    assert!(!own.is_assumed(Property::Supply) && !own.is_assumed(Property::RowAddresses));

    let narrow = parse("base = 'WH4004A-YYH-JT'\npart = 'OWN'\n[geometry]\ncolumns = 16");
    assert_eq!((narrow.geometry.controllers, narrow.geometry.row_addresses[2]), (1, 0x10));
}

#[test]
fn an_assumed_voltage_is_held_to_what_the_stated_supply_makes_safe() {
    let low = "[ratings]\nsupply = { min = '3 V', typ = '3.3 V', max = '3.6 V' }";
    let ratings = parse(&format!("{SISTER}{low}")).ratings;
    assert_eq!(ratings.supply_absolute_max, Volts(3.6));
    assert_eq!(ratings.lcd_drive_absolute_max, Some(Volts(3.6)));
    assert!(ratings.lcd_drive.typ < Volts(3.3) && ratings.lcd_drive.max.is_none());
    let stated = parse(&format!("{SISTER}{low}\nlcd_drive = {{ typ = '4.4 V' }}")).ratings;
    assert_eq!(stated.lcd_drive.typ, Volts(4.4));
    assert_eq!(stated.lcd_drive_absolute_max, Some(Volts(4.4)));
}

#[test]
fn a_renamed_copy_assumes_the_figures_that_were_left_alone() {
    let text = Profile::text_to_edit("WH0802A-YGK-CT".as_ref()).unwrap();
    let renamed = text.replace("\npart = \"WH0802A-YGK-CT\"", "\npart = \"OWN\"");
    let own = parse(&renamed.replace("1.2 mA", "2 mA"));
    assert!(own.is_assumed(Property::LcdDrive) && !own.is_assumed(Property::SupplyCurrent));
    assert!(!own.is_winstar());
    for profile in Profile::all_built_in() {
        let copy = parse(&Profile::text_to_edit(profile.part.as_ref()).unwrap());
        assert_eq!(format!("{copy:?}"), format!("{profile:?}"));
    }
}

#[test]
fn a_mistake_is_shown_at_its_line_in_a_profile_that_has_a_base() {
    for (rest, line, problem, hint) in [
        (
            "[assumed]\nratings.suply = 'a guess'",
            4,
            "no figure `ratings.suply`",
            "`ratings.supply`",
        ),
        ("[assumed]\nsupply = 'a guess'", 4, "no figure `supply`", "`ratings.supply`"),
        ("[assumed]\nrom = ' '", 4, "no reason", "comes from"),
        ("[assumed]\nrom = true", 4, "is not text", "quotes"),
        ("assumed = ['rom']", 3, "not a table", "[assumed]"),
        ("confirmed = ['timming']", 3, "no figure `timming`", "`timing`"),
        ("confirmed = ['rom']\n[assumed]\nrom = 'a guess'", 5, "both", "remove"),
        ("columns = 16", 3, "unknown key `columns`", "[geometry]"),
        ("\n[ratngs]\nsupply = 5", 4, "unknown key `ratngs`", "`ratings`"),
        ("[geometry]\nsplit_colum = false", 4, "unknown key", "`split_column`"),
        ("[geometry]\nsplit_column = 4", 4, "single row", "16x1"),
        ("[geometry]\ncolumns = 40\nrows = 3", 5, "cannot drive a 40x3", "`rows`"),
        ("[geometry]\ncolumns = 41", 4, "not supported", "1 to 40"),
        ("[geometry]\ncontrollers = 3", 4, "number of controllers", "give 1"),
        ("[ratings]\n\nsupply = { min = 3, typ = '3 A', max = 5 }", 5, "not a voltage", "3.3 V"),
        ("controller = 'US2066'\ni2c_address = 0x78", 4, "this address", "0x3C or 0x3D"),
        ("controller = 'WS0010'\n[backlight]\ncolour = 'red'", 4, "no backlight", "[optical]"),
        ("[inspection]\nbase = 'winstr'", 4, "no supplier", "`winstar`"),
    ] {
        let error = Profile::parse(&Source::new("p", &format!("{SISTER}{rest}"))).unwrap_err();
        let message = error.to_string();
        assert!(message.starts_with(&format!("p:{line}:")) && message.contains(problem), "{error}");
        assert!(error.hint().unwrap().contains(hint), "{error:?}");
    }
    for (text, problem) in [
        ("bse = '1602A'", "p:1:1: unknown key `bse`"),
        ("\nbase = '1620A'", "p:2:1: there is no module"),
        ("base = '1602A'\n[geometry]\nrows = 4", "p:3:1: the 1602A has another `geometry.rows`"),
    ] {
        let error = Profile::parse(&Source::new("p", text)).unwrap_err().to_string();
        assert!(error.starts_with(problem), "{error}");
    }
}

#[test]
fn every_size_that_can_be_wired_has_a_generic_profile() {
    for (columns, rows) in
        [1, 8, 16, 20, 21, 40].into_iter().flat_map(|it| (1..=4).map(move |rows| (it, rows)))
    {
        let size = Size::new(columns, rows).unwrap();
        let Ok(profile) = Profile::generic(size) else {
            assert!(rows == 3 && columns > 20, "{size}");
            continue;
        };
        assert_eq!(profile.size(), size);
        assert_eq!(profile.geometry.controllers, 1 + usize::from(columns * rows > 80));
        assert!(profile.is_assumed(Property::Supply) && profile.rom.is_ascii_only());
        assert!(profile.is_assumed(Property::RowAddresses) || rows % 2 == 0);
    }
}

#[test]
fn a_rom_that_is_not_known_is_trusted_only_where_the_common_roms_agree() {
    let assumed = parse(SISTER).rom;
    assert_eq!((assumed.name(), assumed.encode('П')), ("ST7066U-0T", Some(0xA8)));
    let [ascii, us2066] = ["ASCII", "US2066-A"].map(|name| Rom::named(name).unwrap());
    for rom in [assumed, ascii, us2066] {
        let trusted = Vec::from_iter((0..=0xFF).filter(|&code| !rom.glyph(code).is_doubtful()));
        assert!(rom.is_ascii_only() && b" 01289HELOhelo".iter().all(|it| trusted.contains(it)));
        assert!([0x5C, 0x7E, 0x7F, 0xDF, 0xFF, b'A'].iter().all(|it| !trusted.contains(it)));
        for other in Rom::all().iter().filter(|other| other.name() != "HD44780-A02") {
            assert!(!other.is_ascii_only());
            assert!(trusted.iter().all(|&it| other.glyph(it).rows() == rom.glyph(it).rows()));
        }
    }
    for code in *b"!$Z]^_a" {
        assert!(us2066.glyph(code).is_doubtful() && !ascii.glyph(code).is_doubtful());
    }
}

fn any_line() -> impl Strategy<Value = &'static str> {
    prop::sample::select(vec![
        "controller = 'WS0010'",
        "controller = 'ST7036'",
        "controller = 'HD44780U'",
        "interface = 'serial'",
        "backlight = false",
        "maker = \"\"\"A \"B\"\"\"\"",
        "geometry.columns = 16",
        "geometry.columns = 40",
        "geometry.rows = 1",
        "geometry.rows = 4",
        "geometry.split_column = 8",
        "geometry.dot_size = [0.5, 0.5]",
        "geometry.character_pitch = [1e308, nan]",
        "ratings.supply = { min = 3, typ = 3.3, max = 3.6 }",
        "ratings.lcd_drive_absolute_max = false",
        "confirmed = ['ratings.supply', 'geometry']",
        "assumed.controller = 'a \\ \"guess\"'",
        "assumed.'timing.clear' = 'µ'",
        "inspection.base = 'winstar'",
    ])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    /// A record stores the resolved text, so that text must give the same profile by itself.
    #[test]
    fn a_resolved_profile_means_the_same_as_its_files(
        base in prop::sample::select(vec!["generic", "1602A", "WH4004A-YYH-JT", "JHD1313"]),
        lines in prop::collection::btree_set(any_line(), 0..5),
    ) {
        let lines = Vec::from_iter(lines).join("\n");
        let source = Source::new("p", &format!("base = '{base}'\npart = 'OWN'\n{lines}"));
        match Profile::parse(&source) {
            Ok(profile) => {
                let stored = parse(Profile::resolve(&source).unwrap().text());
                prop_assert_eq!(format!("{stored:?}"), format!("{profile:?}"));
            }
            Err(error) => prop_assert!(error.hint().is_some(), "{}", error),
        }
    }
}
