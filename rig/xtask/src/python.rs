//! A Python environment for the reference folder's tools, and for other people's drivers.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell::{run, stdout, target};

/// Display drivers that the emulator is held against, and what they import. The tests replace the
/// packages that reach hardware, so those are left out.
const DRIVERS: &str =
    "st7036==1.4.4 rplcd==1.4.0 luma.oled==3.16.0 luma.core==2.6.0 pillow==13.0.0 cbor2==6.3.0";

/// Returns an interpreter that has numpy and OpenCV. The first call creates the environment in the
/// target folder.
pub(crate) fn with_opencv() -> Result<PathBuf, String> {
    let home = target().join("opencv");
    let python = home.join("bin/python");
    if stdout(command(&python, "-m pip show --quiet opencv-python-headless")).is_err() {
        let mut create = command(Path::new("python3"), "-m venv");
        create.arg(&home);
        run(create)?;
        run(command(&python, "-m pip install --quiet numpy opencv-python-headless"))?;
    }
    Ok(python)
}

/// Returns the same interpreter, with the display drivers added.
pub(crate) fn with_opencv_and_drivers() -> Result<PathBuf, String> {
    let python = with_opencv()?;
    run(command(&python, &format!("-m pip install --quiet --no-deps {DRIVERS}")))?;
    Ok(python)
}

fn command(program: &Path, arguments: &str) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split(' '));
    command
}
