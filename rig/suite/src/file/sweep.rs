//! Sweeps, which repeat steps with `{name}` replaced by each value in turn.

use lcdrig_input::{InputError, Source, TomlTable, TomlValue, suggest};
use toml::Spanned;
use toml::de::{DeArray, DeValue};

const MAX_SWEEP_VALUES: usize = 256;
const MAX_STEPS_IN_SUITE: usize = 5000;
/// The longest that a string may become by substitution, in bytes.
const MAX_TEXT_LENGTH: usize = 1000;

/// Counts a suite's steps while its sweeps are expanded, so that nested sweeps cannot fill the
/// memory.
#[derive(Default)]
pub(super) struct StepCounter(usize);

impl StepCounter {
    /// Counts one more step, and fails at that step if the suite now has too many.
    pub(super) fn count(&mut self, step: &TomlTable) -> Result<(), InputError> {
        self.0 += 1;
        if self.0 <= MAX_STEPS_IN_SUITE {
            return Ok(());
        }
        let problem =
            format!("with its sweeps expanded, the suite has over {MAX_STEPS_IN_SUITE} steps");
        let error = step.source().error(step.span(), problem);
        Err(error.with_help("sweep over fewer values, or split the suite"))
    }
}

/// A sweep's variable, with the value that it has in one iteration.
#[derive(Clone)]
pub(super) struct Binding<'a> {
    pub name: String,
    /// The value as text, for test names and reports. A value that is neither a string nor a
    /// number is labelled with its position in the sweep, from 1.
    pub label: String,
    value: TomlValue<'a>,
}

/// Reads the `sweep` and `over` keys of a table, and returns a binding for each iteration. The
/// values may refer to the variables of the enclosing sweeps, which are in `outer`.
pub(super) fn iterations<'a>(
    table: &TomlTable<'a>,
    outer: &[Binding<'a>],
) -> Result<Vec<Binding<'a>>, InputError> {
    let name: String = table.require("sweep")?;
    if !is_variable_name(&name) {
        return Err(table.error("sweep", "this is not a valid name", "use letters, `-` and `_`"));
    }
    let bind = |(index, value): (usize, &TomlValue<'a>)| {
        let value = substitute(table.source(), value, outer)?;
        let label = match value.get_ref() {
            DeValue::String(text) => text.to_string(),
            DeValue::Integer(number) => number.to_string(),
            DeValue::Float(number) => number.to_string(),
            _ => (index + 1).to_string(),
        };
        Ok(Binding { name: name.clone(), label, value })
    };
    table.require_items("over", MAX_SWEEP_VALUES)?.iter().enumerate().map(bind).collect()
}

/// Replaces each `{name}` in a string, or in the strings of a list. The innermost sweep of that
/// name provides the value.
///
/// A string that is only `{name}` becomes the value itself, so numbers and lists can be swept too.
pub(super) fn substitute<'a>(
    source: &Source,
    value: &TomlValue<'a>,
    bindings: &[Binding<'a>],
) -> Result<TomlValue<'a>, InputError> {
    let look_up = |name: &str| bindings.iter().rfind(|binding| binding.name == name);
    let error = |problem: String| source.error(value.span(), problem);
    let replaced = match value.get_ref() {
        _ if bindings.is_empty() => return Ok(value.clone()),
        DeValue::Array(items) => {
            let items = items.iter().map(|item| substitute(source, item, bindings));
            let items: DeArray = items.collect::<Result<_, _>>()?;
            // Nesting is refused because a list of swept lists could double in size at each level.
            if let Some(nested) =
                items.iter().find(|item| item.get_ref().is_array() || item.get_ref().is_table())
            {
                let error = source.error(nested.span(), "this list holds a list or a table");
                return Err(error.with_help("give only strings and numbers"));
            }
            DeValue::Array(items)
        }
        DeValue::String(text) => {
            let only_name = text.strip_prefix('{').and_then(|text| text.strip_suffix('}'));
            if let Some(binding) = only_name.and_then(look_up) {
                return Ok(binding.value.clone());
            }
            let mut pieces = text.split('{');
            let mut result = pieces.next().unwrap_or_default().to_owned();
            for piece in pieces {
                match piece.split_once('}').filter(|(name, _)| is_variable_name(name)) {
                    None => result.extend(["{", piece]),
                    Some((name, rest)) => {
                        let binding = look_up(name).ok_or_else(|| {
                            let known = bindings.iter().map(|binding| binding.name.as_str());
                            error(format!("no sweep sets `{name}`")).with_help(suggest(name, known))
                        })?;
                        result.extend([&binding.label, rest]);
                    }
                }
                if result.len() > MAX_TEXT_LENGTH {
                    return Err(error("this text is too long".to_owned()).with_help("shorten it"));
                }
            }
            DeValue::String(result.into())
        }
        other => other.clone(),
    };
    Ok(Spanned::new(value.span(), replaced))
}

fn is_variable_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphabetic() || matches!(c, '-' | '_'))
}
