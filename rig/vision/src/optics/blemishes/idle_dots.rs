//! Estimates the light of idle dots, so that they are not taken for blemishes. They show faintly,
//! in the same pattern as when they are driven.

use image::{ImageBuffer, Luma};

use crate::statistics::deviation;

/// A picture with one number for each sample.
pub(super) type Plane = ImageBuffer<Luma<f32>, Vec<f32>>;

/// The whole display's ratio is mixed into each local ratio, with this fraction of an average
/// block's weight. It decides where there are few dots.
const WHOLE_DISPLAY_WEIGHT: f32 = 0.3;
/// A sample that lies this many standard deviations off the whole display's ratio is under a
/// blemish, and is left out.
const BLEMISH_DEVIATIONS: f32 = 5.0;

/// The light that the idle dots add to bare glass. It is negative where they are darker.
///
/// `pattern` is the change of light as the dots turn on. `of_pattern` and `of_glass` are the
/// high-pass filtered pattern and all-off picture, whose least-squares ratio says how strongly idle
/// dots show. The ratio is taken around each square with a side of `block` samples, because it
/// varies across real glass.
pub(super) fn idle_dots(pattern: &Plane, [of_pattern, of_glass]: [&Plane; 2], block: u32) -> Plane {
    let (columns, rows) = (pattern.width().div_ceil(block), pattern.height().div_ceil(block));
    let pairs = || of_pattern.iter().zip(of_glass.iter()).filter(|(own, _)| **own != 0.0);
    let overall = pairs().map(|(own, glass)| own * glass).sum::<f32>()
        / pairs().map(|(own, _)| own * own).sum::<f32>().max(f32::EPSILON);
    let residual = |own: f32, glass: f32| glass - overall * own;
    let residuals = Vec::from_iter(pairs().step_by(5).map(|(&own, &glass)| residual(own, glass)));
    let max_residual = BLEMISH_DEVIATIONS * deviation(&residuals);
    // Each block has two sums: of the pattern times the glass, and of the pattern squared.
    let mut sums = vec![[0.0_f32; 2]; (columns * rows) as usize];
    for ((x, y, own), glass) in of_pattern.enumerate_pixels().zip(of_glass.iter()) {
        if residual(own[0], *glass).abs() > max_residual {
            continue;
        }
        let sum = &mut sums[(y / block * columns + x / block) as usize];
        *sum = [sum[0] + own[0] * glass, sum[1] + own[0] * own[0]];
    }
    let add = |a: [f32; 2], b: [f32; 2]| [a[0] + b[0], a[1] + b[1]];
    let whole = sums.iter().copied().fold([0.0; 2], add);
    let whole = whole.map(|sum| WHOLE_DISPLAY_WEIGHT * sum / sums.len() as f32);
    let ratios = Plane::from_fn(columns, rows, |column, row| {
        let near = |at: u32, count: u32| at.saturating_sub(1)..(at + 2).min(count);
        let around =
            near(row, rows).flat_map(|y| near(column, columns).map(move |x| y * columns + x));
        let [products, squares] = around.map(|index| sums[index as usize]).fold(whole, add);
        Luma([products / squares.max(f32::EPSILON)])
    });
    Plane::from_fn(pattern.width(), pattern.height(), |x, y| {
        let between = |at: u32, count: u32| {
            let position = (at as f32 / block as f32 - 0.5).clamp(0.0, (count - 1) as f32);
            (position as u32, (position as u32 + 1).min(count - 1), position.fract())
        };
        let ((left, right, across), (top, bottom, down)) = (between(x, columns), between(y, rows));
        let along =
            |row| ratios[(left, row)][0] * (1.0 - across) + ratios[(right, row)][0] * across;
        Luma([pattern[(x, y)][0] * (along(top) * (1.0 - down) + along(bottom) * down)])
    })
}
