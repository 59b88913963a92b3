//! `lcdrig modules`: lists the built-in modules, or describes one.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use lcdrig_input::Time;
use lcdrig_lcd::profile::{Polarity, Property, Typical};
use lcdrig_lcd::{Profile, decode_part_number};
use serde_json::{Value, json};

use crate::load;
use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A part number, or the path of a module profile
    part: Option<PathBuf>,
    /// Print the profile as TOML, or a starter profile for a Winstar series that is not built in
    #[arg(long, requires = "part", conflicts_with = "json")]
    toml: bool,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    match &args.part {
        None => list(output),
        Some(part) if args.toml => output.result(&Value::Null, &Profile::text_to_edit(part)?),
        Some(part) => show(part, output)?,
    }
    Ok(Status::Done)
}

fn list(output: Output) {
    let profiles = Profile::all_built_in();
    let line = |cells: [&str; 6]| {
        let [part, size, controller, interface, rom, glass] = cells;
        format!("{part:18}{size:6}{controller:12}{interface:11}{rom:13}{glass}\n")
    };
    let mut text = line(["PART", "SIZE", "CONTROLLER", "INTERFACE", "ROM", "GLASS"]);
    text.extend(profiles.iter().map(|profile| {
        let or_assumed = |property, text: &str| match profile.is_assumed(property) {
            true => format!("{text}*"),
            false => text.to_owned(),
        };
        line([
            &profile.part,
            &profile.size().to_string(),
            &or_assumed(Property::Controller, &profile.controller.to_string()),
            &profile.interface.to_string(),
            &or_assumed(Property::Rom, profile.rom.name()),
            &or_assumed(Property::Polarity, &glass(profile)),
        ])
    }));
    text += &format!(
        "\n* Assumed. `lcdrig modules PART` shows all that is assumed about a part.\n\n\
         Any suffix of these Winstar series is built in too:\n  {}\n\
         For any other parallel module, give `--size COLSxROWS` in place of `--module`.\n",
        Vec::from_iter(Profile::built_in_series()).join(" ")
    );
    output.result(&profiles.iter().map(to_json).collect(), &text);
}

fn show(part: &Path, output: Output) -> Result<(), Failure> {
    let name = part.to_string_lossy();
    let profile = match load::profile(part) {
        Err(error) if part.exists() || decode_part_number(&name).is_none() => {
            return Err(error.into());
        }
        profile => profile,
    };
    let name = profile.as_ref().map_or(&*name, |profile| &profile.part);
    let decoded = decode_part_number(name).unwrap_or_default();
    let table = |rows: &[(&str, String)]| -> String {
        rows.iter().map(|(name, value)| format!("  {name:16}{value}\n")).collect()
    };
    let mut text = match &profile {
        Ok(profile) => format!("{name}\n{}{}", table(&figures(profile)), assumptions(profile)),
        Err(error) => {
            let hint = error.hint().unwrap_or_default();
            format!("{name} has no built-in profile.\n  {error}\n  help: {hint}\n")
        }
    };
    if !decoded.is_empty() {
        text += &format!("\nThe part number says:\n{}", table(&decoded));
    }
    let mut json = profile.as_ref().map_or_else(|_| json!({ "part": name }), to_json);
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
        "ascii_only": profile.rom.is_ascii_only(),
        "maker": profile.maker,
        "series": profile.series(),
        "assumed": Value::from_iter(profile.assumptions().iter().map(|it| (&*it.key, &*it.reason))),
    })
}

/// Lists the assumed figures, with those that have the same reason together.
fn assumptions(profile: &Profile) -> String {
    let mut by_reason = BTreeMap::<&str, Vec<&str>>::new();
    for assumption in profile.assumptions() {
        by_reason.entry(&assumption.reason).or_default().push(&assumption.key);
    }
    let mut text = String::new();
    if !by_reason.is_empty() {
        text += "\nAssumed, so that no unit fails by them:\n";
    }
    for (reason, keys) in by_reason {
        text += &format!("  {reason}:\n");
        text.extend(keys.chunks(3).map(|keys| format!("    {}\n", keys.join("  "))));
    }
    text
}

fn figures(profile: &Profile) -> Vec<(&'static str, String)> {
    let Profile { geometry, ratings, timing, optical, inspection, .. } = profile;
    let addresses: Vec<String> =
        geometry.row_addresses.iter().map(|start| format!("{start:02X}")).collect();
    let (supply, drive, current) = (ratings.supply, ratings.lcd_drive, ratings.supply_current);
    let ([width, height], [dot_width, dot_height]) = (geometry.active_area, geometry.dot_size);
    let aql = |limit: Option<f64>| limit.map_or("not given".to_owned(), |limit| limit.to_string());
    let mut wiring = format!("{}, rows at {}", profile.size(), addresses.join(" "));
    wiring.extend(geometry.split_column.map(|column| format!(", at 40 after {column} columns")));
    if geometry.controllers > 1 {
        wiring += &format!(", on {} controllers", geometry.controllers);
    }
    let ascii_only = if profile.rom.is_ascii_only() { "; only ASCII is judged" } else { "" };
    let chip = format!("{} with ROM {}{ascii_only}", profile.controller, profile.rom.name());
    let area = format!("{width} x {height} mm, dots of {dot_width} x {dot_height} mm");
    let [high, low] = [ratings.input_high, ratings.input_low].map(|level| level.at(supply.typ));
    let times = format!(
        "start {}, instruction {}, clear {}",
        timing.power_up, timing.instruction, timing.clear
    );
    let response = |time: Typical<Time>| rated([time.min, Some(time.typ), time.max]);
    let backlight = profile.backlight.as_ref().map_or("none", |light| &light.colour);
    let aqls = format!("major {}, minor {}", aql(inspection.major_aql), aql(inspection.minor_aql));
    // Each row has the key by which it is known to be assumed.
    let rows = [
        ("size", "geometry.row_addresses", wiring),
        ("active area", "geometry.active_area", area),
        ("controller", "controller", chip),
        ("interface", "interface", profile.interface.to_string()),
        ("supply", "ratings.supply", rated([supply.min, supply.typ, supply.max].map(Some))),
        ("absolute max", "ratings.supply_absolute_max", ratings.supply_absolute_max.to_string()),
        (
            "supply current",
            "ratings.supply_current",
            rated([current.min, current.typ, current.max]),
        ),
        ("LCD drive", "ratings.lcd_drive", rated([drive.min, Some(drive.typ), drive.max])),
        ("input high", "ratings.input_high", format!("from {high} at {}", supply.typ)),
        ("input low", "ratings.input_low", format!("up to {low} at {}", supply.typ)),
        ("times", "timing.instruction", times),
        ("glass", "optical.polarity", format!("{}, {}", glass(profile), optical.lighting)),
        ("contrast ratio", "optical.contrast_ratio", format!("typ {}", optical.contrast_ratio.typ)),
        ("rise", "optical.rise", response(optical.rise)),
        ("fall", "optical.fall", response(optical.fall)),
        ("backlight", "backlight.colour", backlight.to_owned()),
        ("AQL", "inspection.major_aql", aqls),
    ];
    let only_for_lcds = ["LCD drive", "contrast ratio", "rise", "fall", "backlight"];
    let rows = rows.into_iter().filter(|row| !profile.is_oled() || !only_for_lcds.contains(&row.0));
    let marked = rows.map(|(name, key, value)| match profile.assumption_at(key) {
        Some(_) => (name, format!("{value} (assumed)")),
        None => (name, value),
    });
    profile.maker.clone().map(|maker| ("maker", maker)).into_iter().chain(marked).collect()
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
