//! Suite files: finding them, and following their includes.

pub(crate) mod keys;
pub(crate) mod step;
mod sweep;
mod test;
mod wording;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lcdrig_input::{InputError, Source, suggest};

use self::keys::Keys;
use self::sweep::Budget;
pub(crate) use self::test::{PlacedStep, TestSpec};

const FORMAT: u32 = 1;
const LIMIT_MIB: u64 = 1;
const MOST_FILES: usize = 100;

/// The tests of a suite file and of all that it includes, with their sweeps spread out.
#[derive(Clone, Debug)]
pub struct Suite {
    name: String,
    pub(crate) tests: Vec<TestSpec>,
}

/// What tells two suites of one name apart.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Identity {
    BuiltIn(&'static str),
    File(PathBuf),
}

struct Found {
    identity: Identity,
    name: String,
    source: Arc<Source>,
}

impl Suite {
    /// Reads the built-in suite of this name, or else the file at this path.
    pub fn load(name_or_path: &Path) -> Result<Self, InputError> {
        let found = find(name_or_path, Path::new(""))?;
        let mut loader = Loader::default();
        loader.read(&found)?;
        Ok(Self { name: found.name, tests: loader.tests })
    }

    /// The names of the built-in suites.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        lcdrig_suites::SUITES.iter().map(|(name, _)| *name)
    }

    /// The built-in name, or the file's name without its ending.
    pub fn name(&self) -> &str {
        &self.name
    }
}

fn find(wanted: &Path, folder: &Path) -> Result<Found, InputError> {
    let text = wanted.to_string_lossy();
    let mut built_in = lcdrig_suites::SUITES.iter();
    if let Some(&(name, file)) = built_in.find(|(name, _)| name.eq_ignore_ascii_case(&text)) {
        let (identity, source) = (Identity::BuiltIn(name), Arc::new(Source::new(name, file)));
        return Ok(Found { identity, name: name.to_owned(), source });
    }
    let source =
        Source::read_or_suggest(folder, wanted, LIMIT_MIB, "suite", Suite::built_in_names())?;
    let path = folder.join(wanted);
    Ok(Found {
        source: Arc::new(source),
        name: path.file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, " "),
        identity: Identity::File(path.canonicalize().unwrap_or(path)),
    })
}

#[derive(Default)]
struct Loader {
    tests: Vec<TestSpec>,
    budget: Budget,
    seen: Vec<Identity>,
    /// The chain of includes that leads to the file being read.
    open: Vec<Identity>,
    /// Each built-in suite that single tests were taken from.
    picked_from: Vec<Suite>,
}

impl Loader {
    fn read(&mut self, found: &Found) -> Result<(), InputError> {
        let source = &found.source;
        let root = source.toml(FORMAT)?;
        let keys = Keys::of(source, &root)?;
        keys.allow(&["description", "include", "test"])?;
        keys.get::<String>("description")?;
        self.seen.push(found.identity.clone());
        self.open.push(found.identity.clone());
        for item in keys.items("include") {
            let here = |problem: &str| source.error(item.span(), problem);
            let placed =
                |error: InputError| here(&error.to_string()).with_help(error.mend().unwrap_or(""));
            let wanted: String = source.deserialize(item)?;
            if let Some(tests) = self.built_in_tests(&wanted).map_err(placed)? {
                self.tests.extend(tests);
                continue;
            }
            let included = find(Path::new(&wanted), source.folder()).map_err(placed)?;
            if self.open.contains(&included.identity) {
                return Err(here("this suite includes itself").with_help("remove this include"));
            } else if self.seen.len() >= MOST_FILES {
                let error = here(&format!("a suite may draw on at most {MOST_FILES} files"));
                return Err(error.with_help("join some of them"));
            } else if !self.seen.contains(&included.identity) {
                self.read(&included)?;
            }
        }
        self.open.pop();
        for table in keys.items("test") {
            self.tests.extend(test::parse(found, table, &mut self.budget)?);
        }
        if keys.items("test").is_empty() && keys.items("include").is_empty() {
            let error = InputError::new(format!("{} has no tests", source.name()));
            return Err(error.with_help("add a [[test]] table with a `name` and `steps`"));
        }
        Ok(())
    }

    /// The test that `SUITE::TEST` names, or those of its sweep. `None` for any other name.
    fn built_in_tests(&mut self, wanted: &str) -> Result<Option<Vec<TestSpec>>, InputError> {
        let Some((suite, test)) = wanted.split_once("::") else { return Ok(None) };
        let Some(name) = Suite::built_in_names().find(|name| name.eq_ignore_ascii_case(suite))
        else {
            return Ok(None);
        };
        let wanted = &format!("{name}::{test}");
        if !self.picked_from.iter().any(|suite| suite.name == name) {
            self.picked_from.push(Suite::load(Path::new(name))?);
        }
        let tests =
            self.picked_from.iter().filter(|suite| suite.name == name).flat_map(|it| &it.tests);
        let is_wanted = |test: &&TestSpec| {
            test.name
                .strip_prefix(wanted)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
        };
        if !tests.clone().any(|test| is_wanted(&test)) {
            let mend = suggest(
                wanted,
                tests
                    .filter(|test| test.suite == Identity::BuiltIn(name))
                    .map(|test| test.name.as_str()),
            );
            return Err(InputError::new(format!("{name} has no such test")).with_help(mend));
        }
        let is_new = |test: &&TestSpec| !self.tests.iter().any(|known| known.is_same_as(test));
        Ok(Some(tests.filter(is_wanted).filter(is_new).cloned().collect()))
    }
}
