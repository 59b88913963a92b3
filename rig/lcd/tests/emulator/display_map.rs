//! The display map's conversions, on displays of every supported size.

use std::collections::BTreeSet;

use lcdrig_input::Source;
use lcdrig_lcd::display_map::{Cell, DotLayout, Location};
use lcdrig_lcd::{Dot, Emulator, Profile, Size, replay_trace};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::{EUROPEAN, SERIAL};

/// A module of any size that one controller can drive, whose rows start anywhere that they fit.
fn any_profile() -> impl Strategy<Value = Profile> {
    (1..=4usize, any::<[Index; 2]>()).prop_map(|(rows, [columns, offset])| {
        let rows_per_line = rows.div_ceil(2);
        let columns = 1 + columns.index(40 / rows_per_line);
        let offset = offset.index(41 - columns * rows_per_line);
        let starts = [0, 0x40, columns, 0x40 + columns].map(|start| start + offset);
        let geometry = format!(
            "columns = {columns}\nrows = {rows}\nrow_addresses = {:?}\n\
             outline = [200.0, 50.0, 10.0]\nview_area = [180.0, 40.0]\nactive_area = [{}, {}]\n\
             dot_size = [0.5, 0.5]\ndot_pitch = [0.625, 0.625]\ncharacter_pitch = [4.0, 6.0]\n",
            &starts[..rows],
            4 * columns - 1,
            6.0 * rows as f64 - 1.125,
        );
        let source = Profile::built_in_source(EUROPEAN).unwrap();
        let text = source.text();
        let old = &text[text.find("columns =").unwrap()..text.find("[ratings]").unwrap()];
        Profile::parse(&Source::new("p", &text.replace(old, &geometry))).unwrap()
    })
}

fn any_layout() -> impl Strategy<Value = DotLayout> {
    (0.2..5.0, 0.5..0.95, 0.1..2.0).prop_map(|(pitch, fill, gap): (f64, f64, f64)| {
        let dot_pitch = [pitch, 1.1 * pitch];
        DotLayout {
            dot_size: dot_pitch.map(|pitch| fill * pitch),
            dot_pitch,
            character_pitch: [(5.0 + gap) * dot_pitch[0], (8.0 + gap) * dot_pitch[1]],
        }
    })
}

fn pick_dot(size: Size, index: Index) -> Dot {
    size.dots().nth(index.index(size.width() * size.height())).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), ..Default::default() })]

    #[test]
    fn each_dot_belongs_to_exactly_one_cell(profile in any_profile()) {
        let size = profile.size();
        let mut count = 0;
        for (cell_index, cell) in size.cells().enumerate() {
            prop_assert_eq!(size.nth_cell(cell_index), cell);
            for (index, dot) in cell.dots().enumerate() {
                prop_assert_eq!((dot.cell(), dot.index_in_cell()), (cell, index));
                prop_assert_eq!((cell.dot(dot.in_cell()), size.cell_index(dot)), (dot, cell_index));
                count += 1;
            }
        }
        prop_assert_eq!(count, size.dots().count());
    }

    #[test]
    fn cells_and_visible_addresses_map_one_to_one(profile in any_profile()) {
        let (size, map) = (profile.size(), profile.geometry.address_map());
        for cell in size.cells() {
            let location = map.locate(cell).unwrap();
            prop_assert_eq!(map.cell_at(location), Some(cell));
            prop_assert_eq!(map.cell_at(Location { chip: 1, ..location }), None);
            prop_assert!(map.addresses().contains(&location.address));
        }
        let visible = (0..=255).filter(|&address| profile.geometry.shows(address));
        prop_assert_eq!(visible.count(), size.cells().count());
        prop_assert_eq!(map.locate(Cell { row: size.rows(), column: 0 }), None);
        prop_assert_eq!(map.locate(Cell { row: 0, column: size.columns() }), None);
    }

    #[test]
    fn a_code_written_to_a_cells_address_shows_in_that_cell(profile in any_profile(), index: Index) {
        let cell = pick_dot(profile.size(), index).cell();
        let address = profile.geometry.address_map().locate(cell).unwrap().address;
        let full_glyph = "1F ".repeat(8);
        let trace = format!("cmd 38 0C 40\ndata {full_glyph}\ncmd {:02X}\ndata 00", 0x80 | address);
        let source = Source::new("t", &trace);
        let frame = replay_trace(&source, Emulator::new(&profile)).unwrap().frame();
        let driven = profile.size().dots().filter(|&dot| frame.get(dot));
        prop_assert_eq!(Vec::from_iter(driven), Vec::from_iter(cell.dots()));
    }

    #[test]
    fn no_two_dots_share_both_electrode_lines(profile in any_profile()) {
        let map = profile.geometry.address_map();
        let mut crossings = BTreeSet::new();
        for dot in profile.size().dots() {
            let (common, segment) = (map.common_line(dot), map.segment_line(dot));
            prop_assert!((1..=16).contains(&common) && (1..=200).contains(&segment));
            prop_assert!(crossings.insert((common, segment)));
        }
    }

    #[test]
    fn a_point_maps_to_the_dot_under_it(layout in any_layout(), index: Index) {
        let size = Size::new(20, 4).unwrap();
        let dot = pick_dot(size, index);
        let ([x, y], [_, [right, bottom]]) = (layout.centre(dot), layout.bounds(dot, dot));
        prop_assert_eq!(layout.dot_at(size, [x, y]), Some(dot));
        prop_assert_eq!(layout.dot_at(size, [right - 0.005, bottom - 0.005]), Some(dot));
        let beyond = x + 20.0 * layout.character_pitch[0];
        for point in [[right + 0.005, y], [x, bottom + 0.005], [-x, y], [beyond, y], [f64::NAN, y]] {
            prop_assert_eq!(layout.dot_at(size, point), None);
        }
    }

    #[test]
    fn millimetres_and_dot_pitches_agree(layout in any_layout(), axis in 0..2usize, index in 0..200usize) {
        let scaled = layout.edge_in_dots(axis, index) * layout.dot_pitch[axis];
        prop_assert!((scaled - layout.edge(axis, index)).abs() < 1e-9);
    }
}

#[test]
fn the_cells_of_each_built_in_module_fill_its_active_area() {
    for profile in Profile::all_built_in() {
        let (layout, areas) = (profile.geometry.dot_layout(), profile.geometry.areas());
        let [_, far_corner] = layout.cell_bounds(profile.size().cells().last().unwrap());
        for (axis, far) in far_corner.into_iter().enumerate() {
            // Datasheets round their dimensions to 0.1 mm.
            assert!((far - areas.active[axis]).abs() <= 0.2, "{}", profile.part);
            assert_eq!(areas.view_corner()[axis], -areas.border()[axis]);
        }
        assert_eq!(areas.relative_to_centre(areas.active.map(|length| length / 2.0)), [0.0; 2]);
        assert!(!areas.is_in_active_area([-0.1, 0.0], 0.0));
        assert!(areas.is_in_active_area([-0.1, 0.0], 0.1));
    }
}

#[test]
fn the_third_row_of_a_20x4_continues_the_first() {
    let geometry = Profile::built_in(SERIAL).unwrap().geometry;
    let starts = geometry.address_map().runs().map(|run| run.start.address);
    assert_eq!(Vec::from_iter(starts), [0x00, 0x40, 0x14, 0x54]);
    let map = geometry.address_map();
    assert_eq!((map.line_length(), map.visible_per_line()), (40, 40));
    let dot = Cell { row: 2, column: 0 }.first_dot();
    assert_eq!((geometry.common_line(dot), geometry.segment_line(dot)), (1, 101));
}

#[test]
fn the_second_ddram_line_follows_the_first() {
    let map = Profile::built_in(SERIAL).unwrap().geometry.address_map();
    let next = [0x00, 0x27, 0x66, 0x67, 0xFF].map(|address| map.next_address(address));
    assert_eq!(next, [Some(0x01), Some(0x40), Some(0x67), None, None]);
}
