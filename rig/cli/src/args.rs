//! The flags that several commands share to name a module, a bench and a limits file.

use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, Source, Volts};
use lcdrig_lcd::Profile;
use lcdrig_station::Setup;
use lcdrig_suite::Limits;

use crate::load::DisplayArgs;
use crate::output::Output;

#[derive(clap::Args)]
pub(crate) struct SetupArgs {
    /// `sim` for the simulator, or the path of a bench file
    #[arg(long)]
    bench: PathBuf,
    #[command(flatten)]
    display: DisplayArgs,
    /// The module's supply voltage, such as 5V, where its profile only assumes one
    #[arg(long, value_name = "VOLTS")]
    supply: Option<Volts>,
}

impl SetupArgs {
    /// Loads the module and the bench, and warns if the wiring of a bare size is a guess.
    pub(crate) fn load(&self, output: Output) -> Result<Setup, InputError> {
        let setup = load_setup(&self.display.profile_source()?, self.supply, &self.bench)?;
        output.warn(self.display.size().and_then(Profile::generic_wiring_note).as_slice());
        Ok(setup)
    }
}

/// Loads a bench for a module, with the supply voltage that `--supply` names, if any.
pub(crate) fn load_setup(
    profile: &Source,
    supply: Option<Volts>,
    bench: &Path,
) -> Result<Setup, InputError> {
    match supply {
        Some(supply) => Setup::from_source(&Profile::with_named_supply(profile, supply)?, bench),
        None => Setup::from_source(profile, bench),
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
