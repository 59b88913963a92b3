//! An open lot on a station.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use lcdrig_input::InputError;
use lcdrig_lot::{Lot, same_serial};
use lcdrig_reports::lot::{Answer, Decision, LotRecord};
use lcdrig_reports::record::InLot;
use lcdrig_reports::{Question as SheetQuestion, Record, Verdict};

use super::options::LotOptions;
use super::requests::{Purpose, Request};
use super::state::{EndReason, State};
use super::verdict::{Pace, verdict_event};
use crate::command::Command;
use crate::error::StationError;
use crate::event::{Event, Inspected, Warning};
use crate::question::{Power, Question};
use crate::station::Station;
use crate::unit::Unit;
use crate::unit_run::{RunRequest, UnitRun};

/// A lot under inspection. Its folder stays locked until it is finished or dropped.
///
/// Every run and answer is stored as it happens, so any station can resume the lot, even after a
/// crash. A user interface calls [`Self::advance`] and [`Self::execute`] in turn, until there is no
/// question left or the inspector quits.
pub struct LotInspection {
    station: Station,
    options: LotOptions,
    lot: Lot,
    folder: PathBuf,
    /// The runs that the options ask for, and that have not been made yet.
    queue: VecDeque<Request>,
    state: State,
    /// The rows of the feedback sheet that are still to be asked. `None` until the first is asked.
    blank_rows: Option<VecDeque<SheetQuestion>>,
    /// Whether the bench has been opened to switch off a supply that a crash may have left on.
    has_switched_off: bool,
    /// Whether the last unit on this bench passed its camera checks.
    follows_good_unit: bool,
    pace: Option<Pace>,
    /// The decision that the listener last heard of.
    announced: Decision,
}

/// A lot as it was when its inspection was finished.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LotResult {
    /// The lot's decision, counts and runs. A lot whose decision is open can be resumed.
    pub record: LotRecord,
    /// The lot's folder.
    pub folder: PathBuf,
    /// The path of the lot's report. It is `None` if the lot has no run and no answer, in which
    /// case nothing was written.
    pub report: Option<PathBuf>,
}

impl LotInspection {
    /// Resumes the lot in the options' folder, or begins one there. All the options are checked
    /// before anything is stored, and the bench is not touched.
    pub fn open(station: Station, options: &LotOptions) -> Result<Self, StationError> {
        let setup = &station.setup;
        let folder = options.folder_for(&setup.profile().part);
        let terms = options.terms(&station, &folder)?;
        let mut lot = Lot::open(&folder, setup.profile_source(), &terms)?;
        options.withdrawals.iter().try_for_each(|it| lot.withdraw(&it.serial, &it.reason))?;
        let listed = Vec::from_iter(options.listed_units().iter().map(Unit::serial));
        let answers = options.answers.as_ref().map(|file| lot.read_answers(file, &listed));
        let answers = answers.transpose()?.unwrap_or_default();
        let queue = Request::queue(&lot, options)?;

        lot.damaged().iter().for_each(|error| station.warn(Warning::Unreadable(error.clone())));
        station.warn_of_plan();
        if listed.len() > options.size {
            station.warn(Warning::ListLongerThanLot { listed: listed.len() });
        }
        if options.unattended {
            options.check_unattended(&lot, setup.is_simulated())?;
        }
        station.emit(Event::LotOpened(Box::new(lot.record().clone())));
        let mut inspection = Self {
            follows_good_unit: lot.has_just_checked(&setup.bench().name),
            announced: lot.record().verdict,
            station,
            options: options.clone(),
            lot,
            folder,
            queue,
            state: State::Ready,
            blank_rows: None,
            has_switched_off: false,
            pace: None,
        };
        inspection.store_answers(answers)?;
        Ok(inspection)
    }

    /// The lot's plan, counts and decision so far.
    pub fn record(&self) -> &LotRecord {
        self.lot.record()
    }

    /// The station that the lot is inspected on.
    pub fn station(&self) -> &Station {
        &self.station
    }

    /// Tests the units that the options ask for, until the inspector is needed, and returns the
    /// question for them. The same question is returned until a command answers it.
    ///
    /// `None` means that there is nothing more to do: the sample is complete, the list has ended,
    /// the station was stopped, or a problem with the bench has ended the inspection.
    pub fn advance(&mut self) -> Result<Option<Question>, StationError> {
        let question = self.run_until_question()?;
        question.iter().for_each(|it| self.station.emit(Event::Question(it.clone())));
        Ok(question)
    }

    /// Carries out a command, and returns when it is done. A command that the lot does not allow
    /// gives [`StationError::Refused`], and changes nothing. A stopped station tests no unit.
    pub fn execute(&mut self, command: Command) -> Result<(), StationError> {
        match command {
            Command::Scan(unit) => self.request_run(Purpose::Sample, unit),
            Command::Retest(unit) => self.request_run(Purpose::Retest, unit),
            Command::CheckBench(unit) => self.request_run(Purpose::BenchCheck, unit),
            Command::Withdraw { serial, reason } => {
                self.lot.withdraw(&serial, &reason)?;
                self.store()?;
                self.station.emit(Event::Withdrawn { serial });
                Ok(())
            }
            Command::Overrule { serial, reason } => {
                self.lot.overrule(&serial, &reason)?;
                self.store()?;
                self.station.emit(Event::Overruled { serial });
                Ok(())
            }
            Command::Answer { serial, item, result, remark } => {
                self.answer(serial.as_deref(), [&item, &result, &remark])
            }
            Command::Continue => self.move_on(),
        }
    }

    /// Writes the lot's reports and unlocks its folder. An unfinished lot can be resumed later.
    pub fn finish(mut self) -> Result<LotResult, StationError> {
        self.end_visual_question();
        let is_empty = self.record().runs.is_empty() && self.record().answers.is_empty();
        let report = (!is_empty).then(|| self.store()).transpose()?;
        Ok(LotResult { record: self.record().clone(), folder: self.folder, report })
    }

    fn run_until_question(&mut self) -> Result<Option<Question>, StationError> {
        loop {
            if self.station.stop.is_stopped() {
                self.end_visual_question();
                return Ok(None);
            }
            match &self.state {
                State::Halted | State::Ended(_) => return Ok(None),
                State::Visual { record, answers, .. } => {
                    let (serial, has_answers) = (record.unit.clone(), !answers.is_empty());
                    return Ok(Some(Question::VisualItems { serial, has_answers }));
                }
                State::Ready | State::Fitting => self.state = State::Ready,
            }
            while self.queue.front().is_some_and(|request| !request.is_due(&self.lot)) {
                self.queue.pop_front();
            }
            let Some(request) = self.queue.front() else { return self.question_after_queue() };
            if request.purpose != Purpose::BenchCheck && self.lot.bench_check_failed() {
                self.station.warn(Warning::BenchCheckNeeded);
                self.state = State::Halted;
            } else if self.station.setup.is_simulated() || self.options.unattended {
                self.run_queued()?;
            } else {
                let (serial, power) = (request.unit.serial().to_owned(), self.switch_off()?);
                self.state = State::Fitting;
                return Ok(Some(Question::FitUnit { serial, power }));
            }
        }
    }

    /// Asks for units until the sample is complete, and then about the feedback sheet.
    fn question_after_queue(&mut self) -> Result<Option<Question>, StationError> {
        let is_complete = self.lot.units_left() == 0;
        let asks_for_units = self.options.units.is_none() && !self.options.unattended;
        if asks_for_units && (!is_complete || self.lot.bench_check_failed()) {
            let sample_size = self.record().sample_size();
            let number = (self.record().inspected + 1).min(sample_size);
            Ok(Some(Question::NextUnit { number, sample_size, power: self.switch_off()? }))
        } else if self.options.ask_sheet && is_complete {
            let rows = self.blank_rows.get_or_insert_with(|| self.lot.blank_rows().into());
            Ok(rows.front().cloned().map(Question::SheetRow))
        } else {
            Ok(None)
        }
    }

    /// Makes sure that a switched supply is off before the inspector is asked to touch the unit.
    fn switch_off(&mut self) -> Result<Power, StationError> {
        let power = Power::when_idle(self.station.setup.bench());
        if power == Power::Off && !self.has_switched_off {
            // A process that was killed may have left the supply on. Opening the bench ends that.
            self.station.open_bench().map_err(|unopened| StationError::Bench(unopened.into()))?;
            self.has_switched_off = true;
        }
        Ok(power)
    }

    /// Handles the inspector's request to test a unit.
    fn request_run(&mut self, purpose: Purpose, unit: Unit) -> Result<(), StationError> {
        let (problem, hint) = match (&self.state, self.queue.front()) {
            (State::Ended(reason), _) => return Err(reason.refusal().into()),
            (State::Visual { record, .. }, _) => (
                format!("the visual items of {} are still open", record.unit),
                "answer or skip them first".to_owned(),
            ),
            (State::Fitting, Some(next)) => {
                let wanted = next.unit.serial();
                let confirms = purpose == Purpose::Sample || purpose == next.purpose;
                if confirms && same_serial(unit.serial(), wanted) {
                    return self.run_queued();
                }
                (format!("that is not {wanted}"), format!("fit {wanted}"))
            }
            // No unit may be counted before the bench check that the options ask for.
            (_, Some(next)) if next.purpose == Purpose::BenchCheck => {
                let wanted = next.unit.serial();
                if purpose == Purpose::BenchCheck && same_serial(unit.serial(), wanted) {
                    return self.run_queued();
                }
                (
                    "the bench has not been checked yet".to_owned(),
                    format!("check it with the known-good unit {wanted} first"),
                )
            }
            _ => {
                let request = Request { purpose, unit };
                request.check(&self.lot)?;
                let bench_worked = self.run(&request)?.is_some_and(|it| it.bench_error.is_none());
                if bench_worked && matches!(self.state, State::Halted) {
                    self.state = State::Ready;
                }
                return Ok(());
            }
        };
        Err(InputError::new(problem).with_help(hint).into())
    }

    /// Runs the request at the front of the queue, and decides whether the queue goes on.
    fn run_queued(&mut self) -> Result<(), StationError> {
        self.state = State::Ready;
        // The unit may have been withdrawn since the inspector was asked to fit it.
        let due = self.queue.front().filter(|request| request.is_due(&self.lot));
        let Some(request) = due.cloned() else { return Ok(()) };
        let Some(record) = self.run(&request)? else { return Ok(()) };
        if self.tests_only_one_unit()
            && request.purpose == Purpose::Sample
            && let Some(next) = self.queue.iter().find(|request| request.is_due(&self.lot))
        {
            self.station.warn(Warning::FitNextUnit { serial: next.unit.serial().to_owned() });
        }
        // A stopped run stays in the queue, and is repeated if the station is reset.
        if record.verdict != Verdict::Aborted {
            self.queue.pop_front();
        }
        if record.bench_error.is_some() && matches!(self.state, State::Ready) {
            self.state = State::Halted;
        }
        Ok(())
    }

    fn tests_only_one_unit(&self) -> bool {
        self.options.unattended && !self.station.setup.is_simulated()
    }

    /// Tests the unit on the bench, and counts it. Returns `None` if the station is stopped.
    fn run(&mut self, request: &Request) -> Result<Option<Arc<Record>>, StationError> {
        let is_last_unit = self.tests_only_one_unit();
        let station = &self.station;
        if station.stop.is_stopped() {
            return Ok(None);
        }
        let serial = self.lot.spelling(request.unit.serial()).to_owned();
        let setup = request.unit.setup_in_lot(&station.setup)?;
        let is_bench_check = request.purpose == Purpose::BenchCheck;
        let pace =
            self.pace.get_or_insert(Pace { first_run_started: Instant::now(), finished_runs: 0 });
        let folder = self.lot.make_run_folder(&serial).map_err(StationError::NotStored)?;
        // If a known-good unit shows nothing, the bench is at fault and not the unit.
        let plan =
            station.plan.clone().following_good_unit(self.follows_good_unit && !is_bench_check);
        let in_lot = InLot::new(&self.lot.record().lot, is_bench_check);
        let run = RunRequest::new(setup, plan, &serial, folder.clone()).in_lot(in_lot);
        let run = UnitRun::start(station, run);
        let runner = run.runner().clone();
        let stored = run.finish().and_then(|Inspected { record, .. }| {
            self.lot.enter(&folder, &record).map_err(StationError::NotStored).map(|()| record)
        });
        if runner.left_power_on() {
            self.state = State::Ended(EndReason::PowerStuckOn);
        } else if stored.is_err() {
            self.state = State::Ended(EndReason::RunNotStored);
        } else if is_last_unit {
            self.state = State::Ended(EndReason::NobodyToChangeUnit);
        }
        let record = stored?;
        self.follows_good_unit = record.passed_camera_checks();
        pace.finished_runs += 1;

        let can_go_on = !station.stop.is_stopped() && !runner.left_power_on();
        if self.options.ask_visual && can_go_on && record.verdict.is_judged() && !is_bench_check {
            let (record, pace) = (Arc::clone(&record), *pace);
            self.state = State::Visual { record, pace, answers: Vec::new() };
        } else {
            station.emit(verdict_event(&self.lot, Arc::clone(&record), *pace));
            self.announce_decision();
        }
        Ok(Some(record))
    }

    /// Stores one answer. `cells` are its item, its result and its remark.
    fn answer(&mut self, serial: Option<&str>, cells: [&str; 3]) -> Result<(), StationError> {
        let serial = serial.map(|serial| self.inspected_serial(serial)).transpose()?;
        let mut single = Vec::new();
        // The answers to one visual question are merged, so that two findings on an item both stay.
        let answers = match &mut self.state {
            State::Visual { record, answers, .. } if serial.as_ref() == Some(&record.unit) => {
                answers
            }
            _ => &mut single,
        };
        self.lot.read_answer(answers, serial.as_deref(), cells)?;
        let answers = answers.clone();
        self.store_answers(answers.clone())?;
        if let Some(rows) = self.blank_rows.as_mut().filter(|_| serial.is_none()) {
            let [item, ..] = cells;
            rows.retain(|row| row.key != item && answers.iter().all(|it| it.item != row.key));
        }
        if let State::Visual { answers, .. } = &self.state
            && answers.iter().any(|answer| answer.item == SheetQuestion::ALL_VISUAL)
        {
            self.end_visual_question();
        }
        Ok(())
    }

    /// Returns the serial number of an inspected unit, in the letter case that the lot has stored.
    fn inspected_serial(&self, serial: &str) -> Result<String, InputError> {
        let run = self.lot.first_run(serial).filter(|run| !run.known_good);
        run.map(|run| run.serial.clone()).ok_or_else(|| {
            InputError::new(format!("`{serial}` has not been inspected in this lot"))
                .with_help("check the serial number, or inspect the unit first")
        })
    }

    fn move_on(&mut self) -> Result<(), StationError> {
        match self.state {
            State::Fitting => return self.run_queued(),
            State::Visual { .. } => self.end_visual_question(),
            State::Ready => _ = self.blank_rows.as_mut().and_then(VecDeque::pop_front),
            State::Halted | State::Ended(_) => {}
        }
        Ok(())
    }

    /// If the inspector is looking over a unit, ends that and emits the unit's verdict.
    fn end_visual_question(&mut self) {
        if let State::Visual { record, pace, .. } = &self.state {
            self.station.emit(verdict_event(&self.lot, Arc::clone(record), *pace));
            self.state = State::Ready;
            self.announce_decision();
        }
    }

    fn store_answers(&mut self, answers: Vec<Answer>) -> Result<(), StationError> {
        self.lot.answer(answers).map_err(StationError::NotStored)?;
        self.announce_decision();
        Ok(())
    }

    /// Writes the lot and its pages, and returns the report's path.
    fn store(&mut self) -> Result<PathBuf, StationError> {
        let report = self.lot.store().map_err(StationError::NotStored)?;
        self.announce_decision();
        Ok(report)
    }

    /// Emits the lot's decision if it has changed, unless a unit's verdict must come first.
    fn announce_decision(&mut self) {
        let LotRecord { verdict: decision, reason, .. } = self.lot.record();
        if *decision != self.announced && !matches!(self.state, State::Visual { .. }) {
            self.announced = *decision;
            self.station.emit(Event::LotDecided { decision: *decision, reason: reason.clone() });
        }
    }
}
