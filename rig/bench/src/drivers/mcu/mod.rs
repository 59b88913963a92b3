//! Drives an MCU that runs the agent. It is flashed through a debug probe, and reached over a UART.
//!
//! `docs/reference/drivers.md` describes the protocol.

mod header;
mod link;
mod session;
mod wire;

use std::thread;
use std::time::Duration;

use lcdrig_flash::{Image, Probe};
use lcdrig_protocol::message::{BAUD, Build, Wires};
use serialport::StopBits;

pub(crate) use self::link::McuLink;
pub(crate) use self::session::Mcu;
use self::wire::{Wire, WireError};
use super::port::Port;
use super::{Opened, Problem, for_part};
use crate::file::mcu::McuSettings;
use crate::file::port::PortChoice;
use crate::{BenchError, Firmware};

/// The wait after flashing. A request would be lost during the 63 ms that a Pico gives its crystal
/// to start.
const BOOT_TIME: Duration = Duration::from_millis(100);

impl McuSettings {
    /// Makes sure that the MCU runs this firmware, and begins a session.
    pub(crate) fn open(&self, wires: Wires, warnings: &mut Vec<String>) -> Opened<(Mcu, Firmware)> {
        let (wire, firmware) = self.flash(false)?;
        warnings.extend(wire.port.warning());
        let about = format!("{} on {}", self.chip.name(), wire.port.path());
        Ok(((for_part("link", || Mcu::open(wire, wires))?, firmware), about))
    }

    /// Flashes the MCU, unless it already runs this build and `always` is false.
    pub(crate) fn flash(&self, always: bool) -> Result<(Wire, Firmware), BenchError> {
        for_part("link", || {
            let image = self.image()?;
            let build = Build::of(&image.program());
            // The port is opened first, so that its lock stops a second run from flashing the MCU.
            let port = Port::open(&self.port()?, BAUD, StopBits::One)?;
            let mut wire = Wire::new(port);
            if !always && wire.identify().is_ok_and(|running| running == build) {
                return Ok((wire, Firmware::of(&image, false)));
            }
            self.probe()?.flash(&image).map_err(|error| error.to_string())?;
            thread::sleep(BOOT_TIME);
            let (name, path) = (image.name(), wire.port.path().to_owned());
            match wire.identify() {
                Ok(running) if running == build => Ok((wire, Firmware::of(&image, true))),
                Ok(_) => Err(format!(
                    "{name} was flashed, but another build answers on {path}; check that the probe \
                     and the port go to the same board"
                )),
                Err(WireError::Silent) => Err(format!(
                    "{name} was flashed, but no agent answers on {path}; check that it is lcdrig's \
                     firmware, and that TX and RX cross over"
                )),
                Err(error) => Err(wire.explain(error)),
            }
        })
    }

    fn image(&self) -> Result<Image, Problem> {
        Image::load(&self.firmware, &self.chip, None).map_err(|error| {
            let hint = error.hint().map(|hint| format!("; {hint}")).unwrap_or_default();
            format!(
                "{error}{hint}. `cargo xtask firmware` builds it, and `firmware` gives its path"
            )
        })
    }

    fn probe(&self) -> Result<Probe, Problem> {
        Probe::choose(self.probe.as_deref()).map_err(|error| error.to_string())
    }

    /// The port that the bench file names, or else the debug probe's own port.
    fn port(&self) -> Result<PortChoice, Problem> {
        if let Some(port) = &self.port {
            return Ok(port.clone());
        }
        let probe = self.probe()?;
        let serial =
            probe.serial().ok_or(format!("{probe} has no port of its own; add a `port`"))?;
        Ok(PortChoice::UsbSerial(serial.to_owned()))
    }
}
