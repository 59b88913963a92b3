//! How the glass is wired to the controller: which address and which lines drive each cell.

use super::cells::{CELL_HEIGHT, CELL_WIDTH, Cell, Dot, Size};

/// The DDRAM address at which the second line starts in two-line mode.
pub(crate) const SECOND_LINE: u8 = 0x40;
/// The number of characters in each DDRAM line in two-line mode.
pub(crate) const LINE_LENGTH: u8 = 40;
/// The last DDRAM address of the first line in two-line mode, which is 0x27.
pub(crate) const FIRST_LINE_LAST: u8 = LINE_LENGTH - 1;
/// The last DDRAM address of the second line in two-line mode, which is 0x67.
pub(crate) const SECOND_LINE_LAST: u8 = SECOND_LINE + LINE_LENGTH - 1;
/// The number of character codes that one controller holds.
pub const DDRAM_BYTES: usize = 2 * LINE_LENGTH as usize;
/// The number of bytes in CGRAM, which holds eight glyphs of eight rows.
pub const CGRAM_BYTES: u8 = 64;

/// The CGRAM address of the top row of the custom glyph in a slot, from 0 to 7.
#[inline]
pub fn glyph_address(slot: u8) -> u8 {
    slot * CELL_HEIGHT as u8
}

/// Where a cell's character code is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// The controller chip, counted from 0. Every supported layout has one chip.
    pub chip: usize,
    /// The DDRAM address in that chip.
    pub address: u8,
}

/// Neighbouring cells that have consecutive addresses, so that one Set DDRAM Address instruction is
/// enough to write them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// The leftmost cell.
    pub first: Cell,
    /// Where the leftmost cell's code is stored.
    pub start: Location,
    /// The number of cells.
    pub length: usize,
}

/// A place in DDRAM as the scanning hardware sees it. Both numbers count from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScanPosition {
    /// The DDRAM line, which selects a group of eight common lines.
    pub line: usize,
    /// The character in that line, which selects a group of five segment lines.
    pub character: usize,
}

impl ScanPosition {
    /// The common line, counted from 0, that drives a row of dots in this character.
    pub(crate) fn common_index(self, row: usize) -> usize {
        self.line * CELL_HEIGHT + row
    }

    /// The DDRAM line and the row of dots that a common line shows in two-line mode. This is the
    /// inverse of [`Self::common_index`].
    pub(crate) fn line_and_row(common_index: usize) -> (usize, usize) {
        (common_index / CELL_HEIGHT, common_index % CELL_HEIGHT)
    }
}

/// Maps cells to DDRAM addresses, and dots to the segment and common lines that drive them.
///
/// It describes the display while it is not shifted. Only `runs` and `scan_position` know that each
/// row of cells is one run of addresses; everything else is derived from those two.
#[derive(Clone, Copy, Debug)]
pub struct AddressMap<'a> {
    size: Size,
    row_addresses: &'a [u8],
}

impl<'a> AddressMap<'a> {
    pub(crate) fn new(size: Size, row_addresses: &'a [u8]) -> Self {
        Self { size, row_addresses }
    }

    /// The first address of each row on a typical module of this size, where rows 2 and 3 continue
    /// rows 0 and 1. Returns `None` if one controller cannot drive that many cells.
    pub(crate) fn usual_row_addresses(size: Size) -> Option<Vec<u8>> {
        let columns = size.columns() as u8;
        let starts = [0, SECOND_LINE, columns, SECOND_LINE + columns];
        let fits = size.columns() * size.rows().div_ceil(2) <= usize::from(LINE_LENGTH);
        fits.then(|| starts[..size.rows()].to_vec())
    }

    /// Whether every row has an address, lies within one DDRAM line and overlaps no other row.
    pub(crate) fn is_valid(self) -> bool {
        let (starts, columns) = (self.row_addresses, self.size.columns());
        let is_within_line = |&start: &u8| {
            start < 2 * SECOND_LINE
                && usize::from(start % SECOND_LINE) + columns <= usize::from(LINE_LENGTH)
        };
        let are_apart = starts.iter().enumerate().all(|(index, start)| {
            starts[..index].iter().all(|other| usize::from(start.abs_diff(*other)) >= columns)
        });
        starts.len() == self.size.rows() && starts.iter().all(is_within_line) && are_apart
    }

    /// The runs of cells that make up the display, in reading order.
    pub fn runs(self) -> impl Iterator<Item = Run> + Clone + 'a {
        self.row_addresses.iter().enumerate().map(move |(row, &address)| Run {
            first: Cell { row, column: 0 },
            start: Location { chip: 0, address },
            length: self.size.columns(),
        })
    }

    pub(crate) fn scan_position(self, cell: Cell) -> ScanPosition {
        let start = self.row_addresses.get(cell.row).copied().unwrap_or(0);
        ScanPosition {
            line: usize::from(start / SECOND_LINE),
            character: usize::from(start % SECOND_LINE) + cell.column,
        }
    }

    /// Where a cell's code is stored, or `None` if the display has no such cell.
    pub fn locate(self, cell: Cell) -> Option<Location> {
        self.runs().filter(|run| run.first.row == cell.row).find_map(|run| {
            let offset = cell.column.checked_sub(run.first.column).filter(|&n| n < run.length)?;
            Some(Location { address: run.start.address.checked_add(offset as u8)?, ..run.start })
        })
    }

    /// The cell that shows a location, or `None` if the location is off the glass.
    pub fn cell_at(self, location: Location) -> Option<Cell> {
        self.runs().filter(|run| run.start.chip == location.chip).find_map(|run| {
            let offset = usize::from(location.address.checked_sub(run.start.address)?);
            (offset < run.length).then_some(Cell { column: run.first.column + offset, ..run.first })
        })
    }

    /// The common line that drives a dot, numbered from 1 as in the datasheets.
    pub fn common_line(self, dot: Dot) -> usize {
        self.scan_position(dot.cell()).common_index(dot.in_cell().row) + 1
    }

    /// The segment line that drives a dot, numbered from 1 as in the datasheets.
    pub fn segment_line(self, dot: Dot) -> usize {
        self.scan_position(dot.cell()).character * CELL_WIDTH + dot.in_cell().col + 1
    }

    /// Whether the glass needs the controller's two-line mode.
    pub fn uses_two_lines(self) -> bool {
        self.runs().any(|run| run.start.address >= SECOND_LINE)
    }

    /// The number of characters in a DDRAM line, in the line mode that the glass needs.
    pub fn line_length(self) -> usize {
        if self.uses_two_lines() { usize::from(LINE_LENGTH) } else { DDRAM_BYTES }
    }

    /// How many characters of the first DDRAM line are on the glass. On a display with four rows,
    /// that line feeds two of them.
    pub fn visible_per_line(self) -> usize {
        self.size.columns() * self.size.rows().div_ceil(2)
    }

    /// Every DDRAM address, on the glass or not, in the line mode that the glass needs.
    pub fn addresses(self) -> Vec<u8> {
        match self.uses_two_lines() {
            true => (0..LINE_LENGTH).chain(SECOND_LINE..SECOND_LINE + LINE_LENGTH).collect(),
            false => (0..2 * LINE_LENGTH).collect(),
        }
    }

    /// The address that follows `address` in two-line mode, where 0x40 follows 0x27. Returns `None`
    /// at the end of the second line.
    pub fn next_two_line_address(address: u8) -> Option<u8> {
        match address.checked_add(1)? {
            LINE_LENGTH => Some(SECOND_LINE),
            next => (next < SECOND_LINE + LINE_LENGTH).then_some(next),
        }
    }
}
