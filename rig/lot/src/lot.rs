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
use crate::{LotError, Terms, decision, rulings, same_serial, standing};

/// How long a check with a known-good unit shows that the bench works, across calls.
const CHECK_HOLDS_FOR: SignedDuration = SignedDuration::from_mins(15);

/// A lot and its folder. Only the calls that say so store it.
pub struct Lot {
    folder: LotFolder,
    record: LotRecord,
    profile: Profile,
    questions: Questions,
    damaged: Vec<InputError>,
}

impl Lot {
    /// Resumes the lot in this folder, or begins one. `profile` is the module's.
    pub fn open(folder: &Path, profile: &Source, terms: &Terms) -> Result<Self, LotError> {
        let (source, profile) = (profile, Profile::parse(profile)?);
        let mut folder = LotFolder::open(folder)?;
        let stored = folder.lot()?;
        let is_new = stored.is_none();
        let mut record = match stored {
            Some(stored) => terms.check(&stored, &profile, folder.path()).map(|()| stored)?,
            None => terms.begin(source, &profile)?,
        };
        // Its answers name the items of the profile that it began with.
        let profile =
            Profile::parse(&Source::new(&record.module, &record.profile)).unwrap_or(profile);
        // A crash may have come between a run's record and the lot's.
        let (runs, mut damaged) = folder.gather(&record);
        // Only a lot that has not stored its tests needs a record to tell them. A whole one is best.
        let mut telling = Vec::from_iter(runs.iter().filter(|_| record.tests.is_empty()));
        telling.sort_by_key(|run| run.verdict == Verdict::Aborted);
        let first_run = telling.into_iter().find_map(|run| folder.record_of(run));
        let earlier = ((!is_new).then_some(&record), first_run.as_ref());
        refuse_changes(terms, source, earlier, folder.path())?;
        terms.keep_in(&mut record, source);
        if is_new {
            // A lot that is rebuilt from its records keeps its place in the history.
            record.started = runs.first().map_or(record.started, |run| run.started);
            damaged.extend(terms.plan(&mut record, source, &profile)?);
        }
        check_plans(&record, folder.path())?;
        record.accept_partial |= terms.accept_partial;
        if let Some(name) = &terms.inspector {
            record.inspector = Some(one_line("inspector's name", name)?.to_owned());
        }
        let mut lot =
            Self { folder, record, questions: Questions::new(&profile), profile, damaged };
        runs.into_iter().for_each(|run| lot.take_in(run));
        lot.decide();
        Ok(lot)
    }

    /// As it stands.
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

    /// The first run of the unit that has this serial number, be it of the sample or not.
    pub fn first_run(&self, serial: &str) -> Option<&LotRun> {
        self.record.runs.iter().find(|run| same_serial(&run.serial, serial))
    }

    /// A serial number in the letter case that the lot's runs and answers have for it.
    pub fn spelling<'a>(&'a self, serial: &'a str) -> &'a str {
        let run = self.record.runs.iter().map(|run| run.serial.as_str());
        let answered = self.record.answers.iter().filter_map(|it| it.serial.as_deref());
        run.chain(answered).find(|known| same_serial(known, serial)).unwrap_or(serial)
    }

    /// How many more runs the sample needs.
    pub fn units_left(&self) -> usize {
        self.record.sample_size().saturating_sub(self.record.inspected)
    }

    /// Whether this unit has no verdict yet, and the sample has a place for it.
    pub fn needs(&self, serial: &str) -> bool {
        match self.unit(serial) {
            Some(unit) => unit.standing == Standing::Unjudged,
            None => {
                self.first_run(serial).is_none()
                    && self.record.units.len() < self.record.sample_size()
            }
        }
    }

    /// Whether the last check with a known-good unit went wrong.
    pub fn doubts_bench(&self) -> bool {
        decision::failed_check(&self.record).is_some()
    }

    /// Whether the last run was of a known-good unit on the bench of this name, a moment ago, and
    /// passed its camera checks.
    pub fn has_just_checked(&self, bench: &str) -> bool {
        let last = self.record.runs.last().filter(|run| run.known_good);
        last.and_then(|run| self.folder.record_of(run)).is_some_and(|record| {
            let age = Timestamp::now().duration_since(record.started);
            record.bench == bench
                && record.passed_camera_checks()
                && (SignedDuration::ZERO..=CHECK_HOLDS_FOR).contains(&age)
        })
    }

    /// Stores the lot, and makes the folder for a run of this unit.
    pub fn make_run_folder(&self, serial: &str) -> Result<RunFolder, ReportError> {
        if self.record.runs.is_empty() {
            self.store()?;
        }
        RunFolder::create(self.folder.path(), &self.record.module, serial)
    }

    /// Counts a run that is stored in such a folder, and stores the lot.
    pub fn enter(&mut self, folder: &RunFolder, record: &Record) -> Result<(), ReportError> {
        let run = self.folder.enter(folder, record);
        let own = self.record.answers.iter().filter(|it| it.serial.as_ref() == Some(&run.serial));
        let own = Vec::from_iter(own.cloned());
        self.take_in(run);
        self.decide();
        self.store()?;
        self.folder.write_sheets(&self.record, &own)
    }

    /// Reads an answers file. It may be about the `expected` units too, before they are inspected.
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

    /// Checks one answer, and adds it to some that are given together.
    pub fn read_answer(
        &self,
        answers: &mut Vec<Answer>,
        serial: Option<&str>,
        [item, result, remark]: [&str; 3],
    ) -> Result<(), InputError> {
        answers::merge(answers, self.questions.answer(serial, item, result, remark)?);
        Ok(())
    }

    /// Counts those that say something new, and stores the lot if any does.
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

    /// The rows of the lot's feedback sheet that have no tick.
    pub fn blank_rows(&self) -> Vec<Question> {
        self.folder.blank_rows(&self.profile, &self.record)
    }

    /// Lets a unit's good retest count in place of its failures.
    pub fn overrule(&mut self, serial: &str, reason: &str) -> Result<(), InputError> {
        rulings::overrule(&mut self.record, serial, reason).map(|()| self.decide())
    }

    /// Takes a unit that has no defect out of the sample, so that another gets its place.
    pub fn withdraw(&mut self, serial: &str, reason: &str) -> Result<(), InputError> {
        rulings::withdraw(&mut self.record, serial, reason).map(|()| self.decide())
    }

    /// Writes `lot.json` and the lot's pages, and returns the report's path.
    pub fn store(&self) -> Result<PathBuf, ReportError> {
        self.folder.write(&self.record)
    }

    fn take_in(&mut self, run: LotRun) {
        match self.record.runs.iter_mut().find(|known| known.folder == run.folder) {
            Some(known) if known.verdict == Verdict::Aborted => *known = run,
            Some(_) => {}
            None => self.record.runs.push(run),
        }
    }

    fn decide(&mut self) {
        self.record.units = standing::units(&self.record, &self.questions.items);
        decision::decide(&mut self.record);
    }
}
