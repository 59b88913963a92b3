//! Loads the module, or the bare display size, that the command line names.

use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, Source};
use lcdrig_lcd::{Profile, Size};
use lcdrig_station::module_source;
use lcdrig_vision::Display;

/// The largest frame file or limits file that is read.
pub(crate) const LIMIT_MIB: u64 = 1;

// Exactly one of the two flags must be given.
#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub(crate) struct DisplayArgs {
    /// A built-in part number, or the path of a module profile
    #[arg(long, value_name = "PART")]
    module: Option<PathBuf>,
    /// The size of an unbranded parallel module, such as 16x2; all else about it is assumed
    #[arg(long, value_name = "COLSxROWS")]
    size: Option<Size>,
}

/// A display that is known by its profile, or only by its size.
pub(crate) enum Described {
    Module(Box<Profile>),
    Generic(Size),
}

impl DisplayArgs {
    /// The size, if it was given in place of a module.
    pub(crate) fn size(&self) -> Option<Size> {
        self.size
    }

    /// The text of the module's profile, or of a generic one of the size.
    pub(crate) fn profile_source(&self) -> Result<Source, InputError> {
        match (&self.module, self.size) {
            (Some(part), _) => module_source(part),
            (None, Some(size)) => Profile::generic(size).map(|_| Profile::generic_source(size)),
            (None, None) => Err(InputError::new("give `--module` or `--size`")),
        }
    }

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

/// Loads a profile by its built-in part number or its path.
pub(crate) fn profile(part: &Path) -> Result<Profile, InputError> {
    Profile::parse(&module_source(part)?)
}
