//! Sweeps: the same steps again, with `{name}` replaced by each value in turn.

use lcdrig_input::{InputError, suggest};
use toml::Spanned;
use toml::de::DeValue;

use super::keys::{Keys, Value};

const MOST_VALUES: usize = 256;
const MOST_STEPS: usize = 5000;
const LONGEST_TEXT: usize = 1000;

/// Counts steps as sweeps are spread out, so that nested ones cannot fill the memory.
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    pub(super) fn spend(&mut self, step: &Keys) -> Result<(), InputError> {
        self.0 += 1;
        if self.0 <= MOST_STEPS {
            return Ok(());
        }
        let problem = format!("with its sweeps spread out, the suite has over {MOST_STEPS} steps");
        Err(step.error("", problem, "sweep over fewer values, or split the suite"))
    }
}

/// One turn of a sweep.
#[derive(Clone)]
pub(super) struct Binding<'a> {
    pub name: String,
    /// The value in names and reports. A list goes by its number in the sweep.
    pub label: String,
    value: Value<'a>,
}

/// The turns of the sweep that a table describes.
pub(super) fn turns<'a>(
    keys: &Keys<'a>,
    outer: &[Binding<'a>],
) -> Result<Vec<Binding<'a>>, InputError> {
    let name: String = keys.require("sweep")?;
    if !is_name(&name) {
        return Err(keys.error("sweep", "this is not a name", "use letters, `-` and `_`"));
    }
    let turn = |(index, value): (usize, &Value<'a>)| {
        let value = substituted(keys, value, outer)?;
        let label = match value.get_ref() {
            DeValue::String(text) => text.to_string(),
            DeValue::Integer(number) => number.to_string(),
            DeValue::Float(number) => number.to_string(),
            _ => (index + 1).to_string(),
        };
        Ok(Binding { name: name.clone(), label, value })
    };
    keys.some_items("over", MOST_VALUES)?.iter().enumerate().map(turn).collect()
}

/// A string that is only `{name}` becomes the value itself, so numbers and lists can be swept too.
pub(super) fn substituted<'a>(
    keys: &Keys,
    value: &Value<'a>,
    bindings: &[Binding<'a>],
) -> Result<Value<'a>, InputError> {
    let inner = |value| substituted(keys, value, bindings);
    let bound = |name: &str| bindings.iter().rfind(|binding| binding.name == name);
    let error = |problem: String| keys.source.error(value.span(), problem);
    let replaced = match value.get_ref() {
        _ if bindings.is_empty() => return Ok(value.clone()),
        DeValue::Array(items) => {
            // Lists of swept lists would double in size with each level.
            let items: toml::de::DeArray = items.iter().map(inner).collect::<Result<_, _>>()?;
            if let Some(nested) =
                items.iter().find(|item| item.get_ref().is_array() || item.get_ref().is_table())
            {
                let error = keys.source.error(nested.span(), "this list holds a list or a table");
                return Err(error.with_help("give plain values"));
            }
            DeValue::Array(items)
        }
        DeValue::String(text) => {
            let whole = text.strip_prefix('{').and_then(|text| text.strip_suffix('}'));
            if let Some(binding) = whole.and_then(bound) {
                return Ok(binding.value.clone());
            }
            let mut pieces = text.split('{');
            let mut result = pieces.next().unwrap_or_default().to_owned();
            for piece in pieces {
                match piece.split_once('}').filter(|(name, _)| is_name(name)) {
                    None => result.extend(["{", piece]),
                    Some((name, rest)) => {
                        let binding = bound(name).ok_or_else(|| {
                            let known = bindings.iter().map(|binding| binding.name.as_str());
                            error(format!("no sweep sets `{name}`")).with_help(suggest(name, known))
                        })?;
                        result.extend([&binding.label, rest]);
                    }
                }
                if result.len() > LONGEST_TEXT {
                    return Err(error("this text is too long".to_owned()).with_help("shorten it"));
                }
            }
            DeValue::String(result.into())
        }
        other => other.clone(),
    };
    Ok(Spanned::new(value.span(), replaced))
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphabetic() || matches!(c, '-' | '_'))
}
