//! The single sampling plans of ANSI/ASQ Z1.4, for the two AQLs that Winstar's datasheets use.

use std::fmt::{self, Display};
use std::str::FromStr;

use lcdrig_reports::lot::Severity;

/// The inspection level, which sets how large the sample is for a given lot size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Special level S-1.
    S1,
    /// Special level S-2.
    S2,
    /// Special level S-3.
    S3,
    /// Special level S-4.
    S4,
    /// General level I.
    I,
    /// General level II, the usual one.
    #[default]
    II,
    /// General level III.
    III,
    /// 100% inspection, in which every unit is tested.
    All,
}

/// Each level's name, in the order of the enum's variants.
const LEVELS: [(Level, &str); 8] = [
    (Level::S1, "S-1"),
    (Level::S2, "S-2"),
    (Level::S3, "S-3"),
    (Level::S4, "S-4"),
    (Level::I, "I"),
    (Level::II, "II"),
    (Level::III, "III"),
    (Level::All, "100%"),
];

/// The standard's table I: the largest lot size in each band, and the band's code letters for the
/// levels S-1 to III.
const CODE_LETTERS: [(usize, &str); 15] = [
    (8, "AAAAAAB"),
    (15, "AAAAABC"),
    (25, "AABBBCD"),
    (50, "ABBCCDE"),
    (90, "BBCCCEF"),
    (150, "BBCDDFG"),
    (280, "BCDEEGH"),
    (500, "BCDEFHJ"),
    (1_200, "CCEFGJK"),
    (3_200, "CDEGHKL"),
    (10_000, "CDFGJLM"),
    (35_000, "CDFHKMN"),
    (150_000, "DEGJLNP"),
    (500_000, "DEGJMPQ"),
    (usize::MAX, "DEHKNQR"),
];

/// A column of the standard's table II-A (normal) or II-B (tightened), with its arrows resolved.
/// Each entry has the last code letter that leads to a plan, the plan's sample size, and its
/// acceptance number.
type Column = &'static [(char, usize, usize)];

#[rustfmt::skip]
const fn column(aql: Aql, is_tightened: bool) -> Column {
    match (aql.hundredths, is_tightened) {
        (65, false) => &[('G', 20, 0), ('J', 80, 1), ('K', 125, 2), ('L', 200, 3), ('M', 315, 5),
            ('N', 500, 7), ('P', 800, 10), ('Q', 1250, 14), ('R', 2000, 21)],
        (65, true) => &[('G', 32, 0), ('K', 125, 1), ('L', 200, 2), ('M', 315, 3),
            ('N', 500, 5), ('P', 800, 8), ('Q', 1250, 12), ('R', 2000, 18)],
        (_, false) => &[('D', 5, 0), ('F', 20, 1), ('G', 32, 2), ('H', 50, 3), ('J', 80, 5),
            ('K', 125, 7), ('L', 200, 10), ('M', 315, 14), ('R', 500, 21)],
        (_, true) => &[('D', 8, 0), ('G', 32, 1), ('H', 50, 2), ('J', 80, 3),
            ('K', 125, 5), ('L', 200, 8), ('M', 315, 12), ('R', 500, 18)],
    }
}

/// An acceptance quality limit (AQL): the worst share of bad units that is still acceptable on
/// average. Parse one from `0.65` or `2.5`, the two that lcdrig has tables for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aql {
    /// The AQL in hundredths of a percent.
    hundredths: u16,
}

impl Aql {
    /// The AQL for major defects if the datasheet gives none.
    pub(crate) const MAJOR: Self = Self { hundredths: 65 };
    /// The AQL for minor defects if the datasheet gives none.
    pub(crate) const MINOR: Self = Self { hundredths: 250 };

    /// The AQL in percent.
    pub fn percent(self) -> f64 {
        f64::from(self.hundredths) / 100.0
    }
}

impl FromStr for Aql {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let percent = text.trim().trim_end_matches('%').trim().replace(',', ".").parse().ok();
        let known = [Self::MAJOR, Self::MINOR].into_iter().find(|it| Some(it.percent()) == percent);
        known.ok_or_else(|| format!("lcdrig has no table for an AQL of {text}; use 0.65 or 2.5"))
    }
}

impl FromStr for Level {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let bare =
            |name: &str| name.to_uppercase().replace(['-', ' ', '%'], "").replace("ALL", "100");
        let known = LEVELS.iter().find(|(_, name)| bare(name) == bare(text));
        known.map(|(level, _)| *level).ok_or_else(|| {
            format!("there is no level `{text}`; use one of {}", LEVELS.map(|it| it.1).join(", "))
        })
    }
}

impl Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(LEVELS[*self as usize].1)
    }
}

/// How many units to draw, and how many of them may be bad.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SamplingPlan {
    /// The standard's sample size code letter, or `None` for 100% inspection.
    pub code_letter: Option<char>,
    /// The number of units to test, which is never more than the lot has.
    pub sample_size: usize,
    /// The acceptance number: the most bad units with which the lot is accepted.
    pub accept: usize,
    /// The rejection number: the fewest bad units with which the lot is rejected.
    pub reject: usize,
}

impl SamplingPlan {
    /// Looks up the plan for a lot.
    ///
    /// The standard has no plan for 100% inspection. At [`Level::All`], a lot is accepted if its
    /// share of bad units is within the AQL.
    pub fn new(lot_size: usize, level: Level, aql: Aql, severity: Severity) -> Self {
        let letters = CODE_LETTERS.iter().find(|(largest, _)| lot_size <= *largest);
        let code_letter = letters.and_then(|(_, letters)| letters.chars().nth(level as usize));
        let column = column(aql, severity == Severity::Tightened);
        let entry = code_letter
            .and_then(|letter| column.iter().find(|(last_letter, ..)| letter <= *last_letter));
        let (sample_size, accept) = match entry {
            Some(&(_, sample_size, accept)) => (sample_size.min(lot_size), accept),
            None => (lot_size, (lot_size as u128 * u128::from(aql.hundredths) / 10_000) as usize),
        };
        Self { code_letter, sample_size, accept, reject: accept + 1 }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn full_inspection_allows_bad_units_up_to_the_aql() {
        let accept = |size, aql| SamplingPlan::new(size, Level::All, aql, Severity::Normal).accept;
        assert_eq!([153, 154, 2000].map(|size| accept(size, Aql::MAJOR)), [0, 1, 13]);
        assert_eq!([39, 40].map(|size| accept(size, Aql::MINOR)), [0, 1]);
    }

    #[test]
    fn levels_and_aqls_are_parsed_as_people_write_them() {
        assert!(LEVELS.iter().all(|(level, _)| level.to_string().parse() == Ok(*level)));
        assert_eq!(["s4", "ii", "all"].map(str::parse), [Level::S4, Level::II, Level::All].map(Ok));
        assert_eq!(["0,65", "2.50 %"].map(str::parse), [Aql::MAJOR, Aql::MINOR].map(Ok));
        assert!("1.0".parse::<Aql>().is_err() && "IV".parse::<Level>().is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn tightening_never_eases_a_plan_and_a_lot_can_always_be_rejected(
            size in prop_oneof![1..300_usize, 1..2_000_000_usize], level in 0..8_usize, is_major: bool,
        ) {
            let aql = if is_major { Aql::MAJOR } else { Aql::MINOR };
            let [normal, tightened] = [Severity::Normal, Severity::Tightened]
                .map(|severity| SamplingPlan::new(size, LEVELS[level].0, aql, severity));
            prop_assert!(tightened.sample_size >= normal.sample_size && tightened.accept <= normal.accept);
            prop_assert!(normal.reject <= normal.sample_size && tightened.sample_size <= size);
        }
    }
}
