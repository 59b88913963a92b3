//! Reads a TOML table key by key, with errors that point at the key or value at fault.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{InputError, Source, suggest};

/// The key that selects which other keys a section may have.
const KIND: &str = "kind";

/// A TOML value, with its position in the file.
#[doc(hidden)]
pub type TomlValue<'a> = Spanned<DeValue<'a>>;

/// A table from [`Source::toml`], with the file that it came from.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct TomlTable<'a> {
    source: &'a Source,
    whole: &'a TomlValue<'a>,
    entries: &'a DeTable<'a>,
}

impl<'a> TomlTable<'a> {
    /// Fails if `value` is not a table.
    pub fn new(source: &'a Source, value: &'a TomlValue<'a>) -> Result<Self, InputError> {
        let entries = value.get_ref().as_table().ok_or_else(|| {
            let problem = format!("expected a table, found {}", value.get_ref().type_str());
            source.error(value.span(), problem).with_help("write it as { key = value }")
        })?;
        Ok(Self { source, whole: value, entries })
    }

    /// The file that the table is in.
    pub fn source(&self) -> &'a Source {
        self.source
    }

    /// The table's byte range in the file. For a `[section]`, this is the range of its heading.
    pub fn span(&self) -> Range<usize> {
        self.whole.span()
    }

    /// Refuses any key that is not in `known`, and suggests the closest known one.
    pub fn allow(&self, known: &[&str]) -> Result<(), InputError> {
        self.allow_and_suggest(known, known)
    }

    /// Refuses any key that is not in `known`, and suggests the closest of `suggestions`.
    pub fn allow_and_suggest(
        &self,
        known: &[&str],
        suggestions: &[&str],
    ) -> Result<(), InputError> {
        let Some(key) = self.entries.keys().find(|key| !known.contains(&key.get_ref().as_ref()))
        else {
            return Ok(());
        };
        let error = self.source.error(key.span(), format!("unknown key `{:.40}`", key.get_ref()));
        Err(error.with_help(suggest(key.get_ref(), suggestions.iter().copied())))
    }

    /// The unconverted value of `key`, if the table has that key.
    pub fn value(&self, key: &str) -> Option<&'a TomlValue<'a>> {
        self.entries.get(key)
    }

    /// Converts the value of `key`, if the table has that key.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, InputError> {
        self.value(key).map(|value| self.source.deserialize(value)).transpose()
    }

    /// Converts the value of `key`, which the table must have.
    pub fn require<T: DeserializeOwned>(&self, key: &str) -> Result<T, InputError> {
        self.get(key)?.ok_or_else(|| self.missing(key))
    }

    /// The items of the list under `key`. A single value counts as a list of one item, and a
    /// missing key as an empty list.
    pub fn items(&self, key: &str) -> &'a [TomlValue<'a>] {
        self.value(key).map_or(&[], |value| {
            value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items)
        })
    }

    /// The items of the list under `key`, of which there must be from 1 to `most`.
    pub fn require_items(&self, key: &str, most: usize) -> Result<&'a [TomlValue<'a>], InputError> {
        match self.items(key) {
            _ if self.value(key).is_none() => Err(self.missing(key)),
            items if (1..=most).contains(&items.len()) => Ok(items),
            items => {
                let problem = format!("`{key}` has {} items", items.len());
                Err(self.error(key, problem, format!("give from 1 to {most}")))
            }
        }
    }

    /// Converts the list under `key`, which must have from 1 to `most` items.
    pub fn list<T: DeserializeOwned>(&self, key: &str, most: usize) -> Result<Vec<T>, InputError> {
        self.require_items(key, most)?.iter().map(|item| self.source.deserialize(item)).collect()
    }

    /// Finds the section `[name]`, if there is one, and converts its `kind` key, which must be one
    /// of `kinds`. The first of `kinds` serves as the example in hints.
    pub fn section_with_kind<K: DeserializeOwned>(
        &self,
        name: &str,
        kinds: &[&str],
    ) -> Result<Option<(Self, K)>, InputError> {
        let Some(value) = self.value(name) else { return Ok(None) };
        if value.get_ref().get(KIND).is_none() {
            let example = kinds.first().unwrap_or(&"");
            let hint = format!("write [{name}], and below it `kind = \"{example}\"`");
            return Err(self.error(name, "`kind` is missing", hint));
        }
        let section = Self::new(self.source, value)?;
        let kind: String = section.require(KIND)?;
        if !kinds.contains(&kind.as_str()) {
            let hint = suggest(&kind, kinds.iter().copied());
            return Err(section.error(KIND, format!("unknown value `{kind:.40}`"), hint));
        }
        Ok(Some((section, section.require(KIND)?)))
    }

    /// Converts the whole table, apart from its `kind` key.
    pub fn settings<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        let mut settings = self.entries.clone();
        settings.remove(KIND);
        self.source.deserialize(&Spanned::new(self.span(), DeValue::Table(settings)))
    }

    /// Refuses any key other than `kind` and `allowed`, as one that does not apply to this kind of
    /// section. `described_as` names the kind in the message, as in "a serial link".
    pub fn allow_for_kind(&self, allowed: &[&str], described_as: &str) -> Result<(), InputError> {
        let mut keys = self.entries.keys().map(|key| key.get_ref().as_ref());
        match keys.find(|key| *key != KIND && !allowed.contains(key)) {
            Some(key) => {
                Err(self.error(key, format!("{described_as} has no `{key:.40}`"), "remove it"))
            }
            None => Ok(()),
        }
    }

    /// An error that points at the value of `key`, or at the table if it has no such key.
    pub fn error(
        &self,
        key: &str,
        problem: impl AsRef<str>,
        hint: impl Into<String>,
    ) -> InputError {
        self.source.error(self.value(key).unwrap_or(self.whole).span(), problem).with_help(hint)
    }

    /// Copies an error that has no position, and points the copy at the value of `key`.
    pub fn place(&self, key: &str, error: &InputError) -> InputError {
        self.source.place(self.value(key).unwrap_or(self.whole).span(), error)
    }

    fn missing(&self, key: &str) -> InputError {
        self.error(key, format!("`{key}` is missing"), format!("add `{key}` here"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The message and the hint with which `read` refuses `text`.
    fn refusal(text: &str, read: fn(TomlTable) -> Result<(), InputError>) -> String {
        let source = Source::new("f", text);
        let root = source.toml(1).unwrap();
        let error = read(TomlTable::new(&source, &root).unwrap()).unwrap_err();
        format!("{error}; {}", error.hint().unwrap())
    }

    #[test]
    fn errors_in_keys_and_lists_have_a_position_and_a_hint() {
        for (text, expected) in [
            ("\nrow = 1", "f:2:1: unknown key `row`; did you mean `rows`?"),
            ("", "f:1:1: `rows` is missing; add `rows` here"),
            ("rows = [1, 2, 3]", "f:1:8: `rows` has 3 items; give from 1 to 2"),
            ("rows = []", "f:1:8: `rows` has 0 items; give from 1 to 2"),
        ] {
            let found = refusal(text, |table| {
                table.allow(&["rows"])?;
                table.list::<u8>("rows", 2).map(drop)
            });
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn errors_in_a_section_with_a_kind_have_a_position_and_a_hint() {
        let no_kind = "`kind` is missing; write [link], and below it `kind = \"serial\"`";
        for (text, expected) in [
            ("link = 'serial'", &*format!("f:1:8: {no_kind}")),
            ("\n[link]", &format!("f:2:1: {no_kind}")),
            ("[link]\nkind = 'seral'", "f:2:8: unknown value `seral`; did you mean `serial`?"),
            ("[link]\nkind = 'serial'\npin = 1", "f:3:7: a serial link has no `pin`; remove it"),
        ] {
            let found = refusal(text, |root| {
                let (link, _) = root.section_with_kind::<String>("link", &["serial"])?.unwrap();
                link.allow_for_kind(&["port"], "a serial link")
            });
            assert_eq!(found, expected);
        }
    }
}
