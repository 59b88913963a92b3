//! From names and paths on the command line to what they stand for.

use std::path::{Path, PathBuf};

use lcdrig_bench::BenchFile;
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::{Profile, Size};
use lcdrig_vision::Display;

pub(crate) const LIMIT_MIB: u64 = 1;

/// A module, or only a size.
#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub(crate) struct DisplayArgs {
    /// A built-in part number, or a profile's path
    #[arg(long, value_name = "PART")]
    module: Option<PathBuf>,
    /// A generic parallel module with ROM 0A, such as 16x2
    #[arg(long, value_name = "COLSxROWS")]
    size: Option<Size>,
}

pub(crate) enum Described {
    Module(Box<Profile>),
    Generic(Size),
}

impl DisplayArgs {
    pub(crate) fn load(&self) -> Result<Described, InputError> {
        match (&self.module, self.size) {
            (Some(part), _) => Ok(Described::Module(Box::new(profile(part)?))),
            (None, Some(size)) => Ok(Described::Generic(size)),
            (None, None) => Err(InputError::new("give `--module` or `--size`")),
        }
    }
}

impl Described {
    pub(crate) fn display(&self) -> Display<'_> {
        match self {
            Self::Module(profile) => Display::Module(profile),
            Self::Generic(size) => Display::Generic(*size),
        }
    }
}

pub(crate) fn profile(part: &Path) -> Result<Profile, InputError> {
    Profile::parse(&profile_source(part)?)
}

pub(crate) fn profile_source(part: &Path) -> Result<Source, InputError> {
    let known = lcdrig_fixtures::MODULES.iter().map(|(name, _)| *name);
    built_in_or_file("module", part, Profile::built_in_source, known)
}

pub(crate) fn bench_file(name: &Path, profile: &Profile) -> Result<BenchFile, InputError> {
    BenchFile::parse(&bench_source(name)?, profile)
}

pub(crate) fn bench_source(name: &Path) -> Result<Source, InputError> {
    let known = lcdrig_fixtures::BENCHES.iter().map(|(name, _)| *name);
    built_in_or_file("bench", name, BenchFile::built_in_source, known)
}

fn built_in_or_file<'a>(
    what: &str,
    wanted: &Path,
    built_in: impl Fn(&str) -> Option<Source>,
    known: impl Iterator<Item = &'a str>,
) -> Result<Source, InputError> {
    let from_file = || Source::read_or_suggest(Path::new(""), wanted, LIMIT_MIB, what, known);
    built_in(&wanted.to_string_lossy()).map_or_else(from_file, Ok)
}
