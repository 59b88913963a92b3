//! Works out the figures that follow from those that a profile states.

use lcdrig_input::{InputError, Settings, Source};

use super::draft::Draft;
use super::{Controller, FORMAT};
use crate::{CELL_HEIGHT, CELL_WIDTH, Size};

const PITCHES: [&str; 3] = ["geometry.dot_size", "geometry.dot_pitch", "geometry.character_pitch"];

/// Renews what `draft` inherits from `base`, where `file` has changed what it depends on.
pub(super) fn work_out(
    draft: &mut Draft,
    base: &Settings,
    file: &Settings,
) -> Result<(), InputError> {
    let count = |key| draft.figures.get::<usize>(key);
    let size = count("geometry.columns")?.zip(count("geometry.rows")?);
    // A missing or impossible size is reported when the profile is checked.
    let Some(size) = size.and_then(|(columns, rows)| Size::new(columns, rows)) else {
        return Ok(());
    };
    let changes = |key: &str| file.has(key) && !file.agrees_with(base, key);
    let is_resized = changes("geometry.columns") || changes("geometry.rows");
    if is_resized || (changes("controller") && size.rows() > 2) {
        wire_rows(draft, size, file)?;
    }
    if is_resized || PITCHES.into_iter().any(changes) {
        measure_areas(draft, size, base, file)?;
    }
    Ok(())
}

/// Gives the rows the addresses that are usual for the size and the controller.
fn wire_rows(draft: &mut Draft, size: Size, file: &Settings) -> Result<(), InputError> {
    let (columns, rows) = (size.columns(), size.rows());
    for key in ["geometry.split_column", "geometry.controllers"] {
        if !file.has(key) {
            draft.figures.remove(key);
            draft.confirm(key);
        }
    }
    const KEY: &str = "geometry.row_addresses";
    let Some(controller) = draft.figures.get::<Controller>("controller")? else { return Ok(()) };
    let Some(map) = controller.usual_address_map(size) else {
        if file.has(KEY) {
            return Ok(());
        }
        let key = ["geometry.rows", "geometry.columns"].into_iter().find(|key| file.has(key));
        let problem = format!("the {controller} cannot drive a {size} display");
        let error = file.error(key.unwrap_or("controller"), &problem);
        return Err(error.with_help("check `columns`, `rows` and `controller`"));
    };
    if map.chips() > 1 && !file.has("geometry.controllers") {
        draft.figures.set("geometry.controllers", &map.chips().to_string());
    }
    // A single row may be wired as two halves, and rows 3 and 4 start at 14h on some modules that
    // are narrower than 20. A controller with more than two lines has only one way.
    let is_certain = rows == 2
        || (rows == 4 && columns >= 20)
        || map.lines() > 2
        || file.has("geometry.split_column");
    let reason =
        (!is_certain).then(|| format!("one of the ways in which a {size} module is wired"));
    let starts = Vec::from_iter(map.row_addresses().iter().map(|start| format!("0x{start:02X}")));
    set(draft, file, KEY, &format!("[{}]", starts.join(", ")), reason);
    Ok(())
}

/// Adds up the active area, and keeps the base's margins around it.
fn measure_areas(
    draft: &mut Draft,
    size: Size,
    base: &Settings,
    file: &Settings,
) -> Result<(), InputError> {
    let pair = |key| draft.figures.get::<[f64; 2]>(key);
    let [Some(dot), Some(pitch), Some(cell_pitch)] =
        [pair(PITCHES[0])?, pair(PITCHES[1])?, pair(PITCHES[2])?]
    else {
        return Ok(());
    };
    let (cells, dots) = ([size.columns(), size.rows()], [CELL_WIDTH, CELL_HEIGHT]);
    let active = [0, 1].map(|axis| {
        (cells[axis] - 1) as f64 * cell_pitch[axis]
            + (dots[axis] - 1) as f64 * pitch[axis]
            + dot[axis]
    });
    if !active.iter().all(|length| length.is_finite()) {
        return Ok(());
    }
    let list = |lengths: &[f64]| {
        format!("{:?}", Vec::from_iter(lengths.iter().map(|mm| (mm * 100.0).round() / 100.0)))
    };
    let reason = PITCHES.iter().find_map(|key| draft.reason(key)).map(str::to_owned);
    set(draft, file, "geometry.active_area", &list(&active), reason);
    let Some(old_active) = base.get::<[f64; 2]>("geometry.active_area")? else { return Ok(()) };
    for key in ["geometry.view_area", "geometry.outline"] {
        let Some(mut lengths) = base.get::<Vec<f64>>(key)? else { continue };
        for (axis, length) in lengths.iter_mut().take(2).enumerate() {
            *length += active[axis] - old_active[axis];
        }
        if lengths.iter().all(|length| length.is_finite()) {
            set(
                draft,
                file,
                key,
                &list(&lengths),
                Some("estimated from the active area".to_owned()),
            );
        }
    }
    Ok(())
}

/// Sets a figure that the file does not state. The file's own marks stand.
fn set(draft: &mut Draft, file: &Settings, key: &str, value: &str, reason: Option<String>) {
    if file.has(key) {
        return;
    }
    draft.figures.set(key, value);
    let confirmed: Vec<String> = file.get("confirmed").ok().flatten().unwrap_or_default();
    let assumed = file.strings_under("assumed").unwrap_or_default();
    let assumed = assumed.iter().map(|(place, _)| place.trim_start_matches("assumed."));
    if !confirmed.iter().map(String::as_str).chain(assumed).any(|it| Settings::is_within(key, it)) {
        draft.confirm(key);
        reason.inspect(|reason| draft.assume(key, reason));
    }
}

/// Fills in the figures of liquid crystal that an OLED's profile leaves out. Nothing is judged by
/// them, but the public fields of a profile must have a value.
pub(super) fn with_oled_placeholders(resolved: Source) -> Result<Source, InputError> {
    let mut figures = Settings::read(&resolved, FORMAT)?;
    if !figures.get::<Controller>("controller")?.is_some_and(|it| it.spec().drives_oled) {
        return Ok(resolved);
    }
    for (key, value) in [
        ("ratings.lcd_drive", "{ typ = \"3 V\" }"),
        ("optical.contrast_ratio", "{ typ = 10.0 }"),
        ("optical.rise", "{ typ = \"10 us\" }"),
        ("optical.fall", "{ typ = \"10 us\" }"),
    ] {
        if !figures.has(key) {
            figures.set(key, value);
        }
    }
    Ok(figures.to_source(&resolved, FORMAT, &[]))
}
