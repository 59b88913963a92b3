//! Statistics: quantiles and means of any values, and local ones over a value for each dot.

use lcdrig_lcd::{Dot, Frame, Size};

/// Gaussian noise has a standard deviation of this many times its median absolute deviation.
pub(crate) const MAD_TO_DEVIATION: f32 = 1.483;

/// The value below which this `fraction` of the values lie, or zero if there are no values.
pub(crate) fn quantile(values: impl IntoIterator<Item = f32>, fraction: f32) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((last as f32 * fraction).round() as usize, f32::total_cmp).1
}

/// The greatest value minus the least.
pub(crate) fn span(values: impl IntoIterator<Item = f32> + Clone) -> f32 {
    quantile(values.clone(), 1.0) - quantile(values, 0.0)
}

pub(crate) fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(values, 0.5)
}

/// The median of the 7x7 dots around `dot`. In a window of that size, a dead row and a dead column
/// together are still a minority.
pub(crate) fn median_around(size: Size, dot: Dot, values: &[f32]) -> f32 {
    let near = |at: usize| at.saturating_sub(3)..=at + 3;
    let dots = near(dot.row).flat_map(|row| near(dot.col).map(move |col| Dot { row, col }));
    median(dots.filter_map(|dot| size.index(dot)).map(|index| values[index]))
}

/// Estimates the standard deviation from the median absolute deviation, so that a few outliers do
/// not change it.
pub(crate) fn deviation(values: &[f32]) -> f32 {
    let middle = median(values.iter().copied());
    MAD_TO_DEVIATION * median(values.iter().map(|value| (value - middle).abs()))
}

/// The arithmetic mean, or zero if there are no values.
pub(crate) fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, count), v| (sum + v, count + 1));
    sum / count.max(1) as f32
}

/// Thresholds each dot's level, which is 0 for off and 1 for on, at one half.
pub(crate) fn frame_of(size: Size, levels: &[f32]) -> Frame {
    let mut levels = levels.iter();
    Frame::from_fn(size, |_| levels.next().is_some_and(|&level| level > 0.5))
}

/// The values whose entry in `mask` equals `wanted`.
pub(crate) fn selected<T: Copy>(
    values: &[T],
    mask: &[bool],
    wanted: bool,
) -> impl Iterator<Item = T> {
    values.iter().zip(mask).filter(move |(_, flag)| **flag == wanted).map(|(value, _)| *value)
}

/// For every dot, the Gaussian-weighted mean of the `counted` values within about `radius` dots.
/// Where few are counted, the result tends to the mean over three times that radius, and then to
/// the mean over the whole display.
pub(crate) fn local_mean(size: Size, values: &[f32], counted: &[bool], radius: f32) -> Vec<f32> {
    let weights: Vec<f32> = counted.iter().map(|&counted| f32::from(counted)).collect();
    let weighted: Vec<f32> = values.iter().zip(&weights).map(|(v, weight)| v * weight).collect();
    let mut means = vec![mean(selected(values, counted, true)); values.len()];
    for deviation in [3.0 * radius, radius] {
        let sums = gaussian_sums(size, &weighted, deviation);
        for ((mean, sum), weight) in
            means.iter_mut().zip(sums).zip(gaussian_sums(size, &weights, deviation))
        {
            // The mean over the wider area is mixed in with the weight of one dot.
            *mean = (sum + *mean) / (weight + 1.0);
        }
    }
    means
}

/// Convolves the values with a Gaussian whose peak is 1, and whose standard deviation is in dots.
fn gaussian_sums(size: Size, values: &[f32], deviation: f32) -> Vec<f32> {
    let radius = (2.5 * deviation) as usize;
    let kernel: Vec<f32> =
        (0..=radius).map(|distance| (-0.5 * (distance as f32 / deviation).powi(2)).exp()).collect();
    let along = |values: &[f32], stride: usize, length: usize| -> Vec<f32> {
        let sum = |index: usize| {
            let at = index / stride % length;
            let start = index - at * stride;
            (at.saturating_sub(radius)..length.min(at + radius + 1))
                .map(|other| kernel[at.abs_diff(other)] * values[start + other * stride])
                .sum()
        };
        (0..values.len()).map(sum).collect()
    };
    along(&along(values, 1, size.width()), size.width(), size.height())
}
