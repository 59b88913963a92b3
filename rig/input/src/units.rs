//! Quantities as people write them: `3.3 V`, `3V3`, `3300 mV`.

use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer, de};

/// A voltage, in volts.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Volts(pub f64);

/// A current, in amperes.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Amps(pub f64);

/// A duration that must be written with its unit, such as `40 ms`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub Duration);

/// Parses a number and its unit into SI units. `units` pairs the name of each accepted unit with
/// how many of that unit make one SI unit.
fn parse_quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim().to_lowercase().replace(['µ', 'μ'], "u");
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = number.trim();
    // "1,200" is refused, because it means 1.2 in some countries and 1200 in others.
    if number.split_once(',').is_some_and(|(_, decimals)| decimals.len() == 3) {
        return None;
    }
    let number: f64 = number.replace(',', ".").parse().ok()?;
    let (_, per_unit) = units.iter().find(|(name, _)| *name == unit)?;
    Some(number / per_unit).filter(|value| value.is_finite() && value.is_sign_positive())
}

impl FromStr for Volts {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // Schematics write 3.3 V as "3V3".
        let digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        let decimal = match text.trim().split_once(['V', 'v']) {
            Some((whole, tenths)) if digits(whole) && digits(tenths) => format!("{whole}.{tenths}"),
            _ => text.to_owned(),
        };
        parse_quantity(&decimal, &[("", 1.0), ("v", 1.0), ("mv", 1e3)])
            .map(Self)
            .ok_or_else(|| format!("`{text}` is not a voltage; write it like \"3.3 V\""))
    }
}

impl FromStr for Amps {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse_quantity(text, &[("a", 1.0), ("ma", 1e3), ("ua", 1e6)]).map(Self).ok_or_else(|| {
            format!("`{text}` is not a current; write it like \"1.2 mA\" (A, mA, uA)")
        })
    }
}

impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse_quantity(
            text,
            &[("min", 1.0 / 60.0), ("s", 1.0), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)],
        )
        .map(|seconds| Self(Duration::from_nanos((seconds * 1e9).round() as u64)))
        .ok_or_else(|| {
            format!("`{text}` is not a time; write it like \"40 ms\" (min, s, ms, us, ns)")
        })
    }
}

/// Rounds to three decimal places.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

impl Display for Volts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} V", rounded(self.0))
    }
}

impl Display for Amps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} mA", rounded(self.0 * 1e3))
    }
}

impl Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (per_second, unit) = match self.0.as_nanos() {
            ..1_000 => (1e9, "ns"),
            1_000..1_000_000 => (1e6, "µs"),
            1_000_000..1_000_000_000 => (1e3, "ms"),
            _ => (1.0, "s"),
        };
        write!(f, "{} {unit}", rounded(self.0.as_secs_f64() * per_second))
    }
}

struct QuantityVisitor<T>(PhantomData<T>);

impl<T: FromStr<Err = String>> de::Visitor<'_> for QuantityVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number and its unit, in quotes")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }
}

macro_rules! deserialize_by_parsing {
    ($($quantity:ty),+) => {$(
        impl<'de> Deserialize<'de> for $quantity {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(QuantityVisitor(PhantomData))
            }
        }
    )+};
}
deserialize_by_parsing!(Volts, Amps, Time);

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn spellings_of_one_voltage_are_equal() {
        for text in ["3.3", "3.3V", "3V3", "3300 mV", " 3,3 v "] {
            assert_eq!(text.parse(), Ok(Volts(3.3)), "{text}");
        }
    }

    #[test]
    fn ambiguous_or_impossible_quantities_are_refused() {
        for text in ["3,300 mV", "-5 V", "nan", "inf V", "5 A", ""] {
            assert!(text.parse::<Volts>().is_err(), "{text}");
        }
        assert!("40".parse::<Time>().is_err());
        assert!("1.2".parse::<Amps>().is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_printed_time_reads_back(nanos in 0..1_000_000u64) {
            let time = Time(Duration::from_nanos(nanos));
            prop_assert_eq!(time.to_string().parse(), Ok(time));
        }
    }
}
