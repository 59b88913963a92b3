//! Writes a baseline as a limits file with comments.

use super::good_units::GoodUnits;
use super::learning::{Learning, LearntMeasurement};
use crate::limits::FORMAT;
use crate::limits::definitions::definition_of;
use crate::limits::digest::digest;
use crate::limits::glass_baseline::{GlassBaseline, MAP_SOURCE};

const INTRODUCTION: &str = "\
# Limits that `lcdrig baseline` learnt from good units. Give this file to `lcdrig run` or
# `lcdrig lot` with `--limits`. You may change, add and remove lines under [limits].
";
const ABOUT_BASELINE: &str = "\
# What the limits were learnt from. lcdrig refuses this file for another module, and warns on
# another bench.
";
const ABOUT_MAP: &str = "\
# The contrast of each character on a typical good unit, in percent of the median character.
# `map-deviation` is the most that any character of a unit falls short of this.
";
const ABOUT_MARKS: &str = "\
# Marks that most units had in the same place, so that they belong to the light or the lens and
# count against no unit. Lengths are in millimetres, from the top left of the dots.
";
const ABOUT_LEARNT: &str = "\
# The limits as they were learnt. Leave these alone: reports call a limit above `baseline` while it
# is the same as here, and `limits file` once you have changed it. A learnt limit with `tests` holds
# only in those tests, since others may measure under other conditions.
";
const BEFORE_CHECKSUM: &str = "# `lcdrig baseline` tells by this whether the file was edited: ";

pub(super) fn text(good: &GoodUnits, learning: &Learning) -> String {
    let mut text = format!("{INTRODUCTION}format = {FORMAT}\n\n[limits]\n");
    text.extend(learning.measurements.iter().map(limit_lines));

    text += &format!("\n{ABOUT_BASELINE}[baseline]\n");
    text += &format!("module = {}\n", quoted(&good.module));
    text += &format!("units = {}\n", list(&good.serials()));
    text += &format!("bench = {}\n", quoted(&good.bench.file));
    text += &format!("simulated = {}\n", good.bench.simulated);
    text += &format!("equipment = {}\n", list(&good.bench.equipment));
    text += &glass_lines(&learning.glass);

    text += &format!("\n{ABOUT_LEARNT}[baseline.learnt]\n");
    for learnt in learning.measurements.iter().filter(|it| !it.limits.is_empty()) {
        let mut keys = limit_keys(learnt);
        keys += &format!(", definition = {}", definition_of(learnt.name));
        if !learnt.tests.is_empty() {
            keys += &format!(", tests = {}", list(&learnt.tests));
        }
        text += &format!("{} = {{ {keys} }}\n", learnt.name);
    }
    format!("{text}\n{BEFORE_CHECKSUM}{}\n", digest(text.trim_end()))
}

pub(super) fn is_unedited(text: &str) -> bool {
    let parts = text.rsplit_once(BEFORE_CHECKSUM);
    parts.is_some_and(|(body, checksum)| digest(body.trim_end()) == checksum.trim_end())
}

/// A comment on what the good units gave, and the limits if any were learnt.
fn limit_lines(learnt: &LearntMeasurement) -> String {
    let LearntMeasurement { name, written, range, limits, usual, .. } = learnt;
    let [lowest, highest] = range.map(|value| written.text(value));
    let mut lines = format!("\n# Good units gave a {name} from {lowest} to {highest}.\n");
    for &(side, value, origin) in usual {
        let is_replaced = limits.iter().any(|&(learnt_side, _)| learnt_side == side);
        let fate = if is_replaced { "is replaced" } else { "stays" };
        lines += &format!("# The {side} of {} ({origin}) {fate}.\n", written.text(value));
    }
    if !limits.is_empty() {
        lines += &format!("{name} = {{ {} }}\n", limit_keys(learnt));
    }
    lines
}

fn limit_keys(LearntMeasurement { written, limits, .. }: &LearntMeasurement) -> String {
    let keys =
        limits.iter().map(|&(side, value)| format!("{} = {}", side.key(), written.toml(value)));
    Vec::from_iter(keys).join(", ")
}

fn glass_lines(glass: &GlassBaseline) -> String {
    let mut lines = String::new();
    if let Some(map) = &glass.contrast_map {
        lines += &format!("\n{ABOUT_MAP}contrast-map = [\n");
        for row in map {
            let cells = Vec::from_iter(row.iter().map(|cell| format!("{cell:5.1}")));
            lines += &format!("  [{}],\n", cells.join(", "));
        }
        lines += &format!("]\nmap-definition = {}\n", definition_of(MAP_SOURCE));
    }
    if !glass.marks.is_empty() {
        lines += &format!("\n{ABOUT_MARKS}marks = [\n");
        for mark in &glass.marks {
            lines +=
                &format!("  {{ at = [{}, {}], size = {} }},\n", mark.at[0], mark.at[1], mark.size);
        }
        lines += "]\n";
    }
    lines
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn list(texts: &[String]) -> String {
    format!("[{}]", Vec::from_iter(texts.iter().map(|text| quoted(text))).join(", "))
}
