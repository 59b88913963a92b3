//! A still period: consecutive frames in which no dot changes. Their average has less noise than
//! any one of them.

use std::time::Duration;

use image::RgbImage;

use super::dot_lumas::DotLumas;
use super::frame::VideoFrame;
use super::placement::Placement;
use super::registration::Template;
use crate::grid::Point;
use crate::sample::colour_at;

/// The average reaches this many dot pitches beyond the dots. That takes in the bezel, and enough
/// for the search to find the display again.
const MARGIN: f32 = 20.0;
/// The most frames that are averaged. More would remove hardly any more noise.
const MAX_AVERAGED_FRAMES: u16 = 24;
/// A cell has changed if it differs by more than this fraction of the swing, and by more than the
/// noise.
const MIN_CHANGE: f32 = 0.25;
/// A cell that differs by more than this fraction of the swing has changed, however strong the
/// noise.
const CERTAIN_CHANGE: f32 = 0.6;
/// A difference of up to this many standard deviations of the noise is taken for noise.
const NOISE_DEVIATIONS: f32 = 4.0;
/// A change of light by more than this factor ends the period. Flicker makes less, and switching
/// the backlight makes more.
const MAX_LIGHT_CHANGE: f32 = 1.3;

/// A rectangle of pixels.
#[derive(Clone, Copy)]
struct Region {
    left: u32,
    top: u32,
    width: u32,
    height: u32,
}

/// One still period, and the running average of its frames.
pub(super) struct StillPeriod {
    /// When the first frame appeared.
    pub from: Duration,
    /// When the newest frame ended.
    pub until: Duration,
    /// When the newest frame appeared.
    pub newest: Duration,
    /// How many frames are in the average.
    pub averaged: u16,
    /// The template by which the display is tracked during this period.
    pub template: Template,
    /// Where the display is in the first frame, to which the others are aligned.
    first_placement: Placement,
    /// The running mean of the dots' signals.
    dot_lumas: DotLumas,
    /// The region of interest: the part of the first frame that is averaged.
    region: Region,
    /// The sums of red, green and blue for each pixel of the region.
    sums: Vec<u16>,
}

impl StillPeriod {
    pub(super) fn new(frame: &VideoFrame, placement: Placement) -> Self {
        let outwards = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
        let outline =
            placement.points_moved(outwards.map(|direction| Point::from(direction) * MARGIN));
        let extent = |axis: usize, length: u32| {
            let pixels = outline.map(|point| (point[axis] as u32).min(length - 1));
            let first = pixels.into_iter().fold(u32::MAX, u32::min);
            (first, pixels.into_iter().fold(first, u32::max) - first + 1)
        };
        let (left, width) = extent(0, frame.picture.width());
        let (top, height) = extent(1, frame.picture.height());
        let mut still = Self {
            from: frame.from,
            until: frame.until,
            newest: frame.from,
            averaged: 0,
            template: Template::new(&frame.picture, &placement),
            first_placement: placement,
            dot_lumas: DotLumas::new(&frame.picture, &placement),
            region: Region { left, top, width, height },
            sums: vec![0; width as usize * height as usize * 3],
        };
        still.average(&frame.picture, &placement);
        still
    }

    /// Adds the frame and returns true, or returns false if the display has changed in it. `swing`
    /// is the display's swing in levels of luma, if that is known.
    pub(super) fn add(
        &mut self,
        frame: &VideoFrame,
        placement: &Placement,
        swing: Option<f32>,
    ) -> bool {
        let dot_lumas = DotLumas::new(&frame.picture, placement);
        let swing = self.dot_lumas.min_swing().max(swing.unwrap_or_default());
        let noise = NOISE_DEVIATIONS * self.dot_lumas.noise(&dot_lumas);
        let limit = noise.max(MIN_CHANGE * swing).min(CERTAIN_CHANGE * swing);
        if self.dot_lumas.light_change(&dot_lumas) > MAX_LIGHT_CHANGE
            || self.dot_lumas.changes(&dot_lumas).any(|change| change > limit)
        {
            return false;
        }
        (self.newest, self.until) = (frame.from, frame.until);
        if self.averaged < MAX_AVERAGED_FRAMES {
            self.average(&frame.picture, placement);
            self.dot_lumas.blend(&dot_lumas, 1.0 / f32::from(self.averaged));
        }
        true
    }

    pub(super) fn length(&self) -> Duration {
        self.until.saturating_sub(self.from)
    }

    /// The average picture of the display and its surroundings.
    pub(super) fn mean(&self) -> RgbImage {
        let mut picture = RgbImage::new(self.region.width, self.region.height);
        for (level, sum) in picture.iter_mut().zip(&self.sums) {
            *level = ((sum + self.averaged / 2) / self.averaged) as u8;
        }
        picture
    }

    /// Where the display is in the average picture.
    pub(super) fn placement_in_mean(&self) -> Option<Placement> {
        self.first_placement.offset(-self.origin())
    }

    /// Converts a placement in the average picture to one in a frame that has the display at `now`.
    pub(super) fn in_frame(&self, in_mean: &Placement, now: &Placement) -> Option<Placement> {
        in_mean.offset(self.origin())?.moved_like(&self.first_placement, now)
    }

    /// Continues the period after the display's placement in the newest frame was corrected from
    /// `old` to `new`.
    pub(super) fn correct(&mut self, frame: &VideoFrame, old: &Placement, new: Placement) {
        self.first_placement = new.moved_like(old, &self.first_placement).unwrap_or(new);
        self.template = Template::new(&frame.picture, &new);
        self.dot_lumas = match self.placement_in_mean() {
            Some(placement) => DotLumas::new(&self.mean(), &placement),
            None => DotLumas::new(&frame.picture, &new),
        };
    }

    fn origin(&self) -> Point {
        Point::new(self.region.left as f32, self.region.top as f32)
    }

    /// Aligns a frame with the first one, and adds it to the sums.
    fn average(&mut self, picture: &RgbImage, placement: &Placement) {
        let homography = self.first_placement.homography_to(placement);
        let Region { left, top, width, .. } = self.region;
        for (y, row) in (top..).zip(self.sums.chunks_mut(width as usize * 3)) {
            for (x, sums) in (left..).zip(row.as_chunks_mut::<3>().0) {
                let levels = match homography {
                    None => picture.get_pixel_checked(x, y).map_or([0; 3], |pixel| pixel.0),
                    Some(homography) => {
                        let (x, y) = homography * (x as f32, y as f32);
                        colour_at(picture, Point::new(x, y)).map(|level| (level + 0.5) as u8).into()
                    }
                };
                sums.iter_mut().zip(levels).for_each(|(sum, level)| *sum += u16::from(level));
            }
        }
        self.averaged += 1;
    }
}
