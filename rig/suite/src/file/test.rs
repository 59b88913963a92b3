//! A `[[test]]` table.

use std::ops::Range;
use std::sync::Arc;

use lcdrig_bench::Bus;
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Interface;
use lcdrig_reports::record::SuiteLine;
use toml::Spanned;
use toml::de::DeValue;

use super::keys::{Keys, Value};
use super::step::{self, Step};
use super::sweep::{Binding, Budget, substituted, turns};
use super::wording::step_in_words;
use super::{Found, Identity};

const LONGEST_NAME: usize = 80;
const LONGEST_ABOUT: usize = 1000;

/// One test, as a list of plain steps.
#[derive(Clone, Debug)]
pub(crate) struct TestSpec {
    pub name: String,
    pub about: String,
    /// The bus that the serial module must be on.
    pub bus: Option<Bus>,
    pub steps: Vec<PlacedStep>,
    pub suite: Identity,
    pub source: Arc<Source>,
    /// Where its name is written.
    pub span: Range<usize>,
    only: Only,
}

#[derive(Clone, Debug)]
pub(crate) struct PlacedStep {
    pub step: Step,
    pub span: Range<usize>,
    /// The values of the sweeps between the test and this step.
    pub context: String,
    /// What it says, whatever its spelling in the file. A file that it names stands as `FILE`.
    pub words: String,
}

/// What a module must have for a test to apply.
#[derive(Clone, Debug, Default)]
struct Only {
    interfaces: Vec<Interface>,
    characters: String,
}

impl TestSpec {
    /// The line of the test's suite file that holds this byte offset.
    pub(crate) fn line_at(&self, offset: usize) -> SuiteLine {
        let file = match self.suite {
            Identity::BuiltIn(name) => format!("suites/{name}.toml"),
            Identity::File(_) => self.source.name().to_owned(),
        };
        SuiteLine::new(file, self.source.lines().take_while(|&(start, _)| start <= offset).count())
    }

    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        (&self.name, &self.suite, &self.span) == (&other.name, &other.suite, &other.span)
    }

    pub(crate) fn applies_to(&self, profile: &Profile) -> bool {
        let Only { interfaces, characters } = &self.only;
        (interfaces.is_empty() || interfaces.contains(&profile.interface))
            && (self.bus.is_none() || profile.interface == Interface::Serial)
            && characters.chars().all(|character| profile.rom.encode(character).is_some())
    }
}

/// One test, or one for each value of its sweep.
pub(super) fn parse(
    suite: &Found,
    table: &Value,
    budget: &mut Budget,
) -> Result<Vec<TestSpec>, InputError> {
    let keys = Keys::of(&suite.source, table)?;
    keys.allow(&["name", "about", "only", "bus", "sweep", "over", "steps"])?;
    let name: String = keys.require("name")?;
    if name.trim().is_empty() || name.len() > LONGEST_NAME || name.contains(char::is_control) {
        let mend = format!("give one line of up to {LONGEST_NAME} characters");
        return Err(keys.error("name", "this name is empty or too long", mend));
    }
    let about: String = keys.get("about")?.unwrap_or_default();
    if about.chars().count() > LONGEST_ABOUT {
        return Err(keys.error(
            "about",
            "this is too long",
            format!("keep to {LONGEST_ABOUT} characters"),
        ));
    }
    let (only, bus) = (only(&keys)?, keys.get("bus")?);
    if bus.is_some_and(|bus| ![Bus::Uart, Bus::Spi, Bus::I2c].contains(&bus)) {
        let mend =
            "write \"uart\", \"spi\" or \"i2c\"; an `init` step chooses a parallel bus's width";
        return Err(keys.error("bus", "the serial module has no such bus", mend));
    }
    let variants = match (keys.value("sweep"), keys.value("over")) {
        (None, None) => vec![Vec::new()],
        _ => turns(&keys, &[])?.into_iter().map(|turn| vec![turn]).collect(),
    };
    let variant = |bindings: Vec<Binding>| {
        let steps = steps(&keys, &bindings, "", budget)?;
        if !steps.iter().any(|placed| {
            matches!(placed.step, Step::Expect(_) | Step::Measure(_) | Step::Screen(..))
        }) {
            return Err(keys.error(
                "name",
                "this test checks nothing",
                "add an `expect` or `measure` step",
            ));
        }
        let labels = bindings.iter().map(|binding| format!("::{:.40}", binding.label));
        let suffix = labels.collect::<String>().replace(|c: char| c == ' ' || c.is_control(), "");
        Ok(TestSpec {
            name: format!("{}::{name}{suffix}", suite.name),
            about: about.clone(),
            bus,
            steps,
            suite: suite.identity.clone(),
            source: Arc::clone(&suite.source),
            span: keys.value("name").unwrap_or(table).span(),
            only: only.clone(),
        })
    };
    variants.into_iter().map(variant).collect()
}

fn only(test: &Keys) -> Result<Only, InputError> {
    let Some(table) = test.value("only") else { return Ok(Only::default()) };
    let keys = Keys::of(test.source, table)?;
    keys.allow(&["interface", "characters"])?;
    let interfaces = keys.value("interface").map(|_| keys.list("interface", 3)).transpose()?;
    let characters = keys.get("characters")?.unwrap_or_default();
    Ok(Only { interfaces: interfaces.unwrap_or_default(), characters })
}

fn steps<'a>(
    parent: &Keys<'a>,
    bindings: &[Binding<'a>],
    context: &str,
    budget: &mut Budget,
) -> Result<Vec<PlacedStep>, InputError> {
    let mut placed = Vec::new();
    for table in parent.some_items("steps", 1000)? {
        let keys = Keys::of(parent.source, table)?;
        budget.spend(&keys)?;
        if keys.value("sweep").is_some() {
            keys.allow(&["sweep", "over", "steps"])?;
            for turn in turns(&keys, bindings)? {
                let separator = if context.is_empty() { "" } else { ", " };
                let context = format!("{context}{separator}{} = {:.40}", turn.name, turn.label);
                placed.extend(steps(&keys, &[bindings, &[turn]].concat(), &context, budget)?);
            }
            continue;
        }
        let mut filled = table.get_ref().as_table().cloned().unwrap_or_default();
        for (_, value) in filled.iter_mut() {
            *value = substituted(&keys, value, bindings)?;
        }
        let words = step_in_words(&filled);
        let filled = Spanned::new(table.span(), DeValue::Table(filled));
        let step = step::parse(&Keys::of(parent.source, &filled)?)?;
        placed.push(PlacedStep { step, span: table.span(), context: context.to_owned(), words });
    }
    Ok(placed)
}
