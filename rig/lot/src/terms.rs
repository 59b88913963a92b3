//! The terms of an inspection. They start a new lot, or are compared with a stored one.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Class;
use lcdrig_reports::lot::{LotRecord, Sampling, Severity};
use lcdrig_reports::record::LimitsUsed;

use crate::serial::one_line;
use crate::switching::{SwitchingState, earlier_lots};
use crate::{Aql, Level, LotError, SamplingPlan};

/// The terms of an inspection: the lot's name and size, the tests, and how to sample.
///
/// Start from `Terms::default()` and set the fields. When a stored lot is resumed, a `level`,
/// `severity` or `inspector` of `None` keeps the stored value.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Terms {
    /// The lot's name.
    pub name: String,
    /// How many units were delivered.
    pub size: usize,
    /// The suites' names, as a record gives them.
    pub suites: Vec<String>,
    /// The tests of the built-in `incoming` suite that are not among those suites' tests.
    pub left_out: Vec<String>,
    /// Each test of those suites that applies to the module, with its steps unless it is built in.
    /// If this is left empty, the tests are not compared with a stored lot's.
    pub tests: BTreeMap<String, Vec<String>>,
    /// The names of the tests that a run on this bench will record.
    pub tests_to_run: Vec<String>,
    /// Whether every suite is built in, so that only lcdrig itself can have added a test.
    pub only_built_in_suites: bool,
    /// The limits file, if there is one. A stored lot must have been begun with the same limits.
    pub limits: Option<LimitsUsed>,
    /// Whether the bench is simulated.
    pub simulated: bool,
    /// The inspection level. A new lot gets level II if this is `None`.
    pub level: Option<Level>,
    /// A severity for both classes of defects, which overrides the switching rules.
    pub severity: Option<Severity>,
    /// Whether a partly checked unit counts as good.
    pub accept_partial: bool,
    /// The inspector's name.
    pub inspector: Option<String>,
    /// The folders whose subfolders hold earlier lots, for the switching rules.
    pub history: Vec<PathBuf>,
}

impl Terms {
    /// Makes the record of a new lot, without its sampling plans.
    pub(crate) fn new_lot(
        &self,
        source: &Source,
        profile: &Profile,
    ) -> Result<LotRecord, InputError> {
        let (mut lot, level) = (LotRecord::begin(), self.level.unwrap_or_default());
        lot.lot = one_line("lot's name", &self.name)?.to_owned();
        (lot.module, lot.profile) = (profile.part.clone(), source.text().to_owned());
        (lot.lot_size, lot.level) = (self.size, level.to_string());
        (lot.suites, lot.simulated) = (self.suites.clone(), self.simulated);
        lot.left_out.clone_from(&self.left_out);
        if self.size == 0 {
            return Err(
                InputError::new("a lot has at least one unit").with_help("correct `--lot-size`")
            );
        }
        Ok(lot)
    }

    /// Gives a new lot its sampling plans. Returns an error for each earlier lot that cannot be
    /// read.
    pub(crate) fn choose_plans(
        &self,
        lot: &mut LotRecord,
        source: &Source,
        profile: &Profile,
    ) -> Result<Vec<InputError>, LotError> {
        let level = self.level.unwrap_or_default();
        let (earlier, damaged) = earlier_lots(lot, &self.history);
        let classes = [
            (Class::Major, profile.inspection.major_aql, Aql::MAJOR, &mut lot.major),
            (Class::Minor, profile.inspection.minor_aql, Aql::MINOR, &mut lot.minor),
        ];
        for (class, given, default, sampling) in classes {
            let unknown =
                |problem| source.error_at_key(&format!("inspection.{}_aql", class.name()), problem);
            let aql =
                given.map_or(Ok(default), |it| it.to_string().parse::<Aql>()).map_err(unknown)?;
            let switching =
                SwitchingState::after(earlier.iter().map(|other| other.sampling(class)));
            if switching.is_discontinued() && self.severity.is_none() && level != Level::All {
                return Err(discontinued(&profile.part, class.name()));
            }
            *sampling = self.sampling(level, aql, &switching);
            sampling.aql_is_default = given.is_none();
        }
        Ok(damaged)
    }

    /// Refuses to resume a stored lot whose terms differ from these.
    pub(crate) fn check_same(
        &self,
        lot: &LotRecord,
        profile: &Profile,
        folder: &Path,
    ) -> Result<(), InputError> {
        let kind = |simulated| if simulated { "a simulated one" } else { "a real one" }.to_owned();
        let severities = |it: [Severity; 2]| format!("{} and {}", it[0], it[1]);
        let stored = [lot.major.severity, lot.minor.severity];
        let terms = [
            ("name", lot.lot.clone(), self.name.trim().to_owned()),
            ("module", lot.module.clone(), profile.part.clone()),
            ("size", lot.lot_size.to_string(), self.size.to_string()),
            ("level", lot.level.clone(), self.level.map_or(lot.level.clone(), |it| it.to_string())),
            (
                "severity",
                severities(stored),
                severities(self.severity.map_or(stored, |it| [it; 2])),
            ),
            ("list of suites", lot.suites.join(", "), self.suites.join(", ")),
            ("bench", kind(lot.simulated), kind(self.simulated)),
        ];
        let hint = "repeat the earlier command to resume the lot, or give another `--out` to start a new one";
        match terms.into_iter().find(|(_, stored, asked)| stored != asked) {
            Some((term, stored, asked)) => Err(InputError::new(format!(
                "{} holds a lot whose {term} is {stored}, not {asked}",
                folder.display()
            ))
            .with_help(hint)),
            None => Ok(()),
        }
    }

    /// Adds the tests and the limits to a lot that does not have them yet, so that they are
    /// compared when it is resumed.
    ///
    /// The notes on loosened limits are merged, because another bench may make more measurements,
    /// and so reveal more datasheet limits that the limits file loosens.
    pub(crate) fn store_in(&self, lot: &mut LotRecord, profile: &Source) {
        if lot.tests.is_empty() && !self.tests.is_empty() {
            lot.tests.clone_from(&self.tests);
            profile.text().clone_into(&mut lot.profile);
        }
        let Some(limits) = &self.limits else { return };
        let stored = lot.limits.get_or_insert_with(|| limits.clone());
        for sentence in &limits.loosened {
            if !stored.loosened.contains(sentence) {
                stored.loosened.push(sentence.clone());
            }
        }
    }

    fn sampling(&self, level: Level, aql: Aql, switching: &SwitchingState) -> Sampling {
        let mut it = Sampling::default();
        (it.aql, it.severity) = (aql.percent(), self.severity.unwrap_or(switching.severity));
        it.severity_is_chosen = self.severity.is_some();
        it.history = match self.severity {
            Some(_) if switching.is_discontinued() => {
                "resumed by the inspector after sampling had stopped".to_owned()
            }
            Some(_) => format!("chosen by the inspector; the rules give {}", switching.severity),
            None => switching.explanation(),
        };
        let plan = SamplingPlan::new(self.size, level, aql, it.severity);
        SamplingPlan {
            code_letter: it.code_letter,
            sample_size: it.sample_size,
            accept: it.accept,
            reject: it.reject,
        } = plan;
        it
    }
}

/// Refuses a stored lot whose plans are not the standard's.
pub(crate) fn check_plans(lot: &LotRecord, folder: &Path) -> Result<(), InputError> {
    let is_standard = |it: &Sampling| {
        let (level, aql) = (lot.level.parse().ok()?, it.aql.to_string().parse().ok()?);
        let plan = SamplingPlan::new(lot.lot_size, level, aql, it.severity);
        Some((plan.sample_size, plan.accept, plan.reject) == (it.sample_size, it.accept, it.reject))
    };
    if lot.classes().iter().all(|(_, it)| is_standard(it) == Some(true)) {
        return Ok(());
    }
    let problem = format!(
        "{} is damaged: its plan is not the standard's",
        folder.join(LotRecord::FILE).display()
    );
    Err(InputError::new(problem).with_help("restore it from a backup, or move it away"))
}

fn discontinued(part: &str, class: &str) -> LotError {
    let problem = format!(
        "sampling of the {part} has stopped: 5 lots were rejected for {class} defects under tightened inspection"
    );
    let hint = "once the supplier has corrected the cause, resume with `--severity tightened`; \
                or inspect every unit with `--level 100%`";
    LotError::Discontinued(InputError::new(problem).with_help(hint))
}
