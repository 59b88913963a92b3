//! Chooses the bus between a link and a module.

use lcdrig_input::{InputError, TomlTable};
use lcdrig_lcd::{Profile, Transport};

use super::kinds::LinkKind;
use crate::Bus;

/// Chooses the bus, and checks that this kind of link can reach the module over it. `data_lines`
/// is the number of data pins that the file lists, if it lists any.
pub(super) fn choose(
    table: &TomlTable,
    kind: LinkKind,
    named: Option<Bus>,
    data_lines: Option<usize>,
    profile: &Profile,
) -> Result<Bus, InputError> {
    let (part, interface) = (&profile.part, profile.interface);
    let incompatible = |link: &str| {
        let problem = format!("{link} cannot drive the {part}'s {interface} interface");
        Err(table.error("kind", problem, "use another bench for this module"))
    };
    let buses: &[Bus] = match (profile.transport(), data_lines) {
        (Transport::SerialFrontEnd, _) if kind == LinkKind::Serial => &[Bus::Uart],
        (Transport::Parallel | Transport::NativeI2c, _) if kind == LinkKind::Serial => {
            return incompatible("a serial port");
        }
        (Transport::SerialFrontEnd | Transport::NativeI2c, Some(_)) if kind == LinkKind::Pi => {
            return incompatible("a parallel bus");
        }
        (Transport::SerialFrontEnd, _) => &[Bus::Uart, Bus::Spi, Bus::I2c],
        (Transport::NativeI2c, _) => &[Bus::I2c],
        (Transport::Parallel, None) => &[Bus::EightBit, Bus::FourBit, Bus::Pcf8574, Bus::Mcp23008],
        (Transport::Parallel, Some(_)) if named.is_some_and(Bus::is_backpack) => {
            return Err(table.error("pins", "a backpack needs only SDA and SCL", "remove `pins`"));
        }
        (Transport::Parallel, Some(8)) => &[Bus::EightBit],
        (Transport::Parallel, Some(4)) => &[Bus::FourBit],
        (Transport::Parallel, Some(count)) => {
            let hint = "list the pins of DB0 to DB7, or of DB4 to DB7";
            return Err(table.error("pins", format!("`data` has {count} pins"), hint));
        }
    };
    let bus = named.unwrap_or(buses[0]);
    if !buses.contains(&bus) {
        let names: Vec<String> = buses.iter().map(Bus::to_string).collect();
        let problem = format!("this link cannot reach the {part} over {bus}");
        return Err(table.error("bus", problem, format!("use one of: {}", names.join(", "))));
    }
    Ok(bus)
}
