//! Draws a video of a display frame by frame, with slow dots, noise and a camera that may shake.

use std::time::Duration;

use image::{Rgb, RgbImage};
use lcdrig_lcd::{Dot, Frame, Rom, Size};

/// The dot pitch in the video, in pixels.
const PIXELS_PER_DOT: f32 = 3.6;
/// The glass ends this many dot pitches outside the dots.
const GLASS_MARGIN: f32 = 5.0;
/// The bezel ends this many dot pitches outside the dots.
const BEZEL_MARGIN: f32 = 11.0;
/// The picture ends this many dot pitches outside the dots.
const VIEW_MARGIN: f32 = 26.0;
/// The time constant of a dot that turns on, in seconds.
const TURN_ON: f32 = 0.09;
/// The time constant of a dot that turns off, in seconds. Real dots turn off about three times as
/// fast as they turn on.
const TURN_OFF: f32 = 0.03;

/// The colours of one kind of display, as red, green and blue.
#[derive(Clone, Copy)]
pub(crate) struct Palette {
    glass: [f32; 3],
    idle: [f32; 3],
    driven: [f32; 3],
}

pub(crate) const BLUE: Palette = Palette {
    glass: [25.0, 70.0, 235.0],
    idle: [25.0, 60.0, 225.0],
    driven: [180.0, 195.0, 240.0],
};
pub(crate) const GREEN: Palette =
    Palette { glass: [150.0, 200.0, 40.0], idle: [135.0, 182.0, 40.0], driven: [30.0, 60.0, 30.0] };

/// A video that is being drawn. Change its fields between calls of [`show`](Self::show).
pub(crate) struct Film {
    pub frame_rate: f32,
    /// How far the camera wanders, in dot pitches.
    pub shake: f32,
    /// Where the display is, in dot pitches from the picture's middle.
    pub offset: [f32; 2],
    /// The backlight's brightness, from 0 for off to 1.
    pub light: f32,
    /// A finger hides everything that lies more than this many dot pitches right of the first dot.
    pub finger: Option<f32>,
    size: Size,
    palette: Palette,
    /// How far each dot has turned on, from 0 to 1.
    levels: Vec<f32>,
    /// The length of the video so far.
    pub seconds: f32,
    /// The state of the random number generator.
    noise: u32,
    /// Each frame so far, and the time at which it appears.
    pub frames: Vec<(RgbImage, Duration)>,
}

impl Film {
    pub(crate) fn new(size: &str, palette: Palette) -> Self {
        let size: Size = size.parse().unwrap();
        Self {
            frame_rate: 15.0,
            shake: 0.0,
            offset: [0.0; 2],
            light: 1.0,
            finger: None,
            size,
            palette,
            levels: vec![0.0; size.width() * size.height()],
            seconds: 0.0,
            noise: 1,
            frames: Vec::new(),
        }
    }

    /// Films the display while it is driven with this text, whose rows are separated by `|`.
    pub(crate) fn show(&mut self, text: &str, seconds: f32) -> &mut Self {
        let (rom, columns) = (Rom::generic(), self.size.columns());
        let rows: String = text.split('|').map(|row| format!("{row:columns$}")).collect();
        let mut codes: Vec<Option<u8>> = rows.chars().map(|it| rom.encode(it)).collect();
        codes.resize(columns * self.size.rows(), None);
        let (frame, period) = (Frame::of_codes(self.size, rom, &codes), 1.0 / self.frame_rate);
        for _ in 0..(seconds * self.frame_rate).round() as usize {
            for (level, &driven) in self.levels.iter_mut().zip(frame.states()) {
                let time_constant = if driven { TURN_ON } else { TURN_OFF };
                *level += (f32::from(driven) - *level) * (1.0 - (-period / time_constant).exp());
            }
            let picture = self.picture();
            self.frames.push((picture, Duration::from_secs_f32(self.seconds)));
            self.seconds += period;
        }
        self
    }

    fn span(&self) -> [f32; 2] {
        [self.size.columns() as f32 * 6.0 - 1.0, self.size.rows() as f32 * 9.0 - 1.0]
    }

    fn picture(&mut self) -> RgbImage {
        let span = self.span();
        let [width, height] = span.map(|dots| ((dots + 2.0 * VIEW_MARGIN) * PIXELS_PER_DOT) as u32);
        let wave = |slow: f32, quick: f32| {
            self.shake * ((self.seconds * slow).sin() + 0.15 * (self.seconds * quick).sin())
        };
        let shift = [self.offset[0] + wave(1.3, 11.0), self.offset[1] + wave(0.9, 13.0)];
        let (sin, cos) = (0.03 + 0.005 * wave(1.1, 7.0)).sin_cos();
        RgbImage::from_fn(width, height, |x, y| {
            let mut colour = [0.0; 3];
            for [across, down] in [[0.1, 0.35], [0.35, 0.85], [0.6, 0.1], [0.85, 0.6]] {
                let x = (x as f32 + across - width as f32 / 2.0) / PIXELS_PER_DOT - shift[0];
                let y = (y as f32 + down - height as f32 / 2.0) / PIXELS_PER_DOT - shift[1];
                let seen = self
                    .colour(x * cos + y * sin + span[0] / 2.0, y * cos - x * sin + span[1] / 2.0);
                (0..3).for_each(|channel| colour[channel] += seen[channel] / 4.0);
            }
            self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            Rgb(colour.map(|level| (level + (self.noise >> 28) as f32 - 7.5) as u8))
        })
    }

    /// The colour at a position, given in dot pitches from the first dot's top left corner.
    fn colour(&self, x: f32, y: f32) -> [f32; 3] {
        let span = self.span();
        let outside = (-x).max(x - span[0]).max(-y).max(y - span[1]);
        if self.finger.is_some_and(|edge| x > edge) {
            return [225.0, 170.0, 150.0];
        } else if outside > GLASS_MARGIN {
            return if outside > BEZEL_MARGIN { [40.0, 130.0, 90.0] } else { [25.0; 3] };
        }
        let Palette { glass, idle, driven } = self.palette;
        let is_dot =
            outside < 0.0 && x % 6.0 < 5.0 && y % 9.0 < 8.0 && x.fract().max(y.fract()) < 0.9;
        let dot = Dot { row: y as usize - y as usize / 9, col: x as usize - x as usize / 6 };
        let colour = match self.size.index(dot).filter(|_| is_dot) {
            None => glass,
            Some(at) => std::array::from_fn(|c| idle[c] + (driven[c] - idle[c]) * self.levels[at]),
        };
        colour.map(|level| level * self.light)
    }
}
