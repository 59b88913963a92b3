//! Writes a baseline as a limits file, with comments for the person who may edit it.

use super::good_units::GoodUnits;
use super::learning::{Learning, LearntMeasurement};
use crate::limits::FORMAT;
use crate::limits::definitions::definition;
use crate::limits::digest::digest;
use crate::limits::glass_baseline::{CONTRAST_MAP_CHECK, GlassBaseline};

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
# Marks that most units had in the same place. They come from the light or the lens, so they are
# not counted as blemishes. Lengths are in millimetres, from the top left of the dots.
";
const ABOUT_LEARNT: &str = "\
# The limits as they were learnt. Do not edit these. Reports give a limit's origin as `baseline`
# while it is the same as here, and as `limits file` once you have changed it. A learnt limit with
# `tests` applies only in those tests, since others may measure under other conditions.
";
/// The start of the file's last line. Existing files are recognised by it, so it must not change.
const CHECKSUM_PREFIX: &str = "# `lcdrig baseline` tells by this whether the file was edited: ";

pub(super) fn limits_file(good: &GoodUnits, learning: &Learning) -> String {
    let mut text = format!("{INTRODUCTION}format = {FORMAT}\n\n[limits]\n");
    text.extend(learning.measurements.iter().map(limit_lines));

    text += &format!("\n{ABOUT_BASELINE}[baseline]\n");
    text += &format!("module = {}\n", quoted(&good.module));
    text += &format!("units = {}\n", list(&good.serials()));
    text += &format!("bench = {}\n", quoted(&good.bench.file));
    text += &format!("simulated = {}\n", good.bench.simulated);
    text += &format!("equipment = {}\n", list(good.bench.equipment.as_deref().unwrap_or_default()));
    text += &glass_lines(&learning.glass);

    text += &format!("\n{ABOUT_LEARNT}[baseline.learnt]\n");
    for learnt in learning.measurements.iter().filter(|learnt| !learnt.limits.is_empty()) {
        let mut keys = limit_keys(learnt);
        keys += &format!(", definition = {}", definition(learnt.name));
        if let Some(tests) = &learnt.tests {
            keys += &format!(", tests = {}", list(tests));
        }
        text += &format!("{} = {{ {keys} }}\n", learnt.name);
    }
    format!("{text}\n{CHECKSUM_PREFIX}{}\n", digest(text.trim_end()))
}

/// Whether the checksum on a file's last line still matches the text above it.
pub(super) fn is_unedited(text: &str) -> bool {
    let parts = text.rsplit_once(CHECKSUM_PREFIX);
    parts.is_some_and(|(body, checksum)| digest(body.trim_end()) == checksum.trim_end())
}

/// The lines for one measurement under `[limits]`: comments on the good units' range and on the
/// usual limits, and then the learnt limits if there are any.
fn limit_lines(learnt: &LearntMeasurement) -> String {
    let LearntMeasurement { name, unit, limits, usual, .. } = learnt;
    let (lowest, highest) = (unit.format(learnt.lowest), unit.format(learnt.highest));
    let mut lines = format!("\n# Good units gave a {name} from {lowest} to {highest}.\n");
    for (side, limit) in usual.each() {
        let effect = if limits.get(side).is_some() { "is replaced" } else { "stays" };
        let (value, origin) = (unit.format(limit.value), limit.origin);
        lines += &format!("# The {side} of {value} ({origin}) {effect}.\n");
    }
    if !limits.is_empty() {
        lines += &format!("{name} = {{ {} }}\n", limit_keys(learnt));
    }
    lines
}

/// The learnt limits as TOML keys, such as `min = "55%"`.
fn limit_keys(LearntMeasurement { unit, limits, .. }: &LearntMeasurement) -> String {
    let keys =
        limits.each().map(|(side, value)| format!("{} = {}", side.key(), unit.format_toml(value)));
    Vec::from_iter(keys).join(", ")
}

/// The contrast map and the marks, where the baseline has them.
fn glass_lines(glass: &GlassBaseline) -> String {
    let mut lines = String::new();
    if let Some(map) = &glass.contrast_map {
        lines += &format!("\n{ABOUT_MAP}contrast-map = [\n");
        for row in map {
            let cells = Vec::from_iter(row.iter().map(|cell| format!("{cell:5.1}")));
            lines += &format!("  [{}],\n", cells.join(", "));
        }
        lines += &format!("]\nmap-definition = {}\n", definition(CONTRAST_MAP_CHECK));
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
