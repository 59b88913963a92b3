//! Reads and writes the `min` and `max` of a measurement, in suite files and in limits files.

use lcdrig_input::{Amps, InputError, Time, TomlTable};

use super::min_max::MinMax;

/// The unit in which a measurement and its limits are recorded.
///
/// A file may give a limit in any unit of the same kind. For example, `"0.3 s"` is read as 300 ms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LimitUnit {
    Milliamps,
    Milliseconds,
    Nanoseconds,
    Percent,
    /// The file gives a bare number, which is recorded as it is.
    Number,
}

impl LimitUnit {
    /// Reads the `min` and `max` keys of a table, and converts them to this unit.
    pub(crate) fn read_limits(self, table: &TomlTable) -> Result<MinMax<f64>, InputError> {
        let (min, max) = (self.read_limit(table, "min")?, self.read_limit(table, "max")?);
        if min.zip(max).is_some_and(|(min, max)| min > max) {
            return Err(table.error("max", "`max` is below `min`", "check both, and their units"));
        }
        Ok(MinMax { min, max })
    }

    fn read_limit(self, table: &TomlTable, key: &str) -> Result<Option<f64>, InputError> {
        let limit = match self {
            Self::Milliamps => table.get::<Amps>(key)?.map(|amps| amps.0 * 1e3),
            Self::Milliseconds => table.get::<Time>(key)?.map(|time| time.0.as_secs_f64() * 1e3),
            Self::Nanoseconds => table.get::<Time>(key)?.map(|time| time.0.as_secs_f64() * 1e9),
            Self::Number => table.get::<f64>(key)?,
            Self::Percent => {
                let error =
                    || table.error(key, "this is not a percentage", "write it like \"80%\"");
                let text = table.value(key).map(|value| value.get_ref().as_str());
                text.map(|text| text.and_then(parse_percent).ok_or_else(error)).transpose()?
            }
        };
        match limit {
            Some(value) if !(0.0..1e9).contains(&value) => {
                let problem = "this limit is negative, too large or not a number";
                Err(table.error(key, problem, "check the number and its unit"))
            }
            _ => Ok(limit),
        }
    }

    /// Formats a value with its unit, to three decimals. Lots store this text, so its form must not
    /// change.
    pub(crate) fn format(self, value: f64) -> String {
        let unit = match self {
            Self::Milliamps => " mA",
            Self::Milliseconds => " ms",
            Self::Nanoseconds => " ns",
            Self::Percent => "%",
            Self::Number => "",
        };
        format!("{}{unit}", (value * 1e3).round() / 1e3)
    }

    /// Formats a value as TOML that [`Self::read_limits`] can read back.
    pub(crate) fn format_toml(self, value: f64) -> String {
        match self {
            Self::Number => self.format(value),
            _ => format!("\"{}\"", self.format(value)),
        }
    }
}

/// Reads text such as `80%` or `12,5 %`, from 0 to 1000.
pub(super) fn parse_percent(text: &str) -> Option<f64> {
    let number = text.trim().strip_suffix('%')?.trim().replace(',', ".").parse().ok();
    number.filter(|percent| (0.0..=1000.0).contains(percent))
}
