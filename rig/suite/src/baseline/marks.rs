//! Finds the marks that stay in the same place from one unit to the next. They come from the bench,
//! such as dust on the lens or a reflection, and are not blemishes of the units.

use lcdrig_reports::Outcome;
use lcdrig_reports::record::{CheckName, Mark};

use super::unit::{MIN_UNITS, Unit};
use crate::limits::glass_baseline::{SEATING_TOLERANCE_MM, median};

/// A shared mark is recorded as at most this many times its median size. A unit on which it looks
/// larger has a real blemish in the same place.
const MAX_SIZE_OVER_MEDIAN: f64 = 2.0;

/// The marks that more than half of the units have in the same place.
pub(super) fn shared_marks(units: &[Unit]) -> Vec<Mark> {
    let marks_of = |unit: &Unit| {
        let checks = unit.checks().into_iter().map(|(_, check)| check);
        // A unit counts only if its glass was searched for marks.
        let tables = Vec::from_iter(checks.filter(|check| {
            check.is(CheckName::Blemishes)
                && (check.outcome != Outcome::Skip || !check.marks.is_empty())
        }));
        (!tables.is_empty()).then(|| tables.iter().flat_map(|table| table.marks.clone()).collect())
    };
    let each_unit: Vec<Vec<Mark>> = units.iter().filter_map(marks_of).collect();
    if each_unit.len() < MIN_UNITS { Vec::new() } else { shared_by_most(each_unit) }
}

/// Whether two marks lie in the same place. Large marks may be further apart, because the centre of
/// a large, soft mark is measured less precisely.
pub(super) fn coincide(one: &Mark, other: &Mark) -> bool {
    distance(one, other) <= SEATING_TOLERANCE_MM.max(one.size.min(other.size) / 2.0)
}

fn distance(one: &Mark, other: &Mark) -> f64 {
    (one.at[0] - other.at[0]).hypot(one.at[1] - other.at[1])
}

/// Takes each mark in turn, and keeps it if most units have one there. The marks that it matched
/// are then removed, so that it is not found again.
fn shared_by_most(mut each_unit: Vec<Vec<Mark>>) -> Vec<Mark> {
    let mut shared = Vec::new();
    for candidate in each_unit.concat() {
        let nearest = |marks: &Vec<Mark>| {
            let near = marks.iter().filter(|mark| coincide(mark, &candidate));
            near.min_by(|a, b| distance(a, &candidate).total_cmp(&distance(b, &candidate))).copied()
        };
        let found = Vec::from_iter(each_unit.iter().filter_map(nearest));
        if 2 * found.len() <= each_unit.len() {
            continue;
        }
        let median_of =
            |field: fn(&Mark) -> f64| median(found.iter().map(field).collect()).unwrap_or_default();
        let largest = found.iter().map(|mark| mark.size).fold(0.0, f64::max);
        let size = largest.min(MAX_SIZE_OVER_MEDIAN * median_of(|mark| mark.size));
        shared.push(Mark::new([median_of(|mark| mark.at[0]), median_of(|mark| mark.at[1])], size));
        each_unit.iter_mut().for_each(|marks| marks.retain(|mark| !found.contains(mark)));
    }
    shared
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_mark_that_most_units_have_in_one_place_is_shared() {
        let lamp = |shift: f64, size| Mark::new([20.0 + shift, 5.0], size);
        let dust = |across| Mark::new([across, 9.0], 0.2);
        let units = vec![
            vec![dust(3.0), lamp(-0.2, 0.8)],
            vec![lamp(0.0, 1.0), dust(3.1)],
            vec![dust(40.0)],
            vec![lamp(0.3, 0.9)],
            vec![],
        ];
        assert_eq!(shared_by_most(units), [lamp(0.0, 1.0)]);
    }
}
