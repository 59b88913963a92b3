//! Runs lcdrig's bus operations on real or simulated pins.
//!
//! This is the only bus code in lcdrig: it runs unchanged on an MCU, on a Raspberry Pi and in the
//! simulator. You need it to port lcdrig to another board. It is `no_std` and needs no heap.
//!
//! - Implement [`Board`] for your pins, buses and timer. Three methods are required, and the rest
//!   only for the buses that the board has.
//! - An [`Agent`] runs a batch of [`Op`](lcdrig_protocol::Op)s on that board, with the bus timing
//!   that the batch asks for.
//! - On an MCU, also implement [`Fixture`], and call [`Server::poll`] in a loop. The server takes
//!   batches from the host over a UART, and switches everything off if the host goes silent.
//!
//! This board has only a UART, whose output it records:
//!
//! ```
//! use lcdrig_agent::{Agent, Board, BoardError};
//! use lcdrig_protocol::{Op, Reply};
//!
//! #[derive(Default)]
//! struct Recorder {
//!     micros: u32,
//!     sent: Vec<u8>,
//! }
//!
//! impl Board for Recorder {
//!     fn delay_nanos(&mut self, nanos: u32) {
//!         self.micros += nanos.div_ceil(1000);
//!     }
//!     fn micros(&mut self) -> u32 {
//!         self.micros
//!     }
//!     fn release(&mut self) -> Result<(), BoardError> {
//!         Ok(())
//!     }
//!     fn uart_write(&mut self, _baud: u32, byte: u8) -> Result<(), BoardError> {
//!         self.sent.push(byte);
//!         Ok(())
//!     }
//! }
//!
//! let mut agent = Agent::new(Recorder::default());
//! let batch = [Op::UartWrite { baud: 9600, byte: b'A' }, Op::Wait { micros: 100 }];
//! let mut replies = Vec::new();
//! assert_eq!(agent.run(&batch, |reply| replies.push(reply)), Ok(()));
//! assert_eq!(replies, [Reply::Done, Reply::Done]);
//! assert_eq!(agent.board_mut().sent, b"A");
//! ```
#![no_std]

mod agent;
mod board;
mod fixture;
mod server;

pub use agent::Agent;
pub use board::{Board, BoardError, Strobe, Strobed};
pub use fixture::Fixture;
pub use server::Server;
