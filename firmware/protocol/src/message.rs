//! The requests that a host sends to an MCU, and the MCU's responses.
//!
//! On the wire, an enum variant is encoded as its index, so new variants must go at the end.

use core::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::I2cBytes;

/// The baud rate of the UART between host and MCU. It has 8 data bits, no parity and one stop bit.
pub const BAUD: u32 = 460_800;
/// If no request arrives for this many microseconds, the MCU ends the session and switches off.
pub const SILENCE_MICROS: u32 = 2_000_000;
/// The most bytes in the [`List`] of a batch, or of its replies.
#[doc(hidden)]
pub const MAX_LIST: usize = 4096;
/// The most operations in a batch. A reply takes up to six bytes, and all must fit in one list.
#[doc(hidden)]
pub const MAX_OPS: usize = MAX_LIST / 6;

/// A message from the host. All but `Identify` and `Open` need an open session.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Request<'a> {
    /// Asks which firmware is running, and changes nothing. The answer is [`Response::Build`].
    Identify,
    /// Ends any session, and begins a new one on this bus. The lines start out released.
    Open(Wires),
    /// Ends the session: the lines are released, V0 returns to its idle level and every switch is
    /// turned off.
    Close,
    /// Keeps the session from timing out, and does nothing else.
    KeepAlive,
    /// Drives every line to its idle level. The host sends this once the module has power.
    Connect,
    /// Runs bus operations. The answer is [`Response::Replies`].
    Batch(#[serde(borrow)] List<'a, crate::Op>),
    /// Drives a switch's pin, which is high for on.
    Switch {
        /// The pin's GPIO number on the MCU.
        pin: u8,
        /// Whether to turn the switch on.
        on: bool,
    },
    /// Sets the PWM duty for V0, from 0 for always low, which is idle, to 65535 for always high.
    Pwm(u16),
    /// Writes to a device on the instruments' I2C bus.
    InstrumentWrite(I2cWrite),
    /// Reads from a device on the instruments' I2C bus. The answer is [`Response::Bytes`].
    InstrumentRead {
        /// The 7-bit address.
        address: u8,
        /// How much to read: from 1 to [`MAX_I2C_WRITE`](crate::MAX_I2C_WRITE) bytes.
        count: u8,
    },
    /// Stores a write for the instruments' I2C bus, which the MCU makes when the session ends. The
    /// host uses it to return a DAC that drives V0 to its idle level.
    WriteAtEnd(I2cWrite),
}

/// A message from the MCU, in answer to a [`Request`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Response<'a> {
    /// The request was not carried out, or was not finished.
    Refused(Refusal),
    /// The firmware that the MCU is running.
    Build(Build),
    /// The request was carried out, and there is nothing to report.
    Done,
    /// A reply for each operation, up to and including the first that the module failed to answer.
    Replies(#[serde(borrow)] List<'a, crate::Reply>),
    /// The bytes that were read from an instrument.
    Bytes(I2cBytes),
}

/// Why a request was not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Refusal {
    /// The request has another protocol version, or is not valid.
    NotUnderstood,
    /// The MCU does not know this session: it has been reset, or has begun another.
    NoSession,
    /// The session ended because the host was silent.
    TimedOut,
    /// The board has no such pin or bus.
    Unsupported,
    /// A pin or bus failed.
    Failed,
    /// No instrument acknowledged.
    NoAck,
}

/// The bus that joins the MCU to the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Wires {
    /// RS, R/W, E and the data lines.
    Parallel,
    /// SDA, SCL and reset.
    I2c,
    /// SPI in mode 3.
    Spi,
    /// A UART with 8 data bits, no parity and one stop bit.
    Uart {
        /// Whether the bench can switch the module's power off. If it cannot, TX stays high while
        /// the lines are released, because the module would read a low TX as a zero byte.
        switched: bool,
    },
    /// The parallel bus with E2 as well, for a module that has two controllers. Firmware that has
    /// no second enable refuses to open this bus, before the module gets any power.
    ParallelWithE2,
}

/// One write to an instrument.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[doc(hidden)]
pub struct I2cWrite {
    /// The 7-bit address.
    pub address: u8,
    /// The bytes that follow the address.
    pub bytes: I2cBytes,
}

/// Identifies a build of the firmware. An MCU computes it from its own flash, so a corrupted copy
/// counts as a different build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Build {
    /// The program's length in bytes.
    pub length: u32,
    /// The program's CRC-32.
    pub checksum: u32,
}

impl Build {
    /// Identifies a program, given as its flash contents from its first byte to its last, with 0xFF
    /// in any gap.
    pub fn of(program: &[u8]) -> Self {
        Self { length: program.len() as u32, checksum: crate::CRC.checksum(program) }
    }
}

/// A list whose items stay encoded until they are used, because the decoded operations for one
/// screen of text would fill an MCU's RAM.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[doc(hidden)]
pub struct List<'a, T> {
    bytes: &'a [u8],
    item: PhantomData<T>,
}

impl<T: DeserializeOwned> List<'_, T> {
    /// Decodes the items in order. A malformed item gives `None`, and ends the iteration.
    pub fn items(&self) -> impl Iterator<Item = Option<T>> {
        let mut rest = self.bytes;
        core::iter::from_fn(move || {
            let bytes = Some(core::mem::take(&mut rest)).filter(|bytes| !bytes.is_empty())?;
            Some(postcard::take_from_bytes(bytes).ok().map(|(item, after)| {
                rest = after;
                item
            }))
        })
    }
}

/// Encodes items into a [`List`].
#[doc(hidden)]
pub struct ListBuilder<T> {
    bytes: [u8; MAX_LIST],
    length: usize,
    item: PhantomData<T>,
}

impl<T: Serialize> ListBuilder<T> {
    /// Adds an item. Returns `false` if there is no room for it.
    pub fn push(&mut self, item: &T) -> bool {
        let written = postcard::to_slice(item, &mut self.bytes[self.length..]);
        written.map(|bytes| self.length += bytes.len()).is_ok()
    }

    /// Removes every item.
    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// Returns the items that have been added so far.
    pub fn list(&self) -> List<'_, T> {
        List { bytes: &self.bytes[..self.length], item: PhantomData }
    }
}

impl<T> Default for ListBuilder<T> {
    fn default() -> Self {
        Self { bytes: [0; MAX_LIST], length: 0, item: PhantomData }
    }
}
