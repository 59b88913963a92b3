//! The faults that a simulated unit can have, and their names on the command line.
//!
//! Open and stuck electrodes are defined here. Optical and electrical faults each have a file.

mod electrical;
mod left_out;
mod optical;
mod places;

use std::fmt::{self, Display};

use lcdrig_bench::BenchFile;
use lcdrig_input::{InputError, suggest};
use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{Dot, Profile};
use rand::RngExt;

pub use self::electrical::ElectricalFault;
pub use self::left_out::LeftOut;
pub(crate) use self::optical::Severity;
pub use self::optical::{Mark, OpticalFault};
use self::places::FittedBackpack;
use crate::backpack;
use crate::random::Stream;

/// The names of the electrode faults. A name's index seeds the fault's place, so the order matters.
const ELECTRODE_FAULTS: [&str; 6] =
    ["dead-dot", "stuck-dot", "open-segment", "open-common", "dead-row", "blank"];

/// The state of one dot's electrodes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Electrode {
    Intact,
    Open,
    AlwaysDriven,
}

/// Something that is physically wrong with a simulated unit, and where it is.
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
    /// An optical fault, which takes a measurement of the glass or the backlight to find.
    Optical(OpticalFault),
    /// An electrical fault of the wiring, the controller or the supply.
    Electrical(ElectricalFault),
    /// A row of characters, numbered from 0, in which no dot turns on.
    DeadRow(usize),
    /// No dot turns on at all, though the controller and the backlight work.
    Blank,
}

impl Fault {
    /// Lists the names of the faults that this module can have. The `incoming` suite rejects a unit
    /// with any of them. A fault that only an assumed figure could judge is not listed.
    pub fn names(profile: &Profile) -> Vec<&'static str> {
        Self::listed_names(profile, None)
    }

    /// Lists the faults as [`Self::names`] does, for the module on this bench. A backpack has faults
    /// of its own, and keeps some others from being judged.
    pub fn names_on(profile: &Profile, bench: &BenchFile) -> Vec<&'static str> {
        Self::listed_names(profile, backpack_of(bench, 0))
    }

    /// Lists the faults that can be simulated but that [`Self::names_on`] leaves out.
    #[doc(hidden)]
    pub fn left_out(profile: &Profile, bench: &BenchFile) -> Vec<LeftOut> {
        let backpack = backpack_of(bench, 0);
        let left_out =
            |name| Some(LeftOut { name, reason: left_out::reason(name, profile, backpack)? });
        let mut all =
            Vec::from_iter(Self::all_names(profile, backpack).into_iter().filter_map(left_out));
        let is_unseen = |fault| left_out::needs_unknown_glyphs(fault, profile, backpack);
        if places::all(profile, backpack).iter().any(is_unseen) {
            let reason =
                "the module cannot be read, and only its ASCII characters are known".to_owned();
            all.push(LeftOut { name: "stuck-ddram:ADDRESS,7,0", reason });
        }
        all
    }

    fn listed_names(profile: &Profile, backpack: Option<FittedBackpack>) -> Vec<&'static str> {
        let mut names = Self::all_names(profile, backpack);
        names.retain(|name| left_out::reason(name, profile, backpack).is_none());
        names
    }

    fn all_names(profile: &Profile, backpack: Option<FittedBackpack>) -> Vec<&'static str> {
        let mut names = ELECTRODE_FAULTS.to_vec();
        // A blank display cannot be told from a dead booster or DC-DC converter.
        if places::dead_drive(profile).is_some() {
            names.retain(|&name| name != Self::Blank.name());
        }
        // If the only row is dead, the display is blank.
        if profile.size().rows() == 1 {
            names.retain(|&name| name != Self::DeadRow(0).name());
        }
        names.extend(optical_faults(profile, 0).iter().map(OpticalFault::name));
        for name in places::all(profile, backpack).iter().map(ElectricalFault::name) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// Reads a fault as `--fault` takes it: `dead-dot:ROW,COL`, `open-segment:LINE` and so on. If
    /// the text is only a name, the seed chooses the place.
    pub fn parse(text: &str, profile: &Profile, seed: u64) -> Result<Self, InputError> {
        Self::parse_with(text, profile, None, seed)
    }

    /// Reads a fault as [`Self::parse`] does, for the unit with this seed on this bench. It also
    /// takes the faults of the bench's backpack.
    pub fn parse_on(
        text: &str,
        profile: &Profile,
        bench: &BenchFile,
        seed: u64,
    ) -> Result<Self, InputError> {
        Self::parse_with(text, profile, backpack_of(bench, seed), seed)
    }

    fn parse_with(
        text: &str,
        profile: &Profile,
        backpack: Option<FittedBackpack>,
        seed: u64,
    ) -> Result<Self, InputError> {
        let (name, place) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
        let is_named = |known: &str| known.eq_ignore_ascii_case(name.trim());
        if let Some(fault) =
            optical_faults(profile, seed).into_iter().find(|fault| is_named(fault.name()))
        {
            return place
                .map_or(Ok(fault), |it| fault.with_numbers(it, profile))
                .map(Self::Optical);
        }
        let Some(kind) = ELECTRODE_FAULTS.into_iter().position(is_named) else {
            return parse_electrical(name.trim(), place, profile, backpack, seed)
                .map(Self::Electrical);
        };
        let fault_at = |dot: Dot| match ELECTRODE_FAULTS[kind] {
            "dead-dot" => Self::DeadDot(dot),
            "stuck-dot" => Self::StuckDot(dot),
            "open-segment" => Self::OpenSegment(profile.geometry.segment_line(dot)),
            "open-common" => Self::OpenCommon(profile.geometry.common_line(dot)),
            "dead-row" => Self::DeadRow(dot.cell().row),
            _ => Self::Blank,
        };
        let size = profile.size();
        let Some(place) = place else {
            // Each kind draws its own place, or two faults in one unit would hide each other.
            let seed = seed.wrapping_mul(31).wrapping_add(kind as u64);
            let mut random = Stream::ElectrodeFault.seeded(seed);
            let row = random.random_range(0..size.height());
            return Ok(fault_at(Dot { row, col: random.random_range(0..size.width()) }));
        };
        let numbers = parse_numbers(place);
        size.dots().map(fault_at).find(|fault| Some(fault.place()) == numbers).ok_or_else(|| {
            let first = fault_at(Dot { row: 0, col: 0 });
            let last = fault_at(Dot { row: size.height() - 1, col: size.width() - 1 });
            invalid_place(profile, place, [&first, &last])
        })
    }

    /// Returns the fault's name, as `lcdrig faults` lists it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::DeadDot(_) => ELECTRODE_FAULTS[0],
            Self::StuckDot(_) => ELECTRODE_FAULTS[1],
            Self::OpenSegment(_) => ELECTRODE_FAULTS[2],
            Self::OpenCommon(_) => ELECTRODE_FAULTS[3],
            Self::DeadRow(_) => ELECTRODE_FAULTS[4],
            Self::Blank => ELECTRODE_FAULTS[5],
            Self::Optical(fault) => fault.name(),
            Self::Electrical(fault) => fault.name(),
        }
    }

    /// Returns the `cause` that a correct diagnosis of this fault has in a record: the fault's
    /// name, with its place but without its strength.
    pub fn cause(&self) -> String {
        match self {
            Self::Optical(OpticalFault::Marked { .. } | OpticalFault::DeadColour(_)) => {
                self.name().to_owned()
            }
            // No test can tell a dead transistor from dead LEDs.
            Self::Electrical(ElectricalFault::DeadBacklightTransistor) => {
                OpticalFault::DeadBacklight.name().to_owned()
            }
            Self::Electrical(it) if it.has_strength() => self.name().to_owned(),
            _ => self.to_string(),
        }
    }

    pub(crate) fn optical(&self) -> Option<OpticalFault> {
        if let Self::Optical(fault) = *self { Some(fault) } else { None }
    }

    pub(crate) fn electrical(&self) -> Option<ElectricalFault> {
        if let Self::Electrical(fault) = *self { Some(fault) } else { None }
    }

    /// Returns what this fault does to a dot's electrodes, if it affects them.
    pub(crate) fn electrode_of(&self, dot: Dot, geometry: &Geometry) -> Option<Electrode> {
        match *self {
            Self::DeadDot(dead) if dead == dot => Some(Electrode::Open),
            Self::StuckDot(stuck) if stuck == dot => Some(Electrode::AlwaysDriven),
            Self::OpenSegment(line) if line == geometry.segment_line(dot) => Some(Electrode::Open),
            Self::OpenCommon(line) if line == geometry.common_line(dot) => Some(Electrode::Open),
            Self::DeadRow(row) if row == dot.cell().row => Some(Electrode::Open),
            Self::Blank => Some(Electrode::Open),
            _ => None,
        }
    }

    /// If this fault shorts a dot's line to another, returns the matching dot on the other line.
    pub(crate) fn shorted_to(&self, dot: Dot, geometry: &Geometry) -> Option<Dot> {
        let lines = |dot| [geometry.segment_line(dot), geometry.common_line(dot)];
        let (axis, first) = match *self {
            Self::Electrical(ElectricalFault::ShortedSegments(line)) => (0, line),
            Self::Electrical(ElectricalFault::ShortedCommons(line)) => (1, line),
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

fn backpack_of(bench: &BenchFile, seed: u64) -> Option<FittedBackpack> {
    let (_, pins) = backpack::address_and_pins(bench, seed)?;
    let switches_backlight = bench.backpack?.switches_backlight();
    Some(FittedBackpack { pins, reads: bench.wiring.reads, switches_backlight })
}

/// Returns one of each optical fault that the module can have, placed by the seed.
fn optical_faults(profile: &Profile, seed: u64) -> Vec<OpticalFault> {
    OpticalFault::all(profile, &mut Stream::OpticalFault.seeded(seed))
}

/// Finds the electrical fault with this name and place. Without a place, the seed chooses one.
fn parse_electrical(
    name: &str,
    place: Option<&str>,
    profile: &Profile,
    backpack: Option<FittedBackpack>,
    seed: u64,
) -> Result<ElectricalFault, InputError> {
    let mut named = places::all(profile, backpack);
    named.retain(|it| it.name().eq_ignore_ascii_case(name));
    let (Some(&first), Some(&last)) = (named.first(), named.last()) else {
        let error = InputError::new(format!("unknown fault `{name}` for the {}", profile.part));
        return Err(error.with_help(suggest(name, Fault::all_names(profile, backpack))));
    };
    let Some(place) = place else {
        let kind = first.name().bytes().map(u64::from).sum();
        let mut random = Stream::ElectricalFault.seeded(seed.wrapping_mul(4099).wrapping_add(kind));
        named.retain(|fault| !left_out::needs_unknown_glyphs(fault, profile, backpack));
        return Ok(named[random.random_range(0..named.len())]);
    };
    let numbers = parse_numbers(place);
    let placed = named.iter().find(|it| Some(it.numbers()) == numbers);
    placed.copied().ok_or_else(|| invalid_place(profile, place, [&first, &last]))
}

/// Reads numbers that are separated by commas, each in decimal or in hex after `0x`.
fn parse_numbers(place: &str) -> Option<Vec<usize>> {
    let number = |text: &str| match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => usize::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    };
    place.split(',').map(str::trim).map(number).collect()
}

/// Makes the error for a place that the module lacks. `ends` are the first and last valid places.
fn invalid_place(profile: &Profile, place: &str, ends: [&dyn Display; 2]) -> InputError {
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
            Self::Optical(fault) => fault.fmt(f),
            Self::Electrical(fault) => fault.fmt(f),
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
            assert!(names.len() >= 18, "{names:?}");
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
            assert_eq!(error.hint(), Some("write it from `dead-dot:0,0` to `dead-dot:15,39`"));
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
