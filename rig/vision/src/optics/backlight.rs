//! The light that a backlight adds. It needs no dots, which a bad backlight would hide.

use image::RgbImage;
use nalgebra::Matrix3;

use super::Estimate;
use crate::VisionError;
use crate::field::{median, quantile};
use crate::reference::CLIPPED_LEVEL;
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
/// A channel is clipped if more than this share of the glowing tiles' pixels reach the top of it.
const MOST_CLIPPED: f32 = 0.2;
/// The channels that are not clipped must carry this share of the added light.
const LEAST_UNCLIPPED: f32 = 0.15;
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
    /// For red, green and blue.
    is_clipped: [bool; 3],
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
        let clipped = mean_of(&tiles_of(on, |level| f32::from(level >= CLIPPED_LEVEL)), &glowing);
        Ok(Self {
            dimensions,
            room: (0..lit.len()).filter(is_room).collect(),
            off: mean_of(&dark, &glowing),
            on: mean_of(&lit, &glowing),
            is_clipped: clipped.map(|share| share > MOST_CLIPPED).into(),
            glowing,
        })
    }

    /// The light with the backlight on, over that with it off. It depends on the room's light.
    pub fn ratio(&self) -> Estimate {
        Estimate::of_ratio((self.on.dot(&LUMA) / self.off.dot(&LUMA).max(1e-3)).into())
    }

    /// The CIE x and y of the added light, if the camera's white is that of sRGB.
    pub fn chromaticity(&self) -> Result<[f64; 2], VisionError> {
        // With one channel clipped the colour is only paler, but with two its hue is lost.
        if self.is_clipped.iter().filter(|&&clipped| clipped).count() > 1 {
            return Err(VisionError::Saturated);
        }
        let xyz = XYZ * (self.on - self.off).map(|channel| channel.max(f32::EPSILON));
        Ok([xyz.x, xyz.y].map(|part| (part / xyz.sum()).into()))
    }

    /// In a later picture: the added light as a share of the full light, and the room's light.
    pub fn measure(&self, picture: &RgbImage) -> Result<[f64; 2], VisionError> {
        // A clipped channel would hide a change of light.
        let weights = LUMA.zip_map(&self.is_clipped.into(), |it, clipped| it * f32::from(!clipped));
        if (self.on - self.off).dot(&weights) < LEAST_UNCLIPPED * (self.on - self.off).dot(&LUMA) {
            return Err(VisionError::Saturated);
        } else if picture.dimensions() != self.dimensions {
            return Err(VisionError::Changed);
        }
        let tiles = tiles(picture);
        let added = |light: Colour| (light - self.off).dot(&weights);
        let share = added(mean_of(&tiles, &self.glowing)) / added(self.on).max(f32::EPSILON);
        Ok([share, median(self.room.iter().map(|&tile| tiles[tile].dot(&LUMA)))].map(f64::from))
    }

    /// Whether any channel is clipped, which makes the colour paler than it is.
    pub fn is_clipped(&self) -> bool {
        self.is_clipped.contains(&true)
    }
}

/// Each tile's light.
fn tiles(picture: &RgbImage) -> Vec<Colour> {
    tiles_of(picture, |level| light(level / 255.0))
}

/// The mean in each tile of what its levels stand for, from every other pixel of every other row.
fn tiles_of(picture: &RgbImage, value: impl Fn(f32) -> f32) -> Vec<Colour> {
    const SIDE: u32 = TILE / 2;
    let lights: [f32; 256] = std::array::from_fn(|level| value(level as f32));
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
