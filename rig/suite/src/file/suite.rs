//! Reads the top level of a suite file, and follows its includes.

use std::path::Path;

use lcdrig_input::{InputError, TomlTable, suggest};

use super::locate::{SuiteFile, SuiteId, built_in_names, locate};
use super::sweep::StepCounter;
use super::test::{self, TestSpec};

/// The newest `format` of suite file that this version reads.
const FORMAT: u32 = 1;
/// The most files that one suite may consist of, counting includes at any depth.
const MAX_FILES: usize = 100;

/// The tests of a suite file and of everything that it includes, with their sweeps expanded.
///
/// A suite does not depend on a module or a bench. [`Plan::new`](crate::Plan::new) fits it to them.
#[derive(Clone, Debug)]
pub struct Suite {
    name: String,
    pub(crate) tests: Vec<TestSpec>,
}

impl Suite {
    /// Reads the built-in suite of this name, or else the file at this path.
    pub fn load(name_or_path: &Path) -> Result<Self, InputError> {
        let file = locate(name_or_path, Path::new(""))?;
        let mut loader = Loader::default();
        loader.read(&file)?;
        Ok(Self { name: file.name, tests: loader.tests })
    }

    /// The names of the built-in suites.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        built_in_names()
    }

    /// The built-in name, or the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// Collects the tests of a suite and its includes, in the order in which they will run.
#[derive(Default)]
struct Loader {
    tests: Vec<TestSpec>,
    step_counter: StepCounter,
    /// Every file so far, so that a file that is included twice is read once.
    files_read: Vec<SuiteId>,
    /// The chain of includes that leads to the file being read, for detecting cycles.
    include_chain: Vec<SuiteId>,
    /// The built-in suites that were loaded to include single tests from them.
    built_in_cache: Vec<Suite>,
}

impl Loader {
    /// Adds the tests that a file includes, and then its own.
    fn read(&mut self, file: &SuiteFile) -> Result<(), InputError> {
        let source = &file.source;
        let root = source.toml(FORMAT)?;
        let table = TomlTable::new(source, &root)?;
        table.allow(&["description", "include", "test"])?;
        // The description is only for people who read the file, but it must be a string.
        table.get::<String>("description")?;
        self.files_read.push(file.id.clone());
        self.include_chain.push(file.id.clone());
        for include in table.items("include") {
            let error_here = |problem: &str| source.error(include.span(), problem);
            let point_here = |error: InputError| source.place(include.span(), &error);
            let name: String = source.deserialize(include)?;
            if let Some(tests) = self.built_in_tests(&name).map_err(point_here)? {
                self.tests.extend(tests);
                continue;
            }
            let included = locate(Path::new(&name), source.folder()).map_err(point_here)?;
            if self.include_chain.contains(&included.id) {
                let error = error_here("this suite includes itself");
                return Err(error.with_help("remove this include"));
            } else if self.files_read.len() >= MAX_FILES {
                let error = error_here(&format!("a suite may have at most {MAX_FILES} files"));
                return Err(error.with_help("merge some of the included files"));
            } else if !self.files_read.contains(&included.id) {
                self.read(&included)?;
            }
        }
        self.include_chain.pop();
        for test in table.items("test") {
            self.tests.extend(test::parse(file, test, &mut self.step_counter)?);
        }
        if table.items("test").is_empty() && table.items("include").is_empty() {
            let error = InputError::new(format!("{} has no tests", source.name()));
            return Err(error.with_help("add a [[test]] table with a `name` and `steps`"));
        }
        Ok(())
    }

    /// Resolves an include of the form `SUITE::TEST` to that built-in test, or to all the tests of
    /// its sweep, leaving out any that are already loaded. Returns `None` for any other include.
    fn built_in_tests(&mut self, include: &str) -> Result<Option<Vec<TestSpec>>, InputError> {
        let Some((suite, test)) = include.split_once("::") else { return Ok(None) };
        let Some(name) = built_in_names().find(|name| name.eq_ignore_ascii_case(suite)) else {
            return Ok(None);
        };
        let wanted = &format!("{name}::{test}");
        if !self.built_in_cache.iter().any(|suite| suite.name == name) {
            self.built_in_cache.push(Suite::load(Path::new(name))?);
        }
        let suite = self.built_in_cache.iter().filter(|suite| suite.name == name);
        let tests = suite.flat_map(|suite| &suite.tests);
        let is_wanted = |test: &&TestSpec| {
            test.name
                .strip_prefix(wanted)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
        };
        if !tests.clone().any(|test| is_wanted(&test)) {
            let own_tests = tests.filter(|test| test.suite == SuiteId::BuiltIn(name));
            let hint = suggest(wanted, own_tests.map(|test| test.name.as_str()));
            return Err(InputError::new(format!("{name} has no such test")).with_help(hint));
        }
        let is_new = |test: &&TestSpec| !self.tests.iter().any(|known| known.is_same_as(test));
        Ok(Some(tests.filter(is_wanted).filter(is_new).cloned().collect()))
    }
}
