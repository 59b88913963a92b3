//! Parses TOML into typed values, and rewords the parser's and serde's errors for a technician.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use crate::{InputError, Source, suggest};

impl Source {
    /// Parses the text as TOML. If the file has a `format` key, its value must be from 1 to
    /// `newest_format`, and the key is removed from the result.
    pub fn toml(&self, newest_format: u32) -> Result<Spanned<DeValue<'_>>, InputError> {
        let mut table = DeTable::parse(self.text())
            .map_err(|error| self.syntax_error(error.span().unwrap_or_default(), error.message()))?
            .into_inner();
        if let Some(value) = table.remove("format") {
            let format: u32 = self.deserialize(&value)?;
            if !(1..=newest_format).contains(&format) {
                let message =
                    format!("this is format {format}, and this lcdrig reads up to {newest_format}");
                let hint = if format == 0 { "formats count from 1" } else { "upgrade lcdrig" };
                return Err(self.error(value.span(), message).with_help(hint));
            }
        }
        let root = Spanned::new(0..0, DeValue::Table(table));
        self.check_strings(&root).map(|()| root)
    }

    /// Checks the encoding of every string in `value`, at any depth.
    fn check_strings(&self, value: &Spanned<DeValue<'_>>) -> Result<(), InputError> {
        match value.get_ref() {
            DeValue::String(text) => self.check_encoding(text, &value.span()),
            DeValue::Array(items) => items.iter().try_for_each(|it| self.check_strings(it)),
            DeValue::Table(table) => table.values().try_for_each(|it| self.check_strings(it)),
            _ => Ok(()),
        }
    }

    /// Converts the result of [`Source::toml`], or any value inside it, to a `T`.
    pub fn deserialize<T: DeserializeOwned>(
        &self,
        value: &Spanned<DeValue<'_>>,
    ) -> Result<T, InputError> {
        T::deserialize(ValueDeserializer::from(value.clone()))
            .map_err(|error| self.explain(error.span().unwrap_or(value.span()), error.message()))
    }

    /// An error that points at the value under a dotted key, such as `ratings.supply`. A number in
    /// the key is an index into a list.
    #[doc(hidden)]
    pub fn error_at_key(&self, key: &str, message: impl AsRef<str>) -> InputError {
        let span = DeTable::parse(self.text()).ok().and_then(|table| {
            let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
            let found = key.split('.').try_fold(&root, |value, key| match key.parse::<usize>() {
                Ok(index) => value.get_ref().get(index),
                Err(_) => value.get_ref().get(key),
            });
            found.map(Spanned::span)
        });
        self.error(span.unwrap_or_default(), message)
    }

    /// Adds a hint to the TOML parser's error, by looking for common mistakes on the same line.
    fn syntax_error(&self, span: Range<usize>, cause: &str) -> InputError {
        let line = self.lines().take_while(|&(start, _)| start <= span.start).last();
        let code = line.map(|(at, line)| (at, line.split('#').next().unwrap_or(line)));
        if let Some(Err(error)) = code.map(|(at, it)| self.check_encoding(it, &(at..at + it.len())))
        {
            return error;
        }
        let hint = match line.map_or("", |(_, line)| line) {
            line if line.contains('\u{A0}') => "this line has a no-break space; type a plain one",
            line if line.contains(['“', '”', '‘', '’']) => {
                "this line has curly quotes; type plain ones"
            }
            line if has_decimal_comma(line) && !line.contains('[') => {
                "this number has a decimal comma; type a point"
            }
            line if line.contains(":\\") || cause.contains("escape") => {
                "a backslash starts an escape; put a Windows path in 'single quotes'"
            }
            _ => {
                "in TOML, text and values with units need \"quotes\", list items need commas \
                  between them, and every bracket must close"
            }
        };
        self.error(span, cause).with_help(hint)
    }

    /// Splits one of serde's messages into a plain message and a hint.
    fn explain(&self, span: Range<usize>, cause: &str) -> InputError {
        let mut quoted = cause.split('`').skip(1).step_by(2);
        let name = quoted.next().unwrap_or_default();
        let (message, help) = if cause.starts_with("unknown field") {
            (format!("unknown key `{name}`"), suggest(name, quoted))
        } else if cause.starts_with("unknown variant") {
            (format!("unknown value `{name}`"), suggest(name, quoted))
        } else if cause.starts_with("missing field") {
            (format!("`{name}` is missing"), format!("add `{name}` here"))
        } else if let Some((found, expected)) = cause.split_once(", expected ") {
            (found.to_owned(), format!("write {}", plain_type_name(expected)))
        } else if let Some((problem, hint)) = cause.split_once("; ") {
            (problem.to_owned(), hint.to_owned())
        } else {
            (cause.to_owned(), "check the kind of value against the manual".to_owned())
        };
        self.error(span, message).with_help(help)
    }
}

fn has_decimal_comma(line: &str) -> bool {
    line.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']))
}

fn plain_type_name(rust_name: &str) -> &str {
    match rust_name {
        "u8" => "a whole number from 0 to 255",
        "u16" | "u32" | "u64" | "usize" => "a whole number, 0 or more",
        "i16" | "i32" | "i64" => "a whole number",
        "f32" | "f64" => "a number",
        "a string" => "text in \"quotes\"",
        "a sequence" => "a list in [brackets]",
        "a boolean" => "true or false",
        "struct Rated" | "struct Typical" | "struct Figure" => {
            "a datasheet's row, such as { min = \"4.5 V\", typ = \"5 V\", max = \"5.5 V\" }"
        }
        name if name.starts_with("struct ") => "a table of keys and values",
        name => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_typing_mistakes_get_their_own_hint() {
        for (text, words) in [
            ("a =\u{A0}1", "no-break space"),
            ("b = 1\na = “5 V”", "curly quotes"),
            ("a = 0,65", "decimal comma"),
            ("a = \"C:\\lcd\\a.elf\"", "single quotes"),
        ] {
            let error = Source::new("f", text).toml(1).unwrap_err();
            assert!(error.hint().unwrap().contains(words), "{error:?}");
        }
    }
}
