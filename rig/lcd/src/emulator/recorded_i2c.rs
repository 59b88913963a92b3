//! Takes I2C traffic from a recording, which gives each byte its own time.

use std::time::Duration;

use super::Emulator;
use super::transports::TransportState;
use super::transports::native_i2c::NativeI2c;
use super::violation::ViolationKind;
use crate::serial::Port;

impl Emulator {
    /// Lets time pass until the clock reads `time`, unless it is past that already.
    pub(crate) fn advance_to(&mut self, time: Duration) {
        self.advance(time.saturating_sub(self.now()));
    }

    /// The 7-bit address of the controller's own I2C port, or that of the serial front end.
    pub(crate) fn i2c_address(&self) -> Option<u8> {
        match &self.transport {
            TransportState::NativeI2c(port) => port.address,
            TransportState::FrontEnd(front_end) => Some(front_end.settings.address >> 1),
            TransportState::Parallel(..) => None,
        }
    }

    /// The addresses that the controller's own I2C port can be strapped to.
    pub(crate) fn i2c_straps(&self) -> &'static [u8] {
        self.chip.controller.spec().i2c_addresses
    }

    /// Makes the module listen on I2C at a 7-bit address. A parallel controller is given a port.
    pub(crate) fn listen_on_i2c(&mut self, address: u8) {
        match &mut self.transport {
            TransportState::FrontEnd(front_end) => {
                (front_end.port, front_end.settings.address) = (Port::I2c, address << 1);
            }
            TransportState::NativeI2c(_) | TransportState::Parallel(..) => {
                self.transport = TransportState::NativeI2c(NativeI2c::new(Some(address)));
            }
        }
    }

    /// Takes one more byte of the write that [`Self::i2c_write`] began, at the present time.
    pub(crate) fn continue_i2c_write(&mut self, byte: u8) {
        match &mut self.transport {
            TransportState::NativeI2c(port) => port.receive(&mut self.chip, byte),
            TransportState::FrontEnd(front_end) => front_end.receive(&mut self.chip, byte),
            TransportState::Parallel(..) => {}
        }
    }

    /// Reports a rule that the host has broken on the way to the module, such as at a backpack.
    pub(crate) fn report(&mut self, kind: ViolationKind, reason: String) {
        self.chip.report(kind, reason);
        self.keep_chips_in_step();
    }

    /// Offers a whole write to the chip that drives an RGB backlight. Returns whether it took it.
    pub(crate) fn write_to_led_driver(&mut self, address: u8, bytes: &[u8]) -> bool {
        self.led_driver.as_mut().is_some_and(|driver| driver.write(address, bytes))
    }
}
