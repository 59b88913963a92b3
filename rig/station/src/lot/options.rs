//! What a lot is opened with, and the terms that follow from that.

use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, Source};
use lcdrig_lot::{Level, Lot, Terms};
use lcdrig_reports::lot::{Severity, Withdrawal};
use lcdrig_reports::name_part;
use lcdrig_suite::Limits;

use crate::error::StationError;
use crate::setup::DEFAULT_SUITE;
use crate::station::Station;
use crate::unit::Unit;

/// Which lot to begin or resume, and what to do with it.
///
/// A stored lot keeps its terms. It does not open under another name, size, level or severity, or
/// on a station that has another module, other suites or other limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LotOptions {
    /// The lot's name or number.
    pub name: String,
    /// How many units were delivered.
    pub size: usize,
    /// The lot's folder. The default is `lcdrig-out/lots/PART_NAME`.
    pub folder: Option<PathBuf>,
    /// The inspection level. The default for a new lot is level II.
    pub level: Option<Level>,
    /// Normal or tightened inspection. By default the switching rules choose.
    pub severity: Option<Severity>,
    /// The folders that hold earlier lots' folders, for the switching rules. If there are none, the
    /// parent of the lot's folder is searched.
    pub history: Vec<PathBuf>,
    /// The inspector's name, for the reports.
    pub inspector: Option<String>,
    /// Whether a unit counts as good even though the bench could not make every check.
    pub accept_partial: bool,
    /// Units to take out of the sample before anything is run.
    pub withdrawals: Vec<Withdrawal>,
    /// An answers file, which may also cover listed units that are not inspected yet.
    pub answers: Option<Source>,
    /// The serial number of a known-good unit, with which the bench is checked first.
    pub known_good: Option<String>,
    /// The serial numbers of units to test again, after the bench check.
    pub retests: Vec<String>,
    /// The units to test after the retests, until the sample is complete. With no list, the station
    /// asks for each unit.
    pub units: Option<Vec<Unit>>,
    /// Whether the station asks about the visual items after each unit.
    pub ask_visual: bool,
    /// Whether the station asks about the feedback sheet's blank rows once the sample is complete.
    pub ask_sheet: bool,
    /// Whether nobody is at the bench. The station then asks no questions, and a real bench tests
    /// only one unit, since nobody can fit the next.
    pub unattended: bool,
}

impl LotOptions {
    /// Options for a lot whose units the inspector scans one by one, with the default plan.
    pub fn new(name: &str, size: usize) -> Self {
        Self {
            name: name.to_owned(),
            size,
            folder: None,
            level: None,
            severity: None,
            history: Vec::new(),
            inspector: None,
            accept_partial: false,
            withdrawals: Vec::new(),
            answers: None,
            known_good: None,
            retests: Vec::new(),
            units: None,
            ask_visual: false,
            ask_sheet: false,
            unattended: false,
        }
    }

    pub(super) fn listed_units(&self) -> &[Unit] {
        self.units.as_deref().unwrap_or_default()
    }

    pub(super) fn folder_for(&self, part: &str) -> PathBuf {
        self.folder.clone().unwrap_or_else(|| {
            let name = format!("{}_{}", name_part(part), name_part(&self.name));
            Path::new("lcdrig-out/lots").join(name)
        })
    }

    /// The terms that a new lot stores, and that a resumed lot must match.
    pub(super) fn terms(&self, station: &Station, folder: &Path) -> Result<Terms, InputError> {
        if let Some(missing) = self.history.iter().find(|folder| !folder.is_dir()) {
            let error = InputError::new(format!("there is no folder {}", missing.display()));
            return Err(
                error.with_help("give `--history` the folder that holds the earlier lots' folders")
            );
        }
        let (plan, mut terms) = (&station.plan, Terms::default());
        terms.name.clone_from(&self.name);
        terms.size = self.size;
        terms.suites = plan.suites().to_vec();
        terms.simulated = station.setup.is_simulated();
        terms.tests = plan.tests_in_words()?;
        terms.limits = plan.limits_used();
        terms.tests_to_run = plan.test_names().map(str::to_owned).collect();
        terms.only_built_in_suites = station.has_only_built_in_suites;
        terms.left_out = default_tests_left_out(station);
        terms.level = self.level;
        terms.severity = self.severity;
        terms.accept_partial = self.accept_partial;
        terms.inspector.clone_from(&self.inspector);
        terms.history =
            if self.history.is_empty() { vec![folder.join("..")] } else { self.history.clone() };
        Ok(terms)
    }

    /// Refuses options that need a person at the bench.
    pub(super) fn check_unattended(
        &self,
        lot: &Lot,
        is_simulated: bool,
    ) -> Result<(), StationError> {
        // The list counts once, because an unattended real bench tests only one of its units.
        let units_to_fit = usize::from(self.known_good.is_some())
            + self.retests.len()
            + usize::from(self.units.is_some());
        let has_work = units_to_fit > 0 || !lot.record().runs.is_empty();
        if !has_work || self.ask_visual || self.ask_sheet {
            Err(StationError::NobodyToAsk)
        } else if !is_simulated && units_to_fit > 1 {
            Err(StationError::NobodyToChangeUnits)
        } else {
            Ok(())
        }
    }
}

/// The tests of the default suite that the station's suites lack.
fn default_tests_left_out(station: &Station) -> Vec<String> {
    if station.has_only_built_in_suites && station.plan.suites() == [DEFAULT_SUITE] {
        return Vec::new();
    }
    // A bench that tests a product cannot run the default suite, so nothing counts as left out.
    let Ok(default) = station.setup.plan(&[DEFAULT_SUITE], &Limits::default()) else {
        return Vec::new();
    };
    let is_left_out = |name: &&str| station.plan.test_names().all(|planned| planned != *name);
    default.test_names().filter(is_left_out).map(str::to_owned).collect()
}
