//! The simulated module's pins and buses, as a board for the agent.

use std::time::Duration;

use lcdrig_agent::{Board, BoardError};
use lcdrig_bench::{Bus, Wiring};
use lcdrig_lcd::{Emulator, Pins};
use lcdrig_protocol::Register;

use crate::Simulator;

pub(crate) struct SimBoard {
    simulator: Simulator,
    wiring: Wiring,
    pins: Pins,
}

impl SimBoard {
    pub(crate) fn new(simulator: Simulator, wiring: Wiring) -> Self {
        Self { simulator, wiring, pins: Pins::default() }
    }

    fn on_module<T>(&self, action: impl FnOnce(&mut Emulator) -> T) -> T {
        let mut world = self.simulator.world();
        let result = action(&mut world.module);
        // A transfer moves the module's clock, and the glass has to keep up.
        world.advance(Duration::ZERO);
        result
    }

    fn set_pins(&mut self, pins: Pins) -> Result<(), BoardError> {
        self.pins = pins;
        self.on_module(|module| module.set_pins(pins));
        Ok(())
    }

    fn require_reads(&self) -> Result<(), BoardError> {
        if self.wiring.reads { Ok(()) } else { Err(BoardError::Unsupported) }
    }

    /// DB3-DB0 float high on a 4-bit bench.
    fn unwired_lines(&self) -> u8 {
        if self.wiring.bus == Bus::FourBit { 0x0F } else { 0 }
    }
}

impl Board for SimBoard {
    fn delay_nanos(&mut self, nanos: u32) {
        self.simulator.world().advance(Duration::from_nanos(nanos.into()));
    }

    fn micros(&mut self) -> u32 {
        self.simulator.world().module.now().as_micros() as u32
    }

    fn release(&mut self) -> Result<(), BoardError> {
        self.set_pins(Pins { enable: false, data: None, ..self.pins })
    }

    fn select(&mut self, register: Register, read: bool) -> Result<(), BoardError> {
        if read {
            self.require_reads()?;
        }
        self.set_pins(Pins { rs: register == Register::Data, rw: read, ..self.pins })
    }

    fn set_enable(&mut self, high: bool) -> Result<(), BoardError> {
        self.set_pins(Pins { enable: high, ..self.pins })
    }

    fn drive_data(&mut self, lines: Option<u8>) -> Result<(), BoardError> {
        self.set_pins(Pins { data: lines.map(|lines| lines | self.unwired_lines()), ..self.pins })
    }

    fn sample_data(&mut self) -> Result<u8, BoardError> {
        Ok(self.on_module(Emulator::sample_data) | self.unwired_lines())
    }

    fn i2c_write(&mut self, hertz: u32, address: u8, bytes: &[u8]) -> Result<bool, BoardError> {
        Ok(self.on_module(|module| module.i2c_write(hertz, address, bytes)))
    }

    fn i2c_read(&mut self, hertz: u32, address: u8) -> Result<Option<u8>, BoardError> {
        self.require_reads()?;
        Ok(self.on_module(|module| module.i2c_read(hertz, address)))
    }

    fn spi_exchange(&mut self, hertz: u32, byte: u8) -> Result<u8, BoardError> {
        Ok(self.on_module(|module| module.spi_exchange(hertz, byte)))
    }

    fn uart_write(&mut self, baud: u32, byte: u8) -> Result<(), BoardError> {
        self.on_module(|module| module.uart_write(baud, byte));
        Ok(())
    }

    fn uart_read(&mut self, baud: u32, timeout_micros: u32) -> Result<Option<u8>, BoardError> {
        self.require_reads()?;
        let timeout = Duration::from_micros(timeout_micros.into());
        Ok(self.on_module(|module| module.uart_read(baud, timeout)))
    }

    fn set_reset(&mut self, held: bool) -> Result<(), BoardError> {
        self.on_module(|module| module.set_reset(held));
        Ok(())
    }
}
