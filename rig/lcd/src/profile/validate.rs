//! Catches a profile whose figures contradict each other, before a bench acts on them.

use std::time::Duration;

use lcdrig_input::{InputError, Source, Time, suggest};

use super::{Blemish, Inspection, Interface, Polarity, Profile, Typical};
use crate::{CELL_HEIGHT, CELL_WIDTH, Size};

/// How far the active area may differ from the sum of its parts. Datasheets round to 0.1 mm.
const ROUNDING_MM: f64 = 0.2;
/// A longer power-up or response time than this must have the wrong unit.
const LONGEST_SETTLING: Time = Time(Duration::from_secs(10));
/// A longer execution time than this must have the wrong unit.
const LONGEST_EXECUTION: Time = Time(Duration::from_millis(100));
/// The limit on any bus time, which is eighty times the slowest cycle of any controller. Much
/// longer times could trigger the MCU's watchdog, which resets it after 0.5 s.
const LONGEST_BUS_NANOS: u32 = 100_000;

struct Checker<'a>(&'a Source);

impl Checker<'_> {
    fn require(
        &self,
        is_valid: bool,
        key: &str,
        problem: &str,
        hint: &str,
    ) -> Result<(), InputError> {
        if is_valid { Ok(()) } else { Err(self.0.error_at_key(key, problem).with_help(hint)) }
    }

    fn ordered<T: PartialOrd>(&self, key: &str, row: [Option<T>; 3]) -> Result<(), InputError> {
        let hint = "make min <= typ <= max";
        self.require(row.iter().flatten().is_sorted(), key, "these figures are out of order", hint)
    }

    fn typical<T: PartialOrd>(&self, key: &str, row: Typical<T>) -> Result<(), InputError> {
        self.ordered(key, [row.min, Some(row.typ), row.max])
    }

    fn plausible(&self, key: &str, time: Time, longest: Time) -> Result<(), InputError> {
        let problem = format!("this time is zero or over {longest}");
        self.require(!time.0.is_zero() && time <= longest, key, &problem, "check its unit")
    }
}

pub(super) fn check(profile: &Profile, source: &Source) -> Result<(), InputError> {
    let checker = Checker(source);
    checker.require(
        !profile.part.trim().is_empty() && !profile.part.contains(char::is_control),
        "part",
        "the part number is empty or has control characters",
        "give the part number as printed on the module",
    )?;
    checker.require(
        profile
            .maker
            .as_ref()
            .is_none_or(|it| !it.trim().is_empty() && !it.contains(char::is_control)),
        "maker",
        "the maker's name is empty or has control characters",
        "give the name, or remove the key",
    )?;
    check_interface(profile, &checker)?;
    check_fittings(profile, &checker)?;
    check_memory_map(profile, &checker)?;
    check_dimensions(profile, &checker)?;
    check_ratings(profile, &checker)?;
    check_times(profile, &checker)?;
    check_inspection(&profile.inspection, &checker)
}

fn check_interface(profile: &Profile, checker: &Checker) -> Result<(), InputError> {
    let controller = profile.controller;
    let fits =
        |interface: &Interface| controller.spec().transports.contains(&interface.transport());
    let names =
        Vec::from_iter(Interface::ALL.into_iter().filter(fits).map(|it| format!("\"{it}\"")));
    checker.require(
        fits(&profile.interface),
        "interface",
        &format!("the {controller} has no {} interface", profile.interface),
        &format!("the {controller} goes with {}", names.join(" or ")),
    )
}

fn check_memory_map(profile: &Profile, checker: &Checker) -> Result<(), InputError> {
    let geometry = &profile.geometry;
    checker.require(
        Size::new(geometry.columns, geometry.rows).is_some(),
        "geometry.columns",
        "this size of display is not supported",
        "give 1 to 40 columns and 1 to 4 rows",
    )?;
    let has_two_enables =
        profile.interface == Interface::Parallel && geometry.rows.is_multiple_of(2);
    checker.require(
        geometry.controllers == 1 || (geometry.controllers == 2 && has_two_enables),
        "geometry.controllers",
        "this number of controllers is not supported",
        "give 1, or 2 for a parallel module on which each drives half of the rows",
    )?;
    checker.require(
        geometry
            .split_column
            .is_none_or(|it| geometry.rows == 1 && (1..geometry.columns).contains(&it)),
        "geometry.split_column",
        "only a single row can be split, at one of its own columns",
        "give 8 for a 16x1 module that is wired as 8x2, or remove the key",
    )?;
    let map = geometry.address_map();
    checker.require(
        map.is_valid(),
        "geometry.row_addresses",
        "these rows do not fit the controller's DDRAM",
        &format!(
            "give one address for each row; rows must lie in {} and not overlap",
            map.ddram_ranges()
        ),
    )
}

/// Checks the keys that only an I2C module or only an OLED constrains.
fn check_fittings(profile: &Profile, checker: &Checker) -> Result<(), InputError> {
    let (controller, is_i2c) = (profile.controller, profile.interface == Interface::I2c);
    let addresses = if is_i2c { controller.spec().i2c_addresses } else { &[] };
    let listed = Vec::from_iter(addresses.iter().map(|address| format!("0x{address:02X}")));
    checker.require(
        profile.i2c_address.is_none_or(|address| addresses.contains(&address)),
        "i2c_address",
        &format!("this module's {controller} cannot have this address"),
        &if is_i2c {
            format!("give the 7-bit address, {}", listed.join(" or "))
        } else {
            "remove it; a backpack's address belongs in the bench file".to_owned()
        },
    )?;
    let is_free =
        |address| (0x08..=0x77).contains(&address) && Some(address) != profile.i2c_address();
    checker.require(
        profile.rgb_driver().is_none_or(|driver| is_i2c && is_free(driver.address)),
        "backlight.rgb_driver",
        "an RGB driver needs `interface = \"i2c\"`, and an address of its own",
        "give its 7-bit address, from 0x08 to 0x77",
    )?;
    checker.require(
        !profile.is_oled() || profile.backlight.is_none(),
        "backlight",
        &format!("the {controller} drives an OLED, which has no backlight"),
        "remove it, and give the colour of the dots as `colour` in [optical]",
    )?;
    checker.require(
        !profile.is_oled() || profile.optical.polarity == Polarity::Negative,
        "optical.polarity",
        &format!("the {controller} drives an OLED, whose dots are light on dark"),
        "write \"negative\"",
    )
}

fn check_dimensions(profile: &Profile, checker: &Checker) -> Result<(), InputError> {
    let geometry = &profile.geometry;
    for (axis, cells, dots) in [(0, geometry.columns, CELL_WIDTH), (1, geometry.rows, CELL_HEIGHT)]
    {
        let (dot, pitch) = (geometry.dot_size[axis], geometry.dot_pitch[axis]);
        checker.require(
            dot >= 0.1 && dot <= pitch && pitch <= 10.0,
            "geometry.dot_size",
            "a dot must be 0.1 to 10 mm, and no larger than `dot_pitch`",
            "give both in millimetres, width first",
        )?;
        let cell = (dots - 1) as f64 * pitch + dot;
        let cell_pitch = geometry.character_pitch[axis];
        checker.require(
            cell_pitch > cell && cell_pitch < 2.0 * cell,
            "geometry.character_pitch",
            &format!("this pitch must be between one and two times the character's {cell:.2} mm"),
            "give the distance from one character to the next, width first",
        )?;
        let active = (cells - 1) as f64 * cell_pitch + cell;
        checker.require(
            (geometry.active_area[axis] - active).abs() <= ROUNDING_MM,
            "geometry.active_area",
            &format!("the pitches and the dot size add up to {active:.2} mm"),
            "check `columns`, `rows`, `dot_size`, `dot_pitch` and `character_pitch`",
        )?;
        checker.require(
            [active, geometry.view_area[axis], geometry.outline[axis], 1000.0].is_sorted(),
            "geometry.view_area",
            "the view area must lie between the active area and the outline",
            "give all three in millimetres, width first",
        )?;
    }
    Ok(())
}

fn check_ratings(profile: &Profile, checker: &Checker) -> Result<(), InputError> {
    let ratings = &profile.ratings;
    let (supply, current) = (ratings.supply, ratings.supply_current);
    checker.ordered("ratings.supply", [supply.min, supply.typ, supply.max].map(Some))?;
    checker.ordered("ratings.supply_current", [current.min, current.typ, current.max])?;
    checker.typical("ratings.lcd_drive", ratings.lcd_drive)?;
    checker.require(
        supply.min.0 > 0.0 && supply.max <= ratings.supply_absolute_max,
        "ratings.supply",
        "the supply must lie above 0 V and within `supply_absolute_max`",
        "check both against the datasheet",
    )?;
    let drive = ratings.lcd_drive;
    checker.require(
        drive.typ.0 > 0.0
            && ratings
                .lcd_drive_absolute_max
                .is_none_or(|max| drive.max.unwrap_or(drive.typ) <= max),
        "ratings.lcd_drive",
        "the drive must lie above 0 V and within `lcd_drive_absolute_max`",
        "check both against the datasheet",
    )
}

fn check_times(profile: &Profile, checker: &Checker) -> Result<(), InputError> {
    let (timing, optical) = (&profile.timing, &profile.optical);
    checker.plausible("timing.power_up", timing.power_up, LONGEST_SETTLING)?;
    checker.plausible("timing.instruction", timing.instruction, LONGEST_EXECUTION)?;
    checker.plausible("timing.data", timing.data, LONGEST_EXECUTION)?;
    checker.plausible("timing.clear", timing.clear, LONGEST_EXECUTION)?;
    let bus = timing.bus;
    let edges =
        [bus.address_setup, bus.address_hold, bus.data_setup, bus.data_hold, bus.read_delay];
    checker.require(
        [1, bus.enable_high, bus.enable_cycle, LONGEST_BUS_NANOS].is_sorted()
            && edges.iter().all(|&nanos| nanos <= LONGEST_BUS_NANOS),
        "timing.bus",
        "E must be high for a part of its cycle, and no time may be over 100 µs",
        "check the units; these times are nanoseconds",
    )?;
    for (key, response) in [("optical.rise", optical.rise), ("optical.fall", optical.fall)] {
        checker.typical(key, response)?;
        checker.plausible(key, response.typ, LONGEST_SETTLING)?;
        checker.plausible(key, response.max.unwrap_or(response.typ), LONGEST_SETTLING)?;
    }
    checker.typical("optical.contrast_ratio", optical.contrast_ratio)?;
    checker.require(
        optical.contrast_ratio.typ > 1.0 && optical.contrast_ratio.typ.is_finite(),
        "optical.contrast_ratio",
        "the contrast ratio must be above 1",
        "give the lighter state's luminance divided by the darker state's",
    )
}

/// Checks the blemish tables, because a table with a misspelt kind would let every blemish pass.
fn check_inspection(inspection: &Inspection, checker: &Checker) -> Result<(), InputError> {
    let ids = || inspection.items.iter().map(|item| item.id.as_str());
    let names_an_item = |key: &str, id: &str| {
        let problem = format!("`items` has no `{id:.40}`");
        checker.require(ids().any(|known| known == id), key, &problem, &suggest(id, ids()))
    };
    for (key, id) in [
        ("inspection.electrical_item", &inspection.electrical_item),
        ("inspection.backlight_item", &inspection.backlight_item),
        ("inspection.flicker_item", &inspection.flicker_item),
    ] {
        id.iter().try_for_each(|id| names_an_item(key, id))?;
    }
    for (index, Blemish { kind, item, bands, .. }) in inspection.blemishes.iter().enumerate() {
        let key = |name: &str| format!("inspection.blemishes.{index}.{name}");
        checker.require(
            Blemish::KINDS.contains(&kind.as_str()),
            &key("kind"),
            &format!("unknown value `{kind:.40}`"),
            &suggest(kind, Blemish::KINDS),
        )?;
        checker.require(
            inspection.blemishes[..index].iter().all(|other| other.kind != *kind),
            &key("kind"),
            "this kind of blemish has a table already",
            "join the two tables into one",
        )?;
        names_an_item(&key("item"), item)?;
        let sizes = bands.iter().map(|band| band.up_to);
        checker.require(
            !bands.is_empty() && [0.0].into_iter().chain(sizes).chain([1000.0]).is_sorted(),
            &key("bands"),
            "these bands are missing, out of order or not from 0 to 1000 mm",
            "give at least one band, in millimetres, smallest first",
        )?;
    }
    Ok(())
}
