//! The profiles that Winstar's part numbers give, and the starters for unknown series.

use lcdrig_input::Source;
use lcdrig_lcd::profile::{Polarity, Property};
use lcdrig_lcd::{Profile, Volts};

#[track_caller]
fn part(number: &str) -> Profile {
    Profile::built_in(number).unwrap_or_else(|| panic!("{number} does not load"))
}

#[test]
fn the_series_gives_the_geometry_and_the_letters_give_the_rest() {
    let blue = part(" wh1602b-tmi-jt# ");
    assert_eq!((blue.part.as_str(), blue.rom.name()), ("WH1602B-TMI-JT", "ST7066U-0A"));
    assert_eq!(blue.geometry.outline, [80.0, 36.0, 13.2]);
    assert_eq!((blue.optical.polarity, blue.optical.colour.as_str()), (Polarity::Negative, "blue"));
    let light = blue.backlight.as_ref().unwrap();
    // The series' datasheet gives 100 mA for another backlight, which could burn this one out.
    assert!(light.colour == "white" && light.current.is_none() && blue.is_winstar());
    for known in [Property::Supply, Property::Rom, Property::Dimensions, Property::BacklightColour]
    {
        assert!(!blue.is_assumed(known), "{known:?}");
    }
    assert_eq!(
        blue.assumption(Property::LcdDrive).unwrap().reason,
        "taken from the WH1602B-YYH-CTK"
    );

    let own_sheet = part("WH1602B-YYH-CTK");
    assert!(
        !own_sheet.is_assumed(Property::LcdDrive)
            && !own_sheet.is_assumed(Property::BacklightCurrent)
    );
    assert!(own_sheet.backlight.unwrap().current.is_some());

    let unlit = part("WH2004AR-NGA-ET");
    assert!(unlit.backlight.is_none() && !unlit.is_assumed(Property::Backlight));
    assert_eq!((unlit.rom.name(), unlit.ratings.operating_celsius), ("ST7066U-0B", Some([0, 50])));
    assert_eq!(part("WH1601A-YYH-JT").geometry.split_column, Some(8));
    assert_eq!(part("WH4004A1-TFH-JT").geometry.controllers, 2);
}

/// The five built-in profiles were written from their datasheets, so they check the decoding.
#[test]
fn decoding_a_built_in_part_s_letters_gives_what_its_datasheet_says() {
    for known in Profile::fully_specified() {
        let suffix = known.part.split_once('-').unwrap().1;
        let series = if known.part.starts_with("WO") { "WO1602G" } else { "WH1602A" };
        let ending = if series == "WO1602G" { "K" } else { "" };
        let said = |it: &Profile| {
            let (glass, ratings) = (&it.optical, &it.ratings);
            let backlight = it.backlight.as_ref().map(|light| &light.colour);
            let words = [&glass.mode, &glass.colour, &glass.lighting];
            let ranges = [ratings.operating_celsius, ratings.storage_celsius];
            format!(
                "{:?}",
                (words, glass.polarity, glass.view_direction, backlight, it.rom, ranges)
            )
        };
        assert_eq!(said(&part(&format!("{series}-{suffix}{ending}"))), said(&known));
    }
}

#[test]
fn every_listed_letter_loads_in_every_series() {
    let backlights = "NBDWMFYGTAROPXCLJKEHI".chars();
    let letters = backlights.zip("BNLHIUMGYVTDFKSECA".chars().cycle()).zip(('A'..='L').cycle());
    for (((backlight, mode), polariser), (series, _)) in
        letters.zip(lcdrig_fixtures::SERIES.iter().cycle())
    {
        let profile = part(&format!("{series}-{backlight}{mode}{polariser}-JT"));
        assert_eq!(profile.series(), Some(*series));
        assert_eq!(profile.backlight.is_some(), !"NBDWMF".contains(backlight));
        assert_eq!(profile.optical.polarity == Polarity::Positive, "BHGYFS".contains(mode));
    }
}

#[test]
fn a_supply_is_known_only_where_the_number_leaves_no_doubt() {
    for (number, is_assumed) in [
        ("WH1602B-YYH-JTK", false),
        ("WH1602B", true),
        ("WH1602B-TMI-JTV", true),
        ("WH1602B-TMI-JT#010", true),
        ("WH0802A-YGK-CT3V3", true),
        ("WEH001602A", true),
        ("WEH001602AL", true),
        ("WEH001602ALPP5N00001", false),
        ("WEH001602ABPP3N", false),
        ("1602A", true),
    ] {
        assert_eq!(part(number).is_assumed(Property::Supply), is_assumed, "{number}");
    }
    let low = part("WEH001602ABPP3N");
    assert!(low.optical.colour == "blue" && low.ratings.supply_absolute_max < Volts(3.6));
    assert_eq!(part("WEH001602A").ratings.supply_absolute_max, Volts(5.3));
    assert!(part("WH1602B-TMI-JTV").backlight.is_none());
    assert!(part("WH1602B-TMI-JS").rom.is_ascii_only());
}

#[test]
fn an_impossible_or_unknown_number_says_what_is_wrong() {
    for (number, problem, hint) in [
        ("WH1602B-ZMI-JT", "no backlight `Z`", "A, B, C"),
        ("WH1602B-TZI-JT", "no LCD mode `Z`", "A, B, C"),
        ("WH1602B-TMZ-JT", "no polariser `Z`", "K, L"),
        ("WH1602B-TM-JT", "three letters", "label"),
        ("WH0802A-YGK", "font", "`WH0802A-YGK-CT`"),
        ("WEH001602AGPP7N", "no supply `7`", "3, 5"),
        ("WH1602B3-TMI-JT", "RW1063", "no digit"),
        ("WH1602C-TMI-JT", "WH1602C is not built in", "modules WH1602C-TMI-JT --toml"),
        ("WH1602BTMIJT", "lacks the hyphens", "`WH1602B-TMI-JT`"),
        ("EA DOGM163W-A", "no module", "`DOGM163`"),
        ("LCD2004", "no module", "`2004A`"),
    ] {
        let error = Profile::find_source(number.as_ref()).unwrap_err();
        assert!(error.to_string().contains(problem), "{error}");
        assert!(error.hint().unwrap().contains(hint), "{error:?}");
    }
}

#[test]
fn a_starter_loads_and_each_gap_that_is_filled_stops_being_assumed() {
    let parse = |text: &str| Profile::parse(&Source::new("starter", text)).unwrap();
    for (number, size) in [
        ("WH2402A-TMI-JT", "24x2"),
        ("WH1601B-NGG-JS", "16x1"),
        ("WH4002A", "40x2"),
        ("WO1602H-TFH-AT", "16x2"),
        ("WEH002004ALPP5N00001", "20x4"),
    ] {
        let text = Profile::text_to_edit(number.as_ref()).unwrap();
        let starter = parse(&text);
        assert_eq!((starter.part.as_str(), starter.size().to_string().as_str()), (number, size));
        assert!(starter.is_assumed(Property::Supply) && starter.rom.is_ascii_only(), "{text}");
        let lines = text.lines().map(|line| {
            line.strip_suffix(" # assumed").and_then(|gap| gap.strip_prefix("# ")).unwrap_or(line)
        });
        let filled = parse(&Vec::from_iter(lines).join("\n"));
        for gap in [Property::Supply, Property::Dimensions, Property::SupplyCurrent] {
            assert!(!filled.is_assumed(gap), "{number}: {gap:?}");
        }
    }
}
