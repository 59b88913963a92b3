//! The methods through which a host drives the emulator. A bus that the module does not have acts
//! as if nothing were connected to it.

use std::time::Duration;

use lcdrig_protocol::{Enable, Register};

use super::Emulator;
use super::led_driver::LedDriver;
use super::transports::TransportState;
use super::transports::pins::{FLOATING, Pins};
use super::violation::ViolationKind;
use crate::native_i2c;
use crate::serial::{Port, UART_BYTE_BITS};

/// An I2C byte has eight bits of data and an acknowledge.
const I2C_BYTE_BITS: u32 = 9;

/// How long a number of bits takes to send, at a clock or baud rate.
#[doc(hidden)]
pub fn wire_time(bits: u32, hertz: u32) -> Duration {
    Duration::from_secs(bits.into()) / hertz.max(1)
}

impl Emulator {
    /// Changes the parallel pins, at the present time. A second enable pin, if any, is low.
    pub fn set_pins(&mut self, pins: Pins) {
        self.set_pins_and_second_enable(pins, false);
    }

    /// Changes the parallel pins of a module with two controllers, at the present time. `pins.enable`
    /// is E1 and `second_enable` is E2. Both may be high in a write, but not in a read.
    pub fn set_pins_and_second_enable(&mut self, pins: Pins, second_enable: bool) {
        if self.second.is_none() {
            return self.set_pins_of(0, pins);
        }
        let were_both_read = self.are_both_read();
        self.set_pins_of(0, pins);
        self.set_pins_of(1, Pins { enable: second_enable, ..pins });
        if self.are_both_read() && !were_both_read {
            let reason = "E1 and E2 were both high in a read, so both drove the data lines";
            self.chip.report(ViolationKind::BusContention, reason);
        }
        self.keep_chips_in_step();
    }

    fn set_pins_of(&mut self, chip: usize, pins: Pins) {
        let Some((chip, edges, bus)) = self.on_parallel_bus(chip) else { return };
        match chip.supply {
            Some(_) => edges.update(chip, bus, pins),
            None => edges.pins = pins,
        }
    }

    fn are_both_read(&mut self) -> bool {
        self.is_read(0) && self.is_read(1)
    }

    /// Whether a chip is driving the data lines.
    fn is_read(&mut self, chip: usize) -> bool {
        self.on_parallel_bus(chip)
            .is_some_and(|(chip, edges, _)| chip.supply.is_some() && edges.pins.is_reading())
    }

    /// Reads the levels on DB7-DB0, at the present time.
    pub fn sample_data(&mut self) -> u8 {
        let lines = match self.is_read(1) {
            // Where two chips disagree, the one that pulls a line low is taken to win.
            true if self.is_read(0) => self.sample_data_of(0) & self.sample_data_of(1),
            true => self.sample_data_of(1),
            false => self.sample_data_of(0),
        };
        self.keep_chips_in_step();
        lines
    }

    fn sample_data_of(&mut self, chip: usize) -> u8 {
        match self.on_parallel_bus(chip) {
            Some((chip, edges, bus)) if chip.supply.is_some() => edges.sample(chip, bus),
            Some(_) | None => FLOATING,
        }
    }

    /// Holds the controller's reset pin low, or releases it. Not every controller has such a pin.
    pub fn set_reset(&mut self, held: bool) {
        self.chip.set_reset_pin(held);
    }

    /// Writes bytes to a 7-bit I2C address, and advances the clock by their time on the wire.
    /// Returns whether the module acknowledged the address.
    pub fn i2c_write(&mut self, hertz: u32, address: u8, bytes: &[u8]) -> bool {
        let acknowledged = self.address_i2c(hertz, address);
        if !acknowledged && self.powered_led_driver().is_some_and(|it| it.write(address, bytes)) {
            let bits = I2C_BYTE_BITS.saturating_mul(bytes.len().try_into().unwrap_or(u32::MAX));
            self.advance(wire_time(bits.saturating_add(1), hertz));
            return true;
        }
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
            let byte = self.powered_led_driver()?.read(address)?;
            self.advance(wire_time(I2C_BYTE_BITS + 1, hertz));
            return Some(byte);
        }
        let front_end = match &mut self.transport {
            TransportState::FrontEnd(front_end) if front_end.command_set.can_read() => front_end,
            TransportState::FrontEnd(_) => {
                self.chip.report(ViolationKind::InvalidRead, "this module cannot be read");
                return None;
            }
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
        let fastest = front_end.max_hertz();
        self.check_clock(hertz, fastest);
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
        self.advance(timeout);
        None
    }

    /// Chooses the controller that [`Self::strobe`] and [`Self::write_byte`] reach.
    pub(crate) fn use_enable(&mut self, enable: Enable) {
        self.selected = usize::from(enable == Enable::Second);
    }

    /// Lets time pass until the chosen controller is no longer busy.
    pub(crate) fn await_ready(&mut self) {
        self.advance(self.busy_for_of(self.selected));
    }

    /// Makes one parallel strobe with perfect timing: a write of `lines`, or with `None` a read.
    pub(crate) fn strobe(&mut self, register: Register, lines: Option<u8>) {
        self.advance(Duration::from_nanos(self.chip.timing.bus.enable_cycle.into()));
        if let Some((chip, _, bus)) = self.on_parallel_bus(self.selected)
            && chip.supply.is_some()
        {
            match lines {
                Some(lines) => bus.write_strobe(chip, register, lines),
                None => bus.read_strobe(chip, register),
            }
        }
        self.keep_chips_in_step();
    }

    /// Writes a whole byte on the parallel bus, whatever the bus width.
    pub(crate) fn write_byte(&mut self, register: Register, byte: u8) {
        if let Some((chip, _, bus)) = self.on_parallel_bus(self.selected) {
            bus.write_byte(chip, register, byte);
        }
        self.keep_chips_in_step();
    }

    fn powered_led_driver(&mut self) -> Option<&mut LedDriver> {
        self.led_driver.as_mut().filter(|_| self.chip.supply.is_some())
    }

    /// Sends a start condition and an address, and returns whether the controller or its front end
    /// acknowledges.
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
                (address == front_end.settings.address >> 1, front_end.max_hertz())
            }
            TransportState::FrontEnd(_) | TransportState::Parallel(..) => return false,
        };
        self.check_clock(hertz, fastest);
        answers && self.is_connected[0]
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
