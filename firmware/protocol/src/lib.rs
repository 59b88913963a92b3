//! The bus operations that lcdrig sends to a character LCD module, and their replies.
//!
//! You need this crate to implement a bench's link, or to port the agent to another MCU. It is
//! `no_std` and needs no heap.
//!
//! - An [`Op`] is one thing to do on the module's pins, such as a write, a read or a wait. A host
//!   sends them in batches, so that the delays of USB or a UART do not fall between operations.
//! - Each operation gets one [`Reply`]. A batch ends early if the module fails to answer, which
//!   [`Reply::is_refusal`] tells.
//! - [`BusTiming`] and [`Width`] set up the parallel bus.
//! - [`message`] has the few types that a port to an MCU needs. `docs/reference/drivers.md`
//!   describes the exchange between a host and an MCU.
//!
//! This batch writes two characters, and the replies show that the module hung after the first:
//!
//! ```
//! use lcdrig_protocol::{BusTiming, Op, Register, Reply, Width};
//!
//! let mut batch = vec![Op::UseParallel(Width::Four, BusTiming::SLOWEST)];
//! for byte in *b"Hi" {
//!     batch.push(Op::Write(Register::Data, byte));
//!     batch.push(Op::AwaitReady { timeout_micros: 1000 });
//! }
//!
//! let replies = [Reply::Done, Reply::Done, Reply::StillBusy];
//! let failed = replies.iter().position(|reply| reply.is_refusal());
//! assert_eq!(failed.map(|index| &batch[index]), Some(&Op::AwaitReady { timeout_micros: 1000 }));
//! ```
#![no_std]

#[doc(hidden)]
pub mod frame;
pub mod message;
mod op;

pub use op::{BusTiming, Enable, I2cBytes, MAX_I2C_WRITE, Op, Register, Reply, Width};

static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
