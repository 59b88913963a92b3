//! The display map of split rows, second controllers and each controller's own DDRAM.

use std::collections::BTreeSet;

use lcdrig_input::Source;
use lcdrig_lcd::display_map::{AddressMap, Cell, Location};
use lcdrig_lcd::profile::Controller;
use lcdrig_lcd::serial::Port;
use lcdrig_lcd::{Predictor, Profile, Size, Volts};
use lcdrig_protocol::{Enable, I2cBytes, Op, Register};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

fn parse(controller: &str, geometry: &str) -> Result<Profile, String> {
    let text = format!(
        "format = 1\nbase = 'generic'\npart = 'p'\ncontroller = '{controller}'\n[geometry]\n{}",
        geometry.replace("; ", "\n")
    );
    Profile::parse(&Source::new("p", &text)).map_err(|error| error.to_string())
}

fn map_of(part: &str) -> AddressMap {
    Profile::built_in(part).unwrap().geometry.address_map()
}

/// A module in one of the layouts, with the instructions that select its line mode.
fn any_layout() -> impl Strategy<Value = (Profile, &'static [u8])> {
    let layouts: [(&str, usize, &str, &[u8]); 10] = [
        ("ST7066U", 40, "rows = 1; row_addresses = [0]; split_column = HALF", &[0x38]),
        ("ST7066U", 40, "rows = 4; controllers = 2; row_addresses = [0, 64, 0, 64]", &[0x38]),
        ("ST7066U", 40, "rows = 2; controllers = 2; row_addresses = [0, 0]", &[0x30]),
        ("ST7036", 16, "rows = 3; row_addresses = [0, 16, 32]", &[0x38]),
        ("ST7036", 20, "rows = 2; row_addresses = [0, 64]", &[0x38]),
        ("WS0010", 20, "rows = 1; row_addresses = [0]", &[0x30]),
        ("WS0010", 20, "rows = 2; row_addresses = [0, 64]", &[0x38]),
        ("US2066", 20, "rows = 2; row_addresses = [0, 64]", &[0x2A, 0x08, 0x06, 0x28]),
        ("US2066", 20, "rows = 3; row_addresses = [0, 32, 64]", &[0x22, 0x09, 0x06, 0x20]),
        ("US2066", 20, "rows = 4; row_addresses = [0, 32, 64, 96]", &[0x2A, 0x09, 0x06, 0x28]),
    ];
    any::<[Index; 2]>().prop_map(move |[layout, columns]| {
        let &(controller, most_columns, rows, line_mode) = layout.get(&layouts);
        let columns = 2 + columns.index(most_columns - 1);
        let rows = rows.replace("HALF", &(columns / 2).to_string());
        (parse(controller, &format!("columns = {columns}; {rows}")).unwrap(), line_mode)
    })
}

/// Sends instructions and then characters to one chip, over the module's own bus.
fn send(module: &mut Predictor, profile: &Profile, chip: usize, instructions: &[u8], text: &str) {
    if profile.geometry.controllers == 2 {
        module.apply(&Op::UseEnable([Enable::First, Enable::Second][chip]));
    }
    let instructions = instructions.iter().map(|&byte| (Register::Instruction, 0x00, byte));
    let data = text.bytes().map(|byte| (Register::Data, 0x40, byte));
    for (register, control, byte) in instructions.chain(data) {
        let bytes = I2cBytes::from_array([control, byte]);
        module.apply(&match profile.controller {
            Controller::Us2066 => Op::I2cWrite { hertz: 100_000, address: 0x3C, bytes },
            _ => Op::Write(register, byte),
        });
    }
}

/// A module that shows nothing but an X at one location.
fn marked(profile: &Profile, line_mode: &[u8], location: Location) -> Predictor {
    let mut module = Predictor::new(profile, Port::Uart);
    module.power(Some(Volts(3.3)));
    let instructions = [line_mode, &[0x0C, 0x06, 0x80 | location.address]].concat();
    send(&mut module, profile, location.chip, &instructions, "X");
    module
}

fn lit_cells(module: &Predictor) -> BTreeSet<Cell> {
    let frame = module.module().frame();
    frame.size().dots().filter(|&dot| frame.get(dot)).map(|dot| dot.cell()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(4), cases: 100, ..Default::default()
    })]

    #[test]
    fn cells_locations_and_electrode_crossings_match_one_to_one((profile, _) in any_layout()) {
        let (size, map) = (profile.size(), profile.geometry.address_map());
        for cell in size.cells() {
            prop_assert_eq!(map.cell_at(map.locate(cell).unwrap()), Some(cell));
        }
        let shown = map.locations().into_iter().filter_map(|location| map.cell_at(location));
        prop_assert_eq!(shown.count(), size.cells().count());
        let lines = |dot| (map.common_line(dot), map.segment_line(dot));
        prop_assert_eq!(BTreeSet::from_iter(size.dots().map(lines)).len(), size.dots().count());
        let chip_of = |dot: lcdrig_lcd::Dot| map.chip_of(dot.cell());
        for line_of in [AddressMap::common_line, AddressMap::segment_line] {
            let owned = BTreeSet::from_iter(size.dots().map(|dot| (line_of(map, dot), chip_of(dot))));
            prop_assert_eq!(BTreeSet::from_iter(owned.iter().map(|it| it.0)).len(), owned.len());
        }
    }

    #[test]
    fn stepping_visits_every_address_in_order((profile, _) in any_layout()) {
        let map = profile.geometry.address_map();
        let steps = std::iter::successors(Some(0), |&address| map.next_address(address));
        prop_assert_eq!(Vec::from_iter(steps), map.addresses());
        prop_assert_eq!(map.addresses().len(), map.lines() * map.line_length());
    }

    #[test]
    fn the_emulator_agrees_with_the_map((profile, line_mode) in any_layout(), index: Index) {
        let map = profile.geometry.address_map();
        let location = *index.get(&map.locations());
        let module = marked(&profile, line_mode, location);
        prop_assert_eq!(lit_cells(&module), BTreeSet::from_iter(map.cell_at(location)));
        prop_assert_eq!(module.module().violations(), []);
        let cursor = module.module().cursor_of(location.chip);
        prop_assert!(cursor.is_none() || cursor == map.next_address(location.address));
    }

    #[test]
    fn shifting_by_screenfuls_shows_every_character_and_a_whole_turn_changes_nothing(
        (profile, line_mode) in any_layout(),
        index: Index,
    ) {
        let map = profile.geometry.address_map();
        let location = *index.get(&map.locations());
        let mut module = marked(&profile, line_mode, location);
        let (at_first, mut was_seen) = (lit_cells(&module), false);
        for shifted in 0..map.line_length() {
            was_seen |= shifted % map.visible_per_line() == 0 && !lit_cells(&module).is_empty();
            send(&mut module, &profile, location.chip, &[0x18], "");
        }
        prop_assert!(was_seen);
        prop_assert_eq!(lit_cells(&module), at_first);
    }
}

#[test]
fn each_part_has_its_datasheets_lines() {
    for (part, ranges, visible) in [
        ("1601A", "0x00-0x27 or 0x40-0x67", 8),
        ("WH4004A-YYH-JT", "0x00-0x27 or 0x40-0x67", 40),
        ("DOGM163", "0x00-0x0F or 0x10-0x1F or 0x20-0x2F", 16),
        ("WEH001602A", "0x00-0x3F or 0x40-0x7F", 16),
        ("NHD-0420CW", "0x00-0x13 or 0x20-0x33 or 0x40-0x53 or 0x60-0x73", 20),
    ] {
        let map = map_of(part);
        assert_eq!((map.ddram_ranges().as_str(), map.visible_per_line()), (ranges, visible));
    }
}

#[test]
fn the_ninth_column_of_a_split_row_starts_the_second_line() {
    let (map, cell) = (map_of("1601A"), Cell { row: 0, column: 8 });
    assert_eq!(map.locate(cell), Some(Location { chip: 0, address: 0x40 }));
    assert_eq!((map.common_line(cell.first_dot()), map.segment_line(cell.first_dot())), (9, 1));
}

#[test]
fn the_third_row_of_a_40x4_starts_the_second_controller() {
    let (map, cell) = (map_of("WH4004A-YYH-JT"), Cell { row: 2, column: 0 });
    assert_eq!(map.locate(cell), Some(Location { chip: 1, address: 0 }));
    assert_eq!((map.common_line(cell.first_dot()), map.segment_line(cell.first_dot())), (17, 201));
}

#[test]
fn the_usual_rows_follow_the_controller() {
    let usual = |controller: Controller, size: &str| {
        let map = controller.usual_address_map(size.parse::<Size>().unwrap())?;
        Some((map.row_addresses(), map.chips()))
    };
    assert_eq!(usual(Controller::St7066u, "16x4"), Some((vec![0x00, 0x40, 0x10, 0x50], 1)));
    assert_eq!(usual(Controller::St7066u, "40x4"), Some((vec![0x00, 0x40, 0x00, 0x40], 2)));
    assert_eq!(usual(Controller::St7036, "16x3"), Some((vec![0x00, 0x10, 0x20], 1)));
    assert_eq!(usual(Controller::Us2066, "20x4"), Some((vec![0x00, 0x20, 0x40, 0x60], 1)));
    assert_eq!(usual(Controller::St7066u, "40x3"), None);
    assert_eq!(usual(Controller::Us2066, "40x4"), None);
}

#[test]
fn rows_that_the_controller_cannot_drive_are_refused() {
    for (controller, geometry) in [
        ("ST7066U", "columns = 16; rows = 3; row_addresses = [0, 16, 32]"),
        ("ST7066U", "columns = 20; rows = 4; row_addresses = [0, 32, 64, 96]"),
        ("ST7066U", "columns = 40; rows = 4; controllers = 1; row_addresses = [0, 64, 0, 64]"),
        ("ST7066U", "columns = 8; rows = 3; controllers = 2; row_addresses = [0, 64, 8]"),
        ("ST7066U", "columns = 8; rows = 2; controllers = 0; row_addresses = [0, 64]"),
        ("ST7066U", "columns = 16; rows = 1; row_addresses = [0]; split_column = 16"),
        ("ST7066U", "columns = 16; rows = 1; row_addresses = [255]; split_column = 8"),
        ("ST7036", "columns = 17; rows = 3; row_addresses = [0, 16, 32]"),
        ("US2066", "columns = 21; rows = 4; row_addresses = [0, 32, 64, 96]"),
    ] {
        let error = parse(controller, geometry).unwrap_err();
        let names_a_key = ["row", "controller", "split_column"].iter().any(|it| error.contains(it));
        assert!(names_a_key, "{geometry}: {error}");
    }
}
