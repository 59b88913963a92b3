//! One test of a plan, with its scripts.

use lcdrig_bench::BenchFile;
use lcdrig_input::InputError;
use lcdrig_lcd::Profile;
use lcdrig_reports::record::CheckName;

use super::script::{self, Script};
use super::traffic;
use crate::file::TestSpec;
use crate::file::step::Step;
use crate::limits::Limits;

/// A test that is ready to run on one type of module and one bench.
#[derive(Debug)]
pub(crate) struct PlannedTest {
    /// The test, with its `random` and `replay` steps turned into transfers, and the limits file's
    /// limits filled into its `measure` steps.
    pub spec: TestSpec,
    /// The script in which any `baud = "fastest"` step keeps the factory's rate.
    pub script: Script,
    /// If the test has such a step, the script for each rate above the factory's. Which rates work
    /// on a unit is known only during its run.
    faster_scripts: Vec<(u32, Script)>,
}

impl PlannedTest {
    pub(super) fn new(
        spec: &TestSpec,
        profile: &Profile,
        bench: &BenchFile,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let mut spec = traffic::expand(spec, profile, bench)?;
        apply_limits_file(&mut spec, limits);

        let factory_baud = profile.command_set.factory_settings().baud;
        let script = script::plan_test(&spec, profile, bench, factory_baud)?;
        let can_go_faster = profile.transport().has_uart()
            && spec.steps.iter().any(|spec| matches!(spec.step, Step::FastestBaud));
        // Changing the rate costs two more EEPROM writes, which may be too many for one test. That
        // script is then left out, and the test runs at the factory's rate.
        let faster_scripts = profile
            .command_set
            .baud_rates()
            .filter(|&baud| can_go_faster && baud > factory_baud)
            .filter_map(|baud| Some((baud, script::plan_test(&spec, profile, bench, baud).ok()?)))
            .collect();
        Ok(Self { spec, script, faster_scripts })
    }

    /// The script for a unit whose fastest working rate so far is `fastest_baud`.
    pub(crate) fn script_at(&self, fastest_baud: u32) -> &Script {
        let faster = self.faster_scripts.iter().find(|(baud, _)| *baud == fastest_baud);
        faster.map_or(&self.script, |(_, script)| script)
    }
}

/// Gives each `measure` step the file's limits for it. A `map-deviation` step is removed if the
/// file has no contrast map to compare with.
fn apply_limits_file(test: &mut TestSpec, limits: &Limits) {
    test.steps.retain_mut(|spec| {
        let Step::Measure(measure) = &mut spec.step else { return true };
        measure.file_limits = limits.for_measurement(measure.name, &test.name);
        measure.name != CheckName::MapDeviation || limits.glass.contrast_map.is_some()
    });
}
