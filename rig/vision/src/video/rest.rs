//! Frames in a row in which the display does not change, and their mean.

use std::time::Duration;

use image::RgbImage;

use super::frame::VideoFrame;
use super::ink::Ink;
use super::patch::Patch;
use super::place::Place;
use crate::grid::Point;
use crate::sample::colour_at;

/// In dots. The mean takes in the bezel, and enough for the display to be found again.
const MARGIN: f32 = 20.0;
/// More frames than this take no more noise out.
const MOST_AVERAGED: u16 = 24;
/// A cell has changed if it differs by this share of the contrast. With much noise it takes more.
const LEAST_CHANGE: f32 = 0.25;
const PLAIN_CHANGE: f32 = 0.6;
const NOISE_DEVIATIONS: f32 = 4.0;
/// Flicker changes the light by less than this factor, and switching the backlight by more.
const STEADY_LIGHT: f32 = 1.3;

pub(super) struct Rest {
    pub from: Duration,
    pub until: Duration,
    /// When its newest frame appeared.
    pub newest: Duration,
    pub averaged: u16,
    /// What the display is followed by.
    pub patch: Patch,
    /// In its first frame, to which the others are aligned.
    first_place: Place,
    ink: Ink,
    /// The part of the first frame that is averaged: left, top, width and height.
    area: [u32; 4],
    sums: Vec<u16>,
}

impl Rest {
    pub(super) fn new(frame: &VideoFrame, place: Place) -> Self {
        let outwards = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
        let outline = place.points_moved(outwards.map(|way| Point::from(way) * MARGIN));
        let extent = |axis: usize, length: u32| {
            let pixels = outline.map(|point| (point[axis] as u32).min(length - 1));
            let first = pixels.into_iter().fold(u32::MAX, u32::min);
            (first, pixels.into_iter().fold(first, u32::max) - first + 1)
        };
        let (left, width) = extent(0, frame.picture.width());
        let (top, height) = extent(1, frame.picture.height());
        let mut rest = Self {
            from: frame.from,
            until: frame.until,
            newest: frame.from,
            averaged: 0,
            patch: Patch::new(&frame.picture, &place),
            first_place: place,
            ink: Ink::new(&frame.picture, &place),
            area: [left, top, width, height],
            sums: vec![0; width as usize * height as usize * 3],
        };
        rest.average(&frame.picture, &place);
        rest
    }

    /// Takes the frame in and returns true, unless the display has changed in it.
    /// `swing` is the display's contrast in levels of luma, if that is known.
    pub(super) fn add(&mut self, frame: &VideoFrame, place: &Place, swing: Option<f32>) -> bool {
        let ink = Ink::new(&frame.picture, place);
        let swing = self.ink.least_swing().max(swing.unwrap_or_default());
        let noise = NOISE_DEVIATIONS * self.ink.noise(&ink);
        let limit = noise.max(LEAST_CHANGE * swing).min(PLAIN_CHANGE * swing);
        if self.ink.light_change(&ink) > STEADY_LIGHT
            || self.ink.changes(&ink).any(|change| change > limit)
        {
            return false;
        }
        (self.newest, self.until) = (frame.from, frame.until);
        if self.averaged < MOST_AVERAGED {
            self.average(&frame.picture, place);
            self.ink.blend(&ink, 1.0 / f32::from(self.averaged));
        }
        true
    }

    pub(super) fn length(&self) -> Duration {
        self.until.saturating_sub(self.from)
    }

    /// The display and its surroundings.
    pub(super) fn mean(&self) -> RgbImage {
        let mut picture = RgbImage::new(self.area[2], self.area[3]);
        for (level, sum) in picture.iter_mut().zip(&self.sums) {
            *level = ((sum + self.averaged / 2) / self.averaged) as u8;
        }
        picture
    }

    /// Where the display is in the mean.
    pub(super) fn place_in_mean(&self) -> Option<Place> {
        self.first_place.offset(-self.origin())
    }

    /// Where a place in the mean lies in a frame that has the display at `now`.
    pub(super) fn in_frame(&self, in_mean: &Place, now: &Place) -> Option<Place> {
        in_mean.offset(self.origin())?.carried(&self.first_place, now)
    }

    /// Goes on with the display at a corrected place in the newest frame. `old` is the place that
    /// it had there.
    pub(super) fn correct(&mut self, frame: &VideoFrame, old: &Place, new: Place) {
        self.first_place = new.carried(old, &self.first_place).unwrap_or(new);
        self.patch = Patch::new(&frame.picture, &new);
        self.ink = match self.place_in_mean() {
            Some(place) => Ink::new(&self.mean(), &place),
            None => Ink::new(&frame.picture, &new),
        };
    }

    fn origin(&self) -> Point {
        Point::new(self.area[0] as f32, self.area[1] as f32)
    }

    fn average(&mut self, picture: &RgbImage, place: &Place) {
        let movement = self.first_place.movement_to(place);
        let [left, top, width, _] = self.area;
        for (y, row) in (top..).zip(self.sums.chunks_mut(width as usize * 3)) {
            for (x, sums) in (left..).zip(row.as_chunks_mut::<3>().0) {
                let levels = match movement {
                    None => picture.get_pixel_checked(x, y).map_or([0; 3], |pixel| pixel.0),
                    Some(movement) => {
                        let (x, y) = movement * (x as f32, y as f32);
                        colour_at(picture, Point::new(x, y)).map(|level| (level + 0.5) as u8).into()
                    }
                };
                sums.iter_mut().zip(levels).for_each(|(sum, level)| *sum += u16::from(level));
            }
        }
        self.averaged += 1;
    }
}
