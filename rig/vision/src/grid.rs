//! Where the dots are in a picture.
//!
//! A *place* is a point on the glass, in dot pitches from the active area's top left corner.

use std::str::FromStr;

use imageproc::geometric_transformations::Projection;
use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Size};
use nalgebra::Vector2;

use crate::VisionError;

pub(crate) type Point = Vector2<f32>;

/// Dots across and down a cell.
pub(crate) const CELL: Point = Point::new(CELL_WIDTH as f32, CELL_HEIGHT as f32);
pub(crate) const WARP_TERMS: usize = 7;
const UNIT_SQUARE: [(f32, f32); 4] = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];

/// The corners of the active area in pixels, clockwise from the top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corners([Point; 4]);

impl Corners {
    /// Four points, if they go clockwise around a convex shape.
    pub fn new(points: [[f32; 2]; 4]) -> Option<Self> {
        let points = points.map(Point::from);
        let side = |index: usize| points[(index + 1) % 4] - points[index % 4];
        let turns = [0, 1, 2, 3].map(|index| side(index).perp(&side(index + 1)));
        turns.iter().all(|&turn| turn.is_finite() && turn > 0.0).then_some(Self(points))
    }

    /// Whether they lie in a picture of this size, give or take a careless click.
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

/// A display's proportions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub size: Size,
    /// Between cells, in dot pitches.
    pub gap: Point,
}

impl Layout {
    /// Most modules leave about one dot between characters, and somewhat less between rows.
    pub(crate) const TYPICAL_GAP: Point = Point::new(0.9, 0.7);

    pub(crate) fn typical(size: Size) -> Self {
        Self { size, gap: Self::TYPICAL_GAP }
    }

    pub(crate) fn of(geometry: &Geometry) -> Self {
        let pitches = |axis: usize| geometry.character_pitch[axis] / geometry.dot_pitch[axis];
        Self { size: geometry.size(), gap: Point::new(pitches(0) as f32, pitches(1) as f32) - CELL }
    }

    /// The place of the bottom right corner.
    pub(crate) fn span(&self) -> Point {
        self.cell_origin(self.size.columns(), self.size.rows()) - self.gap
    }

    /// The place of each cell's top left corner, in reading order.
    pub(crate) fn cells(self) -> impl Iterator<Item = Point> {
        let columns = self.size.columns();
        (0..columns * self.size.rows()).map(move |i| self.cell_origin(i % columns, i / columns))
    }

    pub(crate) fn centre(&self, dot: Dot) -> Point {
        let in_cell = Point::new((dot.col % CELL_WIDTH) as f32, (dot.row % CELL_HEIGHT) as f32);
        self.cell_origin(dot.col / CELL_WIDTH, dot.row / CELL_HEIGHT) + in_cell.add_scalar(0.5)
    }

    /// The place of each dot's centre, in reading order.
    pub(crate) fn centres(self) -> impl Iterator<Item = Point> {
        self.size.dots().map(move |dot| self.centre(dot))
    }

    fn cell_origin(&self, column: usize, row: usize) -> Point {
        Point::new(column as f32, row as f32).component_mul(&(CELL + self.gap))
    }
}

/// A perspective view of a layout, bent a little for lens distortion and inexact corners.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub layout: Layout,
    /// In dot pitches: a shift of each corner, a bow of the top and of the bottom, and an S-curve.
    pub warp: [Point; WARP_TERMS],
    projection: Projection,
}

impl Grid {
    pub(crate) fn new(layout: Layout, corners: Corners) -> Option<Self> {
        let projection =
            Projection::from_control_points(UNIT_SQUARE, corners.0.map(|p| (p.x, p.y)))?;
        Some(Self { layout, warp: [Point::zeros(); WARP_TERMS], projection })
    }

    /// The grid that comes closest to any smooth map from places to pixels.
    pub(crate) fn following(layout: Layout, pixel: impl Fn(Point) -> Point) -> Option<Self> {
        let span = layout.span();
        let corners = UNIT_SQUARE.map(|(u, v)| pixel(Point::new(u * span.x, v * span.y)).into());
        let mut grid = Self::new(layout, Corners::new(corners)?)?;
        let back = grid.projection.invert();
        let shift = |u: f32, v: f32| {
            let place = Point::new(u * span.x, v * span.y);
            let (u, v) = back * (pixel(place).x, pixel(place).y);
            Point::new(u * span.x, v * span.y) - place
        };
        // The S-curve peaks this far from either end.
        let s_curve = (shift(0.79, 0.5) - shift(0.21, 0.5)) / 2.0;
        grid.warp[4..].copy_from_slice(&[shift(0.5, 0.0), shift(0.5, 1.0), s_curve]);
        Some(grid)
    }

    /// The outer corners of the dots in pixels, clockwise from the top left.
    pub(crate) fn corners(&self) -> [[f32; 2]; 4] {
        let span = self.layout.span();
        UNIT_SQUARE.map(|(u, v)| self.pixel(Point::new(u * span.x, v * span.y)).into())
    }

    /// Where a place lies between the corners, from 0 to 1 on each axis.
    #[inline(always)]
    pub(crate) fn between_corners(&self, place: Point) -> Point {
        let span = self.layout.span();
        (place + self.shift(place.x / span.x, place.y / span.y)).component_div(&span)
    }

    /// The whole grid, moved by some dot pitches.
    pub(crate) fn moved(mut self, by: Point) -> Self {
        self.warp[..4].iter_mut().for_each(|corner| *corner += by);
        self
    }

    /// The furthest that the warp moves any dot along either axis, in dot pitches.
    pub(crate) fn largest_shift(&self) -> f32 {
        let along = (0..=8).map(|eighths| eighths as f32 / 8.0);
        along.flat_map(|u| [0.0, 1.0].map(|v| self.shift(u, v).amax())).fold(0.0, f32::max)
    }

    #[inline(always)]
    fn shift(&self, u: f32, v: f32) -> Point {
        let [top_left, top_right, bottom_right, bottom_left, top_bow, bottom_bow, curve] =
            &self.warp;
        let bow = 4.0 * u * (1.0 - u);
        // 2.6 brings the S-curve's peak to 1.
        let bend = bow * (2.0 * u - 1.0) * 2.6;
        let along = |axis: usize| {
            let top = top_left[axis] * (1.0 - u) + top_right[axis] * u + top_bow[axis] * bow;
            let bottom =
                bottom_left[axis] * (1.0 - u) + bottom_right[axis] * u + bottom_bow[axis] * bow;
            top * (1.0 - v) + bottom * v + curve[axis] * bend
        };
        Point::new(along(0), along(1))
    }

    pub(crate) fn project(&self, between_corners: Point) -> Point {
        let (x, y) = self.projection * (between_corners.x, between_corners.y);
        Point::new(x, y)
    }

    pub(crate) fn pixel(&self, place: Point) -> Point {
        self.project(self.between_corners(place))
    }

    pub(crate) fn require_pixels_a_dot(&self, fewest: f32) -> Result<(), VisionError> {
        let pixels = self.pixels_a_dot().min();
        if pixels < fewest { Err(VisionError::TooSmall(pixels, fewest)) } else { Ok(()) }
    }

    /// Pixels from one dot to the next, across and down, in the middle of the display.
    pub(crate) fn pixels_a_dot(&self) -> Point {
        let middle = self.layout.span() / 2.0;
        let step = |to: Point| (self.pixel(middle + to) - self.pixel(middle)).norm();
        Point::new(step(Point::x()), step(Point::y()))
    }
}
