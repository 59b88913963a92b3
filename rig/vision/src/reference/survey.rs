//! How well a camera is set up, judged from the reference pictures of a good unit.

use image::RgbImage;
use lcdrig_lcd::Frame;

use super::{Reference, SATURATED_LUMA};
use crate::blur::blur;
use crate::field::{median, quantile};
use crate::overlay::{cross_out, draw_grid};
use crate::sample::{Colour, GAMMA};
use crate::{Display, VisionError};

const GOOD_PIXELS_A_DOT: f32 = 5.0;
/// The deviation of the blur, in dots. At this much, a lone dot keeps about two thirds of its swing.
const MOST_BLUR: f32 = 0.35;
/// The strongest channel of the lightest dots: enough to stand clear of noise, and the aim below saturation.
const DARKEST_LIGHT: f32 = 110.0;
const IDEAL_LIGHT: f32 = 200.0;
/// Glare adds light to both states. It shows where a cell keeps less than this of the usual contrast.
const LEAST_CONTRAST_SHARE: f32 = 0.65;

/// One finding of a [`Survey`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Advice {
    /// `display`, `pixels-a-dot`, `focus`, `exposure` or `glare`.
    pub topic: &'static str,
    /// Whether it can stay as it is.
    pub good: bool,
    /// What was measured, and what to change.
    pub text: String,
}

/// How well a camera is set up.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// Whether the dots were found.
    pub found: bool,
    /// Each finding.
    pub advice: Vec<Advice>,
    /// The all-on picture with the cells outlined, and crossed out under glare.
    pub overlay: RgbImage,
}

impl Survey {
    /// From a picture of a good unit with every dot off, and one with every dot on.
    pub fn new(blank: &RgbImage, lit: &RgbImage, display: Display) -> Self {
        let mut overlay = lit.clone();
        let reference = match Reference::learn_however_spoilt(blank, lit, display, None) {
            Ok(reference) => reference,
            Err(error) => return Self { found: false, advice: unfound(&error, lit), overlay },
        };
        let (grid, shares) = (&reference.grid, contrast_shares(&reference));
        draw_grid(&mut overlay, grid, &Frame::filled(grid.layout.size, true), 0.0);
        for (cell, _) in grid.layout.cells().zip(&shares).filter(|it| *it.1 < LEAST_CONTRAST_SHARE)
        {
            cross_out(&mut overlay, grid, cell);
        }
        let [idle, driven] = &reference.states.colours;
        let lighter = idle.iter().zip(driven).map(|(off, on)| off.max().max(on.max()));
        let advice = vec![
            scale(grid.pixels_a_dot().min()),
            focus(blur(blank, lit, grid) * grid.pixels_a_dot().y / grid.pixels_a_dot().min()),
            exposure(quantile(lighter, 0.98), reference.clipped_channel()),
            glare(&shares, grid.layout.size.columns()),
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

fn unfound(error: &VisionError, lit: &RgbImage) -> Vec<Advice> {
    let levels = lit.pixels().step_by(7).map(|pixel| Colour::from(pixel.0.map(f32::from)).max());
    vec![
        Advice { topic: "display", good: false, text: error.to_string() },
        exposure(quantile(levels, 0.98), None),
    ]
}

fn scale(pixels: f32) -> Advice {
    let closer =
        format!("for {GOOD_PIXELS_A_DOT} or more, move the camera closer or raise its `size`");
    advice(
        "pixels-a-dot",
        format!("a dot covers {pixels:.1} pixels"),
        (pixels < GOOD_PIXELS_A_DOT).then_some(closer),
    )
}

fn focus(blur: f32) -> Advice {
    let sharper = format!("for {MOST_BLUR} or less, turn the lens or change `focus`");
    advice(
        "focus",
        format!("edges are blurred by {blur:.2} of a dot"),
        (blur > MOST_BLUR).then_some(sharper),
    )
}

/// Blue glass clips the blue channel long before its luma is high.
fn exposure(lightest: f32, clipped: Option<&str>) -> Advice {
    let change = match (lightest, clipped) {
        (_, Some(channel)) => Some(format!(
            "the {channel} channel is clipped, so shorten the camera's exposure by a third"
        )),
        (SATURATED_LUMA.., _) => {
            Some("they are burnt out, so shorten the camera's exposure".to_owned())
        }
        (DARKEST_LIGHT.., _) => None,
        _ => {
            let factor = (IDEAL_LIGHT / lightest.max(30.0)).powf(GAMMA);
            Some(format!("make `exposure` {factor:.0} times as long, or add light"))
        }
    };
    advice("exposure", format!("the lightest parts are at {lightest:.0} of 255"), change)
}

fn glare(shares: &[f32], columns: usize) -> Advice {
    let (index, share) =
        shares.iter().copied().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 1.0));
    let (row, column) = (index / columns, index % columns);
    let measured = format!(
        "the faintest cell, {row},{column}, has {:.0}% of the usual contrast",
        100.0 * share
    );
    let shade = "tilt the camera or shade the glass until no lamp is mirrored in it".to_owned();
    advice("glare", measured, (share < LEAST_CONTRAST_SHARE).then_some(shade))
}

/// Each cell's contrast over the median cell's, in reading order. Uneven light does not change it.
fn contrast_shares(Reference { grid, states, .. }: &Reference) -> Vec<f32> {
    let size = grid.layout.size;
    let mut cells = vec![0.0; size.columns() * size.rows()];
    for (dot, (off, on)) in size.dots().zip(states.off.iter().zip(&states.on)) {
        cells[size.cell_index(dot)] += (on - off).abs() / on.max(*off).max(1.0);
    }
    let usual = median(cells.iter().copied()).max(f32::EPSILON);
    cells.iter().map(|contrast| contrast / usual).collect()
}
