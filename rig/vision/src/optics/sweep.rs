//! Finds the best and the usable contrast settings from a sweep of the setting.

use super::estimate::Estimate;

/// Contrast ratios that were measured at several settings, which are in volts or in a module's own
/// levels.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Sweep {
    /// Pairs of a setting and its ratio, sorted by setting.
    points: Vec<[f64; 2]>,
}

/// The range of settings around the best one that give a usable contrast.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Window {
    /// The lowest and the highest usable setting.
    pub ends: [f64; 2],
    /// The difference between those two settings.
    pub width: Estimate,
    /// Whether the range reaches an end of the sweep, and so may really be wider.
    pub is_open: bool,
}

impl Sweep {
    /// Records a ratio. A second ratio at the same setting replaces the first.
    pub fn add(&mut self, setting: f64, ratio: f64) {
        self.points.retain(|point| point[0] != setting);
        let index = self.points.partition_point(|point| point[0] < setting);
        self.points.insert(index, [setting, ratio]);
    }

    /// Each setting and its ratio, from the lowest setting up.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The setting at the top of a parabola through the highest point and its neighbours. `None` if
    /// that point is at an end of the sweep, because the top may then lie anywhere beyond it.
    pub fn best_setting(&self) -> Option<Estimate> {
        let around = self.points.get(self.highest()?.checked_sub(1)?..)?;
        let [[x0, y0], [x1, y1], [x2, y2]] = *around.first_chunk()?;
        // Halfway along a chord, a parabola has the slope of that chord.
        let (up, down) = ((y1 - y0) / (x1 - x0), (y1 - y2) / (x2 - x1));
        let fraction = if up + down > 0.0 { up / (up + down) } else { 0.5 };
        Some(Estimate::new((x0 + x1 + fraction * (x2 - x0)) / 2.0, (x2 - x0) / 4.0))
    }

    /// The range of settings in which the ratio is at least `usable`. `None` if there is no such
    /// setting.
    pub fn window(&self, usable: f64) -> Option<Window> {
        let top = self.highest().filter(|&top| self.points[top][1] >= usable)?;
        // This gives one end of the range, and the length of the sweep's step that crosses it.
        // There is no such step if the sweep ends first.
        let end = |outwards: Vec<&[f64; 2]>| {
            let crossing = outwards.windows(2).find(|pair| pair[1][1] < usable);
            crossing.map_or((outwards[outwards.len() - 1][0], None), |pair| {
                let (&[x0, y0], &[x1, y1]) = (pair[0], pair[1]);
                (x0 + (x1 - x0) * (y0 - usable) / (y0 - y1), Some((x1 - x0).abs()))
            })
        };
        let (low, low_step) = end(self.points[..=top].iter().rev().collect());
        let (high, high_step) = end(self.points[top..].iter().collect());
        let uncertainty = (low_step.unwrap_or(0.0) + high_step.unwrap_or(0.0)) / 2.0;
        Some(Window {
            ends: [low, high],
            width: Estimate::new(high - low, uncertainty),
            is_open: low_step.is_none() || high_step.is_none(),
        })
    }

    fn highest(&self) -> Option<usize> {
        (0..self.points.len()).max_by(|&a, &b| self.points[a][1].total_cmp(&self.points[b][1]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn swept(settings: &[f64], ratio: impl Fn(f64) -> f64) -> Sweep {
        let mut sweep = Sweep::default();
        settings.iter().for_each(|&setting| sweep.add(setting, ratio(setting)));
        sweep
    }

    #[test]
    fn uneven_steps_in_any_order_give_the_top_of_the_parabola() {
        let sweep = swept(&[25.0, 50.0, 40.0, 40.0], |x| 3.0 - (x - 42.0_f64).powi(2) / 200.0);
        assert!((sweep.best_setting().unwrap().value - 42.0).abs() < 1e-9);
        assert!(sweep.window(2.0).unwrap().is_open);
        assert!(sweep.window(3.5).is_none());
    }

    #[test]
    fn a_rising_sweep_has_no_best_setting_and_a_peaked_one_has_a_closed_window() {
        assert!(swept(&[1.0, 2.0, 3.0], |x| x).best_setting().is_none());
        let window = swept(&[0.0, 2.0, 4.0], |x| 3.0 - (x - 2.0_f64).abs()).window(2.0).unwrap();
        assert_eq!((window.ends, window.is_open), ([1.0, 3.0], false));
    }
}
