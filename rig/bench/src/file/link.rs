//! Reads a bench file's `[link]` table.

use std::path::PathBuf;

use lcdrig_input::{InputError, TomlTable, Volts};
use lcdrig_lcd::Profile;
use lcdrig_lcd::serial::STORED_SETTINGS;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::kinds::{LinkKind, PI_I2C_BUS};
use super::mcu::McuSettings;
use super::port::{PortChoice, port_choice};
use super::{backpack, bus};
use crate::limits::{Logic, Shifter};
use crate::{BackpackSettings, Bus, Limits, Wiring, host};

/// The logic level of a Pi's pins, and of an MCU's.
const GPIO_LOGIC: Volts = Volts(3.3);

/// The keys that every real link other than a product's takes, besides [`common_keys`].
const REAL_LINK_KEYS: [&str; 3] = ["shifter", "vdd", "proven"];

/// The Pi's pins for a parallel bus, as BCM numbers.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ParallelPins {
    pub rs: u8,
    pub rw: Option<u8>,
    pub e: u8,
    /// The second enable, for a module with two controllers.
    pub e2: Option<u8>,
    /// The pins of DB0 to DB7, or of DB4 to DB7.
    pub data: Vec<u8>,
    /// The level shifter's direction pin. A high level makes the shifter drive the module.
    pub direction: Option<u8>,
}

/// A real link's settings. `Parallel`, `I2c` and `Spi` are on a Pi's header.
#[derive(Clone, Debug)]
pub(crate) enum LinkDevice {
    Uart(PortChoice),
    Parallel(ParallelPins),
    I2c { bus: u8, reset: Option<u8> },
    Spi { chip_select: u8 },
    Mcu(McuSettings),
    Product { probe: Option<String> },
}

pub(super) struct Link {
    pub kind: LinkKind,
    pub wiring: Wiring,
    pub device: Option<LinkDevice>,
    /// The pin that resets a module on a parallel bus.
    pub parallel_reset: Option<u8>,
    pub backpack: Option<BackpackSettings>,
}

impl Link {
    /// Whether a reset pin is out of this link's reach.
    pub(super) fn lacks_reset(&self, profile: &Profile) -> bool {
        match (&self.device, self.wiring.bus) {
            (_, Bus::Pcf8574 | Bus::Mcp23008) => true,
            (Some(LinkDevice::I2c { reset, .. }), _) => reset.is_none(),
            (Some(_), Bus::EightBit | Bus::FourBit) => {
                profile.controller.spec().has_reset_pin() && self.parallel_reset.is_none()
            }
            _ => false,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    bus: Option<Bus>,
    reads: Option<bool>,
    eeprom_writes: Option<u32>,
    shifter: Option<Shifter>,
    vdd: Option<Volts>,
    proven: Option<bool>,
    port: Option<String>,
    usb_serial: Option<String>,
    logic: Option<Volts>,
    pins: Option<ParallelPins>,
    i2c_bus: Option<u8>,
    reset_pin: Option<u8>,
    booster: Option<bool>,
    chip_select: Option<u8>,
    probe: Option<String>,
    firmware: Option<PathBuf>,
    chip: Option<String>,
    // `backpack::read` reads these three.
    #[serde(rename = "address")]
    _address: Option<IgnoredAny>,
    #[serde(rename = "board")]
    _board: Option<IgnoredAny>,
    #[serde(rename = "backpack_pins")]
    _backpack_pins: Option<IgnoredAny>,
}

pub(super) fn read(
    root: &TomlTable,
    profile: &Profile,
    limits: &mut Limits,
) -> Result<Link, InputError> {
    let kinds = ["serial", "pi", "mcu", "product", "sim"];
    let Some((ref table, kind)) = root.section_with_kind::<LinkKind>("link", &kinds)? else {
        return Err(root.error("link", "`link` is missing", "add a [link] table with its `kind`"));
    };
    let keys: Keys = table.settings()?;
    let has_supply = root.value("supply").is_some();
    let names_port = keys.port.is_some() || keys.usb_serial.is_some();
    let port = (kind == LinkKind::Serial || kind == LinkKind::Mcu && names_port)
        .then(|| port_choice(table, keys.port.clone(), keys.usb_serial.clone()))
        .transpose()?;
    let data_lines = keys.pins.as_ref().map(|pins| pins.data.len());
    let bus = bus::choose(table, kind, keys.bus, data_lines, profile)?;
    let backpack = backpack::read(table, bus, profile)?;
    let has_rw = match backpack {
        Some(backpack) => backpack.has_rw(),
        None => keys.pins.as_ref().is_none_or(|pins| pins.rw.is_some()),
    };
    let wiring = Wiring::new(bus, keys.reads.unwrap_or(has_rw));
    limits.eeprom_writes = keys.eeprom_writes.unwrap_or(limits.eeprom_writes);
    limits.backpack = bus.is_backpack().then_some(bus);
    if kind == LinkKind::Sim {
        table.allow_for_kind(&common_keys(bus), "the simulator")?;
        limits.any_bus = keys.bus.is_none();
        return Ok(Link { kind, wiring, device: None, parallel_reset: None, backpack });
    }
    if kind == LinkKind::Product {
        table.allow_for_kind(&["probe", "vdd"], "a product's link")?;
        limits.product_supply = keys.vdd;
        let device = Some(LinkDevice::Product { probe: keys.probe });
        return Ok(Link {
            kind,
            wiring: Wiring::new(bus, false),
            device,
            parallel_reset: None,
            backpack,
        });
    }
    let is_parallel = matches!(bus, Bus::EightBit | Bus::FourBit);
    let device = match port {
        port if kind == LinkKind::Mcu => {
            let own = ["firmware", "chip", "probe", "port", "usb_serial", "booster"];
            // On I2C, the firmware has a reset pin of its own.
            let reset: &[&str] = if is_parallel { &["reset_pin"] } else { &[] };
            allow(table, bus, &[&own, reset].concat(), "an MCU's link")?;
            LinkDevice::Mcu(McuSettings::new(table, keys.firmware, keys.chip, keys.probe, port)?)
        }
        Some(port) => {
            allow(table, bus, &["port", "usb_serial", "logic"], "a serial link")?;
            LinkDevice::Uart(port)
        }
        None => pi_device(table, &keys, wiring, profile)?,
    };
    if limits.eeprom_writes < STORED_SETTINGS {
        let problem = "this allows too few writes to restore the factory settings";
        return Err(table.error(
            "eeprom_writes",
            problem,
            format!("give at least {STORED_SETTINGS}"),
        ));
    }
    match keys.vdd {
        Some(_) if has_supply => {
            return Err(table.error("vdd", "[supply] sets the voltage here", "remove `vdd`"));
        }
        // VDD is never guessed: a wrong guess of 3.3 V would turn an ST7032i's booster on at 5 V.
        None if !has_supply && kind != LinkKind::Serial => {
            let hint =
                "add the voltage that it is wired to, such as `vdd = \"5 V\"`, or a [supply]";
            return Err(table.error("kind", "nothing says what powers the module", hint));
        }
        vdd => limits.voltages = vdd.map(|vdd| vec![vdd]),
    }
    let is_gpio = kind != LinkKind::Serial || keys.port.is_some_and(|port| host::is_pi_uart(&port));
    let pins = if is_gpio { Some(GPIO_LOGIC) } else { keys.logic };
    limits.logic = Some(Logic { pins, shifter: keys.shifter, wiring });
    limits.switches_real_supply = has_supply;
    limits.booster = Some(keys.booster.unwrap_or(true));
    limits.proven = keys.proven.unwrap_or(false);
    // Through a backpack, even an MCU's busy flag is polled by this computer.
    (limits.fresh_units, limits.may_stall) = (false, kind != LinkKind::Mcu || bus.is_backpack());
    let parallel_reset = keys.reset_pin.filter(|_| is_parallel);
    Ok(Link { kind, wiring, device: Some(device), parallel_reset, backpack })
}

/// Refuses any key that is neither common to real links nor among the `own` keys of this kind.
fn allow(table: &TomlTable, bus: Bus, own: &[&str], described_as: &str) -> Result<(), InputError> {
    table.allow_for_kind(&[&common_keys(bus)[..], &REAL_LINK_KEYS, own].concat(), described_as)
}

/// The keys that simulated and real links both take on this bus.
fn common_keys(bus: Bus) -> Vec<&'static str> {
    let for_backpack = backpack::KEYS.into_iter().filter(|_| bus.is_backpack());
    ["bus", "reads", "eeprom_writes"].into_iter().chain(for_backpack).collect()
}

fn pi_device(
    table: &TomlTable,
    keys: &Keys,
    wiring: Wiring,
    profile: &Profile,
) -> Result<LinkDevice, InputError> {
    let allow =
        |own: &[&str]| allow(table, wiring.bus, own, &format!("a Pi's {} link", wiring.bus));
    match wiring.bus {
        Bus::Uart => {
            allow(&["port"])?;
            Ok(LinkDevice::Uart(PortChoice::Path(
                keys.port.clone().unwrap_or(host::pi_uart().into()),
            )))
        }
        Bus::Pcf8574 | Bus::Mcp23008 => {
            allow(&["i2c_bus", "booster"])?;
            Ok(LinkDevice::I2c { bus: keys.i2c_bus.unwrap_or(PI_I2C_BUS), reset: None })
        }
        Bus::I2c => {
            allow(&["i2c_bus", "reset_pin", "booster"])?;
            Ok(LinkDevice::I2c { bus: keys.i2c_bus.unwrap_or(PI_I2C_BUS), reset: keys.reset_pin })
        }
        Bus::Spi => match allow(&["chip_select"]).map(|()| keys.chip_select.unwrap_or(0))? {
            chip_select @ 0..=1 => Ok(LinkDevice::Spi { chip_select }),
            _ => Err(table.error("chip_select", "SPI0 has no such chip select", "give 0 or 1")),
        },
        Bus::EightBit | Bus::FourBit => match allow(&["pins", "reset_pin", "booster"])
            .map(|()| &keys.pins)?
        {
            None => {
                let hint =
                    "add `pins = { rs = 5, e = 6, data = [22, 23, 24, 25] }`, in BCM numbers";
                Err(table.error("kind", "a parallel link needs its pins", hint))
            }
            Some(ParallelPins { rw: None, .. }) if wiring.reads => {
                Err(table.error("reads", "reading needs R/W", "add `rw` to `pins`"))
            }
            Some(ParallelPins { e2: None, .. }) if profile.geometry.controllers > 1 => {
                let problem = format!(
                    "the {} has two controllers, and this bench has no second enable",
                    profile.part
                );
                Err(table.error("pins", problem, "wire its E2 pin, and add that as `e2` to `pins`"))
            }
            Some(ParallelPins { direction: Some(_), .. }) if keys.shifter.is_none() => {
                let hint = "add `shifter = \"vdd\"` if the module's supply powers its far side, or \
                            else that side's voltage";
                Err(table.error("pins", "`direction` belongs to a level shifter", hint))
            }
            Some(pins) => Ok(LinkDevice::Parallel(pins.clone())),
        },
    }
}
