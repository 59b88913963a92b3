//! Every test of a run, worked out before the bench is touched.

pub(crate) mod rom;
pub(crate) mod screen;
pub(crate) mod script;
mod test_terms;
pub(crate) mod traffic;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use lcdrig_bench::{BenchFile, LinkKind};
use lcdrig_input::InputError;
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::{BAUD_RATES, Settings};
use lcdrig_reports::Record;
use lcdrig_reports::record::{CheckName, LimitsUsed};
use lcdrig_vision::Reference;

use crate::file::TestSpec;
use crate::file::step::Step;
use crate::limits::glass_baseline::GlassBaseline;
use crate::limits::{BenchIdentity, Planned};
use crate::plan::script::{Action, PlannedCheck, References, Script};
use crate::plan::test_terms::steps_in_words;
use crate::{Limits, Suite};

/// What will be done to one type of module on one bench, and what must come of it.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) profile: Profile,
    pub(crate) bench: BenchFile,
    pub(crate) suites: Vec<String>,
    pub(crate) tests: Arc<[PlannedTest]>,
    pub(crate) references: Arc<References>,
    /// Each test that applies to the module, as its suite has it, even if it checks nothing here.
    specs: Arc<[TestSpec]>,
    limits: Arc<Limits>,
    /// What good units showed on this bench, if a limits file says.
    pub(crate) baseline: GlassBaseline,
    /// Whether this bench has just shown a good unit's display to the camera.
    pub(crate) follows_good_unit: bool,
    /// The references of the last unit that was run by this plan or by a clone of it. They are used
    /// only if that was a good unit.
    pub(crate) last_reference: Arc<Mutex<Option<Reference>>>,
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
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let (mut spec, factory) =
            (traffic::expanded(spec, profile, bench)?, Settings::default().baud);
        if limits.glass.contrast_map.is_none() {
            let needs_map = |step: &Step| matches!(step, Step::Measure(it) if it.name == CheckName::MapDeviation);
            spec.steps.retain(|placed| !needs_map(&placed.step));
        }
        for placed in &mut spec.steps {
            if let Step::Measure(measure) = &mut placed.step {
                measure.from_file = limits.of(measure.name.as_str(), &spec.name);
            }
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
        Self::with_limits(profile, bench, suites, &Limits::default())
    }

    /// As [`Self::new`], with the limits of a file. It also fails on a baseline of another part.
    ///
    /// The limits only judge measurements. What cuts the power comes from the profile and the bench.
    pub fn with_limits(
        profile: &Profile,
        bench: &BenchFile,
        suites: &[Suite],
        limits: &Limits,
    ) -> Result<Self, InputError> {
        limits.check_module(profile)?;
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
            let test = PlannedTest::new(spec, profile, bench, limits)?;
            if test.script.checks().next().is_some() {
                tests.push(test);
            }
        }
        let suites: Vec<String> = suites.iter().map(|suite| suite.name().to_owned()).collect();
        if tests.is_empty() {
            let problem =
                format!("no test of {} applies to the {}", suites.join(" or "), profile.part);
            return Err(InputError::new(problem).with_help("choose another suite"));
        }
        Ok(Self {
            profile: profile.clone(),
            bench: bench.clone(),
            suites,
            tests: tests.into(),
            references: Arc::new(References::new(profile, bench)?),
            specs: specs.into_iter().cloned().collect(),
            limits: Arc::new(limits.clone()),
            baseline: limits.glass.clone(),
            follows_good_unit: false,
            last_reference: Arc::default(),
        })
    }

    /// Says whether the unit before this one passed its camera checks on this bench. If so, the
    /// bench cannot be why a display is blank, and a blank unit fails instead of ending in an error.
    #[must_use]
    pub fn following_good_unit(self, follows_good_unit: bool) -> Self {
        Self { follows_good_unit, ..self }
    }

    /// What is wrong with the bench or the limits for this plan, though it does no harm.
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
        warnings.extend(self.limits.warnings(&self.measurements()));
        let is_simulated = self.bench.link == LinkKind::Sim;
        let unopened = BenchIdentity::new(&self.bench.name, is_simulated, &[]);
        warnings.extend(self.limits.other_bench(&unopened));
        warnings
    }

    /// Once a record lists the bench's equipment: a warning that [`Self::warnings`] could not give,
    /// if the baseline was learnt with other equipment.
    pub(crate) fn equipment_warning(&self, record: &Record) -> Option<String> {
        let warning = self.limits.other_bench(&BenchIdentity::of(record));
        warning.filter(|warning| !record.warnings.contains(warning))
    }

    /// What a record or a lot keeps of the limits file, if there is one.
    pub fn limits_used(&self) -> Option<LimitsUsed> {
        self.limits.used(&self.measurements())
    }

    /// Each test that applies to the module, with a line for each step unless it is built in. The
    /// lines do not depend on the bench, or on the comments, layout and place of the suites' files.
    pub fn tests_in_words(&self) -> Result<BTreeMap<String, Vec<String>>, InputError> {
        let in_words =
            |test: &TestSpec| Ok((test.name.clone(), steps_in_words(test, &self.profile)?));
        self.specs.iter().map(in_words).collect()
    }

    fn measurements(&self) -> Vec<Planned> {
        let planned = |action: &Action| match *action {
            Action::Check { name, check: PlannedCheck::Measure { min, max, .. }, .. } => {
                Some(Planned { name: name.as_str(), limits: Some([min, max]) })
            }
            Action::Check { name, check: PlannedCheck::Skipped(_), .. } => {
                Some(Planned { name: name.as_str(), limits: None })
            }
            _ => None,
        };
        self.tests.iter().flat_map(|test| &test.script.actions).filter_map(planned).collect()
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
