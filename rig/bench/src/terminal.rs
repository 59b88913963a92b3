//! The person at the bench, and the barcode scanner that types for them.

use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

const LOOK_FOR_STOP: Duration = Duration::from_millis(50);

/// Prompts on standard error, and reads answers from standard input.
#[derive(Debug)]
pub struct Terminal {
    stop: Arc<AtomicBool>,
    ask: Sender<()>,
    /// `None` once the input has ended.
    answered: Receiver<Option<String>>,
}

impl Terminal {
    /// `None` if standard input is no terminal. Setting `stop` ends a wait for an answer.
    pub fn open(stop: Arc<AtomicBool>) -> Option<Self> {
        io::stdin().is_terminal().then_some(())?;
        let ((ask, asked), (answer, answered)) = (mpsc::channel(), mpsc::channel());
        // On a thread, since a signal does not end a read. It reads only when asked to.
        thread::spawn(move || asked.iter().try_for_each(|()| answer.send(read_line())));
        Some(Self { stop, ask, answered })
    }

    /// Drops what was typed before it was asked for. Only Linux can.
    pub fn forget_typing(&self) {
        #[cfg(target_os = "linux")]
        let _ = nix::sys::termios::tcflush(io::stdin(), nix::sys::termios::FlushArg::TCIFLUSH);
    }

    /// The line that is typed, trimmed. `None` at the end of the input, or on a stop.
    pub fn ask(&self, prompt: &str) -> Option<String> {
        let _ = write!(io::stderr(), "{prompt}");
        let _ = self.ask.send(());
        while !self.stop.load(Ordering::Relaxed) {
            match self.answered.recv_timeout(LOOK_FOR_STOP) {
                Ok(line) => return line,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        None
    }
}

/// A line that the input's end cut short was never confirmed.
fn read_line() -> Option<String> {
    let mut line = Vec::new();
    io::stdin().lock().read_until(b'\n', &mut line).ok()?;
    line.ends_with(b"\n").then(|| String::from_utf8_lossy(&line).trim().to_owned())
}
