//! Groups the dots that turn on too faintly into weak lines and single weak dots.

use std::collections::BTreeMap;

use lcdrig_lcd::Dot;
use lcdrig_lcd::profile::Geometry;
use lcdrig_reports::record::{Defect, DefectKind};

use super::candidate::Candidate;
use super::category::Category;
use super::electrodes::{DotFault, LineFault, LineKind, MAX_LISTED_PLACES};

/// `weak` holds each faint dot's contrast, as a percentage of that of the dots around it. A line is
/// weak if at least half of its dots are.
pub(super) fn candidates(geometry: &Geometry, mut weak: BTreeMap<Dot, f64>) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for kind in LineKind::BOTH {
        let mut lines = BTreeMap::<usize, Vec<Dot>>::new();
        for dot in geometry.size().dots() {
            lines.entry(kind.line_of(geometry, dot)).or_default().push(dot);
        }
        for (line, dots) in lines {
            let count = dots.iter().filter(|dot| weak.contains_key(dot)).count();
            if 2 * count >= dots.len() {
                let least = dots.iter().filter_map(|dot| weak.remove(dot)).fold(f64::MAX, f64::min);
                let pin = kind.pin(line);
                let detail = format!(
                    "{count} dots on {pin} are faint, down to {least:.0}% of normal contrast"
                );
                candidates.push(LineFault::Weak.candidate(kind, line, dots[0], detail));
            }
        }
    }
    if weak.len() > MAX_LISTED_PLACES {
        let defect = Defect::major(DefectKind::WeakDot, format!("{} dots are faint", weak.len()));
        candidates.push(Candidate::new(Category::WeakDots, defect, "many dots weak"));
    } else {
        candidates
            .extend(weak.into_iter().map(|(dot, percent)| DotFault::Weak(percent).candidate(dot)));
    }
    candidates
}
