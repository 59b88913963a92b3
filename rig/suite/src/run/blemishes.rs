//! Blemishes, held against the tables of the module's own sheet.

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::{Blemish as Table, Crowding};
use lcdrig_reports::{Outcome, record};
use lcdrig_vision::optics::{Blemish, Blemishes, Estimate, Shape};

/// In millimetres. Units sit this differently in a socket, which moves the marks of the lens.
const SAME_PLACE: f64 = 1.0;
/// A mark may be this many times as large as good units showed it.
const SAME_SIZE: f64 = 1.25;

/// One blemish, as its table sizes it.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    table: usize,
    /// What it looks like, even where its sheet has no table for that.
    pub looks: &'static str,
    pub at: [f64; 2],
    pub size: Estimate,
    length: f64,
}

impl Mark {
    /// Whether it is one of the marks that good units showed too, and is no larger than it was there.
    pub(crate) fn is_among(&self, known: &[record::Mark]) -> bool {
        known.iter().any(|known| {
            let distance = (known.at[0] - self.at[0]).hypot(known.at[1] - self.at[1]);
            distance <= SAME_PLACE && self.length - self.size.uncertainty <= SAME_SIZE * known.size
        })
    }
}

/// Those of the `found` that the sheet has a table for, in the area where it counts them.
pub(crate) fn marks(profile: &Profile, found: &[Blemish]) -> Vec<Mark> {
    let (inspection, area) = (&profile.inspection, profile.geometry.active_area);
    let counts = |it: &&Blemish| {
        let reach = it.length / 2.0;
        let is_inside = |axis: usize| (-reach..=area[axis] + reach).contains(&it.at[axis]);
        !inspection.active_area_only || is_inside(0) && is_inside(1)
    };
    let marked = |it: &Blemish| mark(&inspection.blemishes, it.shape, it.at, it.size, it.length);
    found.iter().filter(counts).filter_map(marked).collect()
}

fn mark(tables: &[Table], shape: Shape, at: [f64; 2], size: Estimate, length: f64) -> Option<Mark> {
    let table_of = |kind: &str| tables.iter().position(|table| table.kind == kind);
    let looks = match shape {
        Shape::DisplaySpot => "display-spot",
        Shape::Line => "line",
        Shape::Bubble => "bubble",
        _ => "spot",
    };
    let own = table_of(if shape == Shape::FaintSpot { "unclear-spot" } else { looks });
    // The sheets size a spot as the mean of its length and its width.
    let as_spot = Estimate::new((size.value + length) / 2.0, size.uncertainty);
    // They also judge a line that is too wide for its table as a spot.
    let fits = |table: Option<usize>, size: f64| {
        let largest = table.and_then(|table| tables[table].bands.last());
        largest.is_some_and(|band| size <= band.up_to)
    };
    let is_spot = shape == Shape::Line
        && !fits(own, size.value)
        && fits(table_of("spot"), as_spot.value - as_spot.uncertainty);
    let own = own.filter(|_| !is_spot);
    let size = if own.is_some() { size } else { as_spot };
    Some(Mark { table: own.or(table_of("spot"))?, looks, at, size, length })
}

/// One table's view of all the marks.
pub(crate) struct Ruling<'a> {
    tables: &'a [Table],
    index: usize,
    marks: &'a [Mark],
}

impl<'a> Ruling<'a> {
    pub(crate) fn new(profile: &'a Profile, index: usize, marks: &'a [Mark]) -> Self {
        Self { tables: &profile.inspection.blemishes, index, marks }
    }

    pub(crate) fn own(&self) -> impl Iterator<Item = &Mark> {
        self.marks.iter().filter(|mark| mark.table == self.index)
    }

    /// This table's marks, as a record keeps them.
    pub(crate) fn recorded(&self) -> Vec<record::Mark> {
        self.own().map(|mark| record::Mark::new(mark.at, mark.length)).collect()
    }

    /// It fails or passes only if it would at both ends of every size's uncertainty.
    /// The camera need not resolve blemishes below `down_to`.
    pub(crate) fn judge(&self, seen: &Blemishes, down_to: Option<f64>) -> (Outcome, String) {
        let table = &self.tables[self.index];
        let resolved = match table.kind.as_str() {
            "line" => seen.thinnest_line,
            "display-spot" => seen.smallest_display_spot,
            // It takes half of the light that a black one does.
            "unclear-spot" => seen.smallest_spot * std::f64::consts::SQRT_2,
            _ => seen.smallest_spot,
        };
        let free = table.bands.iter().take_while(|band| band.count.is_none()).last();
        let counted_from = free.map_or(0.0, |band| band.up_to);
        let found = format!("{} found; this camera resolves {resolved:.2} mm", self.own().count());
        match [-1.0, 1.0].map(|doubts| self.objection(doubts)) {
            [Some(objection), Some(_)] => (Outcome::Fail, objection),
            [Some(objection), None] | [None, Some(objection)] => {
                (Outcome::Skip, format!("too close to call, but it may be that {objection}"))
            }
            _ if resolved <= counted_from => (Outcome::Pass, found),
            _ if down_to.is_some_and(|size| resolved <= size) => (
                Outcome::Pass,
                format!(
                    "{found}; the sheet counts smaller ones too, which this test leaves to the eye"
                ),
            ),
            _ => (Outcome::Skip, format!("{found}, and the sheet counts smaller ones too")),
        }
    }

    /// With every size moved by this many of its uncertainties.
    fn objection(&self, doubts: f64) -> Option<String> {
        let band = |mark: &Mark| {
            let size = mark.size.value + doubts * mark.size.uncertainty;
            let bands = self.tables[mark.table].bands.iter();
            bands.enumerate().find(|(_, band)| {
                size <= band.up_to && band.length.is_none_or(|most| mark.length <= most)
            })
        };
        let is_counted = |mark: &&Mark| band(mark).is_none_or(|(_, band)| band.count.is_some());
        let table = &self.tables[self.index];
        if let Some(Mark { at: [x, y], size, .. }) = self.own().find(|mark| band(mark).is_none()) {
            let digits = if size.uncertainty < 0.01 { 3 } else { 2 };
            let size = format!("{:.digits$} ± {:.digits$} mm", size.value, size.uncertainty);
            return Some(format!(
                "one of {size}, {x:.1} mm across and {y:.1} mm down, is too large"
            ));
        }
        for (index, allowed) in table.bands.iter().enumerate() {
            let count =
                self.own().filter(|mark| band(mark).is_some_and(|it| it.0 == index)).count();
            if let Some(most) = allowed.count.filter(|&most| count > most as usize) {
                return Some(format!("{count} are up to {} mm, of {most} allowed", allowed.up_to));
            }
        }
        let count = self.own().filter(is_counted).count();
        if let Some(most) = table.total.filter(|&most| count > most as usize) {
            return Some(format!("there are {count} in all, of {most} allowed"));
        }
        let spaced = self.marks.iter().filter(|it| self.tables[it.table].crowding.is_some());
        let counted = self.own().filter(is_counted);
        (table.crowding.and_then(|most| crowd(most, counted, spaced.filter(is_counted))))
            .or_else(|| crowd(table.dense?, self.own(), self.own()))
    }
}

/// The objection, if too many of the `others` lie around one of the `centres`.
fn crowd<'a>(
    most: Crowding,
    centres: impl Iterator<Item = &'a Mark>,
    others: impl Iterator<Item = &'a Mark>,
) -> Option<String> {
    let others = Vec::from_iter(others.map(|other| other.at));
    let around = |Mark { at: [x, y], .. }: &Mark| {
        others.iter().filter(|other| (other[0] - x).hypot(other[1] - y) <= most.within).count()
    };
    let count = centres.map(around).max().filter(|&count| count > most.count as usize)?;
    Some(format!("{count} lie within {} mm, of {} allowed", most.within, most.count))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each mark is a size and a place across.
    fn objection(part: &str, kind: &str, marks: &[(f64, f64)]) -> Option<String> {
        let profile = Profile::built_in(part).unwrap();
        let table = profile.inspection.blemishes.iter().position(|it| it.kind == kind).unwrap();
        let mark = |&(size, x): &(f64, f64)| Mark {
            table,
            looks: "spot",
            at: [x, 1.0],
            size: Estimate::new(size, 0.0),
            length: 2.8,
        };
        Ruling::new(&profile, table, &Vec::from_iter(marks.iter().map(mark))).objection(0.0)
    }

    #[test]
    fn a_line_too_wide_for_its_table_is_a_spot_if_it_could_pass_as_one() {
        let tables = Profile::built_in("WH2004AR-TMI-JT").unwrap().inspection.blemishes;
        for (width, length, kind, size) in
            [(0.05, 0.25, "line", 0.05), (0.1, 0.3, "spot", 0.2), (0.1, 2.0, "line", 0.1)]
        {
            let width = Estimate::new(width, 0.0);
            let mark = mark(&tables, Shape::Line, [1.0, 1.0], width, length).unwrap();
            assert_eq!((tables[mark.table].kind.as_str(), mark.size.value), (kind, size));
        }
    }

    #[test]
    fn each_sheet_s_sizes_counts_and_spacing_decide() {
        let (usual, other) = ("WH2004AR-TMI-JT", "WH2002A-NGG-CTLH");
        let three = [(0.15, 1.0), (0.15, 32.0), (0.15, 63.0)];
        let bubbles = [(0.4, 1.0), (0.4, 9.0), (0.9, 19.0), (0.9, 29.0)];
        for (part, kind, marks, expected) in [
            (usual, "spot", &[(0.28, 1.0)][..], Some("too large")),
            (other, "spot", &[(0.28, 1.0)], None),
            (usual, "spot", &three, Some("3 are up to 0.2 mm, of 2 allowed")),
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
            let found = objection(part, kind, marks);
            let is_right = match (&found, expected) {
                (Some(found), Some(words)) => found.contains(words),
                (found, words) => found.is_none() && words.is_none(),
            };
            assert!(is_right, "{part} {kind} {marks:?}: {found:?}");
        }
    }
}
