//! Reads the keys of a bench file's `[link]` table that describe a backpack.

use lcdrig_input::{InputError, TomlTable, suggest};
use lcdrig_lcd::Profile;
use lcdrig_lcd::backpack::{BacklightPin, Expander, KNOWN_BOARDS, KnownBoard, PinMap};
use serde::Deserialize;

use crate::{BackpackSettings, Bus};

/// The keys that a link takes if its bus is a backpack.
pub(super) const KEYS: [&str; 3] = ["address", "board", "backpack_pins"];
/// An expander's pins are numbered from 0 to this.
const LAST_PIN: u8 = 7;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Pins {
    rs: u8,
    rw: Option<u8>,
    e: u8,
    e2: Option<u8>,
    data: [u8; 4],
    backlight: Option<u8>,
    backlight_on: Option<Level>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Level {
    High,
    Low,
}

/// Returns `None` if the bus is not a backpack.
pub(crate) fn read(
    table: &TomlTable,
    bus: Bus,
    profile: &Profile,
) -> Result<Option<BackpackSettings>, InputError> {
    let expander = match bus {
        Bus::Pcf8574 => Expander::Pcf8574,
        Bus::Mcp23008 => Expander::Mcp23008,
        Bus::EightBit | Bus::FourBit | Bus::Uart | Bus::Spi | Bus::I2c => {
            let Some(key) = KEYS.into_iter().find(|key| table.value(key).is_some()) else {
                return Ok(None);
            };
            let hint = "remove it, or add `bus = \"pcf8574\"` or `bus = \"mcp23008\"`";
            return Err(table.error(key, format!("`{key}` belongs to a backpack"), hint));
        }
    };
    let settings = BackpackSettings {
        expander,
        address: address(table, expander)?,
        pins: pins(table, expander)?,
        controllers: profile.geometry.controllers,
        has_backlight: profile.backlight_has_pins(),
        power_up: profile.timing.power_up.0,
    };
    let has_second_enable = match settings.pins {
        Some(pins) => pins.e2.is_some(),
        None => KnownBoard::suiting(expander, settings.controllers).next().is_some(),
    };
    if settings.controllers > 1 && !has_second_enable {
        let key = ["board", "backpack_pins"].into_iter().find(|key| table.value(key).is_some());
        let problem = format!("the {} needs a backpack with a second enable", profile.part);
        let hint = "name a 40x4 `board`, or give `backpack_pins` with `e2`";
        return Err(table.error(key.unwrap_or("bus"), problem, hint));
    }
    if table.get("reads")? == Some(true) && settings.pins.is_some_and(|pins| pins.rw.is_none()) {
        return Err(table.error("reads", "this backpack grounds R/W", "remove `reads`"));
    }
    Ok(Some(settings))
}

fn address(table: &TomlTable, expander: Expander) -> Result<Option<u8>, InputError> {
    let addresses = expander.addresses();
    let Some(address) = table.get::<u8>("address")? else { return Ok(None) };
    if addresses.contains(&address) {
        return Ok(Some(address));
    }
    // Sellers often print the address in hexadecimal without its 0x, or shifted left by one bit.
    let as_hexadecimal = u8::from_str_radix(&address.to_string(), 16).ok();
    let meant = [as_hexadecimal, Some(address >> 1)].into_iter().flatten();
    let hint = match meant.into_iter().find(|address| addresses.contains(address)) {
        Some(meant) => format!("did you mean 0x{meant:02X}? The address has seven bits"),
        None => "remove `address`, and lcdrig will find the backpack".to_owned(),
    };
    Err(table.error("address", format!("a {expander} cannot be at 0x{address:02X}"), hint))
}

fn pins(table: &TomlTable, expander: Expander) -> Result<Option<PinMap>, InputError> {
    match (table.get::<String>("board")?, table.get::<Pins>("backpack_pins")?) {
        (None, None) => Ok(None),
        (Some(name), None) => known_pins(table, &name, expander).map(Some),
        (None, Some(pins)) => own_pins(table, &pins).map(Some),
        (Some(_), Some(_)) => {
            Err(table.error("board", "`backpack_pins` gives the wiring too", "remove one of them"))
        }
    }
}

fn known_pins(table: &TomlTable, name: &str, expander: Expander) -> Result<PinMap, InputError> {
    let Some(board) = KnownBoard::named(name) else {
        let boards = KNOWN_BOARDS.iter().filter(|board| board.expander == expander);
        let hint = suggest(name, boards.map(|board| board.name));
        return Err(table.error("board", format!("unknown board `{name:.40}`"), hint));
    };
    if board.expander != expander {
        let hint = format!("set `bus = \"{}\"`", board.expander.to_string().to_lowercase());
        return Err(table.error("board", format!("this board has a {}", board.expander), hint));
    }
    Ok(board.pins)
}

fn own_pins(table: &TomlTable, keys: &Pins) -> Result<PinMap, InputError> {
    let Pins { rs, rw, e, e2, data, .. } = *keys;
    let on_when_high = keys.backlight_on != Some(Level::Low);
    let backlight =
        keys.backlight.map(|pin| BacklightPin { pin, on_when_high, is_pulled_low: on_when_high });
    let pins = PinMap { rs, rw, e, e2, data, backlight };
    let signals = pins.signals();
    for (index, &(name, pin)) in signals.iter().enumerate() {
        let refuse = |problem: String, hint| Err(table.error("backpack_pins", problem, hint));
        if pin > LAST_PIN {
            return refuse(format!("{name} is on pin {pin}"), "give the expander's pins, 0 to 7");
        }
        if let Some((other, _)) = signals[..index].iter().find(|(_, other)| *other == pin) {
            return refuse(
                format!("{other} and {name} are both on P{pin}"),
                "give each its own pin",
            );
        }
    }
    Ok(pins)
}
