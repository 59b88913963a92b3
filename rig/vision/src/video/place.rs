//! Where the display is in a frame.

use imageproc::geometric_transformations::Projection;
use lcdrig_lcd::Size;

use crate::grid::{Grid, Layout, Point};
use crate::{Corners, PhotoReading};

/// In dots. A grid that is a whole cell off is five or six dots away.
const SAME_PLACE: f32 = 2.5;
/// In pixels. Rounding moves a corner by less.
const UNMOVED: f32 = 0.02;

/// The display's four corners, and the grid of dots between them.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub corners: Corners,
    pub grid: Grid,
}

impl Place {
    pub(super) fn new(layout: Layout, corners: Corners) -> Option<Self> {
        Some(Self { corners, grid: Grid::new(layout, corners)? })
    }

    /// Where a reading found the display.
    pub(super) fn of(reading: &PhotoReading) -> Option<Self> {
        let grid = Grid::following(reading.grid.layout, |place| reading.grid.pixel(place))?;
        Some(Self { corners: Corners::new(grid.corners())?, grid })
    }

    pub(super) fn size(&self) -> Size {
        self.grid.layout.size
    }

    /// The corners in pixels, clockwise from the top left.
    pub(super) fn points(&self) -> [Point; 4] {
        self.grid.corners().map(Point::from)
    }

    /// The corners in pixels, each moved by so many dots.
    pub(super) fn points_moved(&self, by: [Point; 4]) -> [Point; 4] {
        let span = self.grid.layout.span();
        let corners = [Point::zeros(), Point::x() * span.x, span, Point::y() * span.y];
        std::array::from_fn(|corner| self.grid.pixel(corners[corner] + by[corner]))
    }

    /// With each corner moved by so many dots.
    pub(super) fn moved(&self, by: [Point; 4]) -> Option<Self> {
        self.with_points(self.points_moved(by))
    }

    /// In a picture whose pixels are all moved by this much.
    pub(super) fn offset(&self, by: Point) -> Option<Self> {
        self.with_points(self.points().map(|point| point + by))
    }

    /// From the pixels of this frame to those of one that has the display at `other`.
    /// `None` if it has not moved.
    pub(super) fn movement_to(&self, other: &Self) -> Option<Projection> {
        let [from, to] = [self, other].map(|place| place.points().map(|at| (at.x, at.y)));
        let has_moved =
            self.points().iter().zip(other.points()).any(|(a, b)| (a - b).norm() > UNMOVED);
        has_moved.then(|| Projection::from_control_points(from, to)).flatten()
    }

    /// Moved as the picture has moved, when the display has gone from one place to another.
    pub(super) fn carried(&self, from: &Self, to: &Self) -> Option<Self> {
        let Some(movement) = from.movement_to(to) else { return Some(*self) };
        self.with_points(self.points().map(|at| {
            let (x, y) = movement * (at.x, at.y);
            Point::new(x, y)
        }))
    }

    pub(super) fn is_near(&self, other: &Self) -> bool {
        let reach = SAME_PLACE * self.grid.pixels_a_dot().max();
        self.size() == other.size()
            && self.points().iter().zip(other.points()).all(|(a, b)| (a - b).norm() <= reach)
    }

    fn with_points(&self, points: [Point; 4]) -> Option<Self> {
        let mut place = Self::new(self.grid.layout, Corners::new(points.map(Into::into))?)?;
        // The lens bends the grid between its corners as it did before.
        place.grid.warp = self.grid.warp;
        Some(place)
    }
}
