//! A place in a suite file.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// A line of a suite file. It is displayed as `FILE:LINE`, which editors can jump to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SuiteLine {
    /// The file's path. A built-in suite has its path in lcdrig's source, such as
    /// `suites/cgram.toml`.
    pub file: String,
    /// The line's number, from 1.
    pub line: usize,
}

impl SuiteLine {
    /// Points to a line of a file. Lines are counted from 1.
    pub fn new(file: impl Into<String>, line: usize) -> Self {
        Self { file: file.into(), line }
    }
}

impl Display for SuiteLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}
