//! Idle dots show faintly, in the pattern that they have when driven. This finds how faintly.

use image::{ImageBuffer, Luma};

use crate::field::deviation;

pub(super) type Plane = ImageBuffer<Luma<f32>, Vec<f32>>;

/// Where there are few dots, the whole display's figure counts for this share of an average block.
const WEIGHT_OF_WHOLE: f32 = 0.3;
/// A sample that lies this many standard deviations off the whole display's ratio is under a blemish.
const BLEMISH_DEVIATIONS: f32 = 5.0;

/// The light that the idle dots add to bare glass. It is negative where they are darker.
///
/// `pattern` is the change of light as the dots turn on. The two details are those of the pattern
/// and of the all-off picture. Their least-squares ratio is taken around each square of `block`
/// samples, because idle dots are stronger on one part of real glass than on another.
pub(super) fn idle_dots(pattern: &Plane, [of_pattern, of_glass]: [&Plane; 2], block: u32) -> Plane {
    let (columns, rows) = (pattern.width().div_ceil(block), pattern.height().div_ceil(block));
    let pairs = || of_pattern.iter().zip(of_glass.iter()).filter(|(own, _)| **own != 0.0);
    let overall = pairs().map(|(own, glass)| own * glass).sum::<f32>()
        / pairs().map(|(own, _)| own * own).sum::<f32>().max(f32::EPSILON);
    let misfit = |own: f32, glass: f32| glass - overall * own;
    let misfits = Vec::from_iter(pairs().step_by(5).map(|(&own, &glass)| misfit(own, glass)));
    let furthest = BLEMISH_DEVIATIONS * deviation(&misfits);
    // For each block, the sum of the details' products, and that of the pattern's squares.
    let mut sums = vec![[0.0_f32; 2]; (columns * rows) as usize];
    for ((x, y, own), glass) in of_pattern.enumerate_pixels().zip(of_glass.iter()) {
        if misfit(own[0], *glass).abs() > furthest {
            continue;
        }
        let sum = &mut sums[(y / block * columns + x / block) as usize];
        *sum = [sum[0] + own[0] * glass, sum[1] + own[0] * own[0]];
    }
    let add = |a: [f32; 2], b: [f32; 2]| [a[0] + b[0], a[1] + b[1]];
    let whole = sums.iter().copied().fold([0.0; 2], add);
    let whole = whole.map(|sum| WEIGHT_OF_WHOLE * sum / sums.len() as f32);
    let ratios = Plane::from_fn(columns, rows, |column, row| {
        let near = |at: u32, count: u32| at.saturating_sub(1)..(at + 2).min(count);
        let around =
            near(row, rows).flat_map(|y| near(column, columns).map(move |x| y * columns + x));
        let [products, squares] = around.map(|index| sums[index as usize]).fold(whole, add);
        Luma([products / squares.max(f32::EPSILON)])
    });
    Plane::from_fn(pattern.width(), pattern.height(), |x, y| {
        let between = |at: u32, count: u32| {
            let place = (at as f32 / block as f32 - 0.5).clamp(0.0, (count - 1) as f32);
            (place as u32, (place as u32 + 1).min(count - 1), place.fract())
        };
        let ((left, right, across), (top, bottom, down)) = (between(x, columns), between(y, rows));
        let along =
            |row| ratios[(left, row)][0] * (1.0 - across) + ratios[(right, row)][0] * across;
        Luma([pattern[(x, y)][0] * (along(top) * (1.0 - down) + along(bottom) * down)])
    })
}
