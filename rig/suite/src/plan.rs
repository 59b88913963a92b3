//! Every test of a run, worked out before the bench is touched.

use lcdrig_bench::BenchFile;
use lcdrig_input::InputError;
use lcdrig_lcd::Profile;

use crate::Suite;
use crate::file::TestSpec;
use crate::script::{self, References, Script};

/// What will be done to one type of module on one bench, and what must come of it.
#[derive(Debug)]
pub struct Plan {
    pub(crate) profile: Profile,
    pub(crate) bench: BenchFile,
    pub(crate) suites: Vec<String>,
    pub(crate) tests: Vec<PlannedTest>,
    pub(crate) references: References,
}

#[derive(Debug)]
pub(crate) struct PlannedTest {
    pub name: String,
    pub about: String,
    pub script: Script,
}

impl Plan {
    /// Fails on any step that is wrong for this module, or could harm it.
    /// Tests that do not apply to the module are left out, and one that is included twice runs once.
    pub fn new(profile: &Profile, bench: &BenchFile, suites: &[Suite]) -> Result<Self, InputError> {
        let mut specs: Vec<&TestSpec> = Vec::new();
        let mut tests = Vec::new();
        for spec in
            suites.iter().flat_map(|suite| &suite.tests).filter(|spec| spec.applies_to(profile))
        {
            match specs.iter().find(|other| other.name == spec.name) {
                Some(other) if other.suite == spec.suite && other.span == spec.span => continue,
                Some(_) => {
                    let error = spec
                        .source
                        .error(spec.span.clone(), format!("two tests are named {}", spec.name));
                    return Err(error.with_help("rename one of them, or its file"));
                }
                None => specs.push(spec),
            }
            let script = script::write(spec, profile, bench)?;
            if script.probes().next().is_some() {
                tests.push(PlannedTest {
                    name: spec.name.clone(),
                    about: spec.about.clone(),
                    script,
                });
            }
        }
        let suites: Vec<String> = suites.iter().map(|suite| suite.name().to_owned()).collect();
        if tests.is_empty() {
            let problem =
                format!("no test of {} applies to the {}", suites.join(" or "), profile.part);
            return Err(InputError::new(problem).with_help("choose another suite"));
        }
        let references = References::new(profile, bench)?;
        Ok(Self { profile: profile.clone(), bench: bench.clone(), suites, tests, references })
    }

    /// What is wrong with the bench for this plan, though it does no harm.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let supplies = self.tests.iter().flat_map(|test| test.script.supplies());
        for warning in
            supplies.filter_map(|supply| self.bench.limits.weak_logic(&self.profile, supply))
        {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings
    }

    /// The tests' names, in the order in which they run.
    pub fn test_names(&self) -> impl Iterator<Item = &str> {
        self.tests.iter().map(|test| test.name.as_str())
    }
}
