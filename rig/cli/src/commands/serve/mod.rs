//! `lcdrig serve`: runs a simulated serial module on a pseudo-terminal.

#[cfg(unix)]
mod terminal;

use std::path::PathBuf;

use lcdrig_input::InputError;
use lcdrig_lcd::serial::{Command, PREFIX, Settings};
use lcdrig_lcd::{Emulator, Profile};

use crate::load;
use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A built-in part number, or the path of a module profile
    #[arg(long, value_name = "PART", default_value = "WH2004AR-TMI-JT")]
    module: PathBuf,
    /// The baud rate that the module starts at
    #[arg(long, value_name = "RATE", default_value_t = Settings::default().baud)]
    baud: u32,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let module = ready_module(&load::profile(&args.module)?, args.baud)?;
    terminal::serve(module, output).map_err(|cause| {
        Failure::no_judgement(format!("cannot serve a pseudo-terminal: {cause}"))
    })?;
    Ok(Status::Done)
}

/// Makes an emulated module that is powered, set to this baud rate and ready for input.
fn ready_module(profile: &Profile, baud: u32) -> Result<Emulator, InputError> {
    if !profile.transport().has_uart() {
        let problem = format!("the {} has no serial port", profile.part);
        return Err(InputError::new(problem).with_help("leave `--module` out"));
    }
    let set = profile.command_set;
    let Some(parameter) = set.baud_parameter(baud) else {
        let rates = Vec::from_iter(set.baud_rates().map(|baud| baud.to_string())).join(", ");
        let error = InputError::new(format!("the module does not support {baud} baud"));
        return Err(error.with_help(format!("use one of: {rates}")));
    };
    let (mut module, factory) = (Emulator::new(profile), set.factory_settings().baud);
    module.power_on(profile.ratings.supply.typ);
    module.advance(module.busy_for());
    if baud != factory {
        [PREFIX, Command::SetBaud as u8, parameter]
            .into_iter()
            .for_each(|byte| module.uart_write(factory, byte));
        module.advance(module.busy_for());
    }
    Ok(module)
}

#[cfg(not(unix))]
mod terminal {
    pub(super) fn serve(_: lcdrig_lcd::Emulator, _: crate::output::Output) -> std::io::Result<()> {
        Err(std::io::Error::other("this system has no pseudo-terminals"))
    }
}
