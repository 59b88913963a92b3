//! A step as one line of text that stays the same however its file spells and lays it out.

use lcdrig_input::{Amps, Time, Volts};
use toml::de::{DeTable, DeValue};

/// These keys name a file. Where it lies makes no difference to the step.
const FILE_KEYS: [&str; 3] = ["replay", "flash", "frame"];
/// These keys may hold a number with its unit.
const QUANTITY_KEYS: [&str; 6] = ["min", "max", "wait", "within", "power", "contrast"];

/// The keys are in alphabetical order. Lots store this text, so its form must not change.
pub(super) fn step_in_words(step: &DeTable) -> String {
    let entry = |(key, value): (&str, &DeValue)| match value {
        _ if FILE_KEYS.contains(&key) => format!("{key} = FILE"),
        DeValue::String(text) if QUANTITY_KEYS.contains(&key) => {
            format!("{key} = {}", quantity_in_words(text))
        }
        _ => format!("{key} = {}", value_in_words(value)),
    };
    let pairs = step.iter().map(|(key, value)| (key.get_ref().as_ref(), value.get_ref()));
    let mut entries = Vec::from_iter(pairs.map(entry));
    entries.sort();
    format!("{{ {} }}", entries.join(", "))
}

fn quantity_in_words(text: &str) -> String {
    let time = text.parse().map(|time: Time| time.to_string());
    let current = |_| text.parse().map(|current: Amps| current.to_string());
    let voltage = |_| text.parse().map(|voltage: Volts| voltage.to_string());
    let words = time.or_else(current).or_else(voltage).unwrap_or_else(|_| text.replace(' ', ""));
    format!("\"{words}\"")
}

fn value_in_words(value: &DeValue) -> String {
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
            let items = Vec::from_iter(items.iter().map(|item| value_in_words(item.get_ref())));
            format!("[{}]", items.join(", "))
        }
        DeValue::Table(table) => step_in_words(table),
    }
}
