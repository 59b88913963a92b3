//! The steps that flash a product and watch its screen.

use std::path::PathBuf;
use std::time::Duration;

use lcdrig_input::InputError;

use super::Step;
use crate::file::keys::Keys;

const USUAL_PATIENCE: Duration = Duration::from_secs(5);
/// The most that any module has.
const MOST_ROWS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Flash {
    pub file: PathBuf,
    pub chip: String,
    pub address: Option<u64>,
}

#[derive(Clone, Debug)]
pub(crate) enum Screen {
    /// `any` stands for a cell that may show anything.
    Text {
        rows: Vec<String>,
        any: Option<char>,
    },
    Frame(PathBuf),
}

pub(super) fn flash(keys: &Keys) -> Result<Step, InputError> {
    let file = keys.source.folder().join(keys.require::<PathBuf>("flash")?);
    Ok(Step::Flash(Flash { file, chip: keys.require("chip")?, address: keys.get("address")? }))
}

pub(super) fn screen(keys: &Keys) -> Result<Step, InputError> {
    let screen = match (keys.value("text"), keys.get::<PathBuf>("frame")?) {
        (Some(_), None) => {
            keys.allow(&["expect", "text", "any", "within"])?;
            Screen::Text { rows: keys.list("text", MOST_ROWS)?, any: keys.get("any")? }
        }
        (None, Some(file)) => {
            keys.allow(&["expect", "frame", "within"])?;
            Screen::Frame(keys.source.folder().join(file))
        }
        _ => {
            let mend = "add either `text = [\"a row\", \"the next\"]` or `frame = \"FILE\"`";
            return Err(keys.error("expect", "this does not say which screen", mend));
        }
    };
    let within = keys.value("within").map_or(Ok(USUAL_PATIENCE), |_| keys.wait("within"))?;
    Ok(Step::Screen(screen, within))
}
