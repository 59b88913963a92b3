//! The methods through which a host drives the emulator. A bus that the module does not have acts
//! as if nothing were connected to it.

use std::time::Duration;

use lcdrig_protocol::Register;

use super::Emulator;
use super::transports::TransportState;
use super::transports::pins::{FLOATING, Pins};
use super::violation::ViolationKind;
use crate::native_i2c;
use crate::serial::{self, Port, UART_BYTE_BITS};

/// An I2C byte has eight bits of data and an acknowledge.
const I2C_BYTE_BITS: u32 = 9;

/// How long a number of bits takes to send, at a clock or baud rate.
#[doc(hidden)]
pub fn wire_time(bits: u32, hertz: u32) -> Duration {
    Duration::from_secs(bits.into()) / hertz.max(1)
}

impl Emulator {
    /// Changes the parallel pins, at the present time.
    pub fn set_pins(&mut self, pins: Pins) {
        let Some((edges, bus)) = self.transport.parallel() else { return };
        match self.chip.supply {
            Some(_) => edges.update(&mut self.chip, bus, pins),
            None => edges.pins = pins,
        }
    }

    /// Reads the levels on DB7-DB0, at the present time.
    pub fn sample_data(&mut self) -> u8 {
        match (self.transport.parallel(), self.chip.supply) {
            (Some((edges, bus)), Some(_)) => edges.sample(&mut self.chip, bus),
            (None, _) | (_, None) => FLOATING,
        }
    }

    /// Holds the controller's reset pin low, or releases it. Only the ST7032i has such a pin.
    pub fn set_reset(&mut self, held: bool) {
        self.chip.set_reset_pin(held);
    }

    /// Writes bytes to a 7-bit I2C address, and advances the clock by their time on the wire.
    /// Returns whether the module acknowledged the address.
    pub fn i2c_write(&mut self, hertz: u32, address: u8, bytes: &[u8]) -> bool {
        let acknowledged = self.address_i2c(hertz, address);
        for &byte in bytes.iter().filter(|_| acknowledged) {
            self.advance(wire_time(I2C_BYTE_BITS, hertz));
            match &mut self.transport {
                TransportState::NativeI2c(port) => port.receive(&mut self.chip, byte),
                TransportState::FrontEnd(front_end) => front_end.receive(&mut self.chip, byte),
                TransportState::Parallel(..) => {}
            }
        }
        self.advance(wire_time(1, hertz));
        acknowledged
    }

    /// Reads one byte from a 7-bit I2C address. Returns `None` if the module does not acknowledge.
    pub fn i2c_read(&mut self, hertz: u32, address: u8) -> Option<u8> {
        if !self.address_i2c(hertz, address) {
            return None;
        }
        let front_end = match &mut self.transport {
            TransportState::FrontEnd(front_end) => front_end,
            TransportState::NativeI2c(_) => {
                let reason = format!("the {} cannot be read over I2C", self.chip.controller);
                self.chip.report(ViolationKind::InvalidRead, reason);
                return None;
            }
            TransportState::Parallel(..) => return None,
        };
        if self.chip.skips_waits {
            self.chip.wait_until_ready();
        }
        let reply = if self.chip.is_busy() { None } else { front_end.reply.take() };
        if reply.is_none() {
            self.chip.report(
                ViolationKind::InvalidRead,
                "the host read before a Read Data command had finished",
            );
        }
        self.advance(wire_time(I2C_BYTE_BITS + 1, hertz));
        Some(reply.unwrap_or(FLOATING))
    }

    /// Exchanges one SPI byte with the serial module, and advances the clock by its duration.
    ///
    /// The framing of a read is unpublished. Here the data comes out during the dummy byte.
    pub fn spi_exchange(&mut self, hertz: u32, byte: u8) -> u8 {
        self.advance(wire_time(8, hertz));
        let Some(front_end) = self.transport.front_end_mut() else { return FLOATING };
        if front_end.port != Port::Spi || self.chip.supply.is_none() {
            return FLOATING;
        }
        front_end.receive(&mut self.chip, byte);
        let reply = front_end.reply.take();
        self.check_clock(hertz, serial::MAX_HERTZ);
        reply.unwrap_or(FLOATING)
    }

    /// Sends one UART byte to the serial module, and advances the clock by its duration.
    pub fn uart_write(&mut self, baud: u32, byte: u8) {
        self.advance(wire_time(UART_BYTE_BITS, baud));
        let Some(front_end) = self.transport.front_end_mut() else { return };
        if front_end.port != Port::Uart || self.chip.supply.is_none() {
            return;
        }
        let module_baud = front_end.settings.baud;
        // A UART tolerates a sender whose rate is up to 3% off.
        if baud.abs_diff(module_baud) > module_baud * 3 / 100 {
            let reason =
                format!("byte {byte:02X} came at {baud} baud; the module is at {module_baud}");
            self.chip.report(ViolationKind::WrongBaud, reason);
        }
        if let Some(received) = received_byte(module_baud, baud, byte) {
            front_end.receive(&mut self.chip, received);
        }
    }

    /// Waits up to `timeout` for a UART byte from the serial module.
    pub fn uart_read(&mut self, baud: u32, timeout: Duration) -> Option<u8> {
        let deadline = self.chip.after(timeout);
        if let Some(front_end) = self.transport.front_end_mut()
            && front_end.port == Port::Uart
        {
            let module_baud = front_end.settings.baud;
            let arrival =
                self.chip.busy_until.saturating_add(wire_time(UART_BYTE_BITS, module_baud));
            let reply = front_end.reply.take_if(|_| arrival <= deadline);
            if let Some(received) = reply.and_then(|byte| received_byte(baud, module_baud, byte)) {
                self.chip.now = self.chip.now.max(arrival);
                return Some(received);
            }
        }
        self.chip.now = deadline;
        None
    }

    /// Makes one parallel strobe with perfect timing: a write of `lines`, or with `None` a read.
    pub(crate) fn strobe(&mut self, register: Register, lines: Option<u8>) {
        self.advance(Duration::from_nanos(self.chip.timing.bus.enable_cycle.into()));
        if let (Some((_, bus)), Some(_)) = (self.transport.parallel(), self.chip.supply) {
            match lines {
                Some(lines) => bus.write_strobe(&mut self.chip, register, lines),
                None => bus.read_strobe(&mut self.chip, register),
            }
        }
    }

    /// Writes a whole byte on the parallel bus, whatever the bus width.
    pub(crate) fn write_byte(&mut self, register: Register, byte: u8) {
        if let Some((_, bus)) = self.transport.parallel() {
            bus.write_byte(&mut self.chip, register, byte);
        }
    }

    /// Sends a start condition and an address, and returns whether the module acknowledges.
    fn address_i2c(&mut self, hertz: u32, address: u8) -> bool {
        self.advance(wire_time(1 + I2C_BYTE_BITS, hertz));
        if self.chip.supply.is_none() {
            return false;
        }
        let (answers, fastest) = match &mut self.transport {
            TransportState::NativeI2c(port) => {
                (port.start(&self.chip, address), native_i2c::MAX_HERTZ)
            }
            TransportState::FrontEnd(front_end) if front_end.port == Port::I2c => {
                (address == front_end.settings.address >> 1, serial::MAX_HERTZ)
            }
            TransportState::FrontEnd(_) | TransportState::Parallel(..) => return false,
        };
        self.check_clock(hertz, fastest);
        answers
    }

    fn check_clock(&mut self, hertz: u32, fastest: u32) {
        if hertz > fastest {
            let reason = format!("the clock is {hertz} Hz; the maximum is {fastest} Hz");
            self.chip.report(ViolationKind::BusTiming, reason);
        }
    }
}

/// The byte that a UART receives when the sender may use another rate. The receiver samples in the
/// middle of each of its own bit times, and gets nothing if it misses the start bit.
fn received_byte(receiver_baud: u32, sender_baud: u32, byte: u8) -> Option<u8> {
    let level = |own_bit: u64| match (2 * own_bit + 1) * u64::from(sender_baud)
        / (2 * u64::from(receiver_baud.max(1)))
    {
        0 => 0,
        bit @ 1..=8 => byte >> (bit - 1) & 1,
        _ => 1,
    };
    (level(0) == 0).then(|| (0..8).fold(0, |received, bit| received | level(bit + 1) << bit))
}
