//! Runs the emulated serial module in real time, behind a pseudo-terminal.
//!
//! A pseudo-terminal neither paces bytes at the baud rate nor time-stamps them. All that is known
//! is that a byte was written between two polls. So the byte counts as too early only if the module
//! would have been busy for it throughout that interval.

use std::io::{self, ErrorKind, Read, Write};
use std::thread;
use std::time::{Duration, Instant};

use lcdrig_lcd::serial::UART_BYTE_BITS;
use lcdrig_lcd::{Emulator, wire_time};
use serialport::{SerialPort, TTYPort};

const POLL_INTERVAL: Duration = Duration::from_micros(500);
/// If two polls are further apart than this, the host may have changed its baud rate since it
/// wrote, so the rate at the earlier poll is accepted too.
const STALL: Duration = Duration::from_millis(10);
/// The longest wait for an answer. Read Data and its answer take less than this at any baud rate.
const ANSWER_TIMEOUT: Duration = Duration::from_millis(10);

/// An emulated serial module that any program can open as a serial port.
///
/// As on a real wire, a byte at the wrong baud rate is garbled, and a byte that arrives while the
/// module is busy is lost.
pub struct ServedModule {
    module: Emulator,
    /// The end of the pseudo-terminal that the module reads and writes.
    module_end: TTYPort,
    /// The end that hosts open. It is kept open, or the module's end would hang up between hosts.
    host_end: TTYPort,
    /// When the module's clock read zero.
    zero: Instant,
    last_poll: Poll,
}

/// The start of a poll. Any byte that a later poll reads was written after it.
struct Poll {
    time: Duration,
    host_baud: u32,
}

impl ServedModule {
    /// Opens a port for this module, whether or not it is powered. The module's clock continues
    /// from its present reading.
    pub fn open(module: Emulator) -> io::Result<Self> {
        let (module_end, host_end) = TTYPort::pair()?;
        // Child processes would inherit the original file descriptor, but not a clone of it.
        let mut module_end = module_end.try_clone_native()?;
        module_end.set_timeout(POLL_INTERVAL)?;
        module_end.set_baud_rate(module.settings().unwrap_or_default().baud)?;
        let zero = Instant::now().checked_sub(module.now()).ok_or(ErrorKind::InvalidInput)?;
        Ok(Self {
            last_poll: Poll { time: module.now(), host_baud: module_end.baud_rate()? },
            module,
            module_end,
            host_end,
            zero,
        })
    }

    /// Returns the path of the serial port for a host to open.
    pub fn path(&self) -> String {
        self.host_end.name().unwrap_or_default()
    }

    /// Returns the module, so that you can inspect it or switch its power.
    pub fn module(&mut self) -> &mut Emulator {
        &mut self.module
    }

    /// Gives the module whatever the host has written, waiting up to half a millisecond for a byte.
    /// Call it in a loop.
    pub fn serve(&mut self) -> io::Result<()> {
        let poll = Poll { time: self.zero.elapsed(), host_baud: self.module_end.baud_rate()? };
        let mut bytes = [0; 4096];
        let count = match self.module_end.read(&mut bytes) {
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => 0,
            result => result?,
        };
        let (baud_now, latest) = (self.module_end.baud_rate()?, self.zero.elapsed());
        let Poll { time: earliest, host_baud: baud_then } =
            std::mem::replace(&mut self.last_poll, poll);
        self.module.advance(earliest.saturating_sub(self.module.now()));
        for &byte in &bytes[..count] {
            let module_baud = self.module.settings().unwrap_or_default().baud;
            let baud = if baud_then == module_baud && latest - earliest > STALL {
                module_baud
            } else {
                baud_now
            };
            let wire = wire_time(UART_BYTE_BITS, baud);
            let leeway = latest.saturating_sub(self.module.now());
            self.module.advance(self.module.busy_for().saturating_sub(wire).min(leeway));
            self.module.uart_write(baud, byte);
            self.answer(baud)?;
        }
        Ok(())
    }

    /// Sends the answer to Read Data, if there is one, at the time when it would arrive.
    fn answer(&mut self, baud: u32) -> io::Result<()> {
        if !self.module.has_answer() {
            return Ok(());
        }
        let Some(byte) = self.module.uart_read(baud, ANSWER_TIMEOUT) else { return Ok(()) };
        thread::sleep(self.module.now().saturating_sub(self.zero.elapsed()));
        match self.module_end.write_all(&[byte]) {
            // The buffer is full because the host never reads. A real wire would lose the byte too.
            Err(error) if error.kind() == ErrorKind::TimedOut => Ok(()),
            result => result,
        }
    }
}
