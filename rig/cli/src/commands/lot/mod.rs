//! `lcdrig lot`: inspects a delivery at the terminal. The rules of a lot are in `lcdrig-station`.

mod display;
mod prompts;

use std::path::PathBuf;

use lcdrig_input::{InputError, Source};
use lcdrig_lot::serial_number;
use lcdrig_reports::lot::{Decision, Withdrawal};
use lcdrig_station::{
    Command, DEFAULT_SUITE, LotInspection, LotOptions, LotResult, Setup, Station, Unit,
};
use serde_json::json;

use self::display::EventPrinter;
use self::prompts::Prompter;
use super::plan::SamplingArgs;
use crate::args::{LimitsArg, SetupArgs};
use crate::console::Console;
use crate::output::Output;
use crate::status::{Failure, Status};

/// The largest list of units or answers file that is read.
const TABLE_LIMIT_MIB: u64 = 4;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("needs_reason").args(["overrule", "withdraw"]))]
pub(crate) struct Args {
    #[command(flatten)]
    setup: SetupArgs,
    /// The lot's name or number
    #[arg(long, value_name = "NAME")]
    lot: String,
    #[command(flatten)]
    sampling: SamplingArgs,
    /// A CSV file of the units to test, with a `serial` column and, for the simulator, a `fault`
    /// column [default: ask for each unit]
    #[arg(long, value_name = "FILE")]
    units: Option<PathBuf>,
    /// The lot's folder; repeat the same command to resume the lot
    /// [default: lcdrig-out/lots/PART_NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A built-in suite, or the path of a suite file; may be repeated
    #[arg(long, default_value = DEFAULT_SUITE)]
    suite: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitsArg,
    /// A folder that holds earlier lots, whose results choose normal or tightened inspection; may
    /// be repeated [default: the parent of --out]
    #[arg(long, value_name = "DIR")]
    history: Vec<PathBuf>,
    /// The random seed, which is combined with each serial number to make that simulated unit
    /// [default: 1]
    #[arg(long, value_name = "N", help_heading = "Simulator")]
    seed: Option<u64>,

    /// Your name, for the reports
    #[arg(long, value_name = "NAME", help_heading = "The inspector")]
    inspector: Option<String>,
    /// Count a unit as good even though the bench could not make every check
    #[arg(long, help_heading = "The inspector")]
    accept_partial: bool,
    /// First check the bench with this known-good unit, which is not part of the lot
    #[arg(long, value_name = "SERIAL", help_heading = "The inspector")]
    known_good: Option<String>,
    /// Test this unit again; an earlier failure still counts; may be repeated
    #[arg(long, value_name = "SERIAL", help_heading = "The inspector")]
    retest: Vec<String>,
    /// Let this unit's passed retest count in place of its earlier failure
    #[arg(long, value_name = "SERIAL", requires = "reason", help_heading = "The inspector")]
    overrule: Option<String>,
    /// Take this unit out of the sample; it must have no defect
    #[arg(long, value_name = "SERIAL", requires = "reason", help_heading = "The inspector")]
    withdraw: Option<String>,
    /// Your reason for --overrule or --withdraw, which the report prints
    #[arg(long, value_name = "TEXT", requires = "needs_reason", help_heading = "The inspector")]
    reason: Option<String>,
    /// A CSV file of your answers on the visual items and the feedback sheet; start from
    /// blank-answers.csv in the lot's folder
    #[arg(long, value_name = "FILE", help_heading = "The inspector")]
    answers: Option<PathBuf>,
    /// After each unit, ask about the items that must be inspected by eye
    #[arg(long, help_heading = "The inspector")]
    ask_visual: bool,
    /// Once the sample is complete, ask about the blank rows of the supplier's feedback sheet
    #[arg(long, help_heading = "The inspector")]
    ask_sheet: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let mut setup = args.setup.load(output)?;
    setup.simulate(args.seed, &[])?;
    let mut station = Station::with_limits(setup, &args.suite, &args.limits.load()?)?;
    let console = Console::connect(&mut station);
    let mut options = args.lot_options(station.setup())?;
    options.unattended = console.terminal.is_none();
    let printer = EventPrinter::new(output, station.setup());
    station.set_listener(move |event| printer.print(event));

    let mut lot = LotInspection::open(station, &options)?;
    console.catch_signals()?;
    Prompter::new(console.terminal.as_deref(), output).inspect(&mut lot)?;
    if let Some(serial) = args.overrule.clone() {
        lot.execute(Command::Overrule { serial, reason: args.reason().to_owned() })?;
    }
    Ok(print_result(&lot.finish()?, output))
}

impl Args {
    fn lot_options(&self, setup: &Setup) -> Result<LotOptions, InputError> {
        let table = |path: &PathBuf| Source::read(path, TABLE_LIMIT_MIB);
        let mut options = LotOptions::new(&self.lot, self.sampling.lot_size);
        options.units =
            self.units.as_ref().map(|path| Unit::read_list(&table(path)?, setup)).transpose()?;
        options.known_good =
            self.known_good.as_deref().map(serial_number).transpose()?.map(str::to_owned);
        options.answers = self.answers.as_ref().map(table).transpose()?;
        options.withdrawals =
            self.withdraw.iter().map(|serial| Withdrawal::new(serial, self.reason())).collect();
        options.folder.clone_from(&self.out);
        options.level = self.sampling.level;
        options.severity = self.sampling.severity;
        options.history.clone_from(&self.history);
        options.inspector.clone_from(&self.inspector);
        options.accept_partial = self.accept_partial;
        options.retests.clone_from(&self.retest);
        options.ask_visual = self.ask_visual;
        options.ask_sheet = self.ask_sheet;
        Ok(options)
    }

    /// clap makes sure that `--reason` comes with the flags that need it.
    fn reason(&self) -> &str {
        self.reason.as_deref().unwrap_or_default()
    }
}

fn print_result(result: &LotResult, output: Output) -> Status {
    let mut json = json!(result.record);
    if let Some(fields) = json.as_object_mut() {
        fields.retain(|key, _| !["profile", "tests"].contains(&key.as_str()));
    }
    json["folder"] = result.folder.to_string_lossy().into();
    output.result(&json, &display::decision(result));
    match result.record.verdict {
        Decision::Accept => Status::Done,
        Decision::Reject => Status::ModuleFailed,
        Decision::Open => Status::NoJudgement,
    }
}
