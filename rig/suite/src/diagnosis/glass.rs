//! Works out which dots and lines of the glass are faulty, from all the pictures of a run.
//!
//! Larger faults are looked for first: dead rows of characters, then open lines, then shorted
//! lines, and last single dots. Each fault that is found removes the dots that it explains.

use std::collections::{BTreeMap, BTreeSet};

use lcdrig_lcd::Dot;
use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::profile::Geometry;
use lcdrig_reports::record::{CauseKind, Defect, DefectKind, Place};

use super::candidate::Candidate;
use super::category::Category;
use super::electrodes::{DotFault, LineFault, LineKind, MAX_LISTED_PLACES};
use super::pictures::{Comparison, DotHistory};

/// At least this many dots must agree before anything is concluded about a whole line.
const MIN_DOTS_ON_LINE: usize = 4;
/// A line or a row is dead only if it has this many dead dots for each dot that was seen on. A few
/// are allowed to be on, because a stuck dot shows even on an open line.
const DEAD_DOTS_PER_LIVE_DOT: usize = 7;

/// The dots that no fault has explained yet, each with how it has behaved.
type Unexplained = BTreeMap<Dot, DotHistory>;

/// Returns a candidate defect for each faulty row, line and dot among `dots`.
pub(super) fn candidates(
    geometry: &Geometry,
    pictures: &[Comparison],
    mut dots: Unexplained,
) -> Vec<Candidate> {
    let wrong = dots.values().filter(|history| history.was_wrong()).count();
    let is_blank = !dots.values().any(|history| history.seen_on);
    let mut candidates = if is_blank { Vec::new() } else { take_dead_rows(&mut dots) };
    for kind in LineKind::BOTH {
        candidates.extend(take_open_lines(geometry, kind, &mut dots));
    }
    candidates.extend(take_shorted_lines(geometry, pictures, &mut dots));
    for (&dot, history) in dots.iter().filter(|(_, history)| history.is_dead_or_stuck()) {
        let fault = if history.is_dead() { DotFault::Dead } else { DotFault::Stuck };
        candidates.push(fault.candidate(dot));
    }
    if candidates.len() > MAX_LISTED_PLACES || is_blank && candidates.len() > 1 {
        return vec![wrong_picture(format!("{wrong} dots are wrong"))];
    }
    let erratic = dots.values().filter(|history| history.is_erratic()).count();
    if erratic > 0 {
        candidates.push(wrong_picture(format!(
            "{erratic} dots can turn on and off, but did not show what was written"
        )));
    }
    candidates
}

fn wrong_picture(detail: String) -> Candidate {
    let defect = Defect::major(DefectKind::WrongPicture, detail);
    Candidate::new(Category::WrongContent, defect, "wrong picture")
}

/// Finds the rows of characters that are dead, and removes their dots from `dots`.
fn take_dead_rows(dots: &mut Unexplained) -> Vec<Candidate> {
    let mut rows = dead_groups(dots, |dot| dot.cell().row);
    // With seven open commons a row is nearly all dead too, but one line of its dots still works.
    rows.retain(|&row, _| {
        let live = dots.iter().filter(|(dot, history)| dot.cell().row == row && history.seen_on);
        live.count() < MIN_DOTS_ON_LINE
    });
    dots.retain(|dot, history| !rows.contains_key(&dot.cell().row) || history.seen_on);
    let candidate = |(row, dead): (usize, Vec<Dot>)| {
        let detail = format!("{} dots in character row {row} never turn on", dead.len());
        let mut defect = Defect::major(DefectKind::DeadRow, detail);
        defect.row = Some(Cell { row, column: 0 }.first_dot().row);
        Candidate::new(Category::CharacterRows, defect, format!("character row {row} dead"))
            .caused_by(CauseKind::DeadRow.at(Place::CharacterRow(row)))
    };
    rows.into_iter().map(candidate).collect()
}

/// Finds the lines of one kind that are open, and removes their dead dots from `dots`.
fn take_open_lines(geometry: &Geometry, kind: LineKind, dots: &mut Unexplained) -> Vec<Candidate> {
    let lines = dead_groups(dots, |dot| kind.line_of(geometry, dot));
    for dot in lines.values().flatten() {
        dots.remove(dot);
    }
    let candidate = |(line, dead): (usize, Vec<Dot>)| {
        let first = dead[0];
        let place = match kind {
            LineKind::Common => format!("from row {}", first.row),
            LineKind::Segment => format!("in column {}", first.col),
        };
        let detail = format!("{} dots on {} never turn on, {place}", dead.len(), kind.pin(line));
        LineFault::Open.candidate(kind, line, first, detail)
    };
    lines.into_iter().map(candidate).collect()
}

/// Sorts the dots into groups, such as lines or rows. Returns the dead dots of each group in which
/// nearly every dot that was driven is dead.
fn dead_groups(dots: &Unexplained, group_of: impl Fn(Dot) -> usize) -> BTreeMap<usize, Vec<Dot>> {
    let mut groups = BTreeMap::<usize, (Vec<Dot>, usize)>::new();
    for (&dot, history) in dots {
        let (dead, live) = groups.entry(group_of(dot)).or_default();
        dead.extend(history.is_dead().then_some(dot));
        *live += usize::from(history.seen_on);
    }
    groups.retain(|_, (dead, live)| {
        dead.len() >= MIN_DOTS_ON_LINE && *live * DEAD_DOTS_PER_LIVE_DOT <= dead.len()
    });
    groups.into_iter().map(|(group, (dead, _))| (group, dead)).collect()
}

/// Finds two neighbouring lines that are shorted together, and removes their wrong dots from
/// `dots`.
fn take_shorted_lines(
    geometry: &Geometry,
    pictures: &[Comparison],
    dots: &mut Unexplained,
) -> Option<Candidate> {
    // A shorted dot looks stuck if no picture has both lines off, so the first attempt includes
    // stuck dots. The second leaves them out, in case some really are stuck.
    [true, false].into_iter().find_map(|include_stuck| {
        let affected = dots
            .iter()
            .filter(|(_, history)| history.is_erratic() || include_stuck && history.wrongly_on);
        let affected = Vec::from_iter(affected.map(|(&dot, _)| dot));
        let candidate = LineKind::BOTH
            .into_iter()
            .find_map(|kind| short_between(geometry, kind, pictures, &affected))?;
        dots.retain(|dot, _| !affected.contains(dot));
        Some(candidate)
    })
}

/// Tests whether a short explains the `affected` dots. They must all lie on two neighbouring lines,
/// and each must have been wrong only when it should have differed from the dot on the other line.
fn short_between(
    geometry: &Geometry,
    kind: LineKind,
    pictures: &[Comparison],
    affected: &[Dot],
) -> Option<Candidate> {
    let lines: BTreeSet<usize> = affected.iter().map(|&dot| kind.line_of(geometry, dot)).collect();
    let [first, second] = Vec::from_iter(lines)[..] else { return None };
    let lines_of = |dot| (kind.line_of(geometry, dot), kind.crossing().line_of(geometry, dot));
    let follows_its_neighbour = |&dot: &Dot| {
        let (line, crossing) = lines_of(dot);
        let across_short = (if line == first { second } else { first }, crossing);
        geometry.size().dots().find(|&other| lines_of(other) == across_short).is_some_and(|other| {
            let mut wrong = pictures.iter().filter(|picture| picture.wrong.contains(&dot));
            wrong.all(|Comparison { prediction, .. }| {
                prediction.unspecified.get(other)
                    || prediction.frame.get(other) != prediction.frame.get(dot)
            })
        })
    };
    let is_short = first + 1 == second
        && affected.len() >= MIN_DOTS_ON_LINE
        && affected.iter().all(follows_its_neighbour);
    if !is_short {
        return None;
    }
    let detail = format!(
        "{} dots on {} and {} show what is written to the other line",
        affected.len(),
        kind.pin(first),
        kind.pin(second)
    );
    let cause = match kind {
        LineKind::Common => CauseKind::ShortedCommons,
        LineKind::Segment => CauseKind::ShortedSegments,
    };
    let mut defect = Defect::major(DefectKind::WrongPicture, detail)
        .caused_by(cause.at(Place::Lines([first, second])));
    defect.line = Some(first);
    Some(Candidate::new(Category::Lines, defect, format!("{kind}s {first} and {second} shorted")))
}
