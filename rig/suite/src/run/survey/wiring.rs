//! Works out how the rows are wired, from the DDRAM location that each cell was seen to show.

use lcdrig_lcd::Size;
use lcdrig_lcd::display_map::{Cell, Location};

/// The address at which the second DDRAM line starts.
const SECOND_LINE: u8 = 0x40;
/// A row's wiring must explain at least this share of its cells. The rest may be faulty.
const LEAST_SHARE: f64 = 0.75;

/// How a display's rows are wired, in the terms of a profile's `[geometry]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RowWiring {
    /// The DDRAM address of each row's first character.
    pub row_addresses: Vec<u8>,
    /// The number of controllers, each of which drives half of the rows if there are two.
    pub controllers: usize,
    /// The column from which a single row continues on the second DDRAM line.
    pub split_column: Option<usize>,
}

impl RowWiring {
    /// `seen` has a location for each cell, in reading order. Returns `None` if no wiring that a
    /// profile can describe explains them.
    pub(super) fn explaining(size: Size, seen: &[Location]) -> Option<Self> {
        let rows = || seen.chunks(size.columns());
        if size.rows() == 1 && start_of_run(seen).is_none() {
            let (left, right) = seen.split_at(size.columns() / 2);
            let (left, right) = (start_of_run(left)?, start_of_run(right)?);
            return (left.address == 0 && right.address == SECOND_LINE).then(|| Self {
                row_addresses: vec![0],
                controllers: 1,
                split_column: Some(size.columns() / 2),
            });
        }
        let starts = rows().map(start_of_run).collect::<Option<Vec<_>>>()?;
        let controllers = 1 + starts.iter().map(|start| start.chip).max()?;
        let is_in_order =
            |(row, start): (usize, &Location)| start.chip == row * controllers / size.rows();
        starts.iter().enumerate().all(is_in_order).then(|| Self {
            row_addresses: starts.iter().map(|start| start.address).collect(),
            controllers,
            split_column: None,
        })
    }

    /// Where a cell's code is stored.
    pub(super) fn locate(&self, cell: Cell) -> Location {
        let chip = cell.row * self.controllers / self.row_addresses.len();
        let (start, offset) = match self.split_column {
            Some(split) if cell.column >= split => (SECOND_LINE, cell.column - split),
            _ => (self.row_addresses[cell.row], cell.column),
        };
        Location { chip, address: start.wrapping_add(offset as u8) }
    }
}

/// The location of the first cell, if nearly all of the cells follow on from it.
fn start_of_run(cells: &[Location]) -> Option<Location> {
    let start_implied_by = |(offset, cell): (usize, &Location)| {
        Some(Location { address: cell.address.checked_sub(offset as u8)?, ..*cell })
    };
    let starts = Vec::from_iter(cells.iter().enumerate().filter_map(start_implied_by));
    let votes = |start: &Location| starts.iter().filter(|&other| other == start).count();
    let likeliest = starts.iter().copied().max_by_key(votes)?;
    (votes(&likeliest) as f64 >= LEAST_SHARE * cells.len() as f64).then_some(likeliest)
}

#[cfg(test)]
mod tests {
    use lcdrig_lcd::Profile;

    use super::*;

    #[test]
    fn every_built_in_wiring_is_recovered_even_with_a_dead_cell() {
        for profile in Profile::all_built_in() {
            let (size, geometry) = (profile.size(), &profile.geometry);
            let truth: Vec<Location> =
                size.cells().map(|cell| geometry.address_map().locate(cell).unwrap()).collect();
            for dead in 0..truth.len() {
                let mut seen = truth.clone();
                seen[dead] = Location { chip: 0, address: 0 };
                let wiring = RowWiring::explaining(size, &seen).unwrap();
                assert_eq!(wiring.row_addresses, geometry.row_addresses, "{}", profile.part);
                assert_eq!(Vec::from_iter(size.cells().map(|cell| wiring.locate(cell))), truth);
            }
        }
    }

    #[test]
    fn cells_that_all_show_the_same_address_have_no_wiring() {
        for size in ["16x1", "16x2"] {
            let size: Size = size.parse().unwrap();
            let seen = vec![Location { chip: 0, address: 0x7F }; size.cells().count()];
            assert_eq!(RowWiring::explaining(size, &seen), None);
        }
    }
}
