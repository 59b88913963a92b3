//! Dots that respond, but too faintly.

use std::collections::BTreeMap;

use lcdrig_lcd::{Dot, Profile};
use lcdrig_reports::record::Defect;

use super::{MOST_PLACES, dot_defect};

/// `weak` has each dot's strength in percent. Half of a line's dots make that line weak.
pub(super) fn defects(profile: &Profile, mut weak: BTreeMap<Dot, f64>) -> Vec<Defect> {
    let (geometry, mut defects) = (&profile.geometry, Vec::new());
    for is_common in [true, false] {
        let line_of =
            |dot| if is_common { geometry.common_line(dot) } else { geometry.segment_line(dot) };
        let mut lines = BTreeMap::<usize, Vec<Dot>>::new();
        profile.size().dots().for_each(|dot| lines.entry(line_of(dot)).or_default().push(dot));
        for (line, dots) in lines {
            let count = dots.iter().filter(|dot| weak.contains_key(dot)).count();
            if 2 * count >= dots.len() {
                let least = dots.iter().filter_map(|dot| weak.remove(dot)).fold(f64::MAX, f64::min);
                let (kind, pin) =
                    if is_common { ("weak-common", "COM") } else { ("weak-segment", "SEG") };
                let detail = format!("{count} dots on {pin}{line} are faint, down to {least:.0}%");
                let mut defect = Defect::major(kind, detail);
                defect.line = Some(line);
                (defect.row, defect.col) =
                    (is_common.then_some(dots[0].row), (!is_common).then_some(dots[0].col));
                defects.push(defect);
            }
        }
    }
    if weak.len() > MOST_PLACES {
        defects.push(Defect::major("weak-dot", format!("{} dots are faint", weak.len())));
    } else {
        let faint = |(dot, share)| {
            dot_defect("weak-dot", dot, &format!("has {share:.0}% of the contrast around it"))
        };
        defects.extend(weak.into_iter().map(faint));
    }
    defects
}
