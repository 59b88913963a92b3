//! Dots, the character cells that they form, and the size of a display.

use std::fmt::{self, Display};
use std::str::FromStr;

/// The width of a character cell, in dots.
pub const CELL_WIDTH: usize = 5;
/// The height of a character cell, in dots.
pub const CELL_HEIGHT: usize = 8;
/// The width and height of a character cell in dots, to be indexed by an axis.
pub const CELL_DOTS: [usize; 2] = [CELL_WIDTH, CELL_HEIGHT];

/// A display's size in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    columns: usize,
    rows: usize,
}

impl Size {
    /// Returns `None` unless the size is from 1x1 to 40x4, which is the largest that is made.
    pub fn new(columns: usize, rows: usize) -> Option<Self> {
        Some(Self { columns, rows }).filter(|&size| size == Self::nearest(columns, rows))
    }

    /// Clamps a size to the range from 1x1 to 40x4.
    pub(crate) fn nearest(columns: usize, rows: usize) -> Self {
        Self { columns: columns.clamp(1, 40), rows: rows.clamp(1, 4) }
    }

    /// The number of characters in a row.
    pub fn columns(self) -> usize {
        self.columns
    }

    /// The number of rows of characters.
    pub fn rows(self) -> usize {
        self.rows
    }

    /// The width in dots.
    pub fn width(self) -> usize {
        self.columns * CELL_WIDTH
    }

    /// The height in dots.
    pub fn height(self) -> usize {
        self.rows * CELL_HEIGHT
    }

    /// Every dot, in reading order.
    pub fn dots(self) -> impl Iterator<Item = Dot> + Clone {
        (0..self.height()).flat_map(move |row| (0..self.width()).map(move |col| Dot { row, col }))
    }

    /// Every character cell, in reading order.
    #[doc(hidden)]
    pub fn cells(self) -> impl Iterator<Item = Cell> + Clone {
        (0..self.rows)
            .flat_map(move |row| (0..self.columns).map(move |column| Cell { row, column }))
    }

    /// The cell that has this index in reading order.
    #[doc(hidden)]
    #[inline]
    pub fn nth_cell(self, index: usize) -> Cell {
        Cell { row: index / self.columns, column: index % self.columns }
    }

    /// The index, in reading order, of the cell that a dot belongs to.
    pub fn cell_index(self, dot: Dot) -> usize {
        dot.cell().row * self.columns + dot.cell().column
    }

    /// A dot's index in reading order, or `None` if the dot is off the display.
    pub fn index(self, dot: Dot) -> Option<usize> {
        (dot.row < self.height() && dot.col < self.width())
            .then(|| dot.row * self.width() + dot.col)
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.split_once(['x', 'X', '×'])
            .and_then(|(columns, rows)| {
                Self::new(columns.trim().parse().ok()?, rows.trim().parse().ok()?)
            })
            .ok_or_else(|| "write COLSxROWS, such as 16x2, up to 40x4".to_owned())
    }
}

impl Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.columns, self.rows)
    }
}

/// A dot's position, from 0 at the top left. The gaps between cells do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dot {
    /// The row of dots, counted from the top.
    pub row: usize,
    /// The column of dots, counted from the left.
    pub col: usize,
}

impl Dot {
    /// The character cell that this dot belongs to.
    #[doc(hidden)]
    #[inline]
    pub fn cell(self) -> Cell {
        Cell { row: self.row / CELL_HEIGHT, column: self.col / CELL_WIDTH }
    }

    /// This dot's position within its cell.
    #[doc(hidden)]
    #[inline]
    pub fn in_cell(self) -> Self {
        Self { row: self.row % CELL_HEIGHT, col: self.col % CELL_WIDTH }
    }

    /// This dot's index among the 40 dots of its cell, in reading order.
    #[doc(hidden)]
    #[inline]
    pub fn index_in_cell(self) -> usize {
        self.in_cell().row * CELL_WIDTH + self.in_cell().col
    }

    /// The bit that drives this dot in a row of a glyph. The leftmost dot is bit 4.
    #[doc(hidden)]
    #[inline]
    pub fn glyph_bit(self) -> u8 {
        0x10 >> self.in_cell().col
    }
}

/// A character's position, counted from 0 at the top left. Cells sort in reading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    /// The row of text, counted from the top.
    pub row: usize,
    /// The character in that row, counted from the left.
    pub column: usize,
}

impl Cell {
    /// The dot at a position within this cell. This is the inverse of [`Dot::in_cell`].
    #[inline]
    pub fn dot(self, in_cell: Dot) -> Dot {
        Dot {
            row: self.row * CELL_HEIGHT + in_cell.row,
            col: self.column * CELL_WIDTH + in_cell.col,
        }
    }

    /// The cell's top left dot.
    #[inline]
    pub fn first_dot(self) -> Dot {
        self.dot(Dot { row: 0, col: 0 })
    }

    /// The cell's bottom right dot.
    #[inline]
    pub fn last_dot(self) -> Dot {
        self.dot(Dot { row: CELL_HEIGHT - 1, col: CELL_WIDTH - 1 })
    }

    /// The cell's 40 dots, in reading order.
    pub fn dots(self) -> impl Iterator<Item = Dot> + Clone {
        (0..CELL_HEIGHT)
            .flat_map(move |row| (0..CELL_WIDTH).map(move |col| self.dot(Dot { row, col })))
    }
}
