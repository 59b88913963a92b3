//! What the agent needs from the machine that it runs on.

use lcdrig_protocol::{Enable, Register};

/// A failure of the board itself. A module that does not answer is reported in a reply instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoardError {
    /// The board has no such pin or bus, or the agent does not know the operation.
    Unsupported,
    /// A pin or peripheral failed.
    Failed,
}

/// One pulse of E. Times are in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Strobe {
    /// The register that RS selects.
    pub register: Register,
    /// What to write on DB7-DB0, or `None` to read.
    pub lines: Option<u8>,
    /// The time from setting RS and R/W until E rises.
    pub setup: u32,
    /// How long E is high. A read samples the data lines at the end of this time.
    pub high: u32,
    /// The time from the fall of E until any line may change.
    pub low: u32,
}

/// The result of a [`Strobe`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strobed {
    /// The levels on DB7-DB0.
    pub lines: u8,
    /// The reading of [`Board::micros`] when E fell.
    pub micros: u32,
}

/// The pins, buses and timer of an MCU, a Pi or the simulator.
///
/// A board implements the buses that it has; the rest report [`BoardError::Unsupported`].
pub trait Board {
    /// Waits for at least this long.
    fn delay_nanos(&mut self, nanos: u32);

    /// Reads a microsecond counter, which may wrap.
    fn micros(&mut self) -> u32;

    /// Stops driving every pin but E and E2, which have no pull resistors and stay low.
    fn release(&mut self) -> Result<(), BoardError>;

    /// Sets RS and R/W.
    fn select(&mut self, _register: Register, _read: bool) -> Result<(), BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Chooses the pin that serves as E from now on, and leaves both low. A board with one such pin
    /// need not implement this.
    fn use_enable(&mut self, enable: Enable) -> Result<(), BoardError> {
        match enable {
            Enable::First => Ok(()),
            Enable::Second => Err(BoardError::Unsupported),
        }
    }

    /// Sets E.
    fn set_enable(&mut self, _high: bool) -> Result<(), BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Drives those of DB7-DB0 that are wired, or with `None` turns them into inputs.
    fn drive_data(&mut self, _lines: Option<u8>) -> Result<(), BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Reads the levels on DB7-DB0.
    fn sample_data(&mut self) -> Result<u8, BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Makes one pulse of E.
    ///
    /// The default uses `select`, `set_enable`, `drive_data` and `sample_data`, so each time may be
    /// longer than was asked for. A board that can keep the times exactly implements this method
    /// instead of those four.
    fn strobe(&mut self, strobe: &Strobe) -> Result<Strobed, BoardError> {
        if strobe.lines.is_some() {
            self.select(strobe.register, false)?;
            self.drive_data(strobe.lines)?;
        } else {
            // Release the data lines before R/W rises, or both ends would drive the bus.
            self.drive_data(None)?;
            self.select(strobe.register, true)?;
        }
        self.delay_nanos(strobe.setup);
        self.set_enable(true)?;
        self.delay_nanos(strobe.high);
        let lines = strobe.lines.map_or_else(|| self.sample_data(), Ok)?;
        // The time is taken after a read's sample but before a write's falling edge. A stall of the
        // processor can then only make a measured busy time longer, never shorter.
        let micros = self.micros();
        self.set_enable(false)?;
        self.delay_nanos(strobe.low);
        Ok(Strobed { lines, micros })
    }

    /// Writes bytes over I2C. Returns whether they were acknowledged.
    fn i2c_write(&mut self, _hertz: u32, _address: u8, _bytes: &[u8]) -> Result<bool, BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Reads one byte over I2C, if the address is acknowledged.
    fn i2c_read(&mut self, _hertz: u32, _address: u8) -> Result<Option<u8>, BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Exchanges one byte in SPI mode 3, with chip select low around it.
    fn spi_exchange(&mut self, _hertz: u32, _byte: u8) -> Result<u8, BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Sends one byte, and returns once its stop bit has left.
    fn uart_write(&mut self, _baud: u32, _byte: u8) -> Result<(), BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Receives one byte, if it arrives in time.
    fn uart_read(&mut self, _baud: u32, _timeout_micros: u32) -> Result<Option<u8>, BoardError> {
        Err(BoardError::Unsupported)
    }

    /// Holds the module's reset pin low, or lets it go.
    fn set_reset(&mut self, _held: bool) -> Result<(), BoardError> {
        Err(BoardError::Unsupported)
    }
}
