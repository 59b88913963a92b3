//! Refuses a bench file in which two parts use the same pin, address, port or channel.

use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;

use super::contents::BenchFile;
use super::instruments::{BacklightDevice, Contrast, ContrastOutput, SupplyDevice};
use super::kinds::{LinkKind, PI_I2C_BUS};
use super::link::LinkDevice;
use super::mcu::McuSettings;
use super::port::PortChoice;
use crate::host;

/// The highest GPIO number on a Pi's header.
const LAST_HEADER_PIN: u8 = 27;
const I2C_PINS: [u8; 2] = [2, 3];
/// The pins of a Pi's SPI0: both chip selects, MISO, MOSI and SCLK.
const SPI_PINS: [u8; 5] = [7, 8, 9, 10, 11];
const UART_PINS: [u8; 2] = [14, 15];

pub(super) fn check(
    file: &BenchFile,
    profile: &Profile,
    source: &Source,
) -> Result<(), InputError> {
    check_module_addresses(file, profile, source)?;
    let pins = pins(file);
    // An MCU's firmware knows its own pins, and refuses any other.
    let is_a_pi = file.link != LinkKind::Mcu;
    if let Some((key, pin)) = pins.iter().find(|(_, pin)| is_a_pi && *pin > LAST_HEADER_PIN) {
        let hint = format!(
            "give BCM numbers, from 0 to {LAST_HEADER_PIN}, not pin positions on the header"
        );
        return Err(source.error_at_key(key, format!("there is no GPIO {pin}")).with_help(hint));
    }
    let mut claims: Vec<(&str, String)> =
        pins.into_iter().map(|(key, pin)| (key, format!("GPIO {pin}"))).collect();
    claims.extend(file.instruments.chips().map(|(key, chip)| {
        (key, format!("address {:#04X} on I2C bus {}", chip.address, chip.bus))
    }));
    let port_name = |port: &PortChoice| format!("the port {port}");
    if let Some(LinkDevice::Uart(port) | LinkDevice::Mcu(McuSettings { port: Some(port), .. })) =
        &file.link_device
    {
        claims.push(("link", port_name(port)));
    }
    let channel_name = |channel: u8| format!("the supply's channel {channel}");
    if let Some(SupplyDevice::Scpi { port, channel, .. }) = &file.instruments.supply {
        claims.push(("supply", port_name(port)));
        claims.extend(channel.map(|channel| ("supply", channel_name(channel))));
        if let Some(BacklightDevice::Supply { channel: own }) = file.instruments.backlight {
            if channel.is_none() {
                let error = source.error_at_key("supply", "two outputs of the supply are in use");
                return Err(error.with_help("add the `channel` that powers the module"));
            }
            claims.push(("backlight", channel_name(own)));
        }
    }
    if let Some(SupplyDevice::Gpio(supply)) = &file.instruments.supply {
        claims.extend(supply.rails.iter().map(|rail| ("supply.rails", rail.volts.to_string())));
    }
    for (index, (key, resource)) in claims.iter().enumerate() {
        if let Some((first, _)) = claims[..index].iter().find(|(_, other)| other == resource) {
            let error = source.error_at_key(key, format!("{resource} is used twice"));
            return Err(error.with_help(format!("change it here, or in `{first}`")));
        }
    }
    Ok(())
}

/// Refuses an instrument that shares the module's I2C bus and one of its addresses. A DAC would
/// take the writes to a backlight's LED driver as voltages, and acknowledge them for a dead one.
fn check_module_addresses(
    file: &BenchFile,
    profile: &Profile,
    source: &Source,
) -> Result<(), InputError> {
    let Some(LinkDevice::I2c { bus, .. }) = file.link_device else { return Ok(()) };
    let taken = [profile.i2c_address(), profile.rgb_driver().map(|driver| driver.address)];
    let mut chips = file.instruments.chips();
    let clash = chips.find(|(_, chip)| chip.bus == bus && taken.contains(&Some(chip.address)));
    let Some((key, chip)) = clash else { return Ok(()) };
    let problem =
        format!("the {} also answers at {:#04X} on I2C bus {bus}", profile.part, chip.address);
    let hint = "give the module an `i2c_bus` of its own, or strap this chip to another address";
    Err(source.error_at_key(key, problem).with_help(hint))
}

/// Each GPIO pin in use, with the bench file's key that claims it.
fn pins(file: &BenchFile) -> Vec<(&'static str, u8)> {
    let mut claims = Vec::new();
    let mut claim = |key, pins: &[u8]| claims.extend(pins.iter().map(|&pin| (key, pin)));
    let link_uses_i2c_pins =
        matches!(file.link_device, Some(LinkDevice::I2c { bus: PI_I2C_BUS, .. }));
    let chip_on_i2c_pins = file.instruments.chips().find(|(_, chip)| chip.bus == PI_I2C_BUS);
    if let Some(key) = link_uses_i2c_pins.then_some("link").or(chip_on_i2c_pins.map(|(key, _)| key))
    {
        claim(key, &I2C_PINS);
    }
    match &file.link_device {
        Some(LinkDevice::Parallel(pins)) => {
            let lines = [
                &[pins.rs, pins.e],
                pins.e2.as_slice(),
                pins.rw.as_slice(),
                pins.direction.as_slice(),
            ];
            claim("link.pins", &[&lines.concat()[..], &pins.data].concat());
        }
        Some(LinkDevice::I2c { reset, .. }) => claim("link.reset_pin", reset.as_slice()),
        Some(LinkDevice::Spi { .. }) => claim("link.bus", &SPI_PINS),
        Some(LinkDevice::Uart(PortChoice::Path(path)))
            if path == host::pi_uart() || path == host::PI_MINI_UART && host::is_pi_uart(path) =>
        {
            claim("link", &UART_PINS)
        }
        Some(LinkDevice::Uart(_) | LinkDevice::Mcu(_) | LinkDevice::Product { .. }) | None => {}
    }
    claim("link.reset_pin", file.parallel_reset.as_slice());
    if let Some(SupplyDevice::Gpio(supply)) = &file.instruments.supply {
        supply.rails.iter().for_each(|rail| claim("supply.rails", rail.pin.as_slice()));
        claim("supply.enable_pin", supply.enable_pin.as_slice());
    }
    if let Some(Contrast { output: ContrastOutput::Pwm, .. }) = file.instruments.contrast {
        claim("contrast", &[host::PI_PWM_PIN]);
    }
    if let Some(BacklightDevice::Gpio { pin, .. }) = file.instruments.backlight {
        claim("backlight.pin", &[pin]);
    }
    claims
}
