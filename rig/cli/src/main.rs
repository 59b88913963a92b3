//! The `lcdrig` program. It parses the command line, calls the libraries and prints their results.

mod args;
mod commands;
mod console;
mod help;
mod load;
mod output;
mod photo;
mod status;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::commands::{
    baseline, calibrate, check, completions, coverage, demo, doctor, emulate, faults, flash,
    identify, init, lot, modules, plan, read, report, run, serve,
};
use crate::output::Output;

/// Hardware-in-the-loop test rig for character LCD modules.
#[derive(Parser)]
#[command(version, after_help = help::overview(), mut_subcommands = help::with_examples)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON value, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Inspect good and faulty simulated units of five built-in modules
    Demo(demo::Args),
    /// Run suites on one unit, and write its record and reports
    Run(run::Args),
    /// Inspect a delivery unit by unit, and accept or reject it
    Lot(Box<lot::Args>),
    /// Show the sampling plan for a lot
    Plan(plan::Args),
    /// Combine stored runs and lots into one report, with trends and flaky tests
    Report(report::Args),
    /// Work out a limits file from the records of five or more good units
    Baseline(baseline::Args),
    /// Write a commented bench file and an example suite
    Init(init::Args),
    /// List ports, probes and cameras, check a bench, and say how to fix any problem
    Doctor(doctor::Args),
    /// Find out what an unmarked module is, and print a profile for it
    Identify(identify::Args),
    /// Flash a bench's MCU with lcdrig's firmware, or any chip with your own firmware
    Flash(flash::Args),
    /// Photograph a good unit, and advise on focus, exposure, glare and distance
    Calibrate(calibrate::Args),
    /// Run a simulated serial module on a pseudo-terminal, for any program to open
    Serve(serve::Args),
    /// Show what a bus trace or a logic-analyser capture leaves on the display
    Emulate(emulate::Args),
    /// Find the display in a photograph or a video, and read what it shows
    Read(read::Args),
    /// Compare a photograph with the expected text or dots
    Check(check::Args),
    /// List the built-in modules, show one, or decode a part number
    Modules(modules::Args),
    /// List the faults that the simulator can give a module
    Faults(faults::Args),
    /// Run suites against every simulated fault, and count the faults that they catch and diagnose
    Coverage(coverage::Args),
    /// Print a script that completes lcdrig's commands and flags in a shell
    Completions(completions::Args),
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
        Command::Baseline(args) => baseline::run(&args, output),
        Command::Init(args) => init::run(&args, output),
        Command::Doctor(args) => doctor::run(&args, output),
        Command::Identify(args) => identify::run(&args, output),
        Command::Flash(args) => flash::run(&args, output),
        Command::Calibrate(args) => calibrate::run(&args, output),
        Command::Serve(args) => serve::run(&args, output),
        Command::Emulate(args) => emulate::run(&args, output),
        Command::Read(args) => read::run(&args, output),
        Command::Check(args) => check::run(&args, output),
        Command::Modules(args) => modules::run(&args, output),
        Command::Faults(args) => faults::run(&args, output),
        Command::Coverage(args) => coverage::run(&args, output),
        Command::Completions(args) => completions::run(&args, Cli::command(), output),
    };
    ExitCode::from(result.unwrap_or_else(|failure| output.failure(failure)) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_examples_that_parse() {
        let lcdrig = Cli::command();
        for command in lcdrig.get_subcommands().chain([&lcdrig]) {
            let help = command.get_after_help().unwrap().to_string();
            let examples = Vec::from_iter(help.lines().filter(|it| it.starts_with("  lcdrig ")));
            assert!(!examples.is_empty(), "{}", command.get_name());
            for example in examples {
                let words = example.split_whitespace().take_while(|word| *word != ">");
                assert!(Cli::try_parse_from(words).is_ok(), "{example}");
            }
        }
    }
}
