//! Where the display is in one frame of a video.

use imageproc::geometric_transformations::Projection;
use lcdrig_lcd::Size;

use crate::grid::{Grid, Layout, Point};
use crate::{Corners, PhotoReading};

/// Two placements are the same if no corner differs by more than this many dot pitches. A grid that
/// is a whole cell off is five or six away.
const MAX_CORNER_DISTANCE: f32 = 2.5;
/// A corner that moves by no more than this many pixels has not moved. Rounding errors are smaller.
const MIN_MOVEMENT: f32 = 0.02;

/// The display's four corners, and the grid of dots between them.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub corners: Corners,
    pub grid: Grid,
}

impl Placement {
    pub(super) fn new(layout: Layout, corners: Corners) -> Option<Self> {
        Some(Self { corners, grid: Grid::new(layout, corners)? })
    }

    /// The placement at which a photograph's reading found the display.
    pub(super) fn of(reading: &PhotoReading) -> Option<Self> {
        let grid = Grid::following(reading.grid.layout, |position| reading.grid.pixel(position))?;
        Some(Self { corners: Corners::new(grid.corners())?, grid })
    }

    pub(super) fn size(&self) -> Size {
        self.grid.layout.size
    }

    /// The corners in pixels, clockwise from the top left.
    pub(super) fn points(&self) -> [Point; 4] {
        self.grid.corners().map(Point::from)
    }

    /// The corners in pixels, after each is moved by its own offset, which is in dot pitches.
    pub(super) fn points_moved(&self, by: [Point; 4]) -> [Point; 4] {
        let span = self.grid.layout.span();
        let corners = [Point::zeros(), Point::x() * span.x, span, Point::y() * span.y];
        std::array::from_fn(|corner| self.grid.pixel(corners[corner] + by[corner]))
    }

    /// This placement with each corner moved by its own offset, which is in dot pitches.
    pub(super) fn moved(&self, by: [Point; 4]) -> Option<Self> {
        self.with_points(self.points_moved(by))
    }

    /// This placement moved by an offset in pixels, as for a cropped picture.
    pub(super) fn offset(&self, by: Point) -> Option<Self> {
        self.with_points(self.points().map(|point| point + by))
    }

    /// The homography from the pixels of this frame to those of a frame that has the display at
    /// `other`. `None` if the display has not moved.
    pub(super) fn homography_to(&self, other: &Self) -> Option<Projection> {
        let [from, to] = [self, other].map(|placement| placement.points().map(|at| (at.x, at.y)));
        let has_moved =
            self.points().iter().zip(other.points()).any(|(a, b)| (a - b).norm() > MIN_MOVEMENT);
        has_moved.then(|| Projection::from_control_points(from, to)).flatten()
    }

    /// Moves this placement by the same homography that turns the placement `from` into `to`.
    pub(super) fn moved_like(&self, from: &Self, to: &Self) -> Option<Self> {
        let Some(homography) = from.homography_to(to) else { return Some(*self) };
        self.with_points(self.points().map(|at| {
            let (x, y) = homography * (at.x, at.y);
            Point::new(x, y)
        }))
    }

    pub(super) fn is_near(&self, other: &Self) -> bool {
        let tolerance = MAX_CORNER_DISTANCE * self.grid.pixels_per_dot().max();
        self.size() == other.size()
            && self.points().iter().zip(other.points()).all(|(a, b)| (a - b).norm() <= tolerance)
    }

    fn with_points(&self, points: [Point; 4]) -> Option<Self> {
        let mut placement = Self::new(self.grid.layout, Corners::new(points.map(Into::into))?)?;
        // The lens distortion between the corners stays the same.
        placement.grid.warp = self.grid.warp;
        Some(placement)
    }
}
