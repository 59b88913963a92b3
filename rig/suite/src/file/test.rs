//! Reads one `[[test]]` table of a suite file.

use std::ops::Range;
use std::sync::Arc;

use lcdrig_bench::Bus;
use lcdrig_input::{InputError, Source, TomlTable, TomlValue};
use lcdrig_reports::record::SuiteLine;
use toml::Spanned;
use toml::de::DeValue;

use super::canonical::canonical_text;
use super::locate::{SuiteFile, SuiteId};
use super::only::{self, Requirements};
use super::step::{self, Step};
use super::sweep::{Binding, StepCounter, iterations, substitute};

const MAX_NAME_LENGTH: usize = 80;
const MAX_ABOUT_LENGTH: usize = 1000;
const MAX_STEPS_IN_LIST: usize = 1000;

/// One test as its suite file specifies it, with its sweeps expanded.
#[derive(Clone, Debug)]
pub(crate) struct TestSpec {
    /// The full name: `SUITE::TEST`, or `SUITE::TEST::VALUE` for one value of a sweep.
    pub name: String,
    /// What the test checks, for reports.
    pub about: String,
    /// The bus that the test needs, if it is for the serial module on one particular bus.
    pub bus: Option<Bus>,
    pub steps: Vec<StepSpec>,
    /// The suite whose file has the `[[test]]` table, which may be an included one.
    pub suite: SuiteId,
    /// The text of that file.
    pub source: Arc<Source>,
    /// The byte range of the test's name in `source`.
    pub span: Range<usize>,
    /// What a module must be like for the test to apply.
    pub only: Requirements,
}

/// One step of a test, and where it came from.
#[derive(Clone, Debug)]
pub(crate) struct StepSpec {
    pub step: Step,
    /// The byte range of the step in the suite file.
    pub span: Range<usize>,
    /// The values of the sweeps that enclose the step inside its test, such as `drive = 90%`.
    /// Reports print this text beside the step's checks.
    pub context: String,
    /// The step in a standard form that does not depend on the file's spelling or layout.
    pub canonical_text: String,
}

impl TestSpec {
    /// The line of the test's suite file that holds this byte offset.
    pub(crate) fn line_at(&self, offset: usize) -> SuiteLine {
        let file = match self.suite {
            SuiteId::BuiltIn(name) => format!("suites/{name}.toml"),
            SuiteId::File(_) => self.source.name().to_owned(),
        };
        SuiteLine::new(file, self.source.line_number(offset))
    }

    /// Whether both are one test that was included twice, and not two tests with the same name.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        (&self.name, &self.suite, &self.span) == (&other.name, &other.suite, &other.span)
    }
}

/// Reads a `[[test]]` table. The result is one test, or one for each value of the table's sweep.
pub(super) fn parse(
    suite: &SuiteFile,
    value: &TomlValue,
    counter: &mut StepCounter,
) -> Result<Vec<TestSpec>, InputError> {
    let table = TomlTable::new(&suite.source, value)?;
    table.allow(&["name", "about", "only", "bus", "sweep", "over", "steps"])?;
    let name: String = table.require("name")?;
    if name.trim().is_empty() || name.len() > MAX_NAME_LENGTH || name.contains(char::is_control) {
        let hint = format!("give one line of up to {MAX_NAME_LENGTH} characters");
        return Err(table.error("name", "this name is empty or too long", hint));
    }
    let about: String = table.get("about")?.unwrap_or_default();
    if about.chars().count() > MAX_ABOUT_LENGTH {
        let hint = format!("shorten it to {MAX_ABOUT_LENGTH} characters");
        return Err(table.error("about", "this text is too long", hint));
    }
    let bus = table.get("bus")?;
    if bus.is_some_and(|bus| ![Bus::Uart, Bus::Spi, Bus::I2c].contains(&bus)) {
        let hint =
            "write \"uart\", \"spi\" or \"i2c\"; an `init` step chooses a parallel bus's width";
        return Err(table.error("bus", "the serial module has no such bus", hint));
    }
    let bindings_of_each_test = match (table.value("sweep"), table.value("over")) {
        (None, None) => vec![Vec::new()],
        _ => iterations(&table, &[])?.into_iter().map(|binding| vec![binding]).collect(),
    };
    let make_test = |bindings: Vec<Binding>| {
        let only = only::parse(&table, &bindings)?;
        let steps = parse_steps(&table, &bindings, "", counter)?;
        if !steps.iter().any(|spec| spec.step.is_check()) {
            let hint = "add an `expect` or `measure` step";
            return Err(table.error("name", "this test checks nothing", hint));
        }
        let labels = bindings.iter().map(|binding| format!("::{:.40}", binding.label));
        let suffix = labels.collect::<String>().replace(|c: char| c == ' ' || c.is_control(), "");
        Ok(TestSpec {
            name: format!("{}::{name}{suffix}", suite.name),
            about: about.clone(),
            bus,
            steps,
            suite: suite.id.clone(),
            source: Arc::clone(&suite.source),
            span: table.value("name").unwrap_or(value).span(),
            only,
        })
    };
    bindings_of_each_test.into_iter().map(make_test).collect()
}

/// Reads the `steps` list of a test or of a sweep, and expands the sweeps that are nested in it.
/// `bindings` and `context` come from the enclosing sweeps.
fn parse_steps<'a>(
    parent: &TomlTable<'a>,
    bindings: &[Binding<'a>],
    context: &str,
    counter: &mut StepCounter,
) -> Result<Vec<StepSpec>, InputError> {
    let (source, mut steps) = (parent.source(), Vec::new());
    for item in parent.require_items("steps", MAX_STEPS_IN_LIST)? {
        let table = TomlTable::new(source, item)?;
        counter.count(&table)?;
        if table.value("sweep").is_some() {
            table.allow(&["sweep", "over", "steps"])?;
            for binding in iterations(&table, bindings)? {
                let separator = if context.is_empty() { "" } else { ", " };
                let Binding { name, label, .. } = &binding;
                let context = format!("{context}{separator}{name} = {label:.40}");
                let bindings = [bindings, &[binding]].concat();
                steps.extend(parse_steps(&table, &bindings, &context, counter)?);
            }
            continue;
        }
        let mut entries = item.get_ref().as_table().cloned().unwrap_or_default();
        for (_, value) in entries.iter_mut() {
            *value = substitute(source, value, bindings)?;
        }
        let canonical_text = canonical_text(&entries);
        let substituted = Spanned::new(item.span(), DeValue::Table(entries));
        let step = step::parse(&TomlTable::new(source, &substituted)?)?;
        let (span, context) = (item.span(), context.to_owned());
        steps.push(StepSpec { step, span, context, canonical_text });
    }
    Ok(steps)
}
