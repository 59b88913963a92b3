//! Dots that respond, but too faintly.

use std::collections::BTreeMap;

use lcdrig_lcd::{Dot, Profile};
use lcdrig_reports::record::Defect;

use super::glass::{Electrodes, MOST_PLACES, dot_suspect};
use super::suspect::{Aspect, Suspect};

/// `weak` has each dot's strength in percent. Half of a line's dots make that line weak.
pub(super) fn suspects(profile: &Profile, mut weak: BTreeMap<Dot, f64>) -> Vec<Suspect> {
    let mut suspects = Vec::new();
    for electrodes in Electrodes::BOTH {
        let mut lines = BTreeMap::<usize, Vec<Dot>>::new();
        for dot in profile.size().dots() {
            lines.entry(electrodes.line(&profile.geometry, dot)).or_default().push(dot);
        }
        for (line, dots) in lines {
            let count = dots.iter().filter(|dot| weak.contains_key(dot)).count();
            if 2 * count >= dots.len() {
                let least = dots.iter().filter_map(|dot| weak.remove(dot)).fold(f64::MAX, f64::min);
                let (_, pin) = electrodes.names();
                let detail = format!("{count} dots on {pin}{line} are faint, down to {least:.0}%");
                suspects.push(electrodes.suspect("weak", line, dots[0], detail));
            }
        }
    }
    if weak.len() > MOST_PLACES {
        let defect = Defect::major("weak-dot", format!("{} dots are faint", weak.len()));
        suspects.push(Suspect::new(Aspect::Weakness, defect, "many dots weak"));
    } else {
        let faint = |(dot, share)| {
            dot_suspect("weak", dot, &format!("has {share:.0}% of the contrast around it"))
        };
        suspects.extend(weak.into_iter().map(faint));
    }
    suspects
}
