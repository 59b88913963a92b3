//! The agent, on pins or a port of this computer.

use std::time::{Duration, Instant};

use lcdrig_agent::{Board, BoardError};
use lcdrig_protocol::{Op, Register, Reply};

use super::Problem;
use super::clock::pause;
use crate::{AgentLink, BenchError, Link};

/// One bus to the module. Unlike a [`Board`], it can say in words why it failed.
///
/// The methods are [`Board`]'s. A bus implements those that it has.
pub(super) trait HostBus: Send {
    /// Leaves no line high that could feed an unpowered module.
    fn release(&mut self) -> Result<(), Problem>;

    /// Undoes `release`.
    fn connect(&mut self) -> Result<(), Problem>;

    fn delay(&mut self, time: Duration) {
        pause(time);
    }

    fn parallel(&mut self) -> Result<&mut dyn ParallelBus, Problem> {
        Err(lacks("a parallel bus"))
    }

    fn i2c_write(&mut self, _hertz: u32, _address: u8, _bytes: &[u8]) -> Result<bool, Problem> {
        Err(lacks("I2C"))
    }

    fn i2c_read(&mut self, _hertz: u32, _address: u8) -> Result<Option<u8>, Problem> {
        Err(lacks("I2C"))
    }

    fn spi_exchange(&mut self, _hertz: u32, _byte: u8) -> Result<u8, Problem> {
        Err(lacks("SPI"))
    }

    fn uart_write(&mut self, _baud: u32, _byte: u8) -> Result<(), Problem> {
        Err(lacks("a UART"))
    }

    fn uart_read(&mut self, _baud: u32, _timeout: Duration) -> Result<Option<u8>, Problem> {
        Err(lacks("a UART"))
    }

    fn set_reset(&mut self, _held: bool) -> Result<(), Problem> {
        Err(lacks("a reset pin"))
    }
}

pub(super) trait ParallelBus {
    fn select(&mut self, register: Register, read: bool) -> Result<(), Problem>;
    fn set_enable(&mut self, high: bool);
    fn drive_data(&mut self, lines: Option<u8>);
    fn sample_data(&self) -> u8;
}

pub(super) fn lacks(what: &str) -> Problem {
    format!("it is not wired for {what}")
}

/// A bus is released from the start, and connects at its first use if no one has said so.
pub(crate) struct HostLink(AgentLink<HostBoard>);

struct HostBoard {
    bus: Box<dyn HostBus>,
    released: bool,
    opened: Instant,
    problem: Option<Problem>,
}

impl HostLink {
    pub(super) fn open(mut bus: Box<dyn HostBus>) -> Result<Self, BenchError> {
        bus.release().map_err(|problem| BenchError::new("link", problem))?;
        let board = HostBoard { bus, released: true, opened: Instant::now(), problem: None };
        Ok(Self(AgentLink::new(board)))
    }

    fn explain(&mut self, otherwise: BenchError) -> BenchError {
        let problem = self.0.board_mut().problem.take();
        problem.map_or(otherwise, |problem| BenchError::new("link", problem))
    }
}

impl Link for HostLink {
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        self.0.run(batch).map_err(|error| self.explain(error))
    }

    fn connect(&mut self) -> Result<(), BenchError> {
        self.0.board_mut().connect().map_err(|problem| BenchError::new("link", problem))
    }
}

impl HostBoard {
    fn connect(&mut self) -> Result<(), Problem> {
        if std::mem::take(&mut self.released) { self.bus.connect() } else { Ok(()) }
    }

    fn on_bus<T>(
        &mut self,
        work: impl FnOnce(&mut dyn HostBus) -> Result<T, Problem>,
    ) -> Result<T, BoardError> {
        let result = self.connect().and_then(|()| work(self.bus.as_mut()));
        self.noted(result)
    }

    fn noted<T>(&mut self, result: Result<T, Problem>) -> Result<T, BoardError> {
        result.map_err(|problem| {
            self.problem = Some(problem);
            BoardError::Failed
        })
    }
}

impl Board for HostBoard {
    fn delay_nanos(&mut self, nanos: u32) {
        self.bus.delay(Duration::from_nanos(nanos.into()));
    }

    fn micros(&mut self) -> u32 {
        self.opened.elapsed().as_micros() as u32
    }

    fn release(&mut self) -> Result<(), BoardError> {
        self.released = true;
        let result = self.bus.release();
        self.noted(result)
    }

    fn select(&mut self, register: Register, read: bool) -> Result<(), BoardError> {
        self.on_bus(|bus| bus.parallel()?.select(register, read))
    }

    fn set_enable(&mut self, high: bool) -> Result<(), BoardError> {
        self.on_bus(|bus| bus.parallel().map(|pins| pins.set_enable(high)))
    }

    fn drive_data(&mut self, lines: Option<u8>) -> Result<(), BoardError> {
        self.on_bus(|bus| bus.parallel().map(|pins| pins.drive_data(lines)))
    }

    fn sample_data(&mut self) -> Result<u8, BoardError> {
        self.on_bus(|bus| bus.parallel().map(|pins| pins.sample_data()))
    }

    fn i2c_write(&mut self, hertz: u32, address: u8, bytes: &[u8]) -> Result<bool, BoardError> {
        self.on_bus(|bus| bus.i2c_write(hertz, address, bytes))
    }

    fn i2c_read(&mut self, hertz: u32, address: u8) -> Result<Option<u8>, BoardError> {
        self.on_bus(|bus| bus.i2c_read(hertz, address))
    }

    fn spi_exchange(&mut self, hertz: u32, byte: u8) -> Result<u8, BoardError> {
        self.on_bus(|bus| bus.spi_exchange(hertz, byte))
    }

    fn uart_write(&mut self, baud: u32, byte: u8) -> Result<(), BoardError> {
        self.on_bus(|bus| bus.uart_write(baud, byte))
    }

    fn uart_read(&mut self, baud: u32, timeout_micros: u32) -> Result<Option<u8>, BoardError> {
        self.on_bus(|bus| bus.uart_read(baud, Duration::from_micros(timeout_micros.into())))
    }

    fn set_reset(&mut self, held: bool) -> Result<(), BoardError> {
        self.on_bus(|bus| bus.set_reset(held))
    }
}
