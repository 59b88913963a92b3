//! Writes a step as one line of text that does not depend on its file's spelling or layout.
//!
//! A lot stores these lines, and compares them when it is resumed, so their form must not change.

use lcdrig_input::{Amps, Time, Volts};
use toml::de::{DeTable, DeValue};

/// The keys that name a file. The path is written as `FILE`, because moving the file does not
/// change the step.
const FILE_KEYS: [&str; 3] = ["replay", "flash", "frame"];
/// The keys that may hold a number with its unit.
const QUANTITY_KEYS: [&str; 6] = ["min", "max", "wait", "within", "power", "contrast"];

/// Writes a step as an inline TOML table, with its keys in alphabetical order.
pub(super) fn canonical_text(step: &DeTable) -> String {
    let entry = |(key, value): (&str, &DeValue)| match value {
        _ if FILE_KEYS.contains(&key) => format!("{key} = FILE"),
        DeValue::String(text) if QUANTITY_KEYS.contains(&key) => {
            format!("{key} = {}", canonical_quantity(text))
        }
        _ => format!("{key} = {}", canonical_value(value)),
    };
    let pairs = step.iter().map(|(key, value)| (key.get_ref().as_ref(), value.get_ref()));
    let mut entries = Vec::from_iter(pairs.map(entry));
    entries.sort();
    format!("{{ {} }}", entries.join(", "))
}

/// Writes a time, a current or a voltage in one way, so that `0.05 s` and `50ms` come out alike.
fn canonical_quantity(text: &str) -> String {
    let time = text.parse().map(|time: Time| time.to_string());
    let current = |_| text.parse().map(|current: Amps| current.to_string());
    let voltage = |_| text.parse().map(|voltage: Volts| voltage.to_string());
    let canonical =
        time.or_else(current).or_else(voltage).unwrap_or_else(|_| text.replace(' ', ""));
    format!("\"{canonical}\"")
}

fn canonical_value(value: &DeValue) -> String {
    match value {
        DeValue::String(text) => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .map_or(number.to_string(), |number| number.to_string()),
        DeValue::Float(number) => {
            number.as_str().parse().map_or(number.to_string(), |number: f64| number.to_string())
        }
        DeValue::Boolean(flag) => flag.to_string(),
        DeValue::Datetime(time) => time.to_string(),
        DeValue::Array(items) => {
            let items = Vec::from_iter(items.iter().map(|item| canonical_value(item.get_ref())));
            format!("[{}]", items.join(", "))
        }
        DeValue::Table(table) => canonical_text(table),
    }
}
