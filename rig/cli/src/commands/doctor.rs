//! `lcdrig doctor`: lists this computer's devices, and checks each part of a bench.

use std::path::PathBuf;

use lcdrig_bench::host::{self, Device};
use lcdrig_input::Volts;
use lcdrig_station::{DEFAULT_SUITE, Setup, Station, module_source};
use lcdrig_suite::Run;
use serde_json::{Value, json};

use crate::args::load_setup;
use crate::console::Console;
use crate::output::{Health, Output, describe_firmware};
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Also check each part of this bench, without powering the module
    #[arg(long)]
    bench: Option<PathBuf>,
    /// Also power this module, and check that it answers
    #[arg(long, value_name = "PART", requires = "bench")]
    module: Option<PathBuf>,
    /// The module's supply voltage, such as 5V, where its profile only assumes one
    #[arg(long, value_name = "VOLTS", requires = "module")]
    supply: Option<Volts>,
}

/// One line of output for each part that was checked.
type Findings = Vec<(Health, String)>;

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let setup = args.bench.as_ref().map(|bench| match &args.module {
        Some(module) => load_setup(&module_source(module)?, args.supply, bench),
        None => Setup::load_for_any_module(bench),
    });
    let setup = setup.transpose()?;
    let (mut json, mut text) = (json!({}), String::new());
    for (key, title, devices) in [
        ("ports", "Serial ports", host::ports()),
        ("probes", "Debug probes", host::probes()),
        ("cameras", "Cameras", host::cameras()),
        ("buses", "Raspberry Pi buses", host::buses()),
    ] {
        json[key] = devices.iter().map(device_json).collect();
        let lines: String = devices.iter().map(device_line).collect();
        text += &format!("{title}{}\n{lines}", if lines.is_empty() { ": none" } else { "" });
    }
    let mut findings = Findings::new();
    if let Some(setup) = setup {
        text += &format!("\nBench {}\n", setup.bench().name);
        findings = examine(setup, args.module.is_some())?;
        json["bench"] = findings
            .iter()
            .map(|(health, text)| json!({ "health": health.word(), "text": text }))
            .collect();
        text.extend(findings.iter().map(|(health, text)| health.line(text)));
    }
    output.result(&json, &text);
    Ok(if findings.iter().any(|(health, _)| *health == Health::Broken) {
        Status::NoJudgement
    } else {
        Status::Done
    })
}

fn examine(setup: Setup, with_power: bool) -> Result<Findings, Failure> {
    let mut station = Station::new(setup, &[DEFAULT_SUITE])?;
    let console = Console::connect(&mut station);
    let all = |health, lines: Vec<String>| lines.into_iter().map(move |line| (health, line));
    let bench = match station.open_bench() {
        Ok(bench) => bench,
        Err(unopened) => {
            let errors = unopened.errors.iter().map(ToString::to_string).collect();
            return Ok(all(Health::Good, unopened.equipment)
                .chain(all(Health::Broken, errors))
                .collect());
        }
    };
    let mut findings: Findings = all(Health::Good, bench.equipment.clone()).collect();
    findings.extend(
        bench
            .firmware
            .iter()
            .map(|it| (Health::Good, format!("firmware: {}", describe_firmware(it)))),
    );
    if bench.simulated {
        findings.push((Health::Good, "every part is simulated".to_owned()));
    }
    if !with_power {
        findings.extend(all(Health::Note, bench.warnings));
        findings
            .push((Health::Note, "module: not tried; add `--module PART` to power it".to_owned()));
        return Ok(findings);
    }
    let run = Run::new(station.plan().clone(), "", move || Ok(bench));
    station.stop_handle().attach(&run);
    console.catch_signals()?;
    let presence = run.call_module();
    run.close();
    findings.push(match presence {
        Ok(Some(true)) => {
            (Health::Good, format!("module: the {} answers", station.setup().profile().part))
        }
        Ok(Some(false)) => {
            (Health::Broken, "module: it does not answer; check that it is seated".to_owned())
        }
        Ok(None) => (
            Health::Note,
            "module: this bench cannot read from it, so only a camera can show that it works"
                .to_owned(),
        ),
        Err(problem) => (Health::Broken, problem),
    });
    findings.extend(all(Health::Note, run.record().warnings));
    Ok(findings)
}

fn device_json(Device { path, name, serial, problem, .. }: &Device) -> Value {
    json!({ "path": path.to_string_lossy(), "name": name, "serial": serial, "problem": problem })
}

fn device_line(Device { path, name, serial, problem, .. }: &Device) -> String {
    let serial =
        serial.as_ref().map(|serial| format!(", serial number {serial}")).unwrap_or_default();
    let line = format!("{}: {name}{serial}", path.display());
    match problem {
        None => Health::Good.line(&line),
        Some(problem) => Health::Note.line(&format!("{line}\n{problem}")),
    }
}
