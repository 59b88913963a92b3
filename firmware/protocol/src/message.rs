//! What a host asks of an MCU, and what it answers. On the wire, a variant's place is its number.

use core::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::I2cBytes;

/// The rate of the UART between host and MCU, which has 8 bits, no parity and one stop bit.
pub const BAUD: u32 = 460_800;
/// With no request for this long, the MCU ends its session.
pub const SILENCE_MICROS: u32 = 2_000_000;
/// The most bytes in the [`List`] of a batch, or of its replies.
pub const MAX_LIST: usize = 4096;
/// The most operations in a batch. A reply has up to six bytes.
pub const MAX_OPS: usize = MAX_LIST / 6;

/// From the host. All but the first two need the session that [`Request::Open`] began.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Request<'a> {
    /// Changes nothing. Answered by [`Response::Build`].
    Identify,
    /// Ends any session, and begins one on these wires, which are released.
    Open(Wires),
    /// Ends the session: lines are released, V0 comes to rest and every switch goes off.
    Close,
    /// Only shows that the host is there.
    KeepAlive,
    /// The module has power: puts every line at its idle level.
    Connect,
    /// Operations. Answered by [`Response::Replies`].
    Batch(#[serde(borrow)] List<'a, crate::Op>),
    /// Drives a switch's pin, which is high for on.
    Switch {
        /// The MCU's number for it.
        pin: u8,
        /// Whether it is to be on.
        on: bool,
    },
    /// Sets the PWM for V0, from 0 for always low, where it rests, to 65535 for always high.
    Pwm(u16),
    /// A write on the instruments' I2C bus.
    InstrumentWrite(I2cWrite),
    /// A read on that bus. Answered by [`Response::Bytes`].
    InstrumentRead {
        /// The 7-bit address.
        address: u8,
        /// From 1 to [`MAX_I2C_WRITE`](crate::MAX_I2C_WRITE) bytes.
        count: u8,
    },
    /// The write on that bus that brings V0 to rest, to be made when the session ends.
    WriteAtEnd(I2cWrite),
}

/// From the MCU.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Response<'a> {
    /// The request was not carried out, or not to its end.
    Refused(Refusal),
    /// What the MCU runs.
    Build(Build),
    /// Done, with nothing to report.
    Done,
    /// One for each operation, up to and including the first that the module refused.
    Replies(#[serde(borrow)] List<'a, crate::Reply>),
    /// What an instrument sent.
    Bytes(I2cBytes),
}

/// Why a request was not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Refusal {
    /// It is of another version, or is no request.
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

/// What joins the MCU to the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Wires {
    /// RS, R/W, E and the data lines.
    Parallel,
    /// SDA, SCL and reset.
    I2c,
    /// Mode 3.
    Spi,
    /// 8N1.
    Uart {
        /// Whether the module's power can go. If not, TX stays high, for low would be a byte of 00.
        switched: bool,
    },
}

/// One write to an instrument.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct I2cWrite {
    /// The 7-bit address.
    pub address: u8,
    /// What follows it.
    pub bytes: I2cBytes,
}

/// Tells builds apart. An MCU works it out from its own flash, so a damaged copy is another build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Build {
    /// In bytes.
    pub length: u32,
    /// CRC-32.
    pub checksum: u32,
}

impl Build {
    /// Of a program from its first byte in flash to its last, with FF in any gap.
    pub fn of(program: &[u8]) -> Self {
        Self { length: program.len() as u32, checksum: crate::CRC.checksum(program) }
    }
}

/// Items that stay encoded until they are used. A screenful of decoded operations would fill an MCU.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct List<'a, T> {
    bytes: &'a [u8],
    item: PhantomData<T>,
}

impl<T: DeserializeOwned> List<'_, T> {
    /// Each item. It ends with a `None` at the first that is malformed.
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

/// Collects a [`List`].
pub struct ListBuilder<T> {
    bytes: [u8; MAX_LIST],
    length: usize,
    item: PhantomData<T>,
}

impl<T: Serialize> ListBuilder<T> {
    /// Adds an item, if there is room for it.
    pub fn push(&mut self, item: &T) -> bool {
        let written = postcard::to_slice(item, &mut self.bytes[self.length..]);
        written.map(|bytes| self.length += bytes.len()).is_ok()
    }

    /// Drops the items.
    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// The items so far.
    pub fn list(&self) -> List<'_, T> {
        List { bytes: &self.bytes[..self.length], item: PhantomData }
    }
}

impl<T> Default for ListBuilder<T> {
    fn default() -> Self {
        Self { bytes: [0; MAX_LIST], length: 0, item: PhantomData }
    }
}
