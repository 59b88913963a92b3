//! How a bench file names a serial port.

use std::fmt::{self, Display};

use lcdrig_input::{InputError, TomlTable};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PortChoice {
    Path(String),
    UsbSerial(String),
}

impl Display for PortChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Path(name) | Self::UsbSerial(name)) = self;
        f.write_str(name)
    }
}

pub(super) fn port_choice(
    table: &TomlTable,
    path: Option<String>,
    usb_serial: Option<String>,
) -> Result<PortChoice, InputError> {
    match (path, usb_serial) {
        (Some(path), None) => Ok(PortChoice::Path(path)),
        (None, Some(serial)) => Ok(PortChoice::UsbSerial(serial)),
        (Some(_), Some(_)) => {
            Err(table.error("usb_serial", "`port` names the port already", "remove one of them"))
        }
        (None, None) => {
            let hint = "add `port = \"/dev/ttyUSB0\"`, or a `usb_serial` from `lcdrig doctor`";
            Err(table.error("kind", "this needs a port", hint))
        }
    }
}
