//! The light that a backlight adds. It needs no dots, which a bad backlight would hide.

use image::RgbImage;
use nalgebra::Matrix3;

use super::Estimate;
use crate::VisionError;
use crate::field::{mean, median, quantile};
use crate::sample::{Colour, LUMA, light};

/// A picture is taken in squares of this side, in pixels.
const TILE: u32 = 8;
/// The glass is taken to fill this share of the picture, or more.
const LEAST_GLASS: f32 = 0.005;
/// Tiles that gain this share of the most are measured.
const GLOWING: f32 = 0.6;
/// Tiles that change by less than this share of their light show the room's light alone,
/// if they have this much.
const UNCHANGED: f32 = 0.15;
const LEAST_ROOM_LIGHT: f32 = 0.01;
/// The light of level 250, and the share of the glowing tiles that may have it in some channel.
const BURNT_OUT: f32 = 0.957;
const MOST_BURNT_OUT: f32 = 0.2;
/// From linear sRGB to CIE XYZ (IEC 61966-2-1).
const XYZ: Matrix3<f32> =
    Matrix3::new(0.4124, 0.3576, 0.1805, 0.2126, 0.7152, 0.0722, 0.0193, 0.1192, 0.9505);

/// Where a picture gets lighter as the backlight comes on, and by how much.
#[derive(Clone, Debug)]
pub struct Glow {
    dimensions: (u32, u32),
    glowing: Vec<usize>,
    room: Vec<usize>,
    /// The glowing tiles' mean light.
    off: Colour,
    on: Colour,
    is_burnt_out: bool,
}

impl Glow {
    /// From a picture with the backlight off and one with it on.
    pub fn between(off: &RgbImage, on: &RgbImage) -> Result<Self, VisionError> {
        let (dimensions, [dark, lit]) = (on.dimensions(), [off, on].map(tiles));
        if off.dimensions() != dimensions || lit.is_empty() {
            return Err(VisionError::Changed);
        }
        let gain = |tile: usize| (lit[tile] - dark[tile]).dot(&LUMA);
        let most = quantile((0..lit.len()).map(gain), 1.0 - LEAST_GLASS);
        let glowing: Vec<usize> =
            (0..lit.len()).filter(|&tile| gain(tile) >= most.min(GLOWING * most)).collect();
        let is_room = |&tile: &usize| {
            let light = dark[tile].dot(&LUMA);
            light >= LEAST_ROOM_LIGHT && gain(tile).abs() < UNCHANGED * light
        };
        let burnt_out = mean(glowing.iter().map(|&tile| f32::from(lit[tile].max() >= BURNT_OUT)));
        Ok(Self {
            dimensions,
            room: (0..lit.len()).filter(is_room).collect(),
            off: mean_of(&dark, &glowing),
            on: mean_of(&lit, &glowing),
            is_burnt_out: burnt_out > MOST_BURNT_OUT,
            glowing,
        })
    }

    /// The light with the backlight on, over that with it off. It depends on the room's light.
    pub fn ratio(&self) -> Estimate {
        Estimate::of_ratio((self.on.dot(&LUMA) / self.off.dot(&LUMA).max(1e-3)).into())
    }

    /// The CIE x and y of the added light, if the camera's white is that of sRGB.
    pub fn chromaticity(&self) -> Result<[f64; 2], VisionError> {
        self.require_headroom()?;
        let xyz = XYZ * (self.on - self.off).map(|channel| channel.max(f32::EPSILON));
        Ok([xyz.x, xyz.y].map(|part| (part / xyz.sum()).into()))
    }

    /// In a later picture: the added light as a share of the full light, and the room's light.
    pub fn measure(&self, picture: &RgbImage) -> Result<[f64; 2], VisionError> {
        self.require_headroom()?;
        if picture.dimensions() != self.dimensions {
            return Err(VisionError::Changed);
        }
        let tiles = tiles(picture);
        let added = |light: Colour| (light - self.off).dot(&LUMA);
        let share = added(mean_of(&tiles, &self.glowing)) / added(self.on).max(f32::EPSILON);
        Ok([share, median(self.room.iter().map(|&tile| tiles[tile].dot(&LUMA)))].map(f64::from))
    }

    fn require_headroom(&self) -> Result<(), VisionError> {
        if self.is_burnt_out { Err(VisionError::Saturated) } else { Ok(()) }
    }
}

/// Each tile's light, from every other pixel of every other row.
fn tiles(picture: &RgbImage) -> Vec<Colour> {
    const SIDE: u32 = TILE / 2;
    let lights: [f32; 256] = std::array::from_fn(|level| light(level as f32 / 255.0));
    let across = picture.width() / TILE;
    let tile = |index: u32| {
        let (left, top) = (index % across * TILE, index / across * TILE);
        let pixels =
            (0..SIDE * SIDE).map(|at| picture[(left + at % SIDE * 2, top + at / SIDE * 2)]);
        let colours = pixels.map(|pixel| Colour::from(pixel.0.map(|it| lights[usize::from(it)])));
        colours.sum::<Colour>() / (SIDE * SIDE) as f32
    };
    (0..across * (picture.height() / TILE)).map(tile).collect()
}

fn mean_of(tiles: &[Colour], chosen: &[usize]) -> Colour {
    chosen.iter().map(|&tile| tiles[tile]).sum::<Colour>() / chosen.len().max(1) as f32
}
