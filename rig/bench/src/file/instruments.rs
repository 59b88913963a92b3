//! Reads a bench file's instruments, which are all of its tables but `[link]`.

use std::ops::RangeInclusive;
use std::time::Duration;

use lcdrig_input::{Amps, InputError, Time, TomlTable, Volts};
use serde::Deserialize;

use super::camera::{self, CameraDevice};
use super::port::{PortChoice, port_choice};
use super::{Instrument, LinkKind, PI_I2C_BUS};
use crate::Limits;
use crate::limits::MeterSpan;

/// An INA226 reads up to 81.92 mV across its shunt.
const INA226_FULL_SCALE: Volts = Volts(0.0819);
/// An INA226's largest offset error.
const INA226_OFFSET: Volts = Volts(10e-6);
/// The default resolution of a supply that serves as a meter. A Keysight E364xA displays steps of
/// 1 mA, but its readback may be this far off.
const SUPPLY_RESOLUTION: Amps = Amps(5e-3);
/// The default wait after switching off. It allows for seven time constants of 1 kΩ across 20 µF,
/// and for a relay to release.
const OFF_TIME: Duration = Duration::from_millis(200);
/// The default wait after a PWM change, which is ten time constants of a 1 kΩ and 10 µF filter.
const PWM_SETTLING: Duration = Duration::from_millis(100);
/// The upper limit for `off_time` and `settle`.
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

/// The settings of the real instruments.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instruments {
    pub camera: Option<CameraDevice>,
    pub corners: Option<[[f32; 2]; 4]>,
    pub supply: Option<SupplyDevice>,
    pub contrast: Option<Contrast>,
    pub meter: Option<MeterDevice>,
    pub backlight: Option<BacklightDevice>,
    pub backlight_meter: Option<MeterDevice>,
}

#[derive(Clone, Debug)]
pub(crate) enum SupplyDevice {
    Gpio(Rails),
    Scpi { port: PortChoice, baud: u32, channel: Option<u8>, off_time: Duration },
    Operator,
}

/// A supply of fixed voltages, each of which is switched by a GPIO pin.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rails {
    pub rails: Vec<Rail>,
    /// The pin of a main switch between the rails and the module, if there is one.
    pub enable_pin: Option<u8>,
    #[serde(default)]
    pub active_low: bool,
    #[serde(default = "off_time")]
    pub off_time: Time,
    current_limit: Option<Amps>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rail {
    pub volts: Volts,
    /// The pin that selects the rail. A rail with no pin is connected whenever no other rail is.
    pub pin: Option<u8>,
}

/// Where an instrument is on I2C.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chip {
    pub bus: u8,
    pub address: u8,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Contrast {
    pub output: ContrastOutput,
    /// The value of V0 with the output at zero, and with it at full scale.
    pub range: [Volts; 2],
    /// How long V0 takes to settle after a change.
    pub settle: Duration,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ContrastOutput {
    Mcp4725(Chip),
    Pwm,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum MeterDevice {
    Ina226 { chip: Chip, shunt_ohms: f64 },
    Supply,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum BacklightDevice {
    Gpio { pin: u8, active_low: bool },
    Supply { channel: u8 },
}

/// The job that an instrument does. Each role has its own table in a bench file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Camera,
    Supply,
    Contrast,
    Meter,
    Backlight,
    BacklightMeter,
}

impl Role {
    fn table_name(self) -> &'static str {
        match self {
            Self::Camera => "camera",
            Self::Supply => "supply",
            Self::Contrast => "contrast",
            Self::Meter => "meter",
            Self::Backlight => "backlight",
            Self::BacklightMeter => "backlight_meter",
        }
    }

    /// The values that the table's `kind` may have.
    fn kinds(self) -> &'static [&'static str] {
        match self {
            Self::Camera => &["webcam", "stream", "command", "video", "sim"],
            Self::Supply => &["gpio", "scpi", "operator", "sim"],
            Self::Contrast => &["mcp4725", "pwm", "sim"],
            Self::Backlight => &["gpio", "supply", "sim"],
            Self::Meter | Self::BacklightMeter => &["ina226", "supply", "sim"],
        }
    }
}

impl Instruments {
    /// Reads the table for `role`, if the file has one, and returns its `kind`. `[supply]` and
    /// `[backlight]` must be read before the tables that refer to them.
    pub(super) fn read(
        &mut self,
        root: &TomlTable,
        role: Role,
        link: LinkKind,
        limits: &mut Limits,
    ) -> Result<Option<Instrument>, InputError> {
        let Some((ref table, kind)) = root.section_with_kind(role.table_name(), role.kinds())?
        else {
            return Ok(None);
        };
        self.check_compatible(table, role, &kind, link)?;
        match role {
            _ if kind == Instrument::Sim => table.allow_for_kind(&[], "the simulator")?,
            Role::Camera => {
                let (device, corners) = camera::read(table, &kind)?;
                (self.camera, self.corners) = (Some(device), corners);
            }
            Role::Supply => self.supply = Some(supply(table, &kind, limits)?),
            Role::Contrast => limits.v0 = Some(self.contrast.insert(contrast(table, &kind)?).range),
            Role::Backlight => self.backlight = Some(backlight(table, &kind)?),
            Role::Meter => (self.meter, limits.meter) = Some(meter(table, &kind)?).unzip(),
            Role::BacklightMeter => {
                (self.backlight_meter, limits.backlight_meter) = Some(meter(table, &kind)?).unzip()
            }
        }
        Ok(Some(kind))
    }

    /// The chips on I2C buses, each with its table's name.
    pub(super) fn chips(&self) -> impl Iterator<Item = (&'static str, Chip)> {
        let of_meter = |meter| match meter {
            Some(MeterDevice::Ina226 { chip, .. }) => Some(chip),
            _ => None,
        };
        let dac = match self.contrast {
            Some(Contrast { output: ContrastOutput::Mcp4725(chip), .. }) => Some(chip),
            _ => None,
        };
        let [meter, backlight] = [self.meter, self.backlight_meter].map(of_meter);
        let chips = [("contrast", dac), ("meter", meter), ("backlight_meter", backlight)];
        chips.into_iter().filter_map(|(name, chip)| Some((name, chip?)))
    }

    /// Refuses an instrument that cannot work with the link, or with the instruments read so far.
    fn check_compatible(
        &self,
        table: &TomlTable,
        role: Role,
        kind: &Instrument,
        link: LinkKind,
    ) -> Result<(), InputError> {
        let has_scpi = matches!(self.supply, Some(SupplyDevice::Scpi { .. }));
        let feeds_backlight = matches!(self.backlight, Some(BacklightDevice::Supply { .. }));
        let (problem, hint) = match (kind, link) {
            (Instrument::Sim, LinkKind::Sim) => return Ok(()),
            (Instrument::Sim, _) => {
                ("a simulated instrument cannot watch a real module", "remove this table")
            }
            (_, LinkKind::Sim) => {
                ("a real instrument cannot watch a simulated module", "write `kind = \"sim\"`")
            }
            (Instrument::Video, _) if link != LinkKind::Product => (
                "a video cannot show what this bench draws",
                "use a live camera, or write `kind = \"product\"` in [link] to check the video's screens",
            ),
            (Instrument::Supply, _) if !has_scpi => {
                ("only a SCPI supply can do this", "add a [supply] with `kind = \"scpi\"`")
            }
            (Instrument::Supply, _) if role == Role::BacklightMeter && !feeds_backlight => (
                "the supply does not feed the backlight",
                "add a [backlight] with `kind = \"supply\"`",
            ),
            _ => return Ok(()),
        };
        Err(table.error("kind", problem, hint))
    }
}

fn off_time() -> Time {
    Time(OFF_TIME)
}

/// Refuses a wait that is so long that its unit is probably wrong.
fn checked_pause(table: &TomlTable, key: &str, Time(time): Time) -> Result<Duration, InputError> {
    let refusal =
        || table.error(key, format!("this is over {}", Time(LONGEST_PAUSE)), "check its unit");
    Some(time).filter(|&time| time <= LONGEST_PAUSE).ok_or_else(refusal)
}

fn supply(
    table: &TomlTable,
    kind: &Instrument,
    limits: &mut Limits,
) -> Result<SupplyDevice, InputError> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Scpi {
        port: Option<String>,
        usb_serial: Option<String>,
        baud: Option<std::num::NonZeroU32>,
        channel: Option<u8>,
        #[serde(default = "off_time")]
        off_time: Time,
        current_limit: Option<Amps>,
    }
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Operator {
        voltages: Option<Vec<Volts>>,
        current_limit: Option<Amps>,
    }
    Ok(match kind {
        Instrument::Gpio => {
            let keys: Rails = table.settings()?;
            let pinless = keys.rails.iter().filter(|rail| rail.pin.is_none()).count();
            if pinless > usize::from(keys.enable_pin.is_some()) {
                let hint = "give each rail a `pin`; with an `enable_pin`, one rail may go without";
                return Err(table.error("rails", "these rails cannot all be switched", hint));
            }
            checked_pause(table, "off_time", keys.off_time)?;
            limits.voltages = Some(keys.rails.iter().map(|rail| rail.volts).collect());
            limits.current = keys.current_limit;
            SupplyDevice::Gpio(keys)
        }
        Instrument::Scpi => {
            let keys: Scpi = table.settings()?;
            limits.current = keys.current_limit;
            SupplyDevice::Scpi {
                port: port_choice(table, keys.port, keys.usb_serial)?,
                baud: keys.baud.map_or(9600, u32::from),
                channel: keys.channel,
                off_time: checked_pause(table, "off_time", keys.off_time)?,
            }
        }
        Instrument::Operator => {
            let keys: Operator = table.settings()?;
            (limits.voltages, limits.current) = (keys.voltages, keys.current_limit);
            SupplyDevice::Operator
        }
        _ => return Err(table.error("kind", "this is not a supply", "give a kind of supply")),
    })
}

fn contrast(table: &TomlTable, kind: &Instrument) -> Result<Contrast, InputError> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Keys {
        range: [toml::Value; 2],
        settle: Option<Time>,
        i2c_bus: Option<u8>,
        address: Option<u8>,
    }
    let keys: Keys = table.settings()?;
    let range = match keys.range.each_ref().map(signed_volts) {
        // The range must include 0 V, where V0 is held while the module has no power.
        [Some(from), Some(to)] if from != to && from.0 * to.0 <= 0.0 => [from, to],
        _ => {
            let hint = "give V0 at zero and at full scale, such as [\"1.65 V\", \"-1.65 V\"]";
            return Err(table.error("range", "this must be a range that reaches 0 V", hint));
        }
    };
    let (output, settle) = if *kind == Instrument::Pwm {
        table.allow_for_kind(&["range", "settle"], "a PWM output")?;
        // The PWM pin is low from a boot or a reset until a run begins, so low must give 0 V.
        if range[0].0 != 0.0 {
            let hint = "use a stage that gives 0 V for a low pin, such as [\"0 V\", \"3.3 V\"]";
            return Err(table.error("range", "V0 would feed the module between runs", hint));
        }
        (ContrastOutput::Pwm, PWM_SETTLING)
    } else {
        table.allow_for_kind(&["range", "settle", "i2c_bus", "address"], "an MCP4725")?;
        let chip = chip(table, keys.i2c_bus, keys.address, 0x60..=0x67)?;
        (ContrastOutput::Mcp4725(chip), Duration::ZERO)
    };
    Ok(Contrast {
        output,
        range,
        settle: checked_pause(table, "settle", keys.settle.unwrap_or(Time(settle)))?,
    })
}

/// Parses a value of V0, which is the only voltage in a bench file that can be negative.
fn signed_volts(value: &toml::Value) -> Option<Volts> {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    match text.trim().strip_prefix(['-', '−']) {
        Some(size) => size.parse().ok().map(|Volts(size)| Volts(-size)),
        None => text.parse().ok(),
    }
}

fn backlight(table: &TomlTable, kind: &Instrument) -> Result<BacklightDevice, InputError> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Gpio {
        pin: u8,
        #[serde(default)]
        active_low: bool,
    }
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Supply {
        channel: u8,
    }
    if *kind == Instrument::Gpio {
        table.settings().map(|Gpio { pin, active_low }| BacklightDevice::Gpio { pin, active_low })
    } else {
        table.settings().map(|Supply { channel }| BacklightDevice::Supply { channel })
    }
}

fn meter(table: &TomlTable, kind: &Instrument) -> Result<(MeterDevice, MeterSpan), InputError> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Ina226 {
        shunt_ohms: f64,
        i2c_bus: Option<u8>,
        address: Option<u8>,
    }
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Supply {
        resolution: Option<Amps>,
    }
    if *kind == Instrument::Supply {
        let resolution = table.settings::<Supply>()?.resolution.unwrap_or(SUPPLY_RESOLUTION);
        return Ok((MeterDevice::Supply, MeterSpan { resolution, full_scale: None }));
    }
    let Ina226 { shunt_ohms, i2c_bus, address } = table.settings()?;
    if !(1e-3..=1e3).contains(&shunt_ohms) {
        let hint = "give it in ohms: a resistor marked R100 is 0.1";
        return Err(table.error("shunt_ohms", "no shunt has this resistance", hint));
    }
    let [resolution, full_scale] =
        [INA226_OFFSET, INA226_FULL_SCALE].map(|volts| Amps(volts.0 / shunt_ohms));
    let chip = chip(table, i2c_bus, address, 0x40..=0x4F)?;
    Ok((
        MeterDevice::Ina226 { chip, shunt_ohms },
        MeterSpan { resolution, full_scale: Some(full_scale) },
    ))
}

/// Checks a chip's address. The defaults are the first `possible` address and the Pi's own bus.
fn chip(
    table: &TomlTable,
    bus: Option<u8>,
    address: Option<u8>,
    possible: RangeInclusive<u8>,
) -> Result<Chip, InputError> {
    let (first, last) = (*possible.start(), *possible.end());
    let address = address.unwrap_or(first);
    if !possible.contains(&address) {
        let hint = format!("give the 7-bit form, from {first:#04X} to {last:#04X}");
        return Err(table.error("address", "this chip has no such address", hint));
    }
    Ok(Chip { bus: bus.unwrap_or(PI_I2C_BUS), address })
}
