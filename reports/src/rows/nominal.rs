//! Formats a profile's figures for the "Nominal" column of the feedback sheet.

use std::fmt::Display;

use lcdrig_lcd::profile::{Figure, Nominal, Polarity};
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Profile, Transport, backlight_technology};

/// The nominal values that the profile states as text, such as the frame's material.
pub(super) fn stated(profile: &Profile) -> &Nominal {
    &profile.inspection.nominal
}

/// Leaves the column empty, for a row that never has a nominal value.
pub(super) fn blank(_: &Profile) -> Option<String> {
    Some(String::new())
}

pub(super) fn panel(profile: &Profile) -> Option<String> {
    let optical = &profile.optical;
    if profile.is_oled() {
        return Some(format!("OLED, {}", optical.colour));
    }
    let polarity = if optical.polarity == Polarity::Positive { "positive" } else { "negative" };
    Some(format!("{} {polarity}, {}, {}", optical.mode, optical.colour, optical.lighting))
}

pub(super) fn dots(profile: &Profile) -> Option<String> {
    let (columns, rows) = (profile.size().columns(), profile.size().rows());
    Some(format!("{columns} × {rows} characters of {CELL_WIDTH} × {CELL_HEIGHT}"))
}

pub(super) fn millimetres(lengths: &[f64]) -> Option<String> {
    Some(Vec::from_iter(lengths.iter().map(|it| format!("{it:?}"))).join(" × ") + " mm")
}

pub(super) fn celsius([lowest, highest]: [i16; 2]) -> String {
    format!("{lowest} to {highest} °C").replace('-', "−")
}

pub(super) fn response(Profile { optical, .. }: &Profile) -> Option<String> {
    Some(format!("Rise {}, fall {} typical", optical.rise.typ, optical.fall.typ))
}

/// Formats a datasheet figure as, for example, `1.2 mA (at most 1.5 mA)`. `unit` is for values that
/// do not display their own.
pub(super) fn figure(Figure { min, typ, max }: Figure<impl Display>, unit: &str) -> Option<String> {
    let range = match (min, max) {
        (Some(min), Some(max)) => Some(format!("{min} to {max}{unit}")),
        (Some(min), None) => Some(format!("at least {min}{unit}")),
        (None, max) => max.map(|max| format!("at most {max}{unit}")),
    };
    match (typ, range) {
        (Some(typ), Some(range)) => Some(format!("{typ}{unit} ({range})")),
        (typ, range) => typ.map(|typ| format!("{typ}{unit} typical")).or(range),
    }
}

pub(super) fn supply(profile: &Profile) -> Option<String> {
    let rated = profile.ratings.supply;
    figure(Figure { min: Some(rated.min), typ: Some(rated.typ), max: Some(rated.max) }, "")
}

pub(super) fn drive(profile: &Profile) -> Option<String> {
    let drive = profile.ratings.lcd_drive;
    figure(Figure { min: drive.min, typ: Some(drive.typ), max: drive.max }, "")
}

pub(super) fn backlight_type(profile: &Profile) -> Option<String> {
    backlight_technology(&profile.part).map(str::to_owned)
}

pub(super) fn backlight_colour(profile: &Profile) -> Option<String> {
    let backlight = profile.backlight.as_ref()?;
    if profile.rgb_driver().is_some() {
        return Some("Red, green and blue".to_owned());
    }
    let peak = backlight.wavelength.and_then(|it| it.typ).map(|nm| format!(", {nm} nm"));
    let chromaticity = backlight.chromaticity.map(|[x, y]| format!(", CIE x {x}, y {y}"));
    Some(format!("{}{}", backlight.colour, peak.or(chromaticity).unwrap_or_default()))
}

pub(super) fn backlight_drive(profile: &Profile) -> Option<String> {
    let method = match &profile.backlight {
        None => "No backlight",
        Some(_) if profile.backlight_has_pins() => "From pins A and K",
        Some(_) => "From the module's own supply",
    };
    Some(method.to_owned())
}

pub(super) fn interface(profile: &Profile) -> Option<String> {
    let bus = match profile.transport() {
        Transport::Parallel => "4- or 8-bit parallel",
        Transport::NativeI2c => "I²C",
        Transport::SerialFrontEnd => "UART, SPI or I²C",
    };
    let chips = if profile.geometry.address_map().chips() > 1 { "2 × " } else { "" };
    Some(format!("{bus}; {chips}{}", profile.controller))
}
