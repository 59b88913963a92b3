//! `lcdrig identify`: tells what an unmarked module is, and prints a profile for it.

use std::fs;
use std::path::PathBuf;

use lcdrig_input::{InputError, Volts};
use lcdrig_station::Setup;
use lcdrig_station::identify::{Identification, Identifier, IdentifyError};
use serde_json::{Value, json};

use crate::console::Console;
use crate::output::Output;
use crate::status::{Failure, Status, unwritable};

/// The module on a simulated bench, unless `--module` names another.
const SIMULATED_MODULE: &str = "1602A";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// `sim` for the simulator, or the path of a bench file
    #[arg(long)]
    bench: PathBuf,
    /// The only supply voltage that is applied, such as 5V. Not needed if the bench file has `vdd`
    #[arg(long, value_name = "VOLTS")]
    supply: Option<Volts>,
    /// Also save the profile in this file, which must not exist yet
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The module to put on a simulated bench; the survey is not told [default: 1602A]
    #[arg(long, value_name = "PART")]
    module: Option<PathBuf>,
    /// The simulated unit's seed [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    if let Some(path) = args.out.as_ref().filter(|path| path.exists()) {
        let error = InputError::new(format!("{} exists already", path.display()));
        return Err(error.with_help("give `--out` another name, or remove the file").into());
    }
    let mut identifier = Identifier::new(&args.bench, args.supply);
    let unit = simulated_unit(args)?;
    let is_simulated = unit.is_some();
    if let Some(unit) = unit {
        identifier.simulate(unit);
    }
    let console = Console::open(identifier.stop_handle());
    if let Some(terminal) = console.terminal.clone() {
        identifier.set_operator(terminal);
    }
    console.catch_signals()?;
    let found = identifier.identify().map_err(|error| match error {
        IdentifyError::Refused(error) => error.into(),
        IdentifyError::NotFound(problem) => Failure::no_judgement(problem),
    })?;

    output.warn(&found.warnings);
    // The findings are comments, so that the whole output can be saved as a profile.
    let mut text = String::from_iter(is_simulated.then_some("# The module is simulated.\n"));
    for (heading, finding) in found.lines() {
        text += &format!("# {:15}{finding}\n", format!("{heading}:"));
    }
    text += &format!("#\n{}", found.profile());
    output.result(&to_json(&found, is_simulated), text.trim_end());
    if let Some(path) = &args.out {
        fs::write(path, &text).map_err(|cause| unwritable(path, &cause))?;
    }
    Ok(Status::Done)
}

/// The unit to put on the bench, if the bench is the simulator.
fn simulated_unit(args: &Args) -> Result<Option<Setup>, InputError> {
    let any = Setup::load_for_any_module(&args.bench);
    if !any.as_ref().is_ok_and(Setup::is_simulated) {
        if args.module.is_none() && args.seed.is_none() {
            return Ok(None);
        }
        let error = InputError::new(format!("{} is not a simulated bench", any?.bench().name));
        return Err(error.with_help("remove `--module` and `--seed`"));
    }
    let mut unit = match (&args.module, any) {
        (Some(module), _) => Setup::load(module, &args.bench)?,
        (None, any) => Setup::load(SIMULATED_MODULE, &args.bench).or(any)?,
    };
    unit.simulate(args.seed, &[])?;
    Ok(Some(unit))
}

fn to_json(found: &Identification, is_simulated: bool) -> Value {
    let glass = found.glass.as_ref().ok();
    let wiring = glass.and_then(|glass| glass.wiring.as_ref());
    let rom = glass.and_then(|glass| glass.rom);
    json!({
        "simulated": is_simulated,
        "supply_volts": found.supply.0,
        "backpack": found.backpack.map(|backpack| json!({
            "expander": backpack.expander.to_string(),
            "address": backpack.address,
            "board": backpack.board(),
        })),
        "controller": found.controller().map(|controller| controller.to_string()),
        "i2c_address": found.i2c_address(),
        "size": glass.map(|glass| glass.size.to_string()),
        "row_addresses": wiring.map(|wiring| &wiring.row_addresses),
        "controllers": wiring.map(|wiring| wiring.controllers),
        "split_column": wiring.and_then(|wiring| wiring.split_column),
        "polarity": found.polarity(),
        "rom": rom.filter(|it| it.differing_glyphs == 0).map(|it| it.rom.name()),
        "oscillator_khz": found.oscillator_khz(),
        "not_seen": found.glass.as_ref().err(),
        "profile": found.profile(),
        "warnings": found.warnings,
    })
}
