//! Runs another program, and reads its output while it runs.

use std::io::{self, Read};
use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use lcdrig_input::hide_passwords;

/// This many bytes are kept from the end of the program's standard error.
const KEPT_BYTES: usize = 4096;
/// An error message quotes this many of the last lines of the program's standard error.
const QUOTED_LINES: usize = 3;

/// A running program. Dropping this kills the program, and on Unix any that it has started.
pub(crate) struct Subprocess {
    child: Child,
    stderr_tail: Arc<Mutex<Vec<u8>>>,
    stderr_thread: JoinHandle<()>,
}

impl Subprocess {
    /// Starts the program, and returns it with its standard output.
    pub(crate) fn start(mut command: Command) -> io::Result<(Self, ChildStdout)> {
        // In its own process group, the program does not get the Ctrl-C that is meant to stop a run
        // cleanly, and its children can be killed along with it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let pipes = child.stdout.take().zip(child.stderr.take());
        let (output, errors) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let stderr_tail = Arc::new(Mutex::new(Vec::new()));
        let shared_tail = stderr_tail.clone();
        let stderr_thread = thread::spawn(move || collect_stderr(errors, &shared_tail));
        Ok((Self { child, stderr_tail, stderr_thread }, output))
    }

    /// The program's exit status, or `None` if it is still running after `timeout`.
    pub(crate) fn wait(&mut self, timeout: Duration) -> Option<ExitStatus> {
        let deadline = Instant::now() + timeout;
        loop {
            let status = self.child.try_wait().ok()?;
            if status.is_some() && self.stderr_thread.is_finished() || Instant::now() > deadline {
                return status;
            }
            thread::sleep(Duration::from_millis(2));
        }
    }

    /// The last lines of the program's standard error, joined into one line, with passwords hidden.
    pub(crate) fn last_error_lines(&self) -> Option<String> {
        let stderr_tail = self.stderr_tail.lock().unwrap_or_else(PoisonError::into_inner);
        let text = hide_passwords(&String::from_utf8_lossy(&stderr_tail));
        let lines: Vec<String> = (text.split(['\n', '\r']))
            // If the first line was cut, a password in it might not be recognised, so it is left
            // out.
            .skip(usize::from(stderr_tail.len() == KEPT_BYTES))
            .map(|line| format!("{:.200}", line.trim().replace(char::is_control, " ")))
            .filter(|line| !line.is_empty())
            .collect();
        Some(lines[lines.len().saturating_sub(QUOTED_LINES)..].join(" / "))
            .filter(|words| !words.is_empty())
    }
}

/// Reads continuously, because a program blocks when the pipe of its standard error is full.
fn collect_stderr(mut errors: ChildStderr, stderr_tail: &Mutex<Vec<u8>>) {
    let mut bytes = [0; KEPT_BYTES];
    while let Ok(count @ 1..) = errors.read(&mut bytes) {
        let mut stderr_tail = stderr_tail.lock().unwrap_or_else(PoisonError::into_inner);
        stderr_tail.extend_from_slice(&bytes[..count]);
        let excess = stderr_tail.len().saturating_sub(KEPT_BYTES);
        stderr_tail.drain(..excess);
    }
}

impl Drop for Subprocess {
    fn drop(&mut self) {
        // Once the program has been reaped and its pipe has closed, its ID may have been reused.
        #[cfg(unix)]
        if !(self.stderr_thread.is_finished() && matches!(self.child.try_wait(), Ok(Some(_))))
            && let Ok(group) = i32::try_from(self.child.id())
        {
            use nix::sys::signal::{Signal, killpg};
            let _ = killpg(nix::unistd::Pid::from_raw(group), Signal::SIGKILL);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
