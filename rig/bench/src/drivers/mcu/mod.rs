//! The agent on an MCU, behind a UART and a debug probe. `docs/firmware.md` describes the exchange.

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
use self::wire::{Fault, Wire};
use super::port::Port;
use super::{Opened, Problem, blame};
use crate::file::mcu::McuSettings;
use crate::file::port::PortChoice;
use crate::{BenchError, Firmware};

/// Before the first question, which would be lost in the 63 ms that a Pico's crystal is given.
const BOOTING: Duration = Duration::from_millis(100);

impl McuSettings {
    /// Makes sure that the MCU runs this firmware, and begins a session.
    pub(crate) fn open(&self, wires: Wires, warnings: &mut Vec<String>) -> Opened<(Mcu, Firmware)> {
        let (wire, firmware) = self.flash(false)?;
        warnings.extend(wire.port.warning());
        let about = format!("{} on {}", self.chip.name(), wire.port.path());
        Ok(((blame("link", || Mcu::open(wire, wires))?, firmware), about))
    }

    /// Unless the MCU runs this build already, or `always`.
    pub(crate) fn flash(&self, always: bool) -> Result<(Wire, Firmware), BenchError> {
        blame("link", || {
            let image = self.image()?;
            let build = Build::of(&image.program());
            // First, as its lock keeps a second run from flashing under this one.
            let port = Port::open(&self.port()?, BAUD, StopBits::One)?;
            let mut wire = Wire::new(port);
            if !always && wire.identify().is_ok_and(|running| running == build) {
                return Ok((wire, Firmware::of(&image, false)));
            }
            self.probe()?.flash(&image).map_err(|error| error.to_string())?;
            thread::sleep(BOOTING);
            let (name, path) = (image.name(), wire.port.path().to_owned());
            match wire.identify() {
                Ok(running) if running == build => Ok((wire, Firmware::of(&image, true))),
                Ok(_) => Err(format!(
                    "{name} was flashed, but another build answers on {path}; check that the probe \
                     and the port go to the same board"
                )),
                Err(Fault::Silent) => Err(format!(
                    "{name} was flashed, but no agent answers on {path}; check that it is lcdrig's \
                     firmware, and that TX and RX cross over"
                )),
                Err(fault) => Err(wire.explain(fault)),
            }
        })
    }

    fn image(&self) -> Result<Image, Problem> {
        Image::load(&self.firmware, &self.chip, None).map_err(|error| {
            let mend = error.mend().unwrap_or_default();
            format!(
                "{error}; {mend}. `cargo xtask firmware` builds it, and `firmware` gives its path"
            )
        })
    }

    fn probe(&self) -> Result<Probe, Problem> {
        Probe::choose(self.probe.as_deref()).map_err(|error| error.to_string())
    }

    /// Unless another is named, the probe's own.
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
