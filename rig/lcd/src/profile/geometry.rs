//! A module's dimensions, and which dots share an electrode.

use serde::Deserialize;

use crate::{CELL_HEIGHT, CELL_WIDTH, Dot, Size};

/// Dimensions in millimetres, width first, and the DDRAM map.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Geometry {
    pub(super) columns: usize,
    pub(super) rows: usize,
    /// The DDRAM address of each row's first character.
    pub row_addresses: Vec<u8>,
    /// The whole module, with its thickness.
    pub outline: [f64; 3],
    /// The window in the bezel.
    pub view_area: [f64; 2],
    /// From the first dot's outer edge to the last one's.
    pub active_area: [f64; 2],
    /// One dot.
    pub dot_size: [f64; 2],
    /// From one dot to the next in a cell.
    pub dot_pitch: [f64; 2],
    /// From one cell to the next.
    pub character_pitch: [f64; 2],
}

impl Geometry {
    /// The size in characters.
    pub fn size(&self) -> Size {
        Size::nearest(self.columns, self.rows)
    }

    /// The middle of a dot, from the top left of the active area.
    pub fn centre(&self, dot: Dot) -> [f64; 2] {
        [(0, dot.col, CELL_WIDTH), (1, dot.row, CELL_HEIGHT)].map(|(axis, index, in_cell)| {
            (index / in_cell) as f64 * self.character_pitch[axis]
                + (index % in_cell) as f64 * self.dot_pitch[axis]
                + self.dot_size[axis] / 2.0
        })
    }

    /// The common line that drives a dot, from 1 to 16. On four rows of text, each drives two rows.
    pub fn common_line(&self, dot: Dot) -> usize {
        usize::from(self.row_address(dot) >> 6) * CELL_HEIGHT + dot.row % CELL_HEIGHT + 1
    }

    /// The segment line that drives a dot, from 1. It crosses one row of each DDRAM line.
    pub fn segment_line(&self, dot: Dot) -> usize {
        usize::from(self.row_address(dot) & 0x3F) * CELL_WIDTH + dot.col + 1
    }

    /// Whether a DDRAM address is on the glass while the display is not shifted.
    pub fn shows(&self, address: u8) -> bool {
        let is_in_row = |start: &u8| usize::from(address.wrapping_sub(*start)) < self.columns;
        self.row_addresses.iter().any(is_in_row)
    }

    /// Whether the glass needs the controller's two-line mode.
    pub fn uses_two_lines(&self) -> bool {
        self.row_addresses.iter().any(|&start| start >= 0x40)
    }

    /// Every DDRAM address, in the line mode that this glass needs.
    pub fn addresses(&self) -> Vec<u8> {
        match self.uses_two_lines() {
            true => (0x00..0x28).chain(0x40..0x68).collect(),
            false => (0x00..0x50).collect(),
        }
    }

    fn row_address(&self, dot: Dot) -> u8 {
        self.row_addresses.get(dot.row / CELL_HEIGHT).copied().unwrap_or(0)
    }
}
