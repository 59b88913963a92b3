//! Reads a test's `only` table, which says what a module must be like for the test to apply.

use lcdrig_input::{InputError, TomlTable};
use lcdrig_lcd::profile::{Controller, Interface};
use lcdrig_lcd::serial::CommandSet;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::DeValue;

use super::step::{Supply, parse_supply};
use super::sweep::{Binding, substitute};

/// The most items in one list of an `only` table. No key has more different values.
const MAX_ITEMS: usize = 16;

/// What a module must be like for a test to apply. An empty list asks for nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Requirements {
    /// The module must have one of these interfaces.
    pub interfaces: Vec<Interface>,
    /// The module must have one of these controllers.
    pub controllers: Vec<Controller>,
    /// The module must be a serial one, with one of these command sets.
    pub command_sets: Vec<CommandSet>,
    /// The module must have one of these numbers of rows.
    pub rows: Vec<usize>,
    /// The module must have all of these features.
    pub has: Vec<Feature>,
    /// The module must have none of these features.
    pub lacks: Vec<Feature>,
    /// The module's ROM must have all of these characters.
    pub characters: String,
    /// A `power` step must be allowed to give the module this supply.
    pub supply: Option<Supply>,
}

/// Something that only some modules have, and that certain steps or tests need.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Feature {
    /// The bus can be four or eight bits wide. A suite asks for this by the interface.
    #[serde(skip)]
    BusWidth,
    /// The host sends the controller's own instructions. A suite asks for this by the interface.
    #[serde(skip)]
    RawInstructions,
    /// The module takes a serial front end's commands. A suite asks for this by the interface.
    #[serde(skip)]
    FrontEndCommands,
    /// DDRAM can be read.
    Readback,
    /// There is a table of the whole character ROM, and not only of its ASCII characters.
    RomTable,
    /// The controller has a reset pin.
    ResetPin,
    /// The contrast is set as a voltage.
    ContrastVoltage,
    /// The contrast is set as a level.
    #[serde(rename = "contrast-levels")]
    ContrastLevel,
    /// The module has a backlight.
    Backlight,
    /// The backlight's colour can be set.
    RgbBacklight,
    /// The dots give their own light.
    Oled,
    /// Two controllers share the rows, as on a 40x4.
    TwoControllers,
    /// The module has an I2C backpack.
    Backpack,
}

/// Reads the `only` table of a test. `bindings` has the value of the test's own sweep, which
/// `supply` may refer to.
pub(super) fn parse<'a>(
    test: &TomlTable<'a>,
    bindings: &[Binding<'a>],
) -> Result<Requirements, InputError> {
    let Some(value) = test.value("only") else { return Ok(Requirements::default()) };
    let source = test.source();
    let mut value = value.clone();
    if let Some(mut entries) = value.get_ref().as_table().cloned() {
        for (_, supply) in entries.iter_mut().filter(|(key, _)| key.get_ref() == "supply") {
            *supply = substitute(source, supply, bindings)?;
        }
        value = Spanned::new(value.span(), DeValue::Table(entries));
    }
    let only = TomlTable::new(source, &value)?;
    only.allow(&[
        "interface",
        "controller",
        "command_set",
        "rows",
        "has",
        "lacks",
        "characters",
        "supply",
    ])?;
    let requirements = Requirements {
        interfaces: optional_list(&only, "interface")?,
        controllers: optional_list(&only, "controller")?,
        command_sets: optional_list(&only, "command_set")?,
        rows: optional_list(&only, "rows")?,
        has: optional_list(&only, "has")?,
        lacks: optional_list(&only, "lacks")?,
        characters: only.get("characters")?.unwrap_or_default(),
        supply: only.value("supply").map(|_| parse_supply(&only, "supply")).transpose()?,
    };
    if requirements.lacks.iter().any(|feature| requirements.has.contains(feature)) {
        let problem = "no module both has and lacks a feature";
        return Err(only.error("lacks", problem, "remove it from `has` or from `lacks`"));
    }
    if requirements.rows.iter().any(|rows| !(1..=4).contains(rows)) {
        return Err(only.error("rows", "no module has this many rows", "give from 1 to 4"));
    }
    Ok(requirements)
}

fn optional_list<T: DeserializeOwned>(only: &TomlTable, key: &str) -> Result<Vec<T>, InputError> {
    only.value(key).map_or(Ok(Vec::new()), |_| only.list(key, MAX_ITEMS))
}
