//! Takes a camera's frames from the standard output of a program, such as rpicam-vid or ffmpeg.

use std::io::ErrorKind;
use std::process::Command;
use std::time::{Duration, Instant};

use super::receiver::{self, Producer};
use crate::drivers::Opened;
use crate::file::camera::CameraCommand;
use crate::subprocess::Subprocess;
use crate::{BenchError, Camera};

/// A program usually exits within this time of closing its output.
const EXIT_TIMEOUT: Duration = Duration::from_millis(500);

struct CameraProgram {
    /// The program's name for messages. Its arguments are left out, as they may hold a password.
    name: String,
    program: Subprocess,
}

pub(crate) fn open(settings: &CameraCommand, opened: Instant) -> Opened<Box<dyn Camera>> {
    let mut command = Command::new(&settings.program);
    command.args(&settings.arguments).current_dir(&settings.folder);
    let name = format!("the command `{}`", settings.program.display());
    let (program, output) = Subprocess::start(command).map_err(|error| {
        let problem = match error.kind() {
            ErrorKind::NotFound => "is not found; install it, or give its whole path".to_owned(),
            _ => format!("does not start ({error}); check that it is a program"),
        };
        BenchError::new("camera", format!("{name} {problem}"))
    })?;
    receiver::open(CameraProgram { name, program }, output, opened)
}

impl Producer for CameraProgram {
    /// How long a program's first frame may take. The program has to start, open its camera and
    /// often let the exposure settle.
    const START_TIMEOUT: Duration = Duration::from_secs(10);

    fn name(&self) -> String {
        self.name.clone()
    }

    fn advice(&mut self) -> String {
        let status =
            self.program.wait(EXIT_TIMEOUT).map(|status| format!("it ended with {status}; "));
        let advice = match self.program.last_error_lines() {
            Some(words) => format!("it last said: {words}"),
            None => "it must write JPEG frames to its standard output until it is ended".to_owned(),
        };
        status.unwrap_or_default() + &advice
    }
}
