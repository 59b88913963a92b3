//! Writes TOML values out again, and remembers where in which file each of them was written.

use std::ops::Range;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::Source;

/// Says that the bytes `span` of a combined text were written at the bytes `written` of `file`.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub span: Range<usize>,
    pub file: Arc<Source>,
    pub written: Range<usize>,
}

/// TOML text, and where its parts were written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traced {
    pub text: String,
    pub origins: Vec<Origin>,
}

impl Traced {
    /// A source whose errors point at the files in which its parts were written.
    pub(crate) fn to_source(&self, name: &str) -> Source {
        let mut source = Source::new(name, &self.text);
        source.origins.clone_from(&self.origins);
        source
    }

    pub(crate) fn append(&mut self, other: &Self) {
        let start = self.text.len();
        self.text += &other.text;
        self.origins.extend(other.origins.iter().map(|origin| Origin {
            span: start + origin.span.start..start + origin.span.end,
            ..origin.clone()
        }));
    }

    /// Notes where the text from `start` to the present end was written.
    pub(crate) fn trace(&mut self, start: usize, file: &Arc<Source>, written: Range<usize>) {
        self.origins.push(Origin { span: start..self.text.len(), file: file.clone(), written });
    }

    pub(crate) fn write_pair(&mut self, file: &Arc<Source>, (key, value): Pair) {
        let start = self.text.len();
        self.text += &written_key(key.get_ref());
        self.trace(start, file, key.span());
        self.text += " = ";
        self.write_value(file, value);
    }

    fn write_value(&mut self, file: &Arc<Source>, value: &Spanned<DeValue>) {
        let start = self.text.len();
        match value.get_ref() {
            DeValue::Table(table) => {
                self.text += "{";
                for (index, pair) in in_written_order(table).into_iter().enumerate() {
                    self.text += if index == 0 { " " } else { ", " };
                    self.write_pair(file, pair);
                }
                self.text += " }";
            }
            DeValue::Array(items) => {
                let is_long = items.len() > 3 && items.iter().any(|it| it.get_ref().is_table());
                let [open, comma, close] =
                    if is_long { ["[\n  ", ",\n  ", ",\n]"] } else { ["[", ", ", "]"] };
                self.text += open;
                for (index, item) in items.iter().enumerate() {
                    self.text += if index == 0 { "" } else { comma };
                    self.write_value(file, item);
                }
                self.text += close;
            }
            _ => self.text += file.text().get(value.span()).unwrap_or_default(),
        }
        self.trace(start, file, value.span());
    }
}

pub(crate) type Pair<'a, 'i> = (&'a Spanned<std::borrow::Cow<'i, str>>, &'a Spanned<DeValue<'i>>);

pub(crate) fn in_written_order<'a, 'i>(table: &'a DeTable<'i>) -> Vec<Pair<'a, 'i>> {
    let mut pairs = Vec::from_iter(table.iter());
    pairs.sort_by_key(|(key, _)| key.span().start);
    pairs
}

pub(crate) fn written_key(key: &str) -> String {
    let is_bare = key.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare && !key.is_empty() { key.to_owned() } else { quoted(key) }
}

/// A TOML string on one line, which a key needs.
pub(crate) fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", String::from_iter(escaped))
}
