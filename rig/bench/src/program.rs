//! Another program whose output is read while it runs. It is ended when it is dropped.

use std::io::{self, Read};
use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use lcdrig_input::hide_passwords;

/// This much of the end of its standard error is kept.
const KEPT_BYTES: usize = 4096;
const QUOTED_LINES: usize = 3;

pub(crate) struct Program {
    child: Child,
    said: Arc<Mutex<Vec<u8>>>,
    listener: JoinHandle<()>,
}

impl Program {
    /// Starts it, and returns its standard output.
    pub(crate) fn start(mut command: Command) -> io::Result<(Self, ChildStdout)> {
        // In a group of its own, it does not get the Ctrl-C that is meant to stop a run in good
        // order, and whatever it starts can be ended with it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let pipes = child.stdout.take().zip(child.stderr.take());
        let (output, errors) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let said = Arc::new(Mutex::new(Vec::new()));
        let heard = said.clone();
        let listener = thread::spawn(move || listen(errors, &heard));
        Ok((Self { child, said, listener }, output))
    }

    /// How it ended, or `None` if it still runs after this time.
    pub(crate) fn wait(&mut self, patience: Duration) -> Option<ExitStatus> {
        let deadline = Instant::now() + patience;
        loop {
            let status = self.child.try_wait().ok()?;
            if status.is_some() && self.listener.is_finished() || Instant::now() > deadline {
                return status;
            }
            thread::sleep(Duration::from_millis(2));
        }
    }

    /// The last lines on its standard error, as one line with no passwords.
    pub(crate) fn last_words(&self) -> Option<String> {
        let said = self.said.lock().unwrap_or_else(PoisonError::into_inner);
        let text = hide_passwords(&String::from_utf8_lossy(&said));
        let lines: Vec<String> = (text.split(['\n', '\r']))
            // The first line may have lost its start, by which a password would be recognised.
            .skip(usize::from(said.len() == KEPT_BYTES))
            .map(|line| format!("{:.200}", line.trim().replace(char::is_control, " ")))
            .filter(|line| !line.is_empty())
            .collect();
        Some(lines[lines.len().saturating_sub(QUOTED_LINES)..].join(" / "))
            .filter(|words| !words.is_empty())
    }
}

/// Reads all the time, because a program stops when the pipe of its standard error is full.
fn listen(mut errors: ChildStderr, said: &Mutex<Vec<u8>>) {
    let mut bytes = [0; KEPT_BYTES];
    while let Ok(count @ 1..) = errors.read(&mut bytes) {
        let mut said = said.lock().unwrap_or_else(PoisonError::into_inner);
        said.extend_from_slice(&bytes[..count]);
        let excess = said.len().saturating_sub(KEPT_BYTES);
        said.drain(..excess);
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // Once it has been waited for and its pipe has closed, its number may be another's.
        #[cfg(unix)]
        if !(self.listener.is_finished() && matches!(self.child.try_wait(), Ok(Some(_))))
            && let Ok(group) = i32::try_from(self.child.id())
        {
            use nix::sys::signal::{Signal, killpg};
            let _ = killpg(nix::unistd::Pid::from_raw(group), Signal::SIGKILL);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
