//! A lot under inspection.

use std::path::{Path, PathBuf};

use jiff::{SignedDuration, Timestamp};
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_reports::lot::{Answer, LotFolder, LotRecord, LotRun, Standing, Unit};
use lcdrig_reports::{Question, Record, ReportError, RunFolder, Verdict};

use crate::answers::{self, Questions};
use crate::changes::refuse_changes;
use crate::serial::one_line;
use crate::terms::check_plans;
use crate::{LotError, Terms, decision, same_serial, set_aside, units};

/// How long a passed run of a known-good unit is trusted to show that the bench works, even if
/// lcdrig is restarted in between.
const BENCH_CHECK_VALIDITY: SignedDuration = SignedDuration::from_mins(15);

/// The inspection of one lot, which is stored in a folder.
///
/// The folder is locked while this value lives. A method writes to the folder only if its
/// description says so.
pub struct Lot {
    folder: LotFolder,
    record: LotRecord,
    profile: Profile,
    questions: Questions,
    damaged: Vec<InputError>,
}

impl Lot {
    /// Resumes the lot in this folder, or starts a new one. `profile` is the text of the module's
    /// profile.
    ///
    /// Fails if the folder holds a lot with different terms, or if the switching rules have stopped
    /// sampling for this part.
    pub fn open(folder: &Path, profile: &Source, terms: &Terms) -> Result<Self, LotError> {
        let source = &Profile::resolve(profile)?;
        let profile = Profile::parse(source)?;
        let mut folder = LotFolder::open(folder)?;
        let stored = folder.lot()?;
        let is_new = stored.is_none();
        let mut record = match stored {
            Some(stored) => terms.check_same(&stored, &profile, folder.path()).map(|()| stored)?,
            None => terms.new_lot(source, &profile)?,
        };
        // Use the profile that the lot started with, because its answers refer to that profile's
        // items.
        let profile =
            Profile::parse(&Source::new(&record.module, &record.profile)).unwrap_or(profile);
        // Read the runs from their folders, because a crash may have happened after a run's record
        // was written and before `lot.json` was.
        let (runs, mut damaged) = folder.gather(&record);
        // If the lot does not list its tests, they are taken from a run's record, preferably one
        // that was not aborted.
        let mut candidates = Vec::from_iter(runs.iter().filter(|_| record.tests.is_empty()));
        candidates.sort_by_key(|run| run.verdict == Verdict::Aborted);
        let first_run = candidates.into_iter().find_map(|run| folder.record_of(run));
        let stored = (!is_new).then_some(&record);
        refuse_changes(terms, source, stored, first_run.as_ref(), folder.path())?;
        terms.store_in(&mut record, source);
        if is_new {
            // A lot that is rebuilt from its runs keeps its start time, and so its place in the
            // order of lots that the switching rules use.
            record.started = runs.first().map_or(record.started, |run| run.started);
            damaged.extend(terms.choose_plans(&mut record, source, &profile)?);
        }
        check_plans(&record, folder.path())?;
        record.accept_partial |= terms.accept_partial;
        if let Some(name) = &terms.inspector {
            record.inspector = Some(one_line("inspector's name", name)?.to_owned());
        }
        let mut lot =
            Self { folder, record, questions: Questions::new(&profile), profile, damaged };
        runs.into_iter().for_each(|run| lot.add_run(run));
        lot.decide();
        Ok(lot)
    }

    /// The lot's current record, with its counts and its decision.
    pub fn record(&self) -> &LotRecord {
        &self.record
    }

    /// An error for each stored record or earlier lot that could not be read.
    pub fn damaged(&self) -> &[InputError] {
        &self.damaged
    }

    /// The unit of the sample that has this serial number.
    pub fn unit(&self, serial: &str) -> Option<&Unit> {
        self.record.units.iter().find(|unit| same_serial(&unit.serial, serial))
    }

    /// The first run of the unit with this serial number, even if that is a known-good or a
    /// withdrawn unit.
    pub fn first_run(&self, serial: &str) -> Option<&LotRun> {
        self.record.runs.iter().find(|run| same_serial(&run.serial, serial))
    }

    /// Returns a serial number in the letter case that the lot already uses for it, or unchanged if
    /// it is new.
    pub fn spelling<'a>(&'a self, serial: &'a str) -> &'a str {
        let run = self.record.runs.iter().map(|run| run.serial.as_str());
        let answered = self.record.answers.iter().filter_map(|it| it.serial.as_deref());
        run.chain(answered).find(|known| same_serial(known, serial)).unwrap_or(serial)
    }

    /// How many more units must get a verdict before the sample is complete.
    pub fn units_left(&self) -> usize {
        self.record.sample_size().saturating_sub(self.record.inspected)
    }

    /// Whether this unit should be run: it has no verdict yet, and is in the sample or can still
    /// join it.
    pub fn needs(&self, serial: &str) -> bool {
        match self.unit(serial) {
            Some(unit) => unit.standing == Standing::Unjudged,
            None => {
                self.first_run(serial).is_none()
                    && self.record.units.len() < self.record.sample_size()
            }
        }
    }

    /// Whether the latest run of a known-good unit failed or ended in an error. While that is so,
    /// the lot stays undecided.
    pub fn bench_check_failed(&self) -> bool {
        decision::failed_bench_check(&self.record).is_some()
    }

    /// The released name of [`Self::bench_check_failed`].
    #[doc(hidden)]
    pub fn doubts_bench(&self) -> bool {
        self.bench_check_failed()
    }

    /// Whether the latest run was of a known-good unit on the bench with this name, started within
    /// the last 15 minutes, and passed its camera checks.
    #[doc(hidden)]
    pub fn has_just_checked(&self, bench: &str) -> bool {
        let last = self.record.runs.last().filter(|run| run.known_good);
        last.and_then(|run| self.folder.record_of(run)).is_some_and(|record| {
            let age = Timestamp::now().duration_since(record.started);
            record.bench == bench
                && record.passed_camera_checks()
                && (SignedDuration::ZERO..=BENCH_CHECK_VALIDITY).contains(&age)
        })
    }

    /// Makes the folder for a run of this unit. Before the lot's first run, it also stores the lot.
    pub fn make_run_folder(&self, serial: &str) -> Result<RunFolder, ReportError> {
        if self.record.runs.is_empty() {
            self.store()?;
        }
        RunFolder::create(self.folder.path(), &self.record.module, serial)
    }

    /// Counts a run that has been stored in a folder from [`Self::make_run_folder`], and stores the
    /// lot.
    pub fn enter(&mut self, folder: &RunFolder, record: &Record) -> Result<(), ReportError> {
        let run = self.folder.enter(folder, record);
        let unit_answers =
            self.record.answers.iter().filter(|it| it.serial.as_ref() == Some(&run.serial));
        let unit_answers = Vec::from_iter(unit_answers.cloned());
        self.add_run(run);
        self.decide();
        self.store()?;
        self.folder.write_sheets(&self.record, &unit_answers)
    }

    /// Parses an answers file, without counting its answers. The file may name units that have been
    /// run, and the `expected` units, which are still to be run.
    pub fn read_answers(
        &self,
        source: &Source,
        expected: &[&str],
    ) -> Result<Vec<Answer>, InputError> {
        self.questions.read(source, |serial| {
            let inspected =
                self.first_run(serial).filter(|run| !run.known_good).map(|run| run.serial.as_str());
            inspected
                .or_else(|| expected.iter().copied().find(|it| same_serial(it, serial)))
                .map(|serial| self.spelling(serial).to_owned())
        })
    }

    /// Parses one answer and adds it to `answers`, without counting it. If `answers` already has
    /// one to the same question, an NG (no good) takes precedence.
    pub fn read_answer(
        &self,
        answers: &mut Vec<Answer>,
        serial: Option<&str>,
        [item, result, remark]: [&str; 3],
    ) -> Result<(), InputError> {
        answers::merge(answers, self.questions.parse_answer(serial, item, result, remark)?);
        Ok(())
    }

    /// Counts these answers. If any of them differs from the latest answer to its question, the lot
    /// is stored.
    pub fn answer(&mut self, mut answers: Vec<Answer>) -> Result<(), ReportError> {
        answers.retain(|new| self.record.latest_answer(new) != Some(new));
        if answers.is_empty() {
            return Ok(());
        }
        self.record.answers.extend_from_slice(&answers);
        self.decide();
        self.store()?;
        self.folder.write_sheets(&self.record, &answers)
    }

    /// The rows of the lot's feedback sheet that are ticked neither Pass nor NG.
    pub fn blank_rows(&self) -> Vec<Question> {
        self.folder.blank_rows(&self.profile, &self.record)
    }

    /// Lets a unit's good retest count in place of its failed runs. The reason appears in the
    /// report.
    pub fn overrule(&mut self, serial: &str, reason: &str) -> Result<(), InputError> {
        set_aside::overrule(&mut self.record, serial, reason).map(|()| self.decide())
    }

    /// Takes a unit that has no defect out of the sample, so that another can replace it. The
    /// reason appears in the report.
    pub fn withdraw(&mut self, serial: &str, reason: &str) -> Result<(), InputError> {
        set_aside::withdraw(&mut self.record, serial, reason).map(|()| self.decide())
    }

    /// Writes `lot.json` and the lot's pages, and returns the report's path.
    pub fn store(&self) -> Result<PathBuf, ReportError> {
        self.folder.write(&self.record)
    }

    /// Adds a run unless the lot has it already. A run that was stored as aborted is replaced,
    /// because it may have finished since.
    fn add_run(&mut self, run: LotRun) {
        match self.record.runs.iter_mut().find(|known| known.folder == run.folder) {
            Some(known) if known.verdict == Verdict::Aborted => *known = run,
            Some(_) => {}
            None => self.record.runs.push(run),
        }
    }

    fn decide(&mut self) {
        self.record.units = units::sample(&self.record, &self.questions.items);
        decision::decide(&mut self.record);
    }
}
