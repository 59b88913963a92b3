//! Applies a datasheet's inspection tables to the blemishes that the camera found.
//!
//! There is a table for each kind of blemish. Its rows are bands of sizes, each with the number of
//! blemishes that it allows. A table may also limit their total, and how close together they lie.

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::{Blemish as Table, Crowding};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{self, CauseKind, DefectKind};
use lcdrig_vision::optics::{Blemish, Blemishes, Estimate, Shape};

use crate::limits::glass_baseline::SEATING_TOLERANCE_MM;

/// A mark of the bench may measure this many times as large as it did on the good units.
const SIZE_TOLERANCE: f64 = 1.25;

/// One blemish, sized as its table requires. Lengths are in millimetres.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    /// The index of the table that judges this blemish.
    table: usize,
    /// The kind of blemish that it looks like, even if the datasheet has no table for that kind.
    pub appearance: CauseKind,
    /// The blemish's centre, from the top left of the active area.
    pub position: [f64; 2],
    pub size: Estimate,
    length: f64,
}

impl Mark {
    /// Whether good units showed a mark in the same place that was about as large.
    pub(super) fn is_among(&self, known: &[record::Mark]) -> bool {
        known.iter().any(|known| {
            let distance = (known.at[0] - self.position[0]).hypot(known.at[1] - self.position[1]);
            distance <= SEATING_TOLERANCE_MM
                && self.length - self.size.uncertainty <= SIZE_TOLERANCE * known.size
        })
    }
}

/// Gives each blemish its table. Those that lie outside the inspected area, or that no table
/// covers, are left out.
pub(super) fn sort_into_tables(profile: &Profile, found: &[Blemish]) -> Vec<Mark> {
    let (inspection, areas) = (&profile.inspection, profile.geometry.areas());
    let is_inspected = |blemish: &&Blemish| {
        !inspection.active_area_only || areas.is_in_active_area(blemish.at, blemish.length / 2.0)
    };
    let mark = |it: &Blemish| classify(&inspection.blemishes, it.shape, it.at, it.size, it.length);
    found.iter().filter(is_inspected).filter_map(mark).collect()
}

/// Finds the table for a blemish, and sizes the blemish as that table requires. A blemish that has
/// no table of its own kind is judged as a spot.
fn classify(
    tables: &[Table],
    shape: Shape,
    position: [f64; 2],
    size: Estimate,
    length: f64,
) -> Option<Mark> {
    let table_of = |kind: DefectKind| tables.iter().position(|table| table.kind == kind.as_str());
    let (kind, appearance) = match shape {
        Shape::DisplaySpot => (DefectKind::DisplaySpot, CauseKind::DisplaySpot),
        Shape::Line => (DefectKind::Line, CauseKind::Line),
        Shape::Bubble => (DefectKind::Bubble, CauseKind::Bubble),
        Shape::FaintSpot => (DefectKind::UnclearSpot, CauseKind::Spot),
        _ => (DefectKind::Spot, CauseKind::Spot),
    };
    let own_table = table_of(kind);
    // The datasheets size a spot as the mean of its length and its width.
    let size_as_spot = Estimate::new((size.value + length) / 2.0, size.uncertainty);
    // The datasheets also judge a line as a spot if it is too wide for the table of lines.
    let fits = |table: Option<usize>, size: f64| {
        let largest = table.and_then(|table| tables[table].bands.last());
        largest.is_some_and(|band| size <= band.up_to)
    };
    let is_wide_line = shape == Shape::Line
        && !fits(own_table, size.value)
        && fits(table_of(DefectKind::Spot), size_as_spot.value - size_as_spot.uncertainty);
    let own_table = own_table.filter(|_| !is_wide_line);
    let size = if own_table.is_some() { size } else { size_as_spot };
    Some(Mark {
        table: own_table.or(table_of(DefectKind::Spot))?,
        appearance,
        position,
        size,
        length,
    })
}

/// The marks that one table judges. The other marks count only for its rule on spacing.
pub(super) struct MarksInTable<'a> {
    tables: &'a [Table],
    index: usize,
    all_marks: &'a [Mark],
}

impl<'a> MarksInTable<'a> {
    pub(super) fn new(profile: &'a Profile, index: usize, all_marks: &'a [Mark]) -> Self {
        Self { tables: &profile.inspection.blemishes, index, all_marks }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Mark> {
        self.all_marks.iter().filter(|mark| mark.table == self.index)
    }

    pub(super) fn for_record(&self) -> Vec<record::Mark> {
        self.iter().map(|mark| record::Mark::new(mark.position, mark.length)).collect()
    }

    /// Returns the outcome and its explanation. The table passes or fails only if it would do so at
    /// both ends of every size's uncertainty. It passes only if the camera resolves the smallest
    /// blemish that the table counts, or else the size that the suite gave as `down_to_mm`.
    pub(super) fn judge(&self, seen: &Blemishes, down_to_mm: Option<f64>) -> (Outcome, String) {
        let table = &self.tables[self.index];
        let resolved_mm = match DefectKind::from_name(&table.kind) {
            Some(DefectKind::Line) => seen.thinnest_line,
            Some(DefectKind::DisplaySpot) => seen.smallest_display_spot,
            // An unclear spot blocks half as much light as a black one, so it needs twice the area.
            Some(DefectKind::UnclearSpot) => seen.smallest_spot * std::f64::consts::SQRT_2,
            _ => seen.smallest_spot,
        };
        let uncounted = table.bands.iter().take_while(|band| band.count.is_none()).last();
        let counted_from_mm = uncounted.map_or(0.0, |band| band.up_to);
        let found =
            format!("{} found; this camera resolves {resolved_mm:.2} mm", self.iter().count());
        match [-1.0, 1.0].map(|uncertainties| self.broken_rule(uncertainties)) {
            [Some(rule), Some(_)] => (Outcome::Fail, rule),
            [Some(rule), None] | [None, Some(rule)] => {
                (Outcome::Skip, format!("too close to call, but it may be that {rule}"))
            }
            _ if resolved_mm <= counted_from_mm => (Outcome::Pass, found),
            _ if down_to_mm.is_some_and(|size| resolved_mm <= size) => (
                Outcome::Pass,
                format!("{found}; the table counts smaller ones too, so check for them by eye"),
            ),
            _ => (Outcome::Skip, format!("{found}, and the table counts smaller ones too")),
        }
    }

    /// Describes the first rule of the table that is broken, with every size first moved by this
    /// many of its uncertainties.
    fn broken_rule(&self, uncertainties: f64) -> Option<String> {
        let band_of = |mark: &Mark| {
            let size = mark.size.value + uncertainties * mark.size.uncertainty;
            let bands = self.tables[mark.table].bands.iter();
            bands.enumerate().find(|(_, band)| {
                size <= band.up_to && band.length.is_none_or(|most| mark.length <= most)
            })
        };
        let is_counted = |mark: &&Mark| band_of(mark).is_none_or(|(_, band)| band.count.is_some());
        let table = &self.tables[self.index];
        let too_large = self.iter().find(|mark| band_of(mark).is_none());
        if let Some(Mark { position: [x, y], size, .. }) = too_large {
            let digits = if size.uncertainty < 0.01 { 3 } else { 2 };
            let size = format!("{:.digits$} ± {:.digits$} mm", size.value, size.uncertainty);
            return Some(format!(
                "a blemish of {size}, at {x:.1} mm across and {y:.1} mm down, is too large"
            ));
        }
        for (index, band) in table.bands.iter().enumerate() {
            let is_in_band = |mark: &&Mark| band_of(mark).is_some_and(|(it, _)| it == index);
            let count = self.iter().filter(is_in_band).count();
            if let Some(most) = band.count.filter(|&most| count > most as usize) {
                return Some(format!("{count} measure up to {} mm, {}", band.up_to, allowed(most)));
            }
        }
        let count = self.iter().filter(is_counted).count();
        if let Some(most) = table.total.filter(|&most| count > most as usize) {
            return Some(format!("there are {count} in all, {}", allowed(most)));
        }
        let spaced = self.all_marks.iter().filter(|it| self.tables[it.table].crowding.is_some());
        let counted = self.iter().filter(is_counted);
        (table.crowding.and_then(|limit| too_close(limit, counted, spaced.filter(is_counted))))
            .or_else(|| too_close(table.dense?, self.iter(), self.iter()))
    }
}

/// Describes the broken rule, if too many of the `others` lie around one of the `centres`.
fn too_close<'a>(
    limit: Crowding,
    centres: impl Iterator<Item = &'a Mark>,
    others: impl Iterator<Item = &'a Mark>,
) -> Option<String> {
    let others = Vec::from_iter(others.map(|other| other.position));
    let count_around = |Mark { position: [x, y], .. }: &Mark| {
        others.iter().filter(|other| (other[0] - x).hypot(other[1] - y) <= limit.within).count()
    };
    let count = centres.map(count_around).max().filter(|&count| count > limit.count as usize)?;
    Some(format!("{count} lie within {} mm, {}", limit.within, allowed(limit.count)))
}

fn allowed(most: u32) -> String {
    match most {
        0 => "and none is allowed".to_owned(),
        1 => "and only 1 is allowed".to_owned(),
        _ => format!("and only {most} are allowed"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Describes the rule that these marks break, if any. Each mark is given as its size and its
    /// distance from the left, in millimetres.
    fn broken_rule(part: &str, kind: &str, marks: &[(f64, f64)]) -> Option<String> {
        let profile = Profile::built_in(part).unwrap();
        let table = profile.inspection.blemishes.iter().position(|it| it.kind == kind).unwrap();
        let mark = |&(size, x): &(f64, f64)| Mark {
            table,
            appearance: CauseKind::Spot,
            position: [x, 1.0],
            size: Estimate::new(size, 0.0),
            length: 2.8,
        };
        MarksInTable::new(&profile, table, &Vec::from_iter(marks.iter().map(mark))).broken_rule(0.0)
    }

    #[test]
    fn a_line_too_wide_for_its_table_is_a_spot_if_it_could_pass_as_one() {
        let tables = Profile::built_in("WH2004AR-TMI-JT").unwrap().inspection.blemishes;
        for (width, length, kind, size) in
            [(0.05, 0.25, "line", 0.05), (0.1, 0.3, "spot", 0.2), (0.1, 2.0, "line", 0.1)]
        {
            let width = Estimate::new(width, 0.0);
            let mark = classify(&tables, Shape::Line, [1.0, 1.0], width, length).unwrap();
            assert_eq!((tables[mark.table].kind.as_str(), mark.size.value), (kind, size));
        }
    }

    #[test]
    fn each_datasheet_s_sizes_counts_and_spacing_decide() {
        let (usual, other) = ("WH2004AR-TMI-JT", "WH2002A-NGG-CTLH");
        let three = [(0.15, 1.0), (0.15, 32.0), (0.15, 63.0)];
        let bubbles = [(0.4, 1.0), (0.4, 9.0), (0.9, 19.0), (0.9, 29.0)];
        for (part, kind, marks, expected) in [
            (usual, "spot", &[(0.28, 1.0)][..], Some("too large")),
            (other, "spot", &[(0.28, 1.0)], None),
            (usual, "spot", &three, Some("3 measure up to 0.2 mm, and only 2 are allowed")),
            (other, "spot", &three, None),
            (usual, "spot", &[(0.15, 1.0), (0.15, 20.0)], None),
            (other, "spot", &[(0.15, 1.0), (0.15, 20.0)], Some("2 lie within 30 mm")),
            (other, "spot", &[(0.1, 1.0); 9], None),
            (
                usual,
                "display-spot",
                &[(0.1, 1.0), (0.1, 2.0), (0.1, 3.0)],
                Some("3 lie within 3 mm"),
            ),
            (usual, "spot", &[(0.1, 1.0), (0.1, 2.0), (0.1, 3.0)], Some("3 lie within 3 mm")),
            (usual, "spot", &[(0.1, 1.0), (0.1, 2.0), (0.1, 9.0)], None),
            (usual, "bubble", &bubbles, Some("4 in all")),
            (usual, "bubble", &bubbles[1..], None),
            (usual, "line", &[(0.03, 1.0)], None),
            (usual, "line", &[(0.04, 1.0)], Some("too large")),
        ] {
            let found = broken_rule(part, kind, marks);
            let is_right = match (&found, expected) {
                (Some(found), Some(words)) => found.contains(words),
                (found, words) => found.is_none() && words.is_none(),
            };
            assert!(is_right, "{part} {kind} {marks:?}: {found:?}");
        }
    }
}
