//! Every test of a run, worked out before the bench is touched.

use std::sync::Arc;

use lcdrig_bench::BenchFile;
use lcdrig_input::InputError;
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::{BAUD_RATES, Settings};

use crate::file::TestSpec;
use crate::file::step::Step;
use crate::glass_baseline::{GlassBaseline, MAP_DEVIATION};
use crate::script::{self, References, Script};
use crate::{Suite, traffic};

/// What will be done to one type of module on one bench, and what must come of it.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) profile: Profile,
    pub(crate) bench: BenchFile,
    pub(crate) suites: Vec<String>,
    pub(crate) tests: Arc<[PlannedTest]>,
    pub(crate) references: Arc<References>,
    /// What good units showed on this bench, if a limits file says.
    pub(crate) baseline: GlassBaseline,
    /// Whether this bench has just shown a good unit's display to the camera.
    pub(crate) follows_good_unit: bool,
}

#[derive(Debug)]
pub(crate) struct PlannedTest {
    /// With its random and replayed traffic spelt out.
    pub spec: TestSpec,
    pub script: Script,
    /// For each rate above the factory's that `baud = "fastest"` may stand for.
    faster: Vec<(u32, Script)>,
}

impl PlannedTest {
    fn new(
        spec: &TestSpec,
        profile: &Profile,
        bench: &BenchFile,
        baseline: &GlassBaseline,
    ) -> Result<Self, InputError> {
        let (mut spec, factory) =
            (traffic::spelt_out(spec, profile, bench)?, Settings::default().baud);
        if baseline.contrast_map.is_none() {
            let needs_map =
                |step: &Step| matches!(step, Step::Measure(it) if it.name == MAP_DEVIATION);
            spec.steps.retain(|placed| !needs_map(&placed.step));
        }
        let hurries = profile.interface == Interface::Serial
            && spec.steps.iter().any(|placed| matches!(placed.step, Step::FastestBaud));
        let rates =
            BAUD_RATES.into_iter().map(|(_, baud)| baud).filter(|&baud| hurries && baud > factory);
        let script = script::write(&spec, profile, bench, factory)?;
        // The two EEPROM writes more may be too many; such a test stays at the factory's rate.
        let faster = rates
            .filter_map(|baud| Some((baud, script::write(&spec, profile, bench, baud).ok()?)))
            .collect();
        Ok(Self { spec, script, faster })
    }

    /// For a unit that has worked at this rate.
    pub(crate) fn script_at(&self, fastest: u32) -> &Script {
        self.faster.iter().find(|(baud, _)| *baud == fastest).map_or(&self.script, |it| &it.1)
    }
}

impl Plan {
    /// Fails on any step that is wrong for this module, or could harm it.
    /// Tests that do not apply to the module are left out, and one that is included twice runs once.
    pub fn new(profile: &Profile, bench: &BenchFile, suites: &[Suite]) -> Result<Self, InputError> {
        let baseline = GlassBaseline::default();
        let mut specs: Vec<&TestSpec> = Vec::new();
        let mut tests = Vec::new();
        for spec in
            suites.iter().flat_map(|suite| &suite.tests).filter(|spec| spec.applies_to(profile))
        {
            match specs.iter().find(|other| other.name == spec.name) {
                Some(other) if other.is_same_as(spec) => continue,
                Some(_) => {
                    let error = spec
                        .source
                        .error(spec.span.clone(), format!("two tests are named {}", spec.name));
                    return Err(error.with_help("rename one of them, or its file"));
                }
                None => specs.push(spec),
            }
            let test = PlannedTest::new(spec, profile, bench, &baseline)?;
            if test.script.probes().next().is_some() {
                tests.push(test);
            }
        }
        let suites: Vec<String> = suites.iter().map(|suite| suite.name().to_owned()).collect();
        if tests.is_empty() {
            let problem =
                format!("no test of {} applies to the {}", suites.join(" or "), profile.part);
            return Err(InputError::new(problem).with_help("choose another suite"));
        }
        let (tests, references) = (tests.into(), Arc::new(References::new(profile, bench)?));
        let (profile, bench) = (profile.clone(), bench.clone());
        Ok(Self { profile, bench, suites, tests, references, baseline, follows_good_unit: false })
    }

    /// Says whether the unit before this one passed its camera checks on this bench. If so, the
    /// bench cannot be why a display is blank, and a blank unit fails instead of ending in an error.
    #[must_use]
    pub fn following_good_unit(self, follows_good_unit: bool) -> Self {
        Self { follows_good_unit, ..self }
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

    /// The suites' names, as a record gives them.
    pub fn suites(&self) -> &[String] {
        &self.suites
    }

    /// The tests' names, in the order in which they run.
    pub fn test_names(&self) -> impl Iterator<Item = &str> {
        self.tests.iter().map(|test| test.spec.name.as_str())
    }
}
