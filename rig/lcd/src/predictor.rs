//! Follows the operations sent to a real module, to know what it must hold and show.

use std::time::Duration;

use lcdrig_input::Volts;
use lcdrig_protocol::{Enable, Op, Register, Width};

use crate::serial::Port;
use crate::{Emulator, Profile};

/// An emulator that is driven by bus operations, and gives each exactly the time that it needs.
///
/// Its clock therefore shows the shortest time that the operations could have taken.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Predictor {
    module: Emulator,
    width: Width,
}

impl Predictor {
    /// Starts with the power off. `port` matters only for the serial module.
    pub fn new(profile: &Profile, port: Port) -> Self {
        let mut module = Emulator::new(profile);
        module.set_port(port);
        module.skip_waits();
        Self { module, width: Width::Eight }
    }

    /// The state that the real module must now be in.
    pub fn module(&self) -> &Emulator {
        &self.module
    }

    /// Follows the supply being switched on, or with `None` off.
    pub fn power(&mut self, supply: Option<Volts>) {
        match supply {
            Some(volts) => self.module.power_on(volts),
            None => self.module.power_off(),
        }
    }

    /// Applies one operation to the emulator.
    pub fn apply(&mut self, op: &Op) {
        let module = &mut self.module;
        match (op, self.width) {
            (&Op::UseParallel(width, _), _) => self.width = width,
            (&Op::Strobe(lines), _) => module.strobe(Register::Instruction, Some(lines)),
            (&Op::Write(register, byte), Width::Eight) => module.strobe(register, Some(byte)),
            (&Op::Write(register, byte), Width::Four) => {
                module.strobe(register, Some(byte & 0xF0));
                module.strobe(register, Some(byte << 4));
            }
            (&Op::Read(register), _) => self.read(register),
            (Op::AwaitReady { .. }, _) => {
                module.await_ready();
                self.read(Register::Instruction);
            }
            (Op::I2cWrite { hertz, address, bytes }, _) => {
                module.i2c_write(*hertz, *address, bytes);
            }
            (&Op::I2cRead { hertz, address }, _) => _ = module.i2c_read(hertz, address),
            (&Op::SpiExchange { hertz, byte }, _) => _ = module.spi_exchange(hertz, byte),
            (&Op::UartWrite { baud, byte }, _) => module.uart_write(baud, byte),
            (&Op::UartRead { baud, timeout_micros }, _) => {
                module.uart_read(baud, Duration::from_micros(timeout_micros.into()));
            }
            (&Op::UseEnable(enable), _) => module.use_enable(enable),
            (Op::Release, _) => module.use_enable(Enable::First),
            (&Op::Reset(held), _) => module.set_reset(held),
            // Other operations, such as waits, do not reach the module.
            _ => {}
        }
    }

    fn read(&mut self, register: Register) {
        self.module.strobe(register, None);
        if self.width == Width::Four {
            self.module.strobe(register, None);
        }
    }
}
