//! The simulated module's pins and buses, as a `Board` that the real agent drives.
//!
//! Faults of the serial front end act here, between the agent and the emulator.

use std::time::Duration;

use lcdrig_agent::{Board, BoardError, Strobe, Strobed};
use lcdrig_bench::{Bus, Wiring};
use lcdrig_lcd::backpack::ParallelPins;
use lcdrig_lcd::serial::{PREFIX, UART_BYTE_BITS};
use lcdrig_lcd::{Emulator, Pins, wire_time};
use lcdrig_protocol::{Enable, Register};

use crate::fault::ElectricalFault;
use crate::unit::SharedUnit;
use crate::wires::Wires;

/// A front end with the `dropped-bytes` fault loses nothing if characters are this many execution
/// times apart. Where that time is only assumed, it loses characters at any pace.
const SAFE_GAP: f64 = 1.25;
/// The bit times in an I2C write of one byte: start, address, data and stop.
const I2C_WRITE_BITS: u32 = 20;

pub(crate) struct SimBoard {
    unit: SharedUnit,
    wiring: Wiring,
    pins: Pins,
    enable: Enable,
    electrical_faults: Vec<ElectricalFault>,
    /// When the last character reached the serial front end.
    last_character: Duration,
    /// How many characters have come sooner than `SAFE_GAP` since one was last dropped.
    fast_characters: u32,
}

impl SimBoard {
    pub(crate) fn new(unit: SharedUnit, wiring: Wiring) -> Self {
        let electrical_faults = unit.lock().electrical_faults.clone();
        Self {
            unit,
            wiring,
            pins: Pins::default(),
            enable: Enable::First,
            electrical_faults,
            last_character: Duration::ZERO,
            fast_characters: 0,
        }
    }

    fn on_module<T>(&self, action: impl FnOnce(&mut Emulator) -> T) -> T {
        let mut unit = self.unit.lock();
        let result = action(&mut unit.module);
        // A transfer advances the module's clock, so the glass is brought up to the same time.
        unit.advance(Duration::ZERO);
        result
    }

    /// Sets the pins, where `pins.enable` is the level of the enable pin that is in use.
    fn set_pins(&mut self, pins: Pins) {
        self.pins = pins;
        let is_high = |enable| pins.enable && self.enable == enable;
        let first = Pins { enable: is_high(Enable::First), ..pins };
        Wires(&mut self.unit.lock()).set_levels(first, is_high(Enable::Second));
    }

    /// Returns the host's baud rate as the module sees it. To a UART that runs 12% fast, the host
    /// seems that much slower.
    fn apparent_baud(&self, baud: u32) -> u32 {
        let module_baud = self.unit.lock().module.settings().unwrap_or_default().baud;
        if self.electrical_faults.contains(&ElectricalFault::FailingBaud(module_baud)) {
            baud / 112 * 100
        } else {
            baud
        }
    }

    /// Returns whether the serial front end loses this byte. If so, `time_on_wire` passes here.
    fn drops(&mut self, byte: u8, time_on_wire: Duration) -> bool {
        let one_in = self.electrical_faults.iter().find_map(|fault| match *fault {
            ElectricalFault::DroppedBytes(one_in) => Some(one_in),
            _ => None,
        });
        let mut unit = self.unit.lock();
        if one_in.is_none() || byte == PREFIX || unit.module.is_mid_transfer() {
            return false;
        }
        let now = unit.module.now();
        let since = now - std::mem::replace(&mut self.last_character, now);
        let is_fast = since < unit.profile.timing.data.0.mul_f64(SAFE_GAP)
            || !unit.profile.command_set.has_specified_times();
        self.fast_characters += u32::from(is_fast);
        let is_lost = Some(self.fast_characters) == one_in;
        if is_lost {
            self.fast_characters = 0;
            unit.advance(time_on_wire);
        }
        is_lost
    }

    fn require_reads(&self) -> Result<(), BoardError> {
        if self.wiring.reads { Ok(()) } else { Err(BoardError::Unsupported) }
    }

    /// Returns a mask of the data lines that are not wired. On a 4-bit bench, DB3-DB0 float high.
    fn unwired_lines(&self) -> u8 {
        if self.wiring.bus == Bus::FourBit { 0x0F } else { 0 }
    }
}

impl Board for SimBoard {
    /// The controller misses an E pulse that is too short. If the set-up time is too short, it
    /// latches the previous level of RS.
    fn strobe(&mut self, strobe: &Strobe) -> Result<Strobed, BoardError> {
        let minimum = self.unit.lock().minimum_times;
        let [pulse, setup] =
            [minimum.enable_high, minimum.address_setup].map(|time| time.as_nanos() as u32);
        let is_read = strobe.lines.is_none();
        if is_read {
            self.require_reads()?;
        }
        let rs = strobe.register == Register::Data;
        let data = strobe.lines.map(|lines| lines | self.unwired_lines());
        let latched_rs = if strobe.setup < setup { self.pins.rs } else { rs };
        let pins = Pins { rs: latched_rs, rw: is_read, enable: false, data };
        self.set_pins(pins);
        self.delay_nanos(strobe.setup);
        self.set_pins(Pins { enable: strobe.high >= pulse, ..pins });
        self.delay_nanos(strobe.high);
        let lines = strobe
            .lines
            .unwrap_or_else(|| Wires(&mut self.unit.lock()).read_data() | self.unwired_lines());
        let micros = self.micros();
        self.set_pins(pins);
        self.delay_nanos(strobe.low);
        self.pins.rs = rs;
        Ok(Strobed { lines, micros })
    }

    fn use_enable(&mut self, enable: Enable) -> Result<(), BoardError> {
        self.enable = enable;
        Ok(())
    }

    fn delay_nanos(&mut self, nanos: u32) {
        self.unit.lock().advance(Duration::from_nanos(nanos.into()));
    }

    fn micros(&mut self) -> u32 {
        self.unit.lock().module.now().as_micros() as u32
    }

    fn release(&mut self) -> Result<(), BoardError> {
        self.set_pins(Pins { enable: false, data: None, ..self.pins });
        Ok(())
    }

    fn i2c_write(&mut self, hertz: u32, address: u8, bytes: &[u8]) -> Result<bool, BoardError> {
        let to_backpack = self
            .unit
            .lock()
            .on_backpack(|backpack, wires| backpack.i2c_write(wires, hertz, address, bytes));
        if let Some(is_acknowledged) = to_backpack {
            return Ok(is_acknowledged);
        }
        if let &[byte] = bytes
            && self.drops(byte, wire_time(I2C_WRITE_BITS, hertz))
        {
            return Ok(true);
        }
        let is_acknowledged = self.on_module(|module| module.i2c_write(hertz, address, bytes));
        Ok(is_acknowledged && !self.electrical_faults.contains(&ElectricalFault::NoAcknowledge))
    }

    fn i2c_read(&mut self, hertz: u32, address: u8) -> Result<Option<u8>, BoardError> {
        // An expander can be read even if the module behind it cannot.
        let from_backpack = self
            .unit
            .lock()
            .on_backpack(|backpack, wires| backpack.i2c_read(wires, hertz, address));
        if let Some(levels) = from_backpack {
            return Ok(levels);
        }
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
            let baud = self.apparent_baud(baud);
            self.on_module(|module| module.uart_write(baud, byte));
        }
        Ok(())
    }

    fn uart_read(&mut self, baud: u32, timeout_micros: u32) -> Result<Option<u8>, BoardError> {
        self.require_reads()?;
        let timeout = Duration::from_micros(timeout_micros.into());
        let baud = self.apparent_baud(baud);
        Ok(self.on_module(|module| module.uart_read(baud, timeout)))
    }

    fn set_reset(&mut self, held: bool) -> Result<(), BoardError> {
        self.on_module(|module| module.set_reset(held));
        Ok(())
    }
}
