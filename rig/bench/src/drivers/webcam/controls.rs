//! Turns a webcam's automatic controls off, so that pictures can be compared with the references.
//!
//! Each control is asked for by its number. nokhwa lists them all at every call, and v4l 0.14
//! panics on listing a type that it does not know, such as uvcvideo's region of interest.

use std::time::Duration;

use lcdrig_input::Time;
use v4l::Device;
use v4l::control::{Control, Value};

use crate::drivers::Problem;
use crate::file::camera::{MainsFrequency, Webcam};

// These are V4L2's control IDs.
const AUTO_WHITE_BALANCE: u32 = 0x0098_090C;
const AUTO_GAIN: u32 = 0x0098_0912;
const GAIN: u32 = 0x0098_0913;
const MAINS_FREQUENCY: u32 = 0x0098_0918;
const WHITE_BALANCE: u32 = 0x0098_091A;
const SHARPNESS: u32 = 0x0098_091B;
const BACKLIGHT_COMPENSATION: u32 = 0x0098_091C;
const EXPOSURE_MODE: u32 = 0x009A_0901;
const EXPOSURE_TIME: u32 = 0x009A_0902;
/// This control lets the camera lower its frame rate in the dark.
const EXPOSURE_PRIORITY: u32 = 0x009A_0903;
const FOCUS: u32 = 0x009A_090A;
const AUTO_FOCUS: u32 = 0x009A_090C;
const OFF: i64 = 0;
const MANUAL_EXPOSURE: i64 = 1;
/// The entries of the mains frequency's menu, in their order.
const MAINS_MENU: [&str; 4] = ["off", "50 Hz", "60 Hz", "automatic"];
/// The colour temperature of daylight in kelvin, which is about what a white LED gives.
const DAYLIGHT: i64 = 6500;
/// A white balance under this is in units of the camera's own, and not in kelvin.
const WARMEST_LIGHT: i64 = 1000;
/// The unit of V4L2's exposure time.
const EXPOSURE_STEP: Duration = Duration::from_micros(100);
/// A value within one part in this many of the wanted one needs no warning.
const ROUNDING: u64 = 10;

pub(super) struct Locked {
    pub exposure: Option<Duration>,
    /// The controls' final values, for the camera's description. Each is preceded by a comma.
    pub about: String,
    pub warnings: Vec<String>,
}

/// Turns the automatic controls off, and applies the bench file's settings.
pub(super) fn lock(camera: &Device, settings: &Webcam) -> Result<Locked, Problem> {
    let mut locked = Locked { exposure: None, about: String::new(), warnings: Vec::new() };
    // The automatic modes go off first, because a camera refuses a value while its mode is
    // automatic.
    for (what, id, manual) in [
        ("exposure", EXPOSURE_MODE, MANUAL_EXPOSURE),
        ("frame rate", EXPOSURE_PRIORITY, OFF),
        ("gain", AUTO_GAIN, OFF),
        ("focus", AUTO_FOCUS, OFF),
        ("white balance", AUTO_WHITE_BALANCE, OFF),
    ] {
        // Every camera has an automatic exposure, with or without a control for it.
        if (get(camera, id).is_some() || id == EXPOSURE_MODE)
            && set(camera, id, manual) != Some(manual)
        {
            let warning = format!(
                "The camera's {what} cannot be locked. If it drifts, pictures will be refused."
            );
            locked.warnings.push(warning);
        }
    }
    let steps = |Time(time)| time.div_duration_f64(EXPOSURE_STEP).round() as i64;
    for (key, id, wanted) in [
        // The mains frequency is set before the exposure, which some cameras round to suit it.
        ("mains_frequency", MAINS_FREQUENCY, settings.mains_frequency.map(menu_entry)),
        ("exposure", EXPOSURE_TIME, settings.exposure.map(steps)),
        ("gain", GAIN, settings.gain.map(i64::from)),
        ("focus", FOCUS, settings.focus.map(i64::from)),
        ("white_balance", WHITE_BALANCE, settings.white_balance.map(i64::from)),
        ("sharpness", SHARPNESS, settings.sharpness.map(i64::from)),
        (
            "backlight_compensation",
            BACKLIGHT_COMPENSATION,
            settings.backlight_compensation.map(i64::from),
        ),
    ] {
        let time = |steps: i64| EXPOSURE_STEP * u32::try_from(steps).unwrap_or(0);
        let shown = |value: i64| match (id, MAINS_MENU.get(value as usize)) {
            (EXPOSURE_TIME, _) => Time(time(value)).to_string(),
            (MAINS_FREQUENCY, Some(&entry)) => entry.to_owned(),
            _ => value.to_string(),
        };
        let Some(before) = get(camera, id) else {
            match wanted {
                Some(_) => return Err(format!("it has no {key} to set; remove `{key}`")),
                None => continue,
            }
        };
        let value = set(camera, id, wanted.unwrap_or(default_value(id, before)))
            .ok_or_else(|| format!("cannot read its {key}; check that it is still plugged in"))?;
        if let Some(wanted) =
            wanted.filter(|wanted| wanted.abs_diff(value) > wanted.unsigned_abs() / ROUNDING)
        {
            if let Some([min, max]) =
                range(camera, id, value).filter(|it| wanted < it[0] || it[1] < wanted)
            {
                return Err(format!("its `{key}` goes from {} to {}", shown(min), shown(max)));
            }
            locked.warnings.push(format!(
                "The camera's {key} is {}, not {}.",
                shown(value),
                shown(wanted)
            ));
        }
        locked.about += &format!(", {key} {}", shown(value));
        locked.exposure = locked.exposure.or((id == EXPOSURE_TIME).then(|| time(value)));
    }
    Ok(locked)
}

/// What a control is set to if the bench file does not name it. The camera clamps it to its range.
fn default_value(id: u32, before: i64) -> i64 {
    match id {
        // The last automatic white balance is arbitrary, and would change the backlight's colour.
        WHITE_BALANCE if before >= WARMEST_LIGHT => DAYLIGHT,
        // Sharpening puts rims around the dots, and the other two may change the exposure.
        SHARPNESS | BACKLIGHT_COMPENSATION | MAINS_FREQUENCY => OFF,
        _ => before,
    }
}

fn menu_entry(frequency: MainsFrequency) -> i64 {
    match frequency {
        MainsFrequency::Off => OFF,
        MainsFrequency::Fifty => 1,
        MainsFrequency::Sixty => 2,
    }
}

fn get(camera: &Device, id: u32) -> Option<i64> {
    match camera.control(id).ok()?.value {
        Value::Integer(value) => Some(value),
        Value::Boolean(is_on) => Some(is_on.into()),
        _ => None,
    }
}

/// Sets a control, and reads it back, because a camera may round, clamp or refuse the value.
fn set(camera: &Device, id: u32, value: i64) -> Option<i64> {
    // The value is clamped, because the kernel keeps only its lower 32 bits.
    let value = Value::Integer(value.min(i32::MAX.into()));
    let _ = camera.set_control(Control { id, value });
    get(camera, id)
}

/// Finds a control's range from how the camera clamps extreme values, then sets it back to `value`.
fn range(camera: &Device, id: u32, value: i64) -> Option<[i64; 2]> {
    let [min, max, _] = [i32::MIN.into(), i64::MAX, value].map(|it| set(camera, id, it));
    Some([min?, max?]).filter(|[min, max]| min < max)
}
