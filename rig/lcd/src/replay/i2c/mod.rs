//! Plays a capture of an I2C bus into a module.
//!
//! `spikes` cleans the two lines, `decode` finds the transfers, and `devices` sorts them by address.
//! This file chooses the device that is the display. It is a `backpack`, whose `wiring` must be
//! worked out, or the module's own `port`.

mod backpack;
mod decode;
mod devices;
mod port;
mod spikes;
mod wiring;

use std::ops::RangeInclusive;

use lcdrig_input::InputError;

use self::backpack::Candidate;
use self::decode::Message;
use self::devices::Device;
use super::value_change_dump::ValueChangeDump;
use crate::{Emulator, Transport, native_i2c};

/// The addresses of the character controllers that have an I2C port.
const CONTROLLER_ADDRESSES: RangeInclusive<u8> = 0x3C..=0x3F;

/// The device that is the display, and how its traffic reaches the controller.
enum Display<'a> {
    Backpack(Candidate<'a>),
    Port(&'a Device<'a>),
}

/// Powers the module up and plays the capture called `name`. Returns what had to be assumed.
pub(super) fn play(
    name: &str,
    capture: &ValueChangeDump,
    module: &mut Emulator,
) -> Result<Vec<String>, InputError> {
    let (messages, end) = decode::messages(capture)?;
    let devices = Device::all(&messages);
    let display = find_display(&devices, module).ok_or_else(|| no_display(name, &messages))?;
    let (device, mut assumptions, used) = match display {
        Display::Backpack(backpack) => {
            (backpack.device, backpack.play(module), vec![backpack.device.address])
        }
        Display::Port(device) => {
            let assumptions = Vec::from_iter(port_assumption(device, module));
            (device, assumptions, port::play(&messages, device, module))
        }
    };
    module.advance_to(end);
    assumptions.extend(acknowledge_assumption(device));
    let others = devices.iter().map(|other| other.address).filter(|other| !used.contains(other));
    if let Some(others) = listed(others) {
        assumptions.push(format!("The writes to {others} are not for this module."));
    }
    Ok(assumptions)
}

fn find_display<'a>(devices: &'a [Device<'a>], module: &Emulator) -> Option<Display<'a>> {
    let at = |address: u8| devices.iter().find(|device| device.address == address);
    let at_usual_address = module.i2c_address().and_then(at);
    match module.interface().transport() {
        Transport::NativeI2c => at_usual_address
            .or_else(|| module.i2c_straps().iter().copied().find_map(at))
            .map(Display::Port),
        Transport::SerialFrontEnd => {
            let busiest = devices.iter().max_by_key(|device| device.serial_commands());
            // Another chip may have the factory's address, as an EEPROM has Winstar's.
            let has_commands = |device: &&Device| device.serial_commands() > 0;
            let found = at_usual_address.filter(has_commands).or(busiest.filter(has_commands));
            found.or(at_usual_address).map(Display::Port)
        }
        Transport::Parallel => {
            // A PCF8574A can have a controller's address, so only the traffic tells them apart.
            let is_controller = |device: &&Device| {
                CONTROLLER_ADDRESSES.contains(&device.address) && device.takes_control_bytes()
            };
            let controller = (at(native_i2c::ADDRESS).into_iter().chain(devices))
                .find(is_controller)
                .filter(|_| module.chips() == 1);
            let backpack = (devices.iter().filter(|device| !is_controller(device)))
                .filter_map(|device| Candidate::of(device, module.chips()))
                .max_by_key(|backpack| (backpack.wiring.is_convincing, backpack.wiring.score));
            match (backpack, controller) {
                (Some(backpack), Some(_)) if backpack.wiring.is_convincing => {
                    Some(Display::Backpack(backpack))
                }
                (_, Some(controller)) => Some(Display::Port(controller)),
                (backpack, None) => backpack.map(Display::Backpack),
            }
        }
    }
}

fn port_assumption(device: &Device, module: &Emulator) -> Option<String> {
    let address = device.address;
    match module.i2c_address() {
        Some(usual) if usual == address => None,
        Some(usual) => Some(format!("The module is at 0x{address:02X}, not at 0x{usual:02X}.")),
        None => Some(format!(
            "The controller has its own I2C port at 0x{address:02X}, and no further instructions, \
             like an AiP31068. For an ST7032i, an ST7036i or a US2066, name a module that has it."
        )),
    }
}

fn acknowledge_assumption(device: &Device) -> Option<String> {
    let address = device.address;
    match (device.answers, device.refused_writes()) {
        (false, _) => Some(format!(
            "The module takes the writes to 0x{address:02X}, although none is acknowledged. Its \
             acknowledge may be too weak for the pull-ups, or not be wired."
        )),
        (true, 0) => None,
        (true, count) => Some(format!(
            "What was not acknowledged is lost. That happens in {count} of the writes to \
             0x{address:02X}."
        )),
    }
}

fn no_display(name: &str, messages: &[Message]) -> InputError {
    let addresses = |is_acknowledged: bool| {
        let matching = messages.iter().filter(|it| it.is_acknowledged == is_acknowledged);
        listed(matching.map(|message| message.address))
    };
    let (problem, help) = match (addresses(true), addresses(false)) {
        (None, None) => (
            "has no I2C transfer".to_owned(),
            "check that SDA and SCL are not swapped, and sample at ten times the clock rate",
        ),
        (None, Some(tried)) => (
            format!("has no I2C device that answers; the host tries {tried}"),
            "check the address in the driver, the module's power, and that SDA and SCL are not \
             swapped",
        ),
        (Some(answering), refused) => (
            format!(
                "has no traffic for this module; devices answer at {answering}{}",
                refused.map(|tried| format!(", and none at {tried}")).unwrap_or_default()
            ),
            "check that the right module is named, and capture from before the initialisation",
        ),
    };
    InputError::new(format!("{name} {problem}")).with_help(help)
}

/// Lists the different addresses, or returns `None` if there are none. A scan of the bus tries over
/// a hundred, so a long list is cut short.
fn listed(addresses: impl Iterator<Item = u8>) -> Option<String> {
    const SHOWN: usize = 8;
    let addresses = std::collections::BTreeSet::from_iter(addresses);
    let shown = Vec::from_iter(addresses.iter().take(SHOWN).map(|it| format!("0x{it:02X}")));
    match addresses.len() {
        0 => None,
        1..=SHOWN => Some(shown.join(", ")),
        count => Some(format!("{} and {} more", shown.join(", "), count - SHOWN)),
    }
}
