//! Drives the serial module through a USB adapter, or through a Pi's own UART.
//!
//! The Pi's UART also uses the serialport crate, because rppal's driver cannot be set to 14400
//! baud.

use std::time::{Duration, Instant};

use lcdrig_lcd::serial::{Settings, UART_BYTE_BITS};
use lcdrig_lcd::wire_time;
use serialport::StopBits;

use super::clock::pause;
use super::host_link::{HostBus, HostLink};
use super::port::Port;
use super::{Opened, Problem};
use crate::BenchError;
use crate::file::port::PortChoice;

/// The length of one USB frame. A byte may leave an adapter that much late, which would shorten the
/// pause after it.
const USB_FRAME: Duration = Duration::from_millis(1);

struct Uart {
    port: Port,
    baud: u32,
    /// Whether TX is held low while the module is off, so that an idle TX line does not power it.
    switched: bool,
    /// Whether a byte has been sent since the last delay.
    just_wrote: bool,
}

pub(crate) fn open(
    choice: &PortChoice,
    mut switched: bool,
    warnings: &mut Vec<String>,
) -> Opened<HostLink> {
    let baud = Settings::default().baud;
    let mut port = Port::open(choice, baud, StopBits::One)
        .map_err(|problem| BenchError::new("link", problem))?;
    warnings.extend(port.warning());
    // Linux's cdc-acm refuses a break unless the adapter offers one.
    if switched && port.hold_low(true).is_err() {
        switched = false;
        warnings.push(format!(
            "{} cannot hold TX low, so it feeds the module while that is off. \
             Fit a level shifter that VDD powers, or 4.7 kΩ in the TX line.",
            port.path()
        ));
    }
    let about = format!("UART on {}", port.path());
    Ok((HostLink::open(Box::new(Uart { port, baud, switched, just_wrote: false }))?, about))
}

impl Uart {
    fn use_baud(&mut self, baud: u32) -> Result<(), Problem> {
        if baud != self.baud {
            self.delay(Duration::ZERO);
            self.port.set_baud(baud)?;
            self.baud = baud;
        }
        Ok(())
    }

    fn hold_low(&mut self, low: bool) -> Result<(), Problem> {
        // A powered module reads a break as a byte of 0x00, so none is sent to one that is always
        // on.
        if self.switched { self.port.hold_low(low) } else { Ok(()) }
    }
}

impl HostBus for Uart {
    fn release(&mut self) -> Result<(), Problem> {
        self.hold_low(true)
    }

    fn connect(&mut self) -> Result<(), Problem> {
        self.hold_low(false)
    }

    fn delay(&mut self, time: Duration) {
        pause(if std::mem::take(&mut self.just_wrote) { time + USB_FRAME } else { time });
    }

    fn uart_write(&mut self, baud: u32, byte: u8) -> Result<(), Problem> {
        self.use_baud(baud)?;
        self.port.clear_and_send(&[byte])?;
        // The byte's time is calculated, because the kernel's drain polls only every few
        // milliseconds.
        pause(wire_time(UART_BYTE_BITS, baud));
        self.just_wrote = true;
        Ok(())
    }

    fn uart_read(&mut self, baud: u32, timeout: Duration) -> Result<Option<u8>, Problem> {
        self.use_baud(baud)?;
        self.port.read_byte(Instant::now() + timeout)
    }
}
