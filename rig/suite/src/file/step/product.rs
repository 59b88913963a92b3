//! The steps that test the user's own product: `flash`, and `expect = "screen"`.

use std::path::PathBuf;

use lcdrig_input::{InputError, TomlTable};

/// No module has more rows of characters than this.
const MAX_ROWS: usize = 4;

/// A `flash` step.
#[derive(Clone, Debug)]
pub(crate) struct Flash {
    pub file: PathBuf,
    /// The name of the product's MCU, as probe-rs knows it.
    pub chip: String,
    /// Where a raw binary is loaded, if the step says.
    pub address: Option<u64>,
}

/// The screen that a product must show.
#[derive(Clone, Debug)]
pub(crate) enum Screen {
    /// Rows of text. A cell that is written as the `wildcard` character may show anything.
    Text { rows: Vec<String>, wildcard: Option<char> },
    /// A file that gives the state of every dot.
    Frame(PathBuf),
}

pub(super) fn parse_flash(table: &TomlTable) -> Result<Flash, InputError> {
    let file = table.source().folder().join(table.require::<PathBuf>("flash")?);
    Ok(Flash { file, chip: table.require("chip")?, address: table.get("address")? })
}

pub(super) fn parse_screen(table: &TomlTable) -> Result<Screen, InputError> {
    match (table.value("text"), table.get::<PathBuf>("frame")?) {
        (Some(_), None) => {
            table.allow(&["expect", "text", "any", "within"])?;
            Ok(Screen::Text { rows: table.list("text", MAX_ROWS)?, wildcard: table.get("any")? })
        }
        (None, Some(file)) => {
            table.allow(&["expect", "frame", "within"])?;
            Ok(Screen::Frame(table.source().folder().join(file)))
        }
        _ => {
            let hint = "add either `text = [\"a row\", \"the next\"]` or `frame = \"FILE\"`";
            Err(table.error("expect", "this step does not say which screen to expect", hint))
        }
    }
}
