//! Timed bus operations for a character LCD, and how they travel to an MCU.
//!
//! A host sends a batch of [`Op`]s and gets one [`Reply`] for each. A batch ends early at the
//! first reply that [is a refusal](Reply::is_refusal). To an MCU it goes as a [`message`] in a
//! [`frame`]; `docs/firmware.md` describes that exchange.
#![no_std]

pub mod frame;
pub mod message;
mod op;

pub use op::{BusTiming, I2cBytes, MAX_I2C_WRITE, Op, Register, Reply, Width};

static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
