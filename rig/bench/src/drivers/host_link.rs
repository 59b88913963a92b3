//! Runs the agent on this computer's own pins or serial port.

use std::time::{Duration, Instant};

use lcdrig_agent::{Board, BoardError};
use lcdrig_protocol::{Enable, Op, Register, Reply};

use super::Problem;
use super::clock::pause;
use crate::{AgentLink, BenchError, Link};

/// One bus from this computer to the module. Unlike a [`Board`], its errors carry a message.
///
/// The methods match those of [`Board`]. Each bus implements only the ones that apply to it.
pub(super) trait HostBus: Send {
    /// Sets every line so that it cannot feed current into an unpowered module.
    fn release(&mut self) -> Result<(), Problem>;

    /// Undoes `release`.
    fn connect(&mut self) -> Result<(), Problem>;

    fn delay(&mut self, time: Duration) {
        pause(time);
    }

    fn parallel(&mut self) -> Result<&mut dyn ParallelBus, Problem> {
        Err(not_wired_for("a parallel bus"))
    }

    fn i2c_write(&mut self, _hertz: u32, _address: u8, _bytes: &[u8]) -> Result<bool, Problem> {
        Err(not_wired_for("I2C"))
    }

    fn i2c_read(&mut self, _hertz: u32, _address: u8) -> Result<Option<u8>, Problem> {
        Err(not_wired_for("I2C"))
    }

    fn spi_exchange(&mut self, _hertz: u32, _byte: u8) -> Result<u8, Problem> {
        Err(not_wired_for("SPI"))
    }

    fn uart_write(&mut self, _baud: u32, _byte: u8) -> Result<(), Problem> {
        Err(not_wired_for("a UART"))
    }

    fn uart_read(&mut self, _baud: u32, _timeout: Duration) -> Result<Option<u8>, Problem> {
        Err(not_wired_for("a UART"))
    }

    fn set_reset(&mut self, _held: bool) -> Result<(), Problem> {
        Err(not_wired_for("a reset pin"))
    }
}

/// The pins of a parallel bus. The methods match those of [`Board`].
pub(super) trait ParallelBus {
    fn select(&mut self, register: Register, read: bool) -> Result<(), Problem>;
    fn use_enable(&mut self, enable: Enable) -> Result<(), Problem>;
    fn set_enable(&mut self, high: bool);
    fn drive_data(&mut self, lines: Option<u8>);
    fn sample_data(&self) -> u8;
}

pub(super) fn not_wired_for(what: &str) -> Problem {
    format!("it is not wired for {what}")
}

/// A link over a [`HostBus`]. The bus starts released, and connects on `connect` or on first use.
pub(crate) struct HostLink(AgentLink<HostBoard>);

struct HostBoard {
    bus: Box<dyn HostBus>,
    released: bool,
    opened: Instant,
    /// The message for the last failure, which a [`BoardError`] cannot carry.
    problem: Option<Problem>,
}

impl HostLink {
    pub(super) fn open(mut bus: Box<dyn HostBus>) -> Result<Self, BenchError> {
        bus.release().map_err(|problem| BenchError::new("link", problem))?;
        let board = HostBoard { bus, released: true, opened: Instant::now(), problem: None };
        Ok(Self(AgentLink::new(board)))
    }

    /// Prefers the bus's own message for the last failure to the agent's general one.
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
        self.keep_problem(result)
    }

    fn keep_problem<T>(&mut self, result: Result<T, Problem>) -> Result<T, BoardError> {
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
        self.keep_problem(result)
    }

    fn select(&mut self, register: Register, read: bool) -> Result<(), BoardError> {
        self.on_bus(|bus| bus.parallel()?.select(register, read))
    }

    /// This moves no line, so it leaves a released bus as it is.
    fn use_enable(&mut self, enable: Enable) -> Result<(), BoardError> {
        let result = match self.bus.parallel() {
            Ok(pins) => pins.use_enable(enable),
            Err(_) if enable == Enable::First => Ok(()),
            Err(problem) => Err(problem),
        };
        self.keep_problem(result)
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
