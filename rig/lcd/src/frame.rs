//! The dots of a display.

use std::fmt::{self, Display};

use lcdrig_input::{InputError, Source};

use crate::display_map::{CELL_HEIGHT, Dot, Size};
use crate::rom::Rom;

/// Which dots of a display are driven.
#[derive(Clone, PartialEq, Eq)]
pub struct Frame {
    size: Size,
    driven: Vec<bool>,
}

impl Frame {
    /// Makes a frame in which every dot is driven, or none is.
    pub fn filled(size: Size, driven: bool) -> Self {
        Self { size, driven: vec![driven; size.width() * size.height()] }
    }

    /// Makes a frame from a function, which is called for each dot in reading order.
    pub fn from_fn(size: Size, driven: impl FnMut(Dot) -> bool) -> Self {
        Self { size, driven: size.dots().map(driven).collect() }
    }

    /// Makes the frame that shows these character codes, given in reading order. A cell that has no
    /// code is blank.
    pub fn of_codes(size: Size, rom: &Rom, codes: &[Option<u8>]) -> Self {
        Self::from_fn(size, |dot| {
            codes.get(size.cell_index(dot)).copied().flatten().is_some_and(|code| {
                rom.glyph(code).rows()[dot.in_cell().row] & dot.glyph_bit() != 0
            })
        })
    }

    /// Reads a frame file: a line of `#` and `.` for each row of dots.
    pub fn parse(source: &Source, size: Size) -> Result<Self, InputError> {
        let shape = format!(
            "a {size} frame is {} lines of {} characters, each `#` or `.`",
            size.height(),
            size.width()
        );
        let mut driven = Vec::new();
        for (start, line) in source.lines().filter(|(_, line)| !line.trim().is_empty()) {
            let dots = line.trim();
            let problem = match dots.chars().find(|c| !matches!(c, '#' | '.')) {
                Some(stray) => format!("{stray:?} is not a dot"),
                None if dots.len() != size.width() => format!("this line has {} dots", dots.len()),
                None => {
                    driven.extend(dots.chars().map(|c| c == '#'));
                    continue;
                }
            };
            return Err(source.error(start..start + line.len(), problem).with_help(shape));
        }
        let lines = driven.len() / size.width();
        if lines != size.height() {
            let message = format!("{} has {lines} lines of dots", source.name());
            return Err(InputError::new(message).with_help(shape));
        }
        Ok(Self { size, driven })
    }

    /// The display's size.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether a dot is driven. A dot outside the display never is.
    pub fn get(&self, dot: Dot) -> bool {
        self.size.index(dot).is_some_and(|index| self.driven[index])
    }

    /// Changes a dot. A dot outside the display is ignored.
    pub fn set(&mut self, dot: Dot, driven: bool) {
        if let Some(index) = self.size.index(dot) {
            self.driven[index] = driven;
        }
    }

    /// Changes the five dots that start at `first`. Bit 4 of `row` is the leftmost dot.
    pub(crate) fn set_cell_row(&mut self, first: Dot, row: u8) {
        let dots = self.size.index(first).and_then(|at| self.driven[at..].first_chunk_mut());
        if let Some(dots) = dots {
            *dots = [0x10, 0x08, 0x04, 0x02, 0x01].map(|bit| row & bit != 0);
        }
    }

    /// Every dot's state, in reading order.
    pub fn states(&self) -> &[bool] {
        &self.driven
    }

    /// The cells in reading order, each as eight rows in which bit 4 is the leftmost dot.
    pub fn cells(&self) -> Vec<[u8; CELL_HEIGHT]> {
        let size = self.size;
        let mut cells = vec![[0; CELL_HEIGHT]; size.columns() * size.rows()];
        for dot in size.dots().filter(|&dot| self.get(dot)) {
            cells[size.cell_index(dot)][dot.in_cell().row] |= dot.glyph_bit();
        }
        cells
    }

    /// The dots in which two frames differ, in reading order.
    pub fn differences(&self, other: &Self) -> Vec<Dot> {
        if self == other {
            return Vec::new();
        }
        self.size.dots().filter(|&dot| self.get(dot) != other.get(dot)).collect()
    }

    /// This frame rotated by 180°.
    pub fn turned(&self) -> Self {
        Self { size: self.size, driven: self.driven.iter().rev().copied().collect() }
    }

    /// Whether this frame is `other` upside down, which is taken to be so if rotating it removes
    /// more than half of the differences.
    #[doc(hidden)]
    pub fn is_turned_from(&self, other: &Self) -> bool {
        2 * self.turned().differences(other).len() < self.differences(other).len()
    }

    /// A string for each row of dots, with `#` for a driven dot and `.` otherwise.
    pub fn lines(&self) -> Vec<String> {
        self.driven
            .chunks(self.size.width())
            .map(|row| row.iter().map(|&driven| if driven { '#' } else { '.' }).collect())
            .collect()
    }
}

impl Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines().iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}
