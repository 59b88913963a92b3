//! What can be wrong with a simulated unit.

use std::fmt::{self, Display};

use lcdrig_input::{InputError, suggest};
use lcdrig_lcd::profile::{Geometry, Interface};
use lcdrig_lcd::{CELL_HEIGHT, Dot, Profile};
use rand::RngExt;

use crate::{Flaw, Malfunction, Stream, random};

const NAMES: [&str; 6] =
    ["dead-dot", "stuck-dot", "open-segment", "open-common", "dead-row", "blank"];

/// What a fault has done to one dot's electrodes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Electrode {
    Sound,
    Open,
    AlwaysDriven,
}

/// A fault and its place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// A dot that never turns on.
    DeadDot(Dot),
    /// A dot that is always on.
    StuckDot(Dot),
    /// A broken segment line, numbered from 1: a column of dots never turns on.
    OpenSegment(usize),
    /// A broken common line, numbered from 1: a row of dots never turns on.
    OpenCommon(usize),
    /// One that takes an optical measurement to find.
    Optical(Flaw),
    /// One of the wiring, the controller or the supply.
    Electrical(Malfunction),
    /// A row of characters, numbered from 0, in which no dot turns on.
    DeadRow(usize),
    /// No dot turns on at all, though the controller and the backlight work.
    Blank,
}

impl Fault {
    /// The names of the faults that this module can have. `incoming` rejects every one.
    pub fn names(profile: &Profile) -> Vec<&'static str> {
        let mut names = NAMES.to_vec();
        // On an ST7032i, a blank display cannot be told from `dead-booster`.
        names.retain(|&name| name != Self::Blank.name() || profile.interface != Interface::I2c);
        names.extend(flaws(profile, 0).iter().map(Flaw::name));
        for name in Malfunction::all(profile).iter().map(Malfunction::name) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// Reads `dead-dot:ROW,COL`, `open-segment:LINE` and so on. A bare name is placed by the seed.
    pub fn parse(text: &str, profile: &Profile, seed: u64) -> Result<Self, InputError> {
        let (name, place) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
        let is_named = |known: &str| known.eq_ignore_ascii_case(name.trim());
        if let Some(flaw) = flaws(profile, seed).into_iter().find(|flaw| is_named(flaw.name())) {
            return place.map_or(Ok(flaw), |it| flaw.with_numbers(it, profile)).map(Self::Optical);
        }
        let Some(kind) = NAMES.into_iter().position(is_named) else {
            return malfunction(name.trim(), place, profile, seed).map(Self::Electrical);
        };
        let through = |dot: Dot| match NAMES[kind] {
            "dead-dot" => Self::DeadDot(dot),
            "stuck-dot" => Self::StuckDot(dot),
            "open-segment" => Self::OpenSegment(profile.geometry.segment_line(dot)),
            "open-common" => Self::OpenCommon(profile.geometry.common_line(dot)),
            "dead-row" => Self::DeadRow(dot.row / CELL_HEIGHT),
            _ => Self::Blank,
        };
        let size = profile.size();
        let Some(place) = place else {
            // Each kind draws its own place, or two faults in one unit would hide each other.
            let mut random = random(seed.wrapping_mul(31).wrapping_add(kind as u64), Stream::Fault);
            let row = random.random_range(0..size.height());
            return Ok(through(Dot { row, col: random.random_range(0..size.width()) }));
        };
        let numbers = numbers(place);
        size.dots().map(through).find(|fault| Some(fault.place()) == numbers).ok_or_else(|| {
            let first = through(Dot { row: 0, col: 0 });
            let last = through(Dot { row: size.height() - 1, col: size.width() - 1 });
            no_place(profile, place, [&first, &last])
        })
    }

    /// The name that `lcdrig faults` lists.
    pub fn name(&self) -> &'static str {
        match self {
            Self::DeadDot(_) => NAMES[0],
            Self::StuckDot(_) => NAMES[1],
            Self::OpenSegment(_) => NAMES[2],
            Self::OpenCommon(_) => NAMES[3],
            Self::DeadRow(_) => NAMES[4],
            Self::Blank => NAMES[5],
            Self::Optical(flaw) => flaw.name(),
            Self::Electrical(malfunction) => malfunction.name(),
        }
    }

    /// The `cause` that a record should give: its name, with its place but not its strength.
    pub fn cause(&self) -> String {
        match self {
            Self::Optical(Flaw::Marked { .. }) => self.name().to_owned(),
            Self::Electrical(it) if it.has_strength() => self.name().to_owned(),
            _ => self.to_string(),
        }
    }

    pub(crate) fn effect(&self, dot: Dot, geometry: &Geometry) -> Option<Electrode> {
        match *self {
            Self::DeadDot(dead) if dead == dot => Some(Electrode::Open),
            Self::StuckDot(stuck) if stuck == dot => Some(Electrode::AlwaysDriven),
            Self::OpenSegment(line) if line == geometry.segment_line(dot) => Some(Electrode::Open),
            Self::OpenCommon(line) if line == geometry.common_line(dot) => Some(Electrode::Open),
            Self::DeadRow(row) if row == dot.row / CELL_HEIGHT => Some(Electrode::Open),
            Self::Blank => Some(Electrode::Open),
            _ => None,
        }
    }

    /// The dot across a short from this one, if it is on a shorted line.
    pub(crate) fn shorted_to(&self, dot: Dot, geometry: &Geometry) -> Option<Dot> {
        let lines = |dot| [geometry.segment_line(dot), geometry.common_line(dot)];
        let (axis, first) = match *self {
            Self::Electrical(Malfunction::ShortedSegments(line)) => (0, line),
            Self::Electrical(Malfunction::ShortedCommons(line)) => (1, line),
            _ => return None,
        };
        let mut wanted = lines(dot);
        wanted[axis] = match wanted[axis].checked_sub(first)? {
            0 => first + 1,
            1 => first,
            _ => return None,
        };
        geometry.size().dots().find(|&other| lines(other) == wanted)
    }

    fn place(&self) -> Vec<usize> {
        match *self {
            Self::DeadDot(dot) | Self::StuckDot(dot) => vec![dot.row, dot.col],
            Self::OpenSegment(line) | Self::OpenCommon(line) => vec![line],
            Self::DeadRow(row) => vec![row],
            Self::Optical(_) | Self::Electrical(_) | Self::Blank => Vec::new(),
        }
    }
}

fn flaws(profile: &Profile, seed: u64) -> Vec<Flaw> {
    Flaw::all(profile, &mut random(seed, Stream::Flaw))
}

fn malfunction(
    name: &str,
    place: Option<&str>,
    profile: &Profile,
    seed: u64,
) -> Result<Malfunction, InputError> {
    let mut named = Malfunction::all(profile);
    named.retain(|it| it.name().eq_ignore_ascii_case(name));
    let (Some(first), Some(last)) = (named.first(), named.last()) else {
        let error = InputError::new(format!("unknown fault `{name}` for the {}", profile.part));
        return Err(error.with_help(suggest(name, Fault::names(profile))));
    };
    let Some(place) = place else {
        let kind = first.name().bytes().map(u64::from).sum();
        let mut random = random(seed.wrapping_mul(4099).wrapping_add(kind), Stream::Malfunction);
        return Ok(named[random.random_range(0..named.len())]);
    };
    let numbers = numbers(place);
    let placed = named.iter().find(|it| Some(it.numbers()) == numbers);
    placed.copied().ok_or_else(|| no_place(profile, place, [first, last]))
}

/// In decimal, or in hex after `0x`.
fn numbers(place: &str) -> Option<Vec<usize>> {
    let number = |text: &str| match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => usize::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    };
    place.split(',').map(str::trim).map(number).collect()
}

fn no_place(profile: &Profile, place: &str, ends: [&dyn Display; 2]) -> InputError {
    let [first, last] = ends.map(ToString::to_string);
    let range =
        if first == last { format!("as `{first}`") } else { format!("from `{first}` to `{last}`") };
    InputError::new(format!("the {} has no place `{place}` for this fault", profile.part))
        .with_help(format!("write it {range}"))
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place: Vec<String> = self.place().iter().map(usize::to_string).collect();
        match self {
            Self::Optical(flaw) => flaw.fmt(f),
            Self::Electrical(malfunction) => malfunction.fmt(f),
            Self::Blank => f.write_str(self.name()),
            _ => write!(f, "{}:{}", self.name(), place.join(",")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seeded_fault_prints_as_text_that_names_the_same_fault() {
        for profile in Profile::all_built_in() {
            let names = Fault::names(&profile);
            assert!(names.len() >= 25, "{names:?}");
            for (seed, name) in (0..80).zip(names.iter().cycle()) {
                let fault = Fault::parse(name, &profile, seed).unwrap();
                assert_eq!(Fault::parse(&fault.to_string(), &profile, seed + 1).unwrap(), fault);
            }
        }
    }

    #[test]
    fn a_place_off_the_glass_is_refused_with_the_range() {
        let profile = Profile::built_in("WH0802A-YGK-CT").unwrap();
        for text in ["dead-dot:16,0", "dead-dot:0,40", "dead-dot:3", "dead-dot:-1,2", "dead-dot:"] {
            let error = Fault::parse(text, &profile, 0).unwrap_err();
            assert_eq!(error.mend(), Some("write it from `dead-dot:0,0` to `dead-dot:15,39`"));
        }
        for text in [
            "weak-dot:16,0",
            "spot:9",
            "spot:0.3,99,1",
            "spot:NaN",
            "ghosting:1",
            "line:",
            "stuck-ddram:0x28,0,0",
            "no-module:1",
            "dead-booster",
        ] {
            assert!(Fault::parse(text, &profile, 0).is_err(), "{text}");
        }
    }
}
