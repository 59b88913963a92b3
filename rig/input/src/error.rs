//! The error for a mistake in a user's file or argument.

use std::fmt::{self, Display};
use std::ops::Range;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

use crate::passwords::hide_passwords;

/// Errors do not quote a file with a line of more bytes than this, which would flood the terminal.
const LONGEST_QUOTED_LINE: usize = 1000;

/// A mistake in a user's input: what is wrong, where it is, and a hint on how to fix it.
#[derive(Clone, Debug)]
pub struct InputError {
    message: String,
    help: Option<String>,
    excerpt: Option<Box<(NamedSource<String>, Range<usize>)>>,
}

impl InputError {
    /// An error that does not point at a position in a file.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, excerpt: None }
    }

    /// An error that points at the bytes `span` of `text`, which is the content of the file `name`.
    pub(crate) fn at(name: &str, text: &str, span: Range<usize>, message: &str) -> Self {
        let before = text.get(..span.start).unwrap_or(text);
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        let quotable = text.get(span.clone()).is_some()
            && text.lines().all(|line| line.len() <= LONGEST_QUOTED_LINE);
        Self {
            excerpt: quotable
                .then(|| Box::new((NamedSource::new(name, hide_passwords(text)), span))),
            ..Self::new(format!("{name}:{line}:{column}: {}", hide_passwords(message)))
        }
    }

    /// Adds a hint on how to fix the mistake.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// The hint on how to fix the mistake, if there is one.
    pub fn hint(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The released name of [`Self::hint`].
    #[doc(hidden)]
    pub fn mend(&self) -> Option<&str> {
        self.hint()
    }
}

impl Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for InputError {}

impl Diagnostic for InputError {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.help.as_ref().map(|help| Box::new(help) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.excerpt.as_ref().map(|excerpt| &excerpt.0 as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.excerpt.as_ref()?.1.clone();
        Some(Box::new(std::iter::once(LabeledSpan::at(span, "here"))))
    }
}

/// A hint for an unknown name. It suggests the closest of `known`, or lists them if none is close.
#[doc(hidden)]
pub fn suggest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let differs_in_case = |name: &str| name != unknown && name.eq_ignore_ascii_case(unknown);
    let unknown: String = unknown.to_lowercase().chars().take(64).collect();
    let closest = known
        .iter()
        .map(|name| (strsim::jaro_winkler(&unknown, &name.to_lowercase()), name))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match closest {
        Some((_, name)) if differs_in_case(name) => {
            format!("did you mean `{name}`? Its letter case matters")
        }
        Some((similarity, name)) if similarity > 0.8 => format!("did you mean `{name}`?"),
        Some(_) => format!("use one of: {}", known.join(", ")),
        None => "remove it".to_owned(),
    }
}
