//! Advises on how a camera is set up, from the reference pictures of a good unit.

use image::RgbImage;
use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::{Frame, Size};

use super::Reference;
use super::thresholds::SATURATED_LUMA;
use crate::blur::blur;
use crate::overlay::{cross_out, draw_grid};
use crate::sample::{Colour, GAMMA};
use crate::statistics::{median, quantile};
use crate::{Display, VisionError};

/// The least dot pitch, in pixels, that is advised.
const GOOD_PIXELS_PER_DOT: f32 = 5.0;
/// The greatest standard deviation of the blur that is advised, in dot pitches. With this much, a
/// lone dot keeps about two thirds of its swing.
const MAX_BLUR: f32 = 0.35;
/// The strongest channel of the lightest dots must reach this level, out of 255, to be clear of
/// noise.
const MIN_LIGHTEST_LEVEL: f32 = 110.0;
/// The advice on a dark picture aims at this level, which leaves headroom below saturation.
const TARGET_LIGHTEST_LEVEL: f32 = 200.0;
/// A cell is under glare if it has less than this fraction of the median cell's contrast. Glare
/// adds light to both states of a dot.
const MIN_RELATIVE_CONTRAST: f32 = 0.65;

/// One finding of a [`Survey`].
#[doc(hidden)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Advice {
    /// What the finding is about: `display`, `pixels-a-dot`, `focus`, `exposure` or `glare`.
    pub topic: &'static str,
    /// Whether this part of the set-up can stay as it is.
    pub good: bool,
    /// What was measured, and what to change.
    pub text: String,
}

/// An assessment of how well a camera is set up.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// Whether the dots were found.
    pub found: bool,
    /// One finding for each topic.
    pub advice: Vec<Advice>,
    /// The all-on picture, with each cell outlined, and those under glare crossed out.
    pub overlay: RgbImage,
}

impl Survey {
    /// Assesses the all-off and all-on pictures of a good unit.
    pub fn new(all_off: &RgbImage, all_on: &RgbImage, display: Display) -> Self {
        let mut overlay = all_on.clone();
        let reference = match Reference::learn_unchecked(all_off, all_on, display, None) {
            Ok(reference) => reference,
            Err(error) => {
                return Self { found: false, advice: advice_without_grid(&error, all_on), overlay };
            }
        };
        let (grid, contrasts) = (&reference.grid, relative_contrasts(&reference));
        draw_grid(&mut overlay, grid, &Frame::filled(grid.layout.size, true), 0.0);
        for (cell, _) in
            grid.layout.cells().zip(&contrasts).filter(|it| *it.1 < MIN_RELATIVE_CONTRAST)
        {
            cross_out(&mut overlay, grid, cell);
        }
        let [idle, driven] = &reference.levels.colours;
        let lighter = idle.iter().zip(driven).map(|(off, on)| off.max().max(on.max()));
        let advice = vec![
            resolution(grid.pixels_per_dot().min()),
            focus(
                blur(all_off, all_on, grid) * grid.pixels_per_dot().y / grid.pixels_per_dot().min(),
            ),
            exposure(quantile(lighter, 0.98), reference.clipped_channel()),
            glare(&contrasts, grid.layout.size),
        ];
        Self { found: true, advice, overlay }
    }
}

fn advice(topic: &'static str, measured: String, change: Option<String>) -> Advice {
    let good = change.is_none();
    Advice {
        topic,
        good,
        text: change.map_or(measured.clone(), |change| format!("{measured}; {change}")),
    }
}

/// The advice for pictures in which no grid was found.
fn advice_without_grid(error: &VisionError, all_on: &RgbImage) -> Vec<Advice> {
    let levels = all_on.pixels().step_by(7).map(|pixel| Colour::from(pixel.0.map(f32::from)).max());
    vec![
        Advice { topic: "display", good: false, text: error.to_string() },
        exposure(quantile(levels, 0.98), None),
    ]
}

fn resolution(pixels: f32) -> Advice {
    let closer =
        format!("to get {GOOD_PIXELS_PER_DOT} or more, move the camera closer or raise its `size`");
    advice(
        "pixels-a-dot",
        format!("a dot covers {pixels:.1} pixels"),
        (pixels < GOOD_PIXELS_PER_DOT).then_some(closer),
    )
}

fn focus(blur: f32) -> Advice {
    let sharper = format!("to get {MAX_BLUR} or less, turn the lens or change `focus`");
    advice(
        "focus",
        format!("edges are blurred by {blur:.2} of a dot"),
        (blur > MAX_BLUR).then_some(sharper),
    )
}

/// Advises on the exposure. `clipped` names a clipped channel, which is checked first because blue
/// glass clips the blue channel long before its luma is high.
fn exposure(lightest: f32, clipped: Option<&str>) -> Advice {
    let change = match (lightest, clipped) {
        (_, Some(channel)) => Some(format!(
            "the {channel} channel is clipped, so shorten the camera's exposure by a third"
        )),
        (SATURATED_LUMA.., _) => {
            Some("they are saturated, so shorten the camera's exposure".to_owned())
        }
        (MIN_LIGHTEST_LEVEL.., _) => None,
        _ => {
            let factor = (TARGET_LIGHTEST_LEVEL / lightest.max(30.0)).powf(GAMMA);
            Some(format!("make `exposure` {factor:.0} times as long, or add light"))
        }
    };
    advice("exposure", format!("the lightest parts are at {lightest:.0} of 255"), change)
}

fn glare(contrasts: &[f32], size: Size) -> Advice {
    let (index, contrast) = contrasts
        .iter()
        .copied()
        .enumerate()
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or((0, 1.0));
    let Cell { row, column } = size.nth_cell(index);
    let measured = format!(
        "the faintest cell (row {row}, column {column}) has {:.0}% of a typical cell's contrast",
        100.0 * contrast
    );
    let shade = "tilt the camera or shade the glass until no lamp is mirrored in it".to_owned();
    advice("glare", measured, (contrast < MIN_RELATIVE_CONTRAST).then_some(shade))
}

/// Each cell's contrast divided by the median cell's, in reading order. Uneven lighting does not
/// change these ratios.
fn relative_contrasts(Reference { grid, levels, .. }: &Reference) -> Vec<f32> {
    let size = grid.layout.size;
    let mut cells = vec![0.0; size.columns() * size.rows()];
    for (dot, (off, on)) in size.dots().zip(levels.off.iter().zip(&levels.on)) {
        cells[size.cell_index(dot)] += (on - off).abs() / on.max(*off).max(1.0);
    }
    let usual = median(cells.iter().copied()).max(f32::EPSILON);
    cells.iter().map(|contrast| contrast / usual).collect()
}
