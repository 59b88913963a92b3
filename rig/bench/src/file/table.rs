//! One table of a bench file, whose `kind` decides which other keys it may have.

use std::path::Path;

use lcdrig_input::{InputError, Source, suggest};
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::DeValue;

pub(super) struct Table<'a> {
    pub name: &'static str,
    source: &'a Source,
    whole: &'a Spanned<DeValue<'a>>,
}

impl<'a> Table<'a> {
    pub(super) fn find(
        source: &'a Source,
        root: &'a Spanned<DeValue<'a>>,
        name: &'static str,
    ) -> Option<Self> {
        Some(Self { name, source, whole: root.get_ref().get(name)? })
    }

    /// The `kind`, which must be one of `known`.
    pub(super) fn kind<T: DeserializeOwned>(&self, known: &[&str]) -> Result<T, InputError> {
        let Some(value) = self.whole.get_ref().get("kind") else {
            let mend = format!("write [{}], and below it `kind = \"{}\"`", self.name, known[0]);
            return Err(self.source.error(self.whole.span(), "`kind` is missing").with_help(mend));
        };
        let kind: String = self.source.deserialize(value)?;
        if !known.contains(&kind.as_str()) {
            let mend = suggest(&kind, known.iter().copied());
            return Err(self.error("kind", format!("unknown value `{kind:.40}`"), mend));
        }
        self.source.deserialize(value)
    }

    pub(super) fn folder(&self) -> &Path {
        self.source.folder()
    }

    /// Every key but `kind`.
    pub(super) fn settings<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        let mut rest = self.whole.clone();
        if let DeValue::Table(table) = rest.get_mut() {
            table.remove("kind");
        }
        self.source.deserialize(&rest)
    }

    /// Refuses any key but `kind` and these, because it means nothing `here`.
    pub(super) fn allow(&self, keys: &[&str], here: &str) -> Result<(), InputError> {
        let table = self.whole.get_ref().as_table().into_iter();
        let mut present = table.flat_map(|table| table.keys()).map(|key| key.get_ref().as_ref());
        match present.find(|key| *key != "kind" && !keys.contains(key)) {
            Some(key) => Err(self.error(key, format!("{here} has no `{key:.40}`"), "remove it")),
            None => Ok(()),
        }
    }

    pub(super) fn error(
        &self,
        key: &str,
        problem: impl AsRef<str>,
        mend: impl Into<String>,
    ) -> InputError {
        self.source.error_at_key(&format!("{}.{key}", self.name), problem).with_help(mend)
    }
}
