//! `lcdrig flash`: writes firmware to an MCU through a debug probe.

use std::num::ParseIntError;
use std::path::{Path, PathBuf};

use lcdrig_bench::Firmware;
use lcdrig_flash::{Chip, Image, Probe};
use lcdrig_input::InputError;
use lcdrig_station::Setup;
use serde_json::json;

use crate::output::{Output, describe_firmware};
use crate::status::{Failure, Status};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").required(true).args(["file", "bench"]))]
pub(crate) struct Args {
    /// Your own ELF, HEX or BIN file
    #[arg(requires = "chip")]
    file: Option<PathBuf>,
    /// The chip that FILE is for, such as RP2040 or STM32F103C8
    #[arg(long, conflicts_with = "bench")]
    chip: Option<String>,
    /// Where a BIN file goes, such as 0x08004000 [default: the start of the flash]
    #[arg(long, conflicts_with = "bench", value_parser = parse_address)]
    address: Option<u64>,
    /// The debug probe's serial number, if there are several
    #[arg(long, value_name = "SERIAL", conflicts_with = "bench")]
    probe: Option<String>,

    /// Flash this bench's MCU with the agent, lcdrig's own firmware
    #[arg(long)]
    bench: Option<PathBuf>,
    /// Flash the agent even if the MCU already runs the same build
    #[arg(long, conflicts_with = "file")]
    force: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let firmware = match (&args.bench, &args.file, &args.chip) {
        (Some(bench), ..) => flash_agent(bench, args.force)?,
        (None, Some(file), Some(chip)) => {
            let image = Image::load(file, &Chip::named(chip)?, args.address)?;
            let flashed = Probe::choose(args.probe.as_deref()).and_then(|it| it.flash(&image));
            flashed.map_err(|error| Failure::no_judgement(error.to_string()))?;
            Firmware::of(&image, true)
        }
        _ => return Err(InputError::new("give `--bench`, or a file and `--chip`").into()),
    };
    let Firmware { file, sha256, chip, flashed, .. } = &firmware;
    let json = json!({ "file": file, "sha256": sha256, "chip": chip, "flashed": flashed });
    output.result(&json, &format!("{}.\nSHA-256 {sha256}", describe_firmware(&firmware)));
    Ok(Status::Done)
}

fn flash_agent(bench: &Path, always: bool) -> Result<Firmware, Failure> {
    let setup = Setup::load_for_any_module(bench)?;
    let file = setup.bench();
    let flashed = file.flash_agent(always).ok_or_else(|| {
        InputError::new(format!("{} has no MCU that runs the agent", file.name))
            .with_help("for your own firmware, run `lcdrig flash FILE --chip CHIP`")
    })?;
    flashed.map_err(|error| Failure::no_judgement(error.to_string()))
}

/// Parses a decimal address, or a hexadecimal one that begins with `0x`.
fn parse_address(text: &str) -> Result<u64, ParseIntError> {
    let text = text.to_lowercase().replace('_', "");
    text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u64::from_str_radix(hex, 16))
}
