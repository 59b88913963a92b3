//! Prompts the operator on a terminal. A barcode scanner that acts as a keyboard can answer too.

use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::{Operator, SupplyRequest};

const STOP_POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Writes prompts to standard error, and reads answers from standard input.
#[derive(Debug)]
pub struct Terminal {
    stop: Arc<AtomicBool>,
    /// Each message asks the reading thread for one line.
    requests: Sender<()>,
    /// The reading thread sends `None` once the input has ended.
    lines: Mutex<Receiver<Option<String>>>,
}

impl Terminal {
    /// Returns `None` if standard input is not a terminal. Setting `stop` ends a wait for an
    /// answer.
    pub fn open(stop: Arc<AtomicBool>) -> Option<Self> {
        io::stdin().is_terminal().then_some(())?;
        let ((requests, requested), (answer, lines)) = (mpsc::channel(), mpsc::channel());
        // A signal does not interrupt a read, so a separate thread reads, and only when asked to.
        thread::spawn(move || requested.iter().try_for_each(|()| answer.send(read_line())));
        Some(Self { stop, requests, lines: Mutex::new(lines) })
    }

    /// Discards anything that was typed ahead of the prompt. This does nothing except on Linux.
    pub fn forget_typing(&self) {
        #[cfg(target_os = "linux")]
        let _ = nix::sys::termios::tcflush(io::stdin(), nix::sys::termios::FlushArg::TCIFLUSH);
    }

    /// Shows `prompt`, and returns the line that is typed, trimmed. Returns `None` if the input
    /// ends or `stop` is set first.
    pub fn ask(&self, prompt: &str) -> Option<String> {
        let lines = self.lines.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = write!(io::stderr(), "{prompt}");
        let _ = self.requests.send(());
        while !self.stop.load(Ordering::Relaxed) {
            match lines.recv_timeout(STOP_POLL_INTERVAL) {
                Ok(line) => return line,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        None
    }
}

impl Operator for Terminal {
    fn confirm(&self, request: SupplyRequest) -> bool {
        // A spare Enter from an earlier prompt must not confirm something that is not yet done.
        self.forget_typing();
        self.ask(&format!("\n{request}, then press Enter: ")).is_some()
    }
}

/// Returns `None` if the input ends before a newline, because such a line was never confirmed.
fn read_line() -> Option<String> {
    let mut line = Vec::new();
    io::stdin().lock().read_until(b'\n', &mut line).ok()?;
    line.ends_with(b"\n").then(|| String::from_utf8_lossy(&line).trim().to_owned())
}
