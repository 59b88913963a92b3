//! The simulated module's pins and buses, as a board for the agent.

use std::time::Duration;

use lcdrig_agent::{Board, BoardError, Strobe, Strobed};
use lcdrig_bench::{Bus, Wiring};
use lcdrig_lcd::serial::{PREFIX, UART_BYTE_BITS};
use lcdrig_lcd::{Emulator, Pins, wire_time};
use lcdrig_protocol::Register;

use crate::{Malfunction, Simulator};

/// Of a character's execution time. A front end that drops bytes needs this long between them.
const HURRIED: f64 = 1.25;
/// Start, address, one byte and stop.
const I2C_WRITE_BITS: u32 = 20;

pub(crate) struct SimBoard {
    simulator: Simulator,
    wiring: Wiring,
    pins: Pins,
    malfunctions: Vec<Malfunction>,
    last_character: Duration,
    hurried_characters: u32,
}

impl SimBoard {
    pub(crate) fn new(simulator: Simulator, wiring: Wiring) -> Self {
        let malfunctions = simulator.world().malfunctions.clone();
        Self {
            simulator,
            wiring,
            pins: Pins::default(),
            malfunctions,
            last_character: Duration::ZERO,
            hurried_characters: 0,
        }
    }

    fn on_module<T>(&self, action: impl FnOnce(&mut Emulator) -> T) -> T {
        let mut world = self.simulator.world();
        let result = action(&mut world.module);
        // A transfer moves the module's clock, and the glass has to keep up.
        world.advance(Duration::ZERO);
        result
    }

    fn set_pins(&mut self, pins: Pins) {
        self.pins = pins;
        let data = pins.data.map(|levels| self.carry(levels));
        self.on_module(|module| module.set_pins(Pins { data, ..pins }));
    }

    fn carry(&self, levels: u8) -> u8 {
        self.malfunctions.iter().fold(levels, |levels, fault| fault.carry(levels))
    }

    /// The host's rate, as the module's own clock has it.
    fn rate_as_heard(&self, baud: u32) -> u32 {
        let own = self.simulator.world().module.settings().unwrap_or_default().baud;
        if self.malfunctions.contains(&Malfunction::FailingBaud(own)) {
            baud / 112 * 100
        } else {
            baud
        }
    }

    /// Whether the front end loses this byte, which takes `wire` to arrive.
    fn drops(&mut self, byte: u8, wire: Duration) -> bool {
        let every = self.malfunctions.iter().find_map(|fault| match *fault {
            Malfunction::DroppedBytes(every) => Some(every),
            _ => None,
        });
        let mut world = self.simulator.world();
        if every.is_none() || byte == PREFIX || world.module.is_mid_transfer() {
            return false;
        }
        let now = world.module.now();
        let since = now - std::mem::replace(&mut self.last_character, now);
        let is_hurried = since < world.profile.timing.data.0.mul_f64(HURRIED);
        self.hurried_characters += u32::from(is_hurried);
        let is_lost = Some(self.hurried_characters) == every;
        if is_lost {
            self.hurried_characters = 0;
            world.advance(wire);
        }
        is_lost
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
    /// The controller misses a pulse that is too short, and takes a late RS at its old level.
    fn strobe(&mut self, strobe: &Strobe) -> Result<Strobed, BoardError> {
        let [pulse, setup] = self.simulator.world().needs.map(|time| time.as_nanos() as u32);
        let is_read = strobe.lines.is_none();
        if is_read {
            self.require_reads()?;
        }
        let rs = strobe.register == Register::Data;
        let data = strobe.lines.map(|lines| lines | self.unwired_lines());
        let taken = if strobe.setup < setup { self.pins.rs } else { rs };
        let pins = Pins { rs: taken, rw: is_read, enable: false, data };
        self.set_pins(pins);
        self.delay_nanos(strobe.setup);
        self.set_pins(Pins { enable: strobe.high >= pulse, ..pins });
        self.delay_nanos(strobe.high);
        let lines = strobe.lines.unwrap_or_else(|| {
            self.carry(self.on_module(Emulator::sample_data)) | self.unwired_lines()
        });
        let micros = self.micros();
        self.set_pins(pins);
        self.delay_nanos(strobe.low);
        self.pins.rs = rs;
        Ok(Strobed { lines, micros })
    }

    fn delay_nanos(&mut self, nanos: u32) {
        self.simulator.world().advance(Duration::from_nanos(nanos.into()));
    }

    fn micros(&mut self) -> u32 {
        self.simulator.world().module.now().as_micros() as u32
    }

    fn release(&mut self) -> Result<(), BoardError> {
        self.set_pins(Pins { enable: false, data: None, ..self.pins });
        Ok(())
    }

    fn i2c_write(&mut self, hertz: u32, address: u8, bytes: &[u8]) -> Result<bool, BoardError> {
        if let &[byte] = bytes
            && self.drops(byte, wire_time(I2C_WRITE_BITS, hertz))
        {
            return Ok(true);
        }
        let is_heard = self.on_module(|module| module.i2c_write(hertz, address, bytes));
        Ok(is_heard && !self.malfunctions.contains(&Malfunction::NoAcknowledge))
    }

    fn i2c_read(&mut self, hertz: u32, address: u8) -> Result<Option<u8>, BoardError> {
        self.require_reads()?;
        Ok(self.on_module(|module| module.i2c_read(hertz, address)))
    }

    fn spi_exchange(&mut self, hertz: u32, byte: u8) -> Result<u8, BoardError> {
        if self.drops(byte, wire_time(8, hertz)) {
            return Ok(0xFF);
        }
        Ok(self.on_module(|module| module.spi_exchange(hertz, byte)))
    }

    fn uart_write(&mut self, baud: u32, byte: u8) -> Result<(), BoardError> {
        if !self.drops(byte, wire_time(UART_BYTE_BITS, baud)) {
            let baud = self.rate_as_heard(baud);
            self.on_module(|module| module.uart_write(baud, byte));
        }
        Ok(())
    }

    fn uart_read(&mut self, baud: u32, timeout_micros: u32) -> Result<Option<u8>, BoardError> {
        self.require_reads()?;
        let timeout = Duration::from_micros(timeout_micros.into());
        let baud = self.rate_as_heard(baud);
        Ok(self.on_module(|module| module.uart_read(baud, timeout)))
    }

    fn set_reset(&mut self, held: bool) -> Result<(), BoardError> {
        self.on_module(|module| module.set_reset(held));
        Ok(())
    }
}
