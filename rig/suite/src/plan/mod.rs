//! Works out every test of a run for one type of module and one bench, before any device is opened.
//!
//! A [`Plan`] is made from [`Suite`]s, a module's profile and a bench file. Each test's steps are
//! tried on an emulated module. That finds the steps that are wrong or harmful, and gives the bus
//! operations to send and the results to expect. The runner then only has to carry them out.
//!
//! # How one step is planned
//!
//! `file/mod.rs` shows how the test `init::cold-start::3V` is read. Its last two steps are:
//!
//! ```toml
//! { write = "On 3 V", at = [0, 0] },
//! { expect = ["busy", "readback", "camera"], cells = "written" },
//! ```
//!
//! 1. [`Plan::new`] passes each test that applies to the module to `planned_test.rs`, which calls
//!    [`script::plan_test`].
//! 2. `script/dispatch.rs` passes the `write` step to `script/text.rs`. That looks up the six
//!    characters in the module's ROM, and the address of cell `[0, 0]` in its display map.
//! 3. `text.rs` asks the driver to move the cursor and write each code. The driver makes the bus
//!    operations for this module's transport, and applies them to the emulated module.
//! 4. `script/safety.rs` examines the emulated module, and would refuse a step that had harmed it.
//! 5. For the `expect` step, `script/memory.rs` and `script/camera.rs` ask the emulated module what
//!    it now holds and shows, and put that into the checks.
//!
//! For a parallel module that is rated for 3 V, the test's script ends with these actions:
//!
//! | [`Action`] | Holds |
//! |---|---|
//! | `Send` | The operations since power-on: `init`, Set DDRAM Address 00h, and the six codes |
//! | `Check` named `busy` | A read of the status, which must give the address counter 06h |
//! | `Check` named `readback` | Reads of the four addresses that hold no space, and their codes |
//! | `Check` named `camera` | A copy of the emulated module, whose dots the glass must show |
//!
//! Each check keeps the position of the `expect` step, so that a failure can name its line.
//!
//! # Files
//!
//! | File | Job |
//! |---|---|
//! | `planned_test.rs` | Prepares one test, and keeps its scripts |
//! | `script/` | Turns steps into actions |
//! | `traffic.rs` | Turns `random` and `replay` steps into transfers, and transfers into a trace |
//! | `rom.rs` | Chooses the codes that tell ROMs apart, and identifies a ROM from them |
//! | `screen.rs` | Compares a product's screen with the expected one |
//! | `previous_unit.rs` | Carries what the camera found from one unit's run to the next |
//! | `stored_steps.rs` | Describes a test's steps for a lot to store |

mod planned_test;
mod previous_unit;
pub(crate) mod rom;
pub(crate) mod screen;
pub(crate) mod script;
mod stored_steps;
pub(crate) mod traffic;

use std::collections::BTreeMap;
use std::sync::Arc;

use lcdrig_bench::{BenchFile, LinkKind};
use lcdrig_input::InputError;
use lcdrig_lcd::Profile;
use lcdrig_reports::Record;
use lcdrig_reports::record::LimitsUsed;

pub(crate) use self::planned_test::PlannedTest;
use self::previous_unit::PreviousUnit;
use self::script::{Action, PlannedCheck, ReferenceScripts};
use self::stored_steps::stored_steps;
use crate::file::{MinMax, Suite, TestSpec};
use crate::limits::glass_baseline::GlassBaseline;
use crate::limits::{BenchIdentity, Limits, MeasurementInPlan};

/// What will be done to one type of module on one bench, and what the results must be.
///
/// Making a plan opens no device. One plan serves any number of units, each with its own clone.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) profile: Profile,
    pub(crate) bench: BenchFile,
    /// The names of the suites that the plan was made from.
    pub(crate) suites: Vec<String>,
    /// The tests to run, in order.
    pub(crate) tests: Arc<[PlannedTest]>,
    /// The scripts for the reference pictures, which are taken before the first camera check.
    pub(crate) references: Arc<ReferenceScripts>,
    /// Every test that applies to the module, as its suite file has it. Unlike `tests`, this
    /// includes any test that was left with no checks on this bench.
    specs: Arc<[TestSpec]>,
    limits: Arc<Limits>,
    /// What the glass of good units looked like on this bench, if a limits file says.
    pub(crate) baseline: GlassBaseline,
    /// What the run of the unit before has left for this one. Clones of a plan share part of it.
    pub(crate) previous_unit: PreviousUnit,
}

impl Plan {
    /// Plans the tests of these suites, with the datasheet's limits and the rig's defaults.
    ///
    /// Tests that do not apply to the module are left out, and a test that is included twice runs
    /// once. Fails at the first step that is wrong for this module or could harm it.
    pub fn new(profile: &Profile, bench: &BenchFile, suites: &[Suite]) -> Result<Self, InputError> {
        Self::with_limits(profile, bench, suites, &Limits::default())
    }

    /// Plans as [`Self::new`] does, with the limits from a limits file. It also fails if that file
    /// is a baseline of another part.
    ///
    /// These limits only decide whether measurements pass. The current at which the power is cut
    /// always comes from the profile and the bench.
    pub fn with_limits(
        profile: &Profile,
        bench: &BenchFile,
        suites: &[Suite],
        limits: &Limits,
    ) -> Result<Self, InputError> {
        limits.check_module(profile)?;
        let mut specs: Vec<&TestSpec> = Vec::new();
        let mut tests = Vec::new();
        let all_tests = suites.iter().flat_map(|suite| &suite.tests);
        for spec in all_tests.filter(|spec| script::test_applies(spec, profile, bench)) {
            match specs.iter().find(|other| other.name == spec.name) {
                Some(other) if other.is_same_as(spec) => continue,
                Some(_) => {
                    let problem = format!("two tests are named {}", spec.name);
                    let error = spec.source.error(spec.span.clone(), problem);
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
            references: Arc::new(ReferenceScripts::new(profile, bench)?),
            specs: specs.into_iter().cloned().collect(),
            limits: Arc::new(limits.clone()),
            baseline: limits.glass.clone(),
            previous_unit: PreviousUnit::default(),
        })
    }

    /// Says whether the unit before this one passed its camera checks on this bench. If so, the
    /// bench cannot be the cause of a blank display, so a blank unit fails instead of ending in an
    /// error. Also, a unit whose dots cannot be found is looked for where that unit's were.
    #[doc(hidden)]
    #[must_use]
    pub fn following_good_unit(mut self, follows_good_unit: bool) -> Self {
        self.previous_unit.was_good = follows_good_unit;
        self
    }

    /// The names of the suites that the plan was made from.
    pub fn suites(&self) -> &[String] {
        &self.suites
    }

    /// The tests' names, in the order in which they run.
    pub fn test_names(&self) -> impl Iterator<Item = &str> {
        self.tests.iter().map(|test| test.spec.name.as_str())
    }

    /// Problems with the bench or the limits file that do not stop the run, but that the user
    /// should know of. Examples are logic levels that are too low, and a limit that is not used.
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
        let bench =
            BenchIdentity::before_opening(&self.bench.name, self.bench.link == LinkKind::Sim);
        warnings.extend(self.limits.other_bench_warning(&bench));
        warnings
    }

    /// A warning if the baseline was learnt with other equipment than a record lists, unless the
    /// record has that warning already. [`Self::warnings`] cannot give it, because the equipment is
    /// known only once the bench is open.
    pub(crate) fn equipment_warning(&self, record: &Record) -> Option<String> {
        let warning = self.limits.other_bench_warning(&BenchIdentity::of(record));
        warning.filter(|warning| !record.warnings.contains(warning))
    }

    /// The summary of the limits file that a record or a lot stores, if there is such a file.
    #[doc(hidden)]
    pub fn limits_used(&self) -> Option<LimitsUsed> {
        self.limits.summary(&self.measurements())
    }

    /// The name of each test that applies to the module, with a line of text for each of its steps.
    /// A built-in test has no lines. A lot stores these to notice that a suite has been edited.
    ///
    /// The lines do not depend on the bench, or on the comments, layout and location of the files.
    #[doc(hidden)]
    pub fn tests_in_words(&self) -> Result<BTreeMap<String, Vec<String>>, InputError> {
        let entry = |test: &TestSpec| Ok((test.name.clone(), stored_steps(test, &self.profile)?));
        self.specs.iter().map(entry).collect()
    }

    /// Every measurement in the scripts, with every skipped check, which may be one too.
    fn measurements(&self) -> Vec<MeasurementInPlan> {
        let measurement = |action: &Action| match *action {
            Action::Check { name, check: PlannedCheck::Measure { min, max, .. }, .. } => {
                Some(MeasurementInPlan { name, limits: Some(MinMax { min, max }) })
            }
            Action::Check { name, check: PlannedCheck::Skipped(_), .. } => {
                Some(MeasurementInPlan { name, limits: None })
            }
            _ => None,
        };
        self.tests.iter().flat_map(|test| &test.script.actions).filter_map(measurement).collect()
    }
}
