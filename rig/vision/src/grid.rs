//! Maps the dots of a display to the pixels of a picture.
//!
//! A *position* is a point on the glass, in dot pitches from the top left corner of the active
//! area. A [`Layout`] gives each dot's position. A [`Grid`] maps a position to a pixel in two
//! steps: a small warp for lens distortion, and then a homography for perspective.

use std::str::FromStr;

use imageproc::geometric_transformations::Projection;
use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Size};
use nalgebra::Vector2;

use crate::VisionError;

pub(crate) type Point = Vector2<f32>;

/// The width and height of a character cell, in dot pitches.
pub(crate) const CELL: Point = Point::new(CELL_WIDTH as f32, CELL_HEIGHT as f32);
/// The number of terms in [`Grid::warp`].
pub(crate) const WARP_TERMS: usize = 7;
/// The corners from which the homography maps, clockwise from the top left.
const UNIT_SQUARE: [(f32, f32); 4] = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];

/// The four outer corners of a display's dots in a picture: in pixels, clockwise from the display's
/// top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corners([Point; 4]);

impl Corners {
    /// Takes four `[x, y]` points. Returns `None` unless they go clockwise around a convex shape.
    pub fn new(points: [[f32; 2]; 4]) -> Option<Self> {
        let points = points.map(Point::from);
        let side = |index: usize| points[(index + 1) % 4] - points[index % 4];
        let turns = [0, 1, 2, 3].map(|index| side(index).perp(&side(index + 1)));
        turns.iter().all(|&turn| turn.is_finite() && turn > 0.0).then_some(Self(points))
    }

    /// Whether all four corners lie in a picture of this size. They may overshoot by 2% of its
    /// longer side, as a hasty click does.
    pub fn fit_in(&self, width: u32, height: u32) -> bool {
        let slack = 0.02 * width.max(height) as f32;
        let within = |at: f32, length: u32| (-slack..=length as f32 + slack).contains(&at);
        self.0.iter().all(|point| within(point.x, width) && within(point.y, height))
    }
}

impl FromStr for Corners {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<f32>> = text.split(',').map(|n| n.trim().parse().ok()).collect();
        let Some(&[x0, y0, x1, y1, x2, y2, x3, y3]) = numbers.as_deref() else {
            return Err("write eight numbers, X,Y,X,Y,X,Y,X,Y".to_owned());
        };
        Self::new([[x0, y0], [x1, y1], [x2, y2], [x3, y3]])
            .ok_or_else(|| "give four corners, clockwise from the display's top left".to_owned())
    }
}

/// A display's size and proportions, which give the position of every dot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub size: Size,
    /// The horizontal and vertical gap between cells, in dot pitches.
    pub gap: Point,
}

impl Layout {
    /// The gaps that are assumed for an unknown module, in dot pitches. Most leave about one dot
    /// between characters, and somewhat less between rows.
    pub(crate) const TYPICAL_GAP: Point = Point::new(0.9, 0.7);

    pub(crate) fn typical(size: Size) -> Self {
        Self { size, gap: Self::TYPICAL_GAP }
    }

    pub(crate) fn of(geometry: &Geometry) -> Self {
        let pitches = |axis: usize| geometry.dot_layout().cell_pitch_in_dots(axis);
        Self { size: geometry.size(), gap: Point::new(pitches(0) as f32, pitches(1) as f32) - CELL }
    }

    /// The width and height of the active area, in dot pitches.
    pub(crate) fn span(&self) -> Point {
        self.cell_origin(Cell { column: self.size.columns(), row: self.size.rows() }) - self.gap
    }

    /// The position of each cell's top left corner, in reading order.
    pub(crate) fn cells(self) -> impl Iterator<Item = Point> {
        let count = self.size.columns() * self.size.rows();
        (0..count).map(move |index| self.cell_origin(self.size.nth_cell(index)))
    }

    pub(crate) fn centre(&self, dot: Dot) -> Point {
        let in_cell = Point::new(dot.in_cell().col as f32, dot.in_cell().row as f32);
        self.cell_origin(dot.cell()) + in_cell.add_scalar(0.5)
    }

    /// The position of each dot's centre, in reading order.
    pub(crate) fn centres(self) -> impl Iterator<Item = Point> {
        self.size.dots().map(move |dot| self.centre(dot))
    }

    fn cell_origin(&self, Cell { column, row }: Cell) -> Point {
        Point::new(column as f32, row as f32).component_mul(&(CELL + self.gap))
    }
}

/// A layout as the camera sees it: in perspective, and warped a little to take up lens distortion
/// and inexact corners.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub layout: Layout,
    /// Displacements in dot pitches. Terms 0 to 3 shift the corners, clockwise from the top left.
    /// Terms 4 and 5 bow the top and the bottom edge. Term 6 is an S-curve along the rows.
    pub warp: [Point; WARP_TERMS],
    /// The homography from the unit square to the corners in the picture.
    homography: Projection,
}

impl Grid {
    pub(crate) fn new(layout: Layout, corners: Corners) -> Option<Self> {
        let homography =
            Projection::from_control_points(UNIT_SQUARE, corners.0.map(|p| (p.x, p.y)))?;
        Some(Self { layout, warp: [Point::zeros(); WARP_TERMS], homography })
    }

    /// The grid that best approximates `pixel`, which may be any smooth map from positions to
    /// pixels.
    pub(crate) fn following(layout: Layout, pixel: impl Fn(Point) -> Point) -> Option<Self> {
        let span = layout.span();
        let corners = UNIT_SQUARE.map(|(u, v)| pixel(Point::new(u * span.x, v * span.y)).into());
        let mut grid = Self::new(layout, Corners::new(corners)?)?;
        let inverse = grid.homography.invert();
        let shift = |u: f32, v: f32| {
            let position = Point::new(u * span.x, v * span.y);
            let (u, v) = inverse * (pixel(position).x, pixel(position).y);
            Point::new(u * span.x, v * span.y) - position
        };
        // The S-curve has its peaks at 21% and 79% of the width.
        let s_curve = (shift(0.79, 0.5) - shift(0.21, 0.5)) / 2.0;
        grid.warp[4..].copy_from_slice(&[shift(0.5, 0.0), shift(0.5, 1.0), s_curve]);
        Some(grid)
    }

    /// The outer corners of the dots in pixels, clockwise from the top left.
    pub(crate) fn corners(&self) -> [[f32; 2]; 4] {
        let span = self.layout.span();
        UNIT_SQUARE.map(|(u, v)| self.pixel(Point::new(u * span.x, v * span.y)).into())
    }

    /// Applies the warp to a position, and scales the result so that the corners lie at 0 and 1 on
    /// each axis.
    #[inline(always)]
    pub(crate) fn in_unit_square(&self, position: Point) -> Point {
        let span = self.layout.span();
        (position + self.shift(position.x / span.x, position.y / span.y)).component_div(&span)
    }

    /// Shifts the whole grid by an offset in dot pitches.
    pub(crate) fn moved(mut self, by: Point) -> Self {
        self.warp[..4].iter_mut().for_each(|corner| *corner += by);
        self
    }

    /// The furthest that the warp moves any dot along either axis, in dot pitches.
    pub(crate) fn largest_shift(&self) -> f32 {
        let along = (0..=8).map(|eighths| eighths as f32 / 8.0);
        along.flat_map(|u| [0.0, 1.0].map(|v| self.shift(u, v).amax())).fold(0.0, f32::max)
    }

    /// The warp's displacement, in dot pitches, at a point of the unit square.
    #[inline(always)]
    fn shift(&self, u: f32, v: f32) -> Point {
        let [top_left, top_right, bottom_right, bottom_left, top_bow, bottom_bow, curve] =
            &self.warp;
        let bow = 4.0 * u * (1.0 - u);
        // The factor 2.6 scales the S-curve so that its peak is 1.
        let bend = bow * (2.0 * u - 1.0) * 2.6;
        let along = |axis: usize| {
            let top = top_left[axis] * (1.0 - u) + top_right[axis] * u + top_bow[axis] * bow;
            let bottom =
                bottom_left[axis] * (1.0 - u) + bottom_right[axis] * u + bottom_bow[axis] * bow;
            top * (1.0 - v) + bottom * v + curve[axis] * bend
        };
        Point::new(along(0), along(1))
    }

    /// Applies the homography alone, to a point of the unit square.
    pub(crate) fn project(&self, in_unit_square: Point) -> Point {
        let (x, y) = self.homography * (in_unit_square.x, in_unit_square.y);
        Point::new(x, y)
    }

    /// The point in the picture that shows a position on the glass.
    pub(crate) fn pixel(&self, position: Point) -> Point {
        self.project(self.in_unit_square(position))
    }

    /// Fails if the dot pitch is under `fewest` pixels on either axis.
    pub(crate) fn require_pixels_per_dot(&self, fewest: f32) -> Result<(), VisionError> {
        let pixels = self.pixels_per_dot().min();
        if pixels < fewest { Err(VisionError::TooSmall(pixels, fewest)) } else { Ok(()) }
    }

    /// The horizontal and vertical dot pitch in pixels, measured in the middle of the display.
    pub(crate) fn pixels_per_dot(&self) -> Point {
        let middle = self.layout.span() / 2.0;
        let step = |to: Point| (self.pixel(middle + to) - self.pixel(middle)).norm();
        Point::new(step(Point::x()), step(Point::y()))
    }
}
