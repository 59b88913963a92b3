//! A Python environment with numpy and OpenCV, for the reference folder's tools.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell::{run, stdout, target};

/// Returns the environment's interpreter. The first call creates the environment in the target
/// folder.
pub(crate) fn python() -> Result<PathBuf, String> {
    let home = target().join("opencv");
    let command = |program: &Path, arguments: &str| {
        let mut command = Command::new(program);
        command.args(arguments.split(' '));
        command
    };
    let python = home.join("bin/python");
    if stdout(command(&python, "-m pip show --quiet opencv-python-headless")).is_err() {
        let mut create = command(Path::new("python3"), "-m venv");
        create.arg(&home);
        run(create)?;
        run(command(&python, "-m pip install --quiet numpy opencv-python-headless"))?;
    }
    Ok(python)
}
