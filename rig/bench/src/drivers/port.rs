//! A serial port that this process has exclusive use of.

use std::fmt::Display;
use std::io::{ErrorKind, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use serialport::{ClearBuffer, SerialPort, SerialPortType, StopBits};

use super::Problem;
use crate::file::port::PortChoice;
use crate::host;

const WRITE_TIMEOUT: Duration = Duration::from_secs(1);

pub(super) struct Port {
    path: String,
    port: Box<dyn SerialPort>,
}

impl Port {
    /// Opens and locks the port. The lock is the operating system's, so it ends with this process.
    pub(super) fn open(
        choice: &PortChoice,
        baud: u32,
        stop_bits: StopBits,
    ) -> Result<Self, Problem> {
        let path = match choice {
            PortChoice::Path(path) => path.clone(),
            PortChoice::UsbSerial(serial) => path_of(serial, &host::serial_ports())?,
        };
        let port =
            serialport::new(&path, baud).stop_bits(stop_bits).open().map_err(
                |error| match error.kind() {
                    serialport::ErrorKind::NoDevice => host::in_use(Path::new(&path)),
                    serialport::ErrorKind::Io(kind) => {
                        host::cannot_open(Path::new(&path), kind, &error)
                    }
                    _ => format!("cannot open {path}: {error}; check that it is a serial port"),
                },
            )?;
        let port = Self { path, port };
        // If this process were killed, a pseudo-terminal would stay in exclusive mode, because its
        // other end keeps it open. Closing a clone ends exclusive mode, but keeps the lock.
        if port.is_pseudo_terminal() {
            drop(port.port.try_clone());
        }
        Ok(port)
    }

    /// A warning for a link on a pseudo-terminal, because lcdrig cannot know what is behind one.
    pub(super) fn warning(&self) -> Option<String> {
        (self.is_pseudo_terminal()).then(|| {
            format!("{} is a pseudo-terminal, so the module may be a simulated one.", self.path)
        })
    }

    fn is_pseudo_terminal(&self) -> bool {
        Path::new(&self.path).canonicalize().is_ok_and(|path| path.starts_with("/dev/pts"))
    }

    pub(super) fn path(&self) -> &str {
        &self.path
    }

    pub(super) fn set_baud(&mut self, baud: u32) -> Result<(), Problem> {
        self.port
            .set_baud_rate(baud)
            .map_err(|error| self.io_problem(&format!("set to {baud} baud"), error))
    }

    /// Holds TX low, or lets it idle high.
    pub(super) fn hold_low(&mut self, low: bool) -> Result<(), Problem> {
        let result = if low { self.port.set_break() } else { self.port.clear_break() };
        result.map_err(|error| self.io_problem("made to hold its TX line", error))
    }

    /// Discards unread input before sending, so that a late answer is not mistaken for the next
    /// one.
    pub(super) fn clear_and_send(&mut self, bytes: &[u8]) -> Result<(), Problem> {
        self.port.clear(ClearBuffer::Input).map_err(|error| self.io_problem("written", error))?;
        self.send(bytes)
    }

    pub(super) fn send(&mut self, bytes: &[u8]) -> Result<(), Problem> {
        (self.port.set_timeout(WRITE_TIMEOUT).and_then(|()| Ok(self.port.write_all(bytes)?)))
            .map_err(|error| self.io_problem("written", error))
    }

    pub(super) fn read_byte(&mut self, deadline: Instant) -> Result<Option<u8>, Problem> {
        let mut byte = [0];
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            self.port.set_timeout(left).map_err(|error| self.io_problem("read", error))?;
            match self.port.read(&mut byte) {
                Ok(0) => return Err(self.io_problem("read", "it has closed")),
                Ok(_) => return Ok(Some(byte[0])),
                Err(error) if error.kind() == ErrorKind::TimedOut => return Ok(None),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(self.io_problem("read", error)),
            }
        }
    }

    /// `done` completes the sentence "the port cannot be ...", as in "read" or "written".
    fn io_problem(&self, done: &str, cause: impl Display) -> Problem {
        format!("{} cannot be {done}: {cause}; check that it is still plugged in", self.path)
    }
}

/// The path of the only port that has the USB serial number `wanted`.
fn path_of(wanted: &str, ports: &[serialport::SerialPortInfo]) -> Result<String, Problem> {
    let paths: Vec<&str> = (ports.iter())
        .filter(|port| {
            matches!(&port.port_type, SerialPortType::UsbPort(usb) if usb.serial_number.as_deref() == Some(wanted))
        })
        .map(|port| port.port_name.as_str())
        .collect();
    match paths[..] {
        [path] => Ok(path.to_owned()),
        [] => Err(format!(
            "no USB serial port has the serial number `{wanted}`; plug it in, or see those that \
             `lcdrig doctor` lists"
        )),
        _ => Err(format!(
            "{} all have the serial number `{wanted}`; choose one with `port`",
            paths.join(", ")
        )),
    }
}

#[cfg(test)]
mod tests {
    use serialport::{SerialPortInfo, UsbPortInfo};

    use super::*;

    #[test]
    fn a_serial_number_must_name_exactly_one_port() {
        let ports = [("a", "0001"), ("b", "0001"), ("c", "A5")].map(|(name, serial)| {
            let (serial_number, manufacturer, product) = (Some(serial.into()), None, None);
            let usb = UsbPortInfo {
                vid: 1,
                pid: 2,
                serial_number,
                manufacturer,
                product,
                interface: None,
            };
            SerialPortInfo { port_name: name.into(), port_type: SerialPortType::UsbPort(usb) }
        });
        assert_eq!(path_of("A5", &ports).unwrap(), "c");
        assert!(path_of("0001", &ports).unwrap_err().starts_with("a, b all have"));
        assert!(path_of("A", &ports).unwrap_err().starts_with("no USB serial port"));
    }
}
