//! A TOML table whose errors point at their place.

use std::time::Duration;

use lcdrig_input::{InputError, Source, Time, suggest};
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const LONGEST_WAIT: Duration = Duration::from_secs(600);

pub(crate) type Value<'a> = Spanned<DeValue<'a>>;

pub(crate) struct Keys<'a> {
    pub source: &'a Source,
    whole: &'a Value<'a>,
    table: &'a DeTable<'a>,
}

impl<'a> Keys<'a> {
    pub(crate) fn of(source: &'a Source, whole: &'a Value<'a>) -> Result<Self, InputError> {
        let table = whole.get_ref().as_table().ok_or_else(|| {
            let problem = format!("expected a table, found {}", whole.get_ref().type_str());
            source.error(whole.span(), problem).with_help("write it as { key = value }")
        })?;
        Ok(Self { source, whole, table })
    }

    /// Refuses any other key.
    pub(crate) fn allow(&self, known: &[&str]) -> Result<(), InputError> {
        self.allow_and_offer(known, known)
    }

    /// Refuses any key but the `known`, and offers one of `likely` in its place.
    pub(crate) fn allow_and_offer(
        &self,
        known: &[&str],
        likely: &[&str],
    ) -> Result<(), InputError> {
        let Some(key) = self.table.keys().find(|key| !known.contains(&key.get_ref().as_ref()))
        else {
            return Ok(());
        };
        let error = self.source.error(key.span(), format!("unknown key `{:.40}`", key.get_ref()));
        Err(error.with_help(suggest(key.get_ref(), likely.iter().copied())))
    }

    pub(crate) fn value(&self, key: &str) -> Option<&'a Value<'a>> {
        self.table.get(key)
    }

    /// The items of a list. A value on its own counts as a list of one.
    pub(crate) fn items(&self, key: &str) -> &'a [Value<'a>] {
        self.value(key).map_or(&[], |value| {
            value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items)
        })
    }

    pub(crate) fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, InputError> {
        self.value(key).map(|value| self.source.deserialize(value)).transpose()
    }

    pub(crate) fn require<T: DeserializeOwned>(&self, key: &str) -> Result<T, InputError> {
        self.get(key)?.ok_or_else(|| self.missing(key))
    }

    pub(crate) fn wait(&self, key: &str) -> Result<Duration, InputError> {
        match self.require(key)? {
            Time(time) if time <= LONGEST_WAIT => Ok(time),
            _ => Err(self.error(key, "this wait is over 10 minutes", "check its unit")),
        }
    }

    /// From 1 to `most` items.
    pub(crate) fn some_items(&self, key: &str, most: usize) -> Result<&'a [Value<'a>], InputError> {
        match self.items(key) {
            _ if self.value(key).is_none() => Err(self.missing(key)),
            items if (1..=most).contains(&items.len()) => Ok(items),
            items => {
                let problem = format!("`{key}` has {} items", items.len());
                Err(self.error(key, problem, format!("give from 1 to {most}")))
            }
        }
    }

    pub(crate) fn list<T: DeserializeOwned>(
        &self,
        key: &str,
        most: usize,
    ) -> Result<Vec<T>, InputError> {
        self.some_items(key, most)?.iter().map(|item| self.source.deserialize(item)).collect()
    }

    /// Points at a key's value, or at the table if it lacks the key.
    pub(crate) fn error(
        &self,
        key: &str,
        problem: impl AsRef<str>,
        mend: impl Into<String>,
    ) -> InputError {
        self.source.error(self.value(key).unwrap_or(self.whole).span(), problem).with_help(mend)
    }

    fn missing(&self, key: &str) -> InputError {
        self.error(key, format!("`{key}` is missing"), format!("add `{key}` here"))
    }
}
