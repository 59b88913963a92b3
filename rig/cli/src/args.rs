//! The flags that several commands share to name a module, a bench and a limits file.

use std::path::PathBuf;

use lcdrig_input::InputError;
use lcdrig_station::Setup;
use lcdrig_suite::Limits;

#[derive(clap::Args)]
pub(crate) struct SetupArgs {
    /// `sim` for the simulator, or the path of a bench file
    #[arg(long)]
    bench: PathBuf,
    /// A built-in part number, or the path of a module profile
    #[arg(long, value_name = "PART")]
    module: PathBuf,
}

impl SetupArgs {
    pub(crate) fn load(&self) -> Result<Setup, InputError> {
        Setup::load(&self.module, &self.bench)
    }
}

#[derive(clap::Args)]
pub(crate) struct LimitsArg {
    /// A limits file, written by hand or by `lcdrig baseline`
    #[arg(long, value_name = "FILE")]
    limits: Option<PathBuf>,
}

impl LimitsArg {
    pub(crate) fn load(&self) -> Result<Limits, InputError> {
        self.limits.as_deref().map_or(Ok(Limits::default()), Limits::load)
    }
}
