//! Positions on the glass, in millimetres from the top left corner of the active area.

use super::cells::{CELL_DOTS, Cell, Dot, Size};

/// The size and spacing of the dots, in millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DotLayout {
    /// The width and height of one dot.
    pub dot_size: [f64; 2],
    /// The distance from one dot to the next within a cell.
    pub dot_pitch: [f64; 2],
    /// The distance from one cell to the next.
    pub character_pitch: [f64; 2],
}

impl DotLayout {
    /// The position along an axis that lies `dots` dot pitches into the cell numbered `cell`.
    pub fn position(&self, axis: usize, cell: usize, dots: f64) -> f64 {
        cell as f64 * self.character_pitch[axis] + dots * self.dot_pitch[axis]
    }

    /// The left edge of a column of dots (axis 0), or the top edge of a row of dots (axis 1).
    pub fn edge(&self, axis: usize, index: usize) -> f64 {
        self.position(axis, index / CELL_DOTS[axis], (index % CELL_DOTS[axis]) as f64)
    }

    /// The top left corner of a dot.
    pub fn corner(&self, dot: Dot) -> [f64; 2] {
        [self.edge(0, dot.col), self.edge(1, dot.row)]
    }

    /// The centre of a dot.
    pub fn centre(&self, dot: Dot) -> [f64; 2] {
        let corner = self.corner(dot);
        [0, 1].map(|axis| corner[axis] + self.dot_size[axis] / 2.0)
    }

    /// The top left and bottom right corners of the rectangle from dot `first` to dot `last`.
    pub fn bounds(&self, first: Dot, last: Dot) -> [[f64; 2]; 2] {
        [(first, -0.5), (last, 0.5)].map(|(dot, side)| {
            let centre = self.centre(dot);
            [0, 1].map(|axis| centre[axis] + side * self.dot_size[axis])
        })
    }

    /// The top left and bottom right corners of a cell.
    pub fn cell_bounds(&self, cell: Cell) -> [[f64; 2]; 2] {
        self.bounds(cell.first_dot(), cell.last_dot())
    }

    /// The distance from one cell to the next, in dot pitches instead of millimetres.
    pub fn cell_pitch_in_dots(&self, axis: usize) -> f64 {
        self.character_pitch[axis] / self.dot_pitch[axis]
    }

    /// The same edge as [`Self::edge`] gives, in dot pitches instead of millimetres.
    pub fn edge_in_dots(&self, axis: usize, index: usize) -> f64 {
        (index / CELL_DOTS[axis]) as f64 * self.cell_pitch_in_dots(axis)
            + (index % CELL_DOTS[axis]) as f64
    }

    /// How far a position lies past the left or top edge of its cell. The gap after a cell counts
    /// as part of that cell.
    pub fn offset_in_cell(&self, axis: usize, position: f64) -> f64 {
        position.rem_euclid(self.character_pitch[axis])
    }

    /// The dot that covers a point, or `None` if the point is in a gap or off the display.
    pub fn dot_at(&self, size: Size, point: [f64; 2]) -> Option<Dot> {
        let [col, row] = [0, 1].map(|axis| {
            let cell = point[axis].div_euclid(self.character_pitch[axis]);
            let offset = self.offset_in_cell(axis, point[axis]);
            let dot = offset.div_euclid(self.dot_pitch[axis]) as usize;
            let is_on_dot = (0.0..[size.columns(), size.rows()][axis] as f64).contains(&cell)
                && dot < CELL_DOTS[axis]
                && offset.rem_euclid(self.dot_pitch[axis]) <= self.dot_size[axis];
            is_on_dot.then(|| cell as usize * CELL_DOTS[axis] + dot)
        });
        Some(Dot { row: row?, col: col? })
    }
}

/// The active area, and the viewing area in which it is centred, in millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Areas {
    /// The size of the rectangle that just holds all the dots.
    pub active: [f64; 2],
    /// The size of the window in the bezel.
    pub view: [f64; 2],
}

impl Areas {
    /// The width of the border between the active area and the bezel.
    pub fn border(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.view[axis] - self.active[axis]) / 2.0)
    }

    /// The top left corner of the viewing area. Neither coordinate is positive.
    pub fn view_corner(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.active[axis] - self.view[axis]) / 2.0)
    }

    /// Measures a point from the centre of the display instead of from the active area's corner.
    pub fn relative_to_centre(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| point[axis] - self.active[axis] / 2.0)
    }

    /// Whether a point is in the active area, or at most `margin` outside it.
    pub fn is_in_active_area(&self, point: [f64; 2], margin: f64) -> bool {
        (0..2).all(|axis| (-margin..=self.active[axis] + margin).contains(&point[axis]))
    }
}
