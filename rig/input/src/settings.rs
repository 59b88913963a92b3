//! Puts one TOML text together from the settings of several files. An error in that text points at
//! the file and the line in which the setting was written.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use toml::Value;

use crate::traced::{Pair, Traced, in_written_order, quoted, written_key};
use crate::{InputError, Source};

#[derive(Clone, Debug)]
struct Setting {
    /// The dotted key, such as `part` or `ratings.supply`.
    key: String,
    /// The header of the setting's table. Its text is empty at the top level.
    header: Traced,
    /// The key, the equals sign and the value.
    line: Traced,
}

/// The values at the top level of a TOML file and in its tables, each under its dotted key. A value
/// that lies deeper, such as a list or an inline table, is kept and replaced as a whole.
#[derive(Clone, Debug, Default)]
pub struct Settings(Vec<Setting>);

impl Settings {
    /// Reads a file's settings, but for `format`, which is checked as in [`Source::toml`].
    pub fn read(source: &Source, newest_format: u32) -> Result<Self, InputError> {
        let (root, file) = (source.toml(newest_format)?, Arc::new(source.clone()));
        let mut settings = Vec::new();
        let mut add = |key: String, header: &Traced, pair: Pair| {
            let mut line = Traced::default();
            line.write_pair(&file, pair);
            settings.push(Setting { key, header: header.clone(), line });
        };
        for (key, value) in root.get_ref().as_table().map(in_written_order).unwrap_or_default() {
            let mut header = Traced::default();
            let Some(table) = value.get_ref().as_table() else {
                add(written_key(key.get_ref()), &header, (key, value));
                continue;
            };
            let name = written_key(key.get_ref());
            header.text = format!("[{name}]");
            header.trace(0, &file, key.span());
            for pair in in_written_order(table) {
                add(format!("{name}.{}", pair.0.get_ref()), &header, pair);
            }
        }
        Ok(Self(settings))
    }

    /// Whether `key` is `outer`, or lies in the table of that name.
    pub fn is_within(key: &str, outer: &str) -> bool {
        key.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }

    /// Writes text as a TOML string.
    pub fn quote(text: &str) -> String {
        quoted(text)
    }

    /// Every key, in order.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|setting| setting.key.as_str())
    }

    /// Whether there is a setting or a table with this key.
    pub fn has(&self, key: &str) -> bool {
        self.keys().any(|known| Self::is_within(known, key))
    }

    /// The value under a key, if there is one.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, InputError> {
        let Some(line) = self.line_of(key) else { return Ok(None) };
        let root = line.toml(u32::MAX)?;
        let value = root.get_ref().as_table().and_then(|table| table.values().next());
        value.map(|value| line.deserialize(value)).transpose()
    }

    /// Each string under a key, with its own dotted key. It is an error if anything else is there.
    pub fn strings_under(&self, key: &str) -> Result<Vec<(String, String)>, InputError> {
        let mut strings = Vec::new();
        for outer in self.keys().filter(|known| Self::is_within(known, key)) {
            let mut pending = Vec::from_iter(self.get(outer)?.map(|it| (outer.to_owned(), it)));
            while let Some((key, value)) = pending.pop() {
                match value {
                    Value::String(text) => strings.push((key, text)),
                    Value::Table(table) => pending.extend(
                        table.into_iter().map(|(inner, it)| (format!("{key}.{inner}"), it)),
                    ),
                    _ => {
                        let error = self.error(outer, &format!("`{key:.60}` is not text"));
                        return Err(error.with_help("write text in \"quotes\""));
                    }
                }
            }
        }
        Ok(strings)
    }

    /// Whether both have the key, with the same value.
    pub fn agrees_with(&self, other: &Self, key: &str) -> bool {
        matches!([self, other].map(|it| it.get::<Value>(key)), [Ok(Some(a)), Ok(Some(b))] if a == b)
    }

    /// An error that points at the setting with this key, or else at the one that holds the key.
    pub fn error(&self, key: &str, message: &str) -> InputError {
        let holder = self.keys().filter(|it| Self::is_within(key, it)).max_by_key(|it| it.len());
        let inner = || self.keys().find(|it| Self::is_within(it, key));
        match holder.or_else(inner).and_then(|key| self.line_of(key)) {
            Some(line) => line.error(0..1, message),
            None => InputError::new(message),
        }
    }

    /// An error that points at the header of a setting's table, or at the setting if it has none.
    pub fn error_at_table(&self, key: &str, message: &str) -> InputError {
        match self.0.iter().find(|it| it.key == key).and_then(|it| it.header.origins.first()) {
            Some(origin) => origin.file.error(origin.written.clone(), message),
            None => self.error(key, message),
        }
    }

    /// One setting as a text of its own, under the name of the file that it was written in.
    fn line_of(&self, key: &str) -> Option<Source> {
        let line = &self.0.iter().find(|setting| setting.key == key)?.line;
        Some(line.to_source(line.origins.first().map_or(key, |it| it.file.name())))
    }

    /// Gives a key a value, which is TOML text. The key's first dot ends the name of its table.
    pub fn set(&mut self, key: &str, value: &str) {
        let (header, name) = match key.split_once('.') {
            Some((table, name)) => (format!("[{table}]"), name),
            None => (String::new(), key),
        };
        let [header, line] = [header, format!("{} = {value}", written_key(name))]
            .map(|text| Traced { text, origins: Vec::new() });
        self.overlay(&Self(vec![Setting { key: key.to_owned(), header, line }]));
    }

    /// Removes a setting, or a whole table.
    pub fn remove(&mut self, key: &str) {
        self.0.retain(|setting| !Self::is_within(&setting.key, key));
    }

    /// Adds the settings of `upper`, which replace those with the same key.
    pub fn overlay(&mut self, upper: &Self) {
        for setting in &upper.0 {
            // A plain value cannot stand beside a table of the same name.
            let is_table_of = |outer: &Setting, inner: &Setting| {
                outer.header.text.is_empty() && inner.header.text == format!("[{}]", outer.key)
            };
            self.0.retain(|old| !is_table_of(old, setting) && !is_table_of(setting, old));
            match self.0.iter_mut().find(|old| old.key == setting.key) {
                Some(old) => old.clone_from(setting),
                None => self.0.push(setting.clone()),
            }
        }
    }

    /// The settings as one text that stands for the file `top`. Keys come in the order of `order`,
    /// and those that it lacks come last.
    pub fn to_source(&self, top: &Source, format: u32, order: &[&str]) -> Source {
        let mut sorted = Vec::from_iter(&self.0);
        sorted.sort_by_key(|it| order.iter().position(|key| *key == it.key).unwrap_or(order.len()));
        let mut all = Traced { text: format!("format = {format}\n"), origins: Vec::new() };
        let mut headers = vec![""];
        for setting in &sorted {
            if !headers.contains(&setting.header.text.as_str()) {
                headers.push(&setting.header.text);
            }
        }
        for header in headers {
            let table = Vec::from_iter(sorted.iter().filter(|it| it.header.text == header));
            if let Some(last) = table.last().filter(|_| !header.is_empty()) {
                all.text += "\n";
                all.append(&last.header);
                all.text += "\n";
            }
            for setting in table {
                all.append(&setting.line);
                all.text += "\n";
            }
        }
        // An error in a value that no file holds points at the start of the top file.
        all.trace(0, &Arc::new(top.clone()), 0..0);
        all.to_source(top.name())
    }
}
