//! How the glass is wired to the controller: which address and which lines drive each cell.

use super::cells::{CELL_HEIGHT, CELL_WIDTH, Cell, Dot, Size};
use super::ddram::{DdramLayout, SECOND_LINE};

/// The most characters of a line that a controller and its extension drivers can put on the glass.
const MOST_SCANNED: usize = 40;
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
    /// The controller chip, counted from 0. Only a display such as a 40x4 has a second.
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

/// A place in DDRAM as the scanning hardware sees it. All three numbers count from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScanPosition {
    /// The controller chip.
    pub chip: usize,
    /// The DDRAM line, which selects a group of eight common lines.
    pub line: usize,
    /// The character in that line, which selects a group of five segment lines.
    pub character: usize,
}

impl ScanPosition {
    /// The chip's common line, counted from 0, that drives a row of dots in this character.
    pub(crate) fn common_index(self, row: usize) -> usize {
        self.line * CELL_HEIGHT + row
    }
}

/// How a module's maker has joined the rows of the glass to the controllers, as a profile gives it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RowWiring<'a> {
    pub row_addresses: &'a [u8],
    pub chips: usize,
    pub split_column: Option<usize>,
}

/// Maps cells to DDRAM addresses, and dots to the segment and common lines that drive them.
///
/// It describes the display while it is not shifted. Only `runs` and `scan_position` know how the
/// rows are wired; everything else is derived from those two.
#[derive(Clone, Copy, Debug)]
pub struct AddressMap {
    size: Size,
    /// The first address of each row. The entries past the last row are 0.
    starts: [u8; 4],
    chips: usize,
    /// The number of cells in each row's first run, which is all of them unless the row is split.
    first_run: usize,
    /// The line mode that the glass needs.
    layout: DdramLayout,
    is_valid: bool,
}

impl AddressMap {
    /// `layouts` are the controller's line modes, with the fewest lines first.
    pub(crate) fn new(size: Size, wiring: RowWiring, layouts: &[DdramLayout]) -> Self {
        let RowWiring { row_addresses, chips, split_column } = wiring;
        let can_split = |&column: &usize| size.rows() == 1 && (1..size.columns()).contains(&column);
        let can_share = chips == 1 || chips == 2 && size.rows().is_multiple_of(2);
        let map = Self {
            size,
            starts: std::array::from_fn(|row| row_addresses.get(row).copied().unwrap_or(0)),
            chips: if can_share { chips } else { 1 },
            first_run: split_column.filter(can_split).unwrap_or(size.columns()),
            layout: DdramLayout::TWO_LINES,
            is_valid: row_addresses.len() == size.rows()
                && can_share
                && split_column.as_ref().is_none_or(can_split),
        };
        let mut fitting =
            layouts.iter().map(|&layout| Self { layout, ..map }).filter(|map| map.rows_fit());
        let best = fitting.clone().rfind(|map| map.uses_every_line()).or_else(|| fitting.next());
        best.unwrap_or_else(|| {
            let nearest = layouts.iter().rfind(|it| usize::from(it.lines) <= size.rows().max(2));
            Self { layout: nearest.copied().unwrap_or(map.layout), is_valid: false, ..map }
        })
    }

    /// The map of a typical module of this size. Each row has a DDRAM line of its own if the
    /// controller has that many. Otherwise rows 2 and 3 continue rows 0 and 1 or, if the lines are
    /// too short for that, have a second controller.
    pub(crate) fn typical(size: Size, layouts: &[DdramLayout]) -> Option<Self> {
        let columns = size.columns() as u8;
        let own_lines = layouts.iter().filter(|layout| usize::from(layout.lines) == size.rows());
        own_lines
            .map(|layout| ([0, 1, 2, 3].map(|line| layout.pitch.wrapping_mul(line)), 1))
            .chain([([0, SECOND_LINE, columns, SECOND_LINE + columns], 1)])
            .chain([([0, SECOND_LINE, 0, SECOND_LINE], 2)])
            .map(|(starts, chips)| {
                let row_addresses = &starts[..size.rows()];
                Self::new(size, RowWiring { row_addresses, chips, split_column: None }, layouts)
            })
            .find(|map| map.is_valid)
    }

    /// Whether every row has an address, lies within one DDRAM line and overlaps no other row, and
    /// the number of controllers and the split column suit the size.
    pub(crate) fn is_valid(self) -> bool {
        self.is_valid
    }

    fn rows_fit(self) -> bool {
        let reach = usize::from(self.layout.length).min(MOST_SCANNED);
        let is_within_line = |run: Run| {
            let place = self.layout.split(run.start.address);
            place.is_some_and(|(_, character)| usize::from(character) + run.length <= reach)
        };
        let starts_in = |run: Run, other: Run| {
            let offset = run.start.address.checked_sub(other.start.address).map(usize::from);
            run.start.chip == other.start.chip && offset.is_some_and(|it| it < other.length)
        };
        let is_alone = |run: Run| self.runs().all(|other| run == other || !starts_in(run, other));
        self.runs().all(|run| is_within_line(run) && is_alone(run))
    }

    fn uses_every_line(self) -> bool {
        self.layout.ranges().all(|line| self.runs().any(|run| line.contains(&run.start.address)))
    }

    /// The size of the display.
    pub fn size(self) -> Size {
        self.size
    }

    /// The number of controller chips.
    pub fn chips(self) -> usize {
        self.chips
    }

    /// The controller chip that drives a cell. Each chip has an equal share of the rows.
    pub fn chip_of(self, cell: Cell) -> usize {
        (cell.row * self.chips / self.size.rows()).min(self.chips - 1)
    }

    /// The DDRAM address of each row's first character.
    pub fn row_addresses(self) -> Vec<u8> {
        self.starts[..self.size.rows()].to_vec()
    }

    /// The runs of cells that make up the display, in reading order.
    pub fn runs(self) -> impl Iterator<Item = Run> + Clone {
        let halves = [(0, self.first_run, 0), (self.first_run, self.size.columns(), SECOND_LINE)];
        (0..self.size.rows()).flat_map(move |row| {
            halves.into_iter().filter(|(from, to, _)| from < to).map(
                move |(column, end, offset)| {
                    let first = Cell { row, column };
                    let address = self.starts[row].saturating_add(offset);
                    Run {
                        first,
                        start: Location { chip: self.chip_of(first), address },
                        length: end - column,
                    }
                },
            )
        })
    }

    pub(crate) fn scan_position(self, cell: Cell) -> ScanPosition {
        let start = self.starts.get(cell.row).copied().unwrap_or(0);
        let is_continued = self.first_run < self.size.columns() && cell.column >= self.first_run;
        let (start, offset) = match is_continued {
            true => (start.saturating_add(SECOND_LINE), cell.column - self.first_run),
            false => (start, cell.column),
        };
        ScanPosition {
            chip: self.chip_of(cell),
            line: usize::from(start / self.layout.pitch),
            character: usize::from(start % self.layout.pitch) + offset,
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

    /// The common line that drives a dot, numbered from 1 as in the datasheets. A second chip's
    /// lines are numbered on from the first chip's.
    pub fn common_line(self, dot: Dot) -> usize {
        let position = self.scan_position(dot.cell());
        position.chip * self.lines() * CELL_HEIGHT + position.common_index(dot.in_cell().row) + 1
    }

    /// The segment line that drives a dot, numbered from 1 as in the datasheets. A second chip's
    /// lines are numbered from 201.
    pub fn segment_line(self, dot: Dot) -> usize {
        let position = self.scan_position(dot.cell());
        (position.chip * MOST_SCANNED + position.character) * CELL_WIDTH + dot.in_cell().col + 1
    }

    /// The number of lines in each chip's DDRAM, in the line mode that the glass needs.
    pub fn lines(self) -> usize {
        self.layout.lines.into()
    }

    /// Whether the glass needs a line mode with two lines or more.
    pub fn uses_two_lines(self) -> bool {
        self.lines() >= 2
    }

    /// The number of characters in a DDRAM line, in the line mode that the glass needs.
    pub fn line_length(self) -> usize {
        self.layout.length.into()
    }

    /// How many characters of a DDRAM line are on the glass. Where the lines differ, this is the
    /// least, so that shifting by it passes over no character.
    pub fn visible_per_line(self) -> usize {
        let line_of = |run: Run| (run.start.chip, run.start.address / self.layout.pitch);
        let visible = |run: Run| {
            self.runs().filter(|&other| line_of(other) == line_of(run)).map(|it| it.length).sum()
        };
        self.runs().map(visible).min().unwrap_or(self.size.columns())
    }

    /// Every DDRAM address of one chip, on the glass or not, in the line mode that the glass needs.
    pub fn addresses(self) -> Vec<u8> {
        self.layout.ranges().flatten().collect()
    }

    /// Every DDRAM address of every chip.
    pub fn locations(self) -> Vec<Location> {
        let of_chip =
            |chip| self.layout.ranges().flatten().map(move |address| Location { chip, address });
        (0..self.chips).flat_map(of_chip).collect()
    }

    /// The addresses of the DDRAM lines as text for a message, such as "0x00-0x27 or 0x40-0x67".
    pub fn ddram_ranges(self) -> String {
        let ranges =
            self.layout.ranges().map(|it| format!("0x{:02X}-0x{:02X}", it.start, it.end - 1));
        Vec::from_iter(ranges).join(" or ")
    }

    /// The address that follows `address`, which after the end of a line is the start of the next.
    /// Returns `None` at the end of the last line, and for an address outside DDRAM.
    pub fn next_address(self, address: u8) -> Option<u8> {
        self.layout.after(address)
    }
}
