//! `lcdrig modules`: lists the built-in modules, or describes one.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use lcdrig_lcd::profile::Polarity;
use lcdrig_lcd::{Profile, decode_part_number};
use lcdrig_station::module_source;
use serde_json::{Value, json};

use crate::load;
use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A Winstar part number, or the path of a module profile
    part: Option<PathBuf>,
    /// Print the profile as TOML, as a starting point for your own
    #[arg(long, requires = "part", conflicts_with = "json")]
    toml: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    match &args.part {
        None => list(output),
        Some(part) if args.toml => output.result(&Value::Null, module_source(part)?.text()),
        Some(part) => show(part, output)?,
    }
    Ok(Status::Done)
}

fn list(output: Output) {
    let profiles = Profile::all_built_in();
    let line = |cells: [&str; 6]| {
        let [part, size, controller, interface, rom, glass] = cells;
        format!("{part:18}{size:6}{controller:12}{interface:11}{rom:12}{glass}\n")
    };
    let mut text = line(["PART", "SIZE", "CONTROLLER", "INTERFACE", "ROM", "GLASS"]);
    text.extend(profiles.iter().map(|profile| {
        let (size, controller) = (profile.size().to_string(), profile.controller.to_string());
        let interface = profile.interface.to_string();
        line([&profile.part, &size, &controller, &interface, profile.rom.name(), &glass(profile)])
    }));
    output.result(&profiles.iter().map(to_json).collect(), &text);
}

fn show(part: &Path, output: Output) -> Result<(), Failure> {
    let name = part.to_string_lossy();
    let profile = match load::profile(part) {
        Ok(profile) => Some(profile),
        Err(_) if !part.exists() && decode_part_number(&name).is_some() => None,
        Err(error) => return Err(error.into()),
    };
    let name = profile.as_ref().map_or(&*name, |profile| &profile.part);
    let decoded = decode_part_number(name).unwrap_or_default();
    let table = |rows: &[(&str, String)]| -> String {
        rows.iter().map(|(name, value)| format!("  {name:16}{value}\n")).collect()
    };
    let mut text = match &profile {
        Some(profile) => format!("{name}\n{}", table(&figures(profile))),
        None => format!("{name} has no built-in profile.\n"),
    };
    if !decoded.is_empty() {
        text += &format!("\nThe part number says:\n{}", table(&decoded));
    }
    let mut json = profile.as_ref().map_or_else(|| json!({ "part": name }), to_json);
    json["part_number"] = decoded.into_iter().collect();
    output.result(&json, &text);
    Ok(())
}

fn to_json(profile: &Profile) -> Value {
    json!({
        "part": profile.part,
        "columns": profile.size().columns(),
        "rows": profile.size().rows(),
        "controller": profile.controller.to_string(),
        "interface": profile.interface.to_string(),
        "rom": profile.rom.name(),
    })
}

fn figures(profile: &Profile) -> Vec<(&'static str, String)> {
    let Profile { geometry, ratings, timing, optical, inspection, .. } = profile;
    let addresses: Vec<String> =
        geometry.row_addresses.iter().map(|start| format!("{start:02X}")).collect();
    let (supply, drive, current) = (ratings.supply, ratings.lcd_drive, ratings.supply_current);
    let ([width, height], [dot_width, dot_height]) = (geometry.active_area, geometry.dot_size);
    let aql = |limit: Option<f64>| limit.map_or("not given".to_owned(), |limit| limit.to_string());
    vec![
        ("size", format!("{}, rows at {}", profile.size(), addresses.join(" "))),
        ("active area", format!("{width} x {height} mm, dots of {dot_width} x {dot_height} mm")),
        ("controller", format!("{} with ROM {}", profile.controller, profile.rom.name())),
        ("interface", profile.interface.to_string()),
        ("supply", rated([supply.min, supply.typ, supply.max].map(Some))),
        ("absolute max", ratings.supply_absolute_max.to_string()),
        ("supply current", rated([current.min, current.typ, current.max])),
        ("LCD drive", rated([drive.min, Some(drive.typ), drive.max])),
        ("input high", format!("from {} at {}", ratings.input_high.at(supply.typ), supply.typ)),
        ("input low", format!("up to {} at {}", ratings.input_low.at(supply.typ), supply.typ)),
        (
            "times",
            format!(
                "start {}, instruction {}, clear {}",
                timing.power_up, timing.instruction, timing.clear
            ),
        ),
        ("glass", format!("{}, {}", glass(profile), optical.lighting)),
        ("contrast ratio", format!("typ {}", optical.contrast_ratio.typ)),
        ("rise", rated([optical.rise.min, Some(optical.rise.typ), optical.rise.max])),
        ("fall", rated([optical.fall.min, Some(optical.fall.typ), optical.fall.max])),
        ("backlight", profile.backlight.as_ref().map_or("none", |light| &light.colour).to_owned()),
        (
            "AQL",
            format!("major {}, minor {}", aql(inspection.major_aql), aql(inspection.minor_aql)),
        ),
    ]
}

fn glass(Profile { optical, .. }: &Profile) -> String {
    let polarity = match optical.polarity {
        Polarity::Positive => "positive",
        Polarity::Negative => "negative",
    };
    format!("{} {polarity}, {}", optical.mode, optical.colour)
}

/// Formats the minimum, typical and maximum of a rating, and leaves out any that is not given.
fn rated(row: [Option<impl Display>; 3]) -> String {
    let given = ["min", "typ", "max"].iter().zip(row);
    given
        .filter_map(|(name, value)| Some(format!("{name} {}", value?)))
        .collect::<Vec<_>>()
        .join(", ")
}
