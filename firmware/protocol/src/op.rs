//! Timed bus operations, and their replies.
//!
//! On the wire, an enum variant is encoded as its index, so new variants must go at the end.

use serde::{Deserialize, Serialize};

/// The most bytes that one I2C write carries.
pub const MAX_I2C_WRITE: usize = 32;

/// The bytes of one I2C write, after the address.
pub type I2cBytes = heapless::Vec<u8, MAX_I2C_WRITE>;

/// The register that the RS line selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Register {
    /// RS low: instructions in, busy flag and address counter out.
    Instruction,
    /// RS high: RAM data.
    Data,
}

/// How many data lines carry a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Width {
    /// Two strobes on DB7-DB4, high nibble first.
    Four,
    /// One strobe on DB7-DB0.
    Eight,
}

/// One of the enable pins of a module that has two controllers, such as a 40x4.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Enable {
    /// E, or E1, which selects the only controller or that of the upper rows.
    #[default]
    First,
    /// E2, which selects the controller of the lower rows.
    Second,
}

/// Times on the parallel bus, in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BusTiming {
    /// The time from one rise of E to the next.
    pub enable_cycle: u32,
    /// How long E is high.
    pub enable_high: u32,
    /// How long RS and R/W are steady before E rises.
    pub address_setup: u32,
    /// How long RS and R/W are steady after E falls.
    pub address_hold: u32,
    /// How long the data lines are steady before E falls.
    pub data_setup: u32,
    /// How long the data lines are steady after E falls.
    pub data_hold: u32,
    /// The time from the rise of E until the module's data is valid.
    pub read_delay: u32,
}

impl BusTiming {
    /// The longest of each figure among the ST7066U, KS0066 and HD44780, from 2.7 V to 5.5 V.
    pub const SLOWEST: Self = Self {
        enable_cycle: 1200,
        enable_high: 480,
        address_setup: 60,
        address_hold: 20,
        data_setup: 195,
        data_hold: 10,
        read_delay: 360,
    };
}

/// One thing to do on the module's pins.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Op {
    /// Do nothing for at least this long.
    Wait {
        /// The time to wait.
        micros: u32,
    },
    /// Use this width and timing for the parallel operations that follow.
    UseParallel(Width, BusTiming),
    /// Pulse E once, with RS low and this value on DB7-DB0, whatever the width.
    Strobe(u8),
    /// Write a byte to a parallel register.
    Write(Register, u8),
    /// Read a byte from a parallel register. Replies [`Reply::Byte`].
    Read(Register),
    /// Poll the busy flag. Replies [`Reply::Ready`] or [`Reply::StillBusy`].
    AwaitReady {
        /// How long to wait before giving up.
        timeout_micros: u32,
    },
    /// Write bytes over I2C. Replies [`Reply::Done`] or [`Reply::NoAck`].
    I2cWrite {
        /// The clock rate.
        hertz: u32,
        /// The 7-bit address.
        address: u8,
        /// The bytes that follow the address.
        bytes: I2cBytes,
    },
    /// Read one byte over I2C. Replies [`Reply::Byte`] or [`Reply::NoAck`].
    I2cRead {
        /// The clock rate.
        hertz: u32,
        /// The 7-bit address.
        address: u8,
    },
    /// Exchange one byte in SPI mode 3. Replies [`Reply::Byte`].
    SpiExchange {
        /// The clock rate.
        hertz: u32,
        /// The byte to send.
        byte: u8,
    },
    /// Send one 8N1 byte, and wait until it has left.
    UartWrite {
        /// The baud rate.
        baud: u32,
        /// The byte to send.
        byte: u8,
    },
    /// Receive one 8N1 byte. Replies [`Reply::Byte`] or [`Reply::Silence`].
    UartRead {
        /// The baud rate.
        baud: u32,
        /// How long to wait before giving up.
        timeout_micros: u32,
    },
    /// Hold the module's reset pin low (`true`), or let it go.
    Reset(bool),
    /// Stop driving the lines high, so that none feeds current into an unpowered module.
    Release,
    /// Pulse this enable pin in the parallel operations that follow. It is [`Enable::First`] when a
    /// session begins, and after [`Op::Release`].
    UseEnable(Enable),
}

/// The result of one [`Op`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reply {
    /// The operation was carried out, and there is nothing to report.
    Done,
    /// The byte that was read.
    Byte(u8),
    /// The busy flag was low.
    Ready {
        /// The time from the last write until the flag was seen low. It is never too short.
        busy_micros: u32,
    },
    /// The busy flag stayed high.
    StillBusy,
    /// Nothing acknowledged the I2C transfer.
    NoAck,
    /// No byte arrived.
    Silence,
}

impl Reply {
    /// Whether the module failed to answer, which makes the rest of a batch pointless.
    pub fn is_refusal(self) -> bool {
        matches!(self, Self::StillBusy | Self::NoAck | Self::Silence)
    }
}
