//! Statistics over a value for each dot.

use lcdrig_lcd::{Dot, Frame, Size};

/// The value that this share of the others lie below. Zero if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((last as f32 * share).round() as usize, f32::total_cmp).1
}

/// From the least to the greatest.
pub(crate) fn span(values: impl IntoIterator<Item = f32> + Clone) -> f32 {
    quantile(values.clone(), 1.0) - quantile(values, 0.0)
}

pub(crate) fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(values, 0.5)
}

/// Over a window in which a dead row and a dead column together are still a minority.
pub(crate) fn median_around(size: Size, dot: Dot, values: &[f32]) -> f32 {
    let near = |at: usize| at.saturating_sub(3)..=at + 3;
    let dots = near(dot.row).flat_map(|row| near(dot.col).map(move |col| Dot { row, col }));
    median(dots.filter_map(|dot| size.index(dot)).map(|index| values[index]))
}

/// The standard deviation of the noise, whatever a few outliers do.
pub(crate) fn deviation(values: &[f32]) -> f32 {
    let middle = median(values.iter().copied());
    1.483 * median(values.iter().map(|value| (value - middle).abs()))
}

/// Zero if there are no values.
pub(crate) fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, count), v| (sum + v, count + 1));
    sum / count.max(1) as f32
}

/// The dots whose level is past halfway from off to on.
pub(crate) fn frame_of(size: Size, levels: &[f32]) -> Frame {
    let mut levels = levels.iter();
    Frame::from_fn(size, |_| levels.next().is_some_and(|&level| level > 0.5))
}

/// The values of the dots that are marked `wanted`.
pub(crate) fn selected<T: Copy>(
    values: &[T],
    marks: &[bool],
    wanted: bool,
) -> impl Iterator<Item = T> {
    values.iter().zip(marks).filter(move |(_, mark)| **mark == wanted).map(|(value, _)| *value)
}

/// At every dot, the mean of the `counted` values within about `reach` dots.
/// Where there are few, it leans on ever wider means.
pub(crate) fn local_mean(size: Size, values: &[f32], counted: &[bool], reach: f32) -> Vec<f32> {
    let weights: Vec<f32> = counted.iter().map(|&counted| f32::from(counted)).collect();
    let weighted: Vec<f32> = values.iter().zip(&weights).map(|(v, weight)| v * weight).collect();
    let mut means = vec![mean(selected(values, counted, true)); values.len()];
    for deviation in [3.0 * reach, reach] {
        let sums = blurred(size, &weighted, deviation);
        for ((mean, sum), weight) in
            means.iter_mut().zip(sums).zip(blurred(size, &weights, deviation))
        {
            // The wider mean counts as one dot.
            *mean = (sum + *mean) / (weight + 1.0);
        }
    }
    means
}

/// Sums under a Gaussian whose peak is 1.
fn blurred(size: Size, values: &[f32], deviation: f32) -> Vec<f32> {
    let reach = (2.5 * deviation) as usize;
    let kernel: Vec<f32> =
        (0..=reach).map(|away| (-0.5 * (away as f32 / deviation).powi(2)).exp()).collect();
    let along = |values: &[f32], stride: usize, length: usize| -> Vec<f32> {
        let sum = |index: usize| {
            let at = index / stride % length;
            let start = index - at * stride;
            (at.saturating_sub(reach)..length.min(at + reach + 1))
                .map(|other| kernel[at.abs_diff(other)] * values[start + other * stride])
                .sum()
        };
        (0..values.len()).map(sum).collect()
    };
    along(&along(values, 1, size.width()), size.width(), size.height())
}
