//! What the glass of good units looks like on one bench.
//!
//! Uneven light and a dirty lens affect every unit alike. A baseline records their effect, as a
//! contrast map and a list of marks, so that it is not taken for a defect of a unit.

use lcdrig_reports::record::{CheckName, Mark};

/// How far a unit may sit from its usual place in the fixture. A mark that belongs to the light or
/// the lens appears up to this far apart on two units.
pub(crate) const SEATING_TOLERANCE_MM: f64 = 1.0;

/// The check with which a unit's contrast map is recorded.
pub(crate) const CONTRAST_MAP_CHECK: CheckName = CheckName::Uniformity;

/// The contrast of each character cell, indexed by row and then by column.
pub(crate) type ContrastMap = Vec<Vec<f64>>;

/// What the good units on one bench had in common. It is empty without a limits file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct GlassBaseline {
    /// The typical contrast of each character, in percent of the median character's.
    pub contrast_map: Option<ContrastMap>,
    /// The marks that most good units had in the same place, which therefore belong to the light or
    /// the lens. Each has the largest size that a good unit showed there.
    pub marks: Vec<Mark>,
}

/// The character that is faintest in comparison with the same character of the good units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shortfall {
    /// How much of the good units' contrast the character lacks, from 0 to 100.
    pub percent: f64,
    /// The character's row, from 0.
    pub row: usize,
    /// The character's column, from 0.
    pub column: usize,
}

/// Measures `map-deviation`. The runner and `lcdrig baseline` must both pass a unit's map exactly
/// as the `uniformity` check records it, so that the learnt limit fits the measured value.
///
/// Each map is first scaled to its own median, and nothing is smoothed. The result is `None` if
/// the maps differ in shape, or if either has no contrast at its median.
pub(crate) fn largest_shortfall(unit: &[Vec<f64>], typical: &[Vec<f64>]) -> Option<Shortfall> {
    if !unit.iter().map(Vec::len).eq(typical.iter().map(Vec::len)) {
        return None;
    }
    let (unit, typical) = (scaled_to_median(unit)?, scaled_to_median(typical)?);
    let mut largest = Shortfall { percent: 0.0, row: 0, column: 0 };
    for (row, (own_row, typical_row)) in unit.iter().zip(&typical).enumerate() {
        for (column, (own, typical)) in own_row.iter().zip(typical_row).enumerate() {
            let percent = (100.0 * (1.0 - own / typical)).min(100.0);
            // A character that shows nothing on good units either cannot fall short.
            if *typical > 0.0 && percent > largest.percent {
                largest = Shortfall { percent, row, column };
            }
        }
    }
    Some(largest)
}

/// Scales a map to percent of its median. Returns `None` unless the median is above zero.
pub(crate) fn scaled_to_median(map: &[Vec<f64>]) -> Option<ContrastMap> {
    let middle = median(map.concat()).filter(|&middle| middle > 0.0)?;
    Some(map.iter().map(|row| row.iter().map(|cell| 100.0 * cell / middle).collect()).collect())
}

/// The median, or `None` if there are no values.
pub(crate) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some((values[last / 2] + values[last.div_ceil(2)]) / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortfall_is_measured_against_the_same_character_whatever_the_exposure() {
        let typical = [vec![50.0, 100.0, 100.0], vec![100.0, 100.0, 140.0]];
        let dimmer = [vec![25.0, 50.0, 50.0], vec![50.0, 50.0, 70.0]];
        assert_eq!(largest_shortfall(&dimmer, &typical).unwrap().percent, 0.0);

        let faded = [vec![25.0, 50.0, 50.0], vec![50.0, 50.0, 52.5]];
        let found = largest_shortfall(&faded, &typical);
        assert_eq!(found, Some(Shortfall { percent: 25.0, row: 1, column: 2 }));
    }

    #[test]
    fn maps_of_other_shapes_and_blank_ones_give_no_value() {
        let typical = [vec![100.0; 3], vec![100.0; 3]];
        assert_eq!(largest_shortfall(&[vec![100.0; 6]], &typical), None);
        assert_eq!(largest_shortfall(&[vec![0.0; 3], vec![0.0; 3]], &typical), None);
    }
}
