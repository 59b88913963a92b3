//! Measures the light that a backlight adds to the picture. This does not need the grid of dots,
//! which a bad backlight would hide.

use image::RgbImage;
use nalgebra::Matrix3;

use super::estimate::Estimate;
use crate::VisionError;
use crate::reference::CLIPPED_LEVEL;
use crate::sample::{Colour, LUMA, light};
use crate::statistics::{median, quantile};

/// The picture is averaged in square tiles with a side of this many pixels.
const TILE: u32 = 8;
/// The glass is assumed to fill at least this fraction of the picture.
const MIN_GLASS_FRACTION: f32 = 0.005;
/// A tile is backlit if it gains at least this fraction of the light that the brightest tiles gain.
const MIN_RELATIVE_GAIN: f32 = 0.6;
/// A tile shows only the room's light if the backlight changes it by less than this fraction.
const MAX_ROOM_CHANGE: f32 = 0.15;
/// The least light, where 1 is white, of a tile that is used to measure the room's light. Darker
/// tiles are mostly noise.
const MIN_ROOM_LIGHT: f32 = 0.01;
/// A colour channel is clipped if more than this fraction of the backlit tiles' pixels reach its
/// top.
const MAX_CLIPPED_FRACTION: f32 = 0.2;
/// The channels that are not clipped must carry at least this fraction of the added light, or it
/// cannot be measured.
const MIN_UNCLIPPED_FRACTION: f32 = 0.15;
/// The matrix from linear sRGB to CIE XYZ (IEC 61966-2-1).
const SRGB_TO_XYZ: Matrix3<f32> =
    Matrix3::new(0.4124, 0.3576, 0.1805, 0.2126, 0.7152, 0.0722, 0.0193, 0.1192, 0.9505);

/// Where a picture gets lighter as the backlight comes on, and by how much.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Glow {
    dimensions: (u32, u32),
    /// The indices of the tiles that the backlight lights.
    backlit: Vec<usize>,
    /// The indices of the tiles that show only the room's light.
    room: Vec<usize>,
    /// The mean light of the backlit tiles with the backlight off.
    off: Colour,
    /// The mean light of the backlit tiles with the backlight on.
    on: Colour,
    /// Whether red, green and blue are each clipped with the backlight on.
    is_clipped: [bool; 3],
}

impl Glow {
    /// Compares a picture with the backlight off and one with it on.
    pub fn between(off: &RgbImage, on: &RgbImage) -> Result<Self, VisionError> {
        let (dimensions, [dark, lit]) = (on.dimensions(), [off, on].map(tiles));
        if off.dimensions() != dimensions || lit.is_empty() {
            return Err(VisionError::Changed);
        }
        let gain = |tile: usize| (lit[tile] - dark[tile]).dot(&LUMA);
        let greatest = quantile((0..lit.len()).map(gain), 1.0 - MIN_GLASS_FRACTION);
        let backlit: Vec<usize> = (0..lit.len())
            .filter(|&tile| gain(tile) >= greatest.min(MIN_RELATIVE_GAIN * greatest))
            .collect();
        let is_room = |&tile: &usize| {
            let light = dark[tile].dot(&LUMA);
            light >= MIN_ROOM_LIGHT && gain(tile).abs() < MAX_ROOM_CHANGE * light
        };
        let clipped = mean_of(&tiles_of(on, |level| f32::from(level >= CLIPPED_LEVEL)), &backlit);
        Ok(Self {
            dimensions,
            room: (0..lit.len()).filter(is_room).collect(),
            off: mean_of(&dark, &backlit),
            on: mean_of(&lit, &backlit),
            is_clipped: clipped.map(|fraction| fraction > MAX_CLIPPED_FRACTION).into(),
            backlit,
        })
    }

    /// The light with the backlight on, divided by the light with it off. A bright room lowers
    /// this.
    pub fn ratio(&self) -> Estimate {
        Estimate::of_ratio((self.on.dot(&LUMA) / self.off.dot(&LUMA).max(1e-3)).into())
    }

    /// The CIE x and y of the added light, if the camera's white is that of sRGB.
    pub fn chromaticity(&self) -> Result<[f64; 2], VisionError> {
        // With one channel clipped the colour is only paler, but with two its hue is lost.
        if self.is_clipped.iter().filter(|&&clipped| clipped).count() > 1 {
            return Err(VisionError::Saturated);
        }
        let xyz = SRGB_TO_XYZ * (self.on - self.off).map(|channel| channel.max(f32::EPSILON));
        Ok([xyz.x, xyz.y].map(|part| (part / xyz.sum()).into()))
    }

    /// Measures a later picture. Returns the added light as a fraction of the backlight's full
    /// light, and then the room's light.
    pub fn measure(&self, picture: &RgbImage) -> Result<[f64; 2], VisionError> {
        // Clipped channels are left out, because they would hide a change of light.
        let weights = LUMA.zip_map(&self.is_clipped.into(), |it, clipped| it * f32::from(!clipped));
        if (self.on - self.off).dot(&weights)
            < MIN_UNCLIPPED_FRACTION * (self.on - self.off).dot(&LUMA)
        {
            return Err(VisionError::Saturated);
        } else if picture.dimensions() != self.dimensions {
            return Err(VisionError::Changed);
        }
        let tiles = tiles(picture);
        let added = |light: Colour| (light - self.off).dot(&weights);
        let fraction = added(mean_of(&tiles, &self.backlit)) / added(self.on).max(f32::EPSILON);
        Ok([fraction, median(self.room.iter().map(|&tile| tiles[tile].dot(&LUMA)))].map(f64::from))
    }

    /// The red, green and blue light that the backlight adds in a later picture, each as a fraction
    /// of what it adds to its strongest channel when fully on.
    pub fn channels(&self, picture: &RgbImage) -> Result<[f64; 3], VisionError> {
        if picture.dimensions() != self.dimensions {
            return Err(VisionError::Changed);
        }
        let added = mean_of(&tiles(picture), &self.backlit) - self.off;
        Ok((added / (self.on - self.off).max().max(f32::EPSILON)).map(f64::from).into())
    }

    /// Whether any channel is clipped, which makes the colour paler than it is.
    pub fn is_clipped(&self) -> bool {
        self.is_clipped.contains(&true)
    }
}

/// The mean light of each tile, where 1 is white.
fn tiles(picture: &RgbImage) -> Vec<Colour> {
    tiles_of(picture, |level| light(level / 255.0))
}

/// The mean of `value` over the levels in each tile, from every other pixel of every other row.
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
