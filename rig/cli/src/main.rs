//! `lcdrig`: arguments and wiring. `docs/commands.md` describes the commands.

mod commands;
mod job;
mod load;
mod output;
mod photo;
mod recording;
mod signals;
mod status;
mod tally;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::{
    calibrate, check, coverage, demo, doctor, emulate, faults, flash, init, lot, modules, plan,
    read, report, run, serve,
};
use crate::output::Output;

const EXIT_STATUS: &str = "Exit status: 0 passed, accepted or done, 1 the module failed or the lot \
                           was rejected, 2 wrong call or bad file, 3 no judgement.";

/// Hardware-in-the-loop test rig for character LCD modules.
#[derive(Parser)]
#[command(version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON value, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Inspect good and faulty simulated units of every built-in module
    Demo(demo::Args),
    /// Run suites on one unit, and write its record and reports
    Run(run::Args),
    /// Inspect a delivery unit by unit, and accept or reject it
    Lot(Box<lot::Args>),
    /// Show the sampling plan for a lot
    Plan(plan::Args),
    /// Draw stored records again, under one index with trends and flaky tests
    Report(report::Args),
    /// Write a commented bench file and an example suite
    Init(init::Args),
    /// List ports, probes and cameras, check a bench, and say how to mend it
    Doctor(doctor::Args),
    /// Flash a bench's MCU with its agent, or any chip with your own firmware
    Flash(flash::Args),
    /// Photograph a good unit, and advise on focus, exposure, glare and distance
    Calibrate(calibrate::Args),
    /// Offer a simulated serial module on a pseudo-terminal, for any program to open
    Serve(serve::Args),
    /// Show what a bus trace or a logic-analyser capture leaves on the display
    Emulate(emulate::Args),
    /// Find the display in a photograph, and read its text and its dots
    Read(read::Args),
    /// Compare a photograph with a frame or with text, dot by dot
    Check(check::Args),
    /// List the built-in modules, show one, or decode a part number
    Modules(modules::Args),
    /// List the faults that the simulator can give a module
    Faults(faults::Args),
    /// Run suites against every simulated fault, and count what they catch and name
    Coverage(coverage::Args),
}

fn main() -> ExitCode {
    output::ignore_closed_pipes();
    let cli = Cli::parse();
    let output = Output { json: cli.json };
    let result = match cli.command {
        Command::Demo(args) => demo::run(&args, output),
        Command::Run(args) => run::run(&args, output),
        Command::Lot(args) => lot::run(&args, output),
        Command::Plan(args) => plan::run(&args, output),
        Command::Report(args) => report::run(&args, output),
        Command::Init(args) => init::run(&args, output),
        Command::Doctor(args) => doctor::run(&args, output),
        Command::Flash(args) => flash::run(&args, output),
        Command::Calibrate(args) => calibrate::run(&args, output),
        Command::Serve(args) => serve::run(&args, output),
        Command::Emulate(args) => emulate::run(&args, output),
        Command::Read(args) => read::run(&args, output),
        Command::Check(args) => check::run(&args, output),
        Command::Modules(args) => modules::run(&args, output),
        Command::Faults(args) => faults::run(&args, output),
        Command::Coverage(args) => coverage::run(&args, output),
    };
    ExitCode::from(result.unwrap_or_else(|failure| output.failure(failure)) as u8)
}
