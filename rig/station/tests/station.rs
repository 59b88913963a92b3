//! Inspects units and lots on the simulator through the library alone, with no terminal.
#![cfg(test)]

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Barrier};
use std::thread;
use std::time::Duration;

use lcdrig_input::Source;
use lcdrig_reports::lot::{Decision, LotRecord};
use lcdrig_reports::record::DefectKind;
use lcdrig_reports::{Record, Verdict};
use lcdrig_station::{
    Command, Event, LotInspection, LotOptions, Power, Question, Setup, Station, StationError, Unit,
    UnitVerdict, Warning,
};
use tempfile::{TempDir, tempdir};

/// The smallest module, and so the fastest to simulate.
const PART: &str = "WH0802A-YGK-CT";

fn station() -> Station {
    Station::new(Setup::load(PART, "sim").unwrap(), &["cgram"]).unwrap()
}

fn listen(station: &mut Station) -> Receiver<Event> {
    let (sender, events) = mpsc::channel();
    station.set_listener(move |event| _ = sender.send(event));
    events
}

fn options(temporary: &TempDir, size: usize) -> LotOptions {
    let mut options = LotOptions::new("L", size);
    options.folder = Some(temporary.path().join("lot"));
    options
}

fn open(options: &LotOptions) -> (LotInspection, Receiver<Event>) {
    let mut station = station();
    let events = listen(&mut station);
    (LotInspection::open(station, options).unwrap(), events)
}

fn unit(serial: &str) -> Unit {
    Unit::new(serial).unwrap()
}

fn answer(serial: Option<&str>, item: &str, result: &str) -> Command {
    let serial = serial.map(str::to_owned);
    Command::Answer { serial, item: item.into(), result: result.into(), remark: String::new() }
}

/// The verdicts that were emitted since the events were last read.
fn verdicts(events: &Receiver<Event>) -> Vec<UnitVerdict> {
    let verdict = |event| match event {
        Event::Verdict { verdict, .. } => Some(verdict),
        _ => None,
    };
    events.try_iter().filter_map(verdict).collect()
}

/// `SERIAL:VERDICT` for each run of the lot, oldest first.
fn runs(lot: &LotRecord) -> String {
    Vec::from_iter(lot.runs.iter().map(|run| format!("{}:{}", run.serial, run.verdict))).join(" ")
}

#[track_caller]
fn assert_refused(result: Result<(), StationError>, words: &str) {
    let is_expected =
        matches!(&result, Err(StationError::Refused(error)) if error.to_string().contains(words));
    assert!(is_expected, "{result:?}");
}

#[test]
fn a_lot_of_good_units_is_accepted_and_its_events_come_in_order() {
    let temporary = tempdir().unwrap();
    let (mut lot, events) = open(&options(&temporary, 2));
    while let Some(question) = lot.advance().unwrap() {
        let Question::NextUnit { number, sample_size: 2, power: Power::Off, .. } = question else {
            panic!("{question:?}")
        };
        lot.execute(Command::Scan(unit(&format!("A{number}")))).unwrap();
    }
    let test_count = lot.station().plan().test_names().count();
    let result = lot.finish().unwrap();
    assert_eq!(result.record.verdict, Decision::Accept);
    assert_eq!(runs(&result.record), "A1:pass A2:pass");
    assert!(result.report.unwrap().exists());
    assert_eq!(LotRecord::read(&result.folder.join(LotRecord::FILE)).unwrap(), result.record);

    let name = |event| match event {
        Event::LotOpened(_) => "opened ",
        Event::Question(_) => "question ",
        Event::UnitStarted { .. } => "started ",
        Event::TestStarted { .. } => "(",
        Event::CameraOpened(_) => "camera",
        Event::TestFinished(_) => ") ",
        Event::Power(Power::Off) => "off ",
        Event::UnitFinished(_) => "stored ",
        Event::Verdict { verdict: UnitVerdict::Pass, .. } => "pass ",
        Event::LotDecided { decision: Decision::Accept, .. } => "accepted",
        other => panic!("{other:?}"),
    };
    let run = format!("question started (camera) {}off stored pass ", "() ".repeat(test_count - 1));
    assert_eq!(
        String::from_iter(events.try_iter().map(name)),
        format!("opened {run}{run}accepted")
    );
}

#[test]
fn a_failure_counts_after_a_good_retest_until_it_is_overruled() {
    let temporary = tempdir().unwrap();
    let (mut lot, events) = open(&options(&temporary, 1));
    lot.execute(Command::Scan(unit("A").with_fault("dead-dot:3,7"))).unwrap();
    assert!(lot.record().units[0].defects[0].is(DefectKind::DeadDot));
    assert_refused(lot.execute(Command::Scan(unit("a"))), "scanned already, and is NG");
    assert_refused(lot.execute(Command::Scan(unit("B"))), "the sample is full");
    assert_refused(lot.execute(Command::Retest(unit("B"))), "not in the sample");
    assert_refused(lot.execute(Command::CheckBench(unit("A"))), "part of the lot");
    let withdraw = Command::Withdraw { serial: "A".into(), reason: "dust".into() };
    assert_refused(lot.execute(withdraw), "has a defect");

    lot.execute(Command::Retest(unit("a"))).unwrap();
    assert_eq!(verdicts(&events), [UnitVerdict::Fail; 2]);
    assert_eq!(
        (runs(lot.record()), lot.record().verdict),
        ("A:fail A:pass".into(), Decision::Reject)
    );

    lot.execute(Command::Overrule { serial: "A".into(), reason: "dust".into() }).unwrap();
    let event = events.try_recv().unwrap();
    assert!(matches!(event, Event::LotDecided { decision: Decision::Accept, .. }), "{event:?}");
}

#[test]
fn a_list_that_is_stopped_from_another_thread_resumes_on_a_new_station() {
    let temporary = tempdir().unwrap();
    let (mut options, mut first) = (options(&temporary, 3), station());
    let list = Source::new("units.csv", "serial\nA\nB\nC\nD");
    options.units = Some(Unit::read_list(&list, first.setup()).unwrap());
    // As each run opens the camera, the listener waits for the other thread, which stops unit B.
    let (barrier, stop) = (Arc::new(Barrier::new(2)), first.stop_handle());
    let in_listener = Arc::clone(&barrier);
    let (sender, started) = mpsc::channel();
    first.set_listener(move |event| {
        if matches!(event, Event::CameraOpened(_)) {
            sender.send(()).unwrap();
            in_listener.wait();
        }
    });
    let stopper = thread::spawn(move || {
        for is_unit_b in [false, true] {
            started.recv().unwrap();
            if is_unit_b {
                stop.stop();
            }
            barrier.wait();
        }
    });
    let mut lot = LotInspection::open(first, &options).unwrap();
    assert_eq!(lot.advance().unwrap(), None);
    stopper.join().unwrap();
    #[cfg(unix)]
    assert!(matches!(LotInspection::open(station(), &options), Err(StationError::Folder(_))));
    let stopped = lot.finish().unwrap().record;
    assert_eq!((runs(&stopped), stopped.verdict), ("A:pass B:aborted".into(), Decision::Open));

    let (mut lot, events) = open(&options);
    assert_eq!(lot.advance().unwrap(), None);
    assert_eq!(verdicts(&events), [UnitVerdict::Pass; 2]);
    let resumed = lot.finish().unwrap().record;
    assert_eq!(runs(&resumed), "A:pass B:aborted B:pass C:pass");
    assert_eq!(resumed.verdict, Decision::Accept);

    options.size = 4;
    assert_refused(LotInspection::open(station(), &options).map(drop), "size is 3, not 4");
}

#[test]
fn a_stopped_station_tests_nothing_until_it_is_reset() {
    let temporary = tempdir().unwrap();
    let (mut lot, _) = open(&options(&temporary, 1));
    let stop = lot.station().stop_handle();
    stop.stop();
    lot.execute(Command::Scan(unit("A"))).unwrap();
    assert_eq!((lot.advance().unwrap(), runs(lot.record())), (None, String::new()));
    stop.reset();
    lot.execute(Command::Scan(unit("A"))).unwrap();
    assert_eq!(runs(lot.record()), "A:pass");
}

#[test]
fn a_failed_bench_check_holds_up_the_list_and_the_scans() {
    let temporary = tempdir().unwrap();
    let mut options = options(&temporary, 2);
    options.known_good = Some("G".into());
    options.units = Some(vec![unit("G").with_fault("dead-dot"), unit("A")]);
    let (mut lot, events) = open(&options);
    assert_eq!(lot.advance().unwrap(), None);
    assert!(matches!(events.try_iter().last(), Some(Event::Warning(Warning::BenchCheckNeeded))));
    assert_refused(lot.execute(Command::Scan(unit("A"))), "bench check failed");

    lot.execute(Command::CheckBench(unit("G"))).unwrap();
    lot.execute(Command::Scan(unit("A"))).unwrap();
    assert_eq!(verdicts(&events), [UnitVerdict::BenchCheckPassed, UnitVerdict::Pass]);
    lot.execute(Command::Withdraw { serial: "A".into(), reason: "wrong box".into() }).unwrap();
    assert_refused(lot.execute(Command::Scan(unit("A"))), "was withdrawn");
    assert_eq!(lot.record().inspected, 0);
}

#[test]
fn no_unit_is_counted_before_the_bench_check_that_the_options_ask_for() {
    let temporary = tempdir().unwrap();
    let mut options = options(&temporary, 2);
    options.known_good = Some("G".into());
    let (mut lot, _) = open(&options);
    for early in
        [Command::Scan(unit("A")), Command::Scan(unit("G")), Command::CheckBench(unit("H"))]
    {
        assert_refused(lot.execute(early), "has not been checked");
    }
    lot.execute(Command::CheckBench(unit("g"))).unwrap();
    assert!(matches!(lot.advance(), Ok(Some(Question::NextUnit { number: 1, .. }))));
    assert_refused(lot.execute(Command::Scan(unit("G"))), "is the known-good unit");
    assert_eq!(runs(lot.record()), "G:pass");
}

#[test]
fn the_list_goes_on_after_a_good_bench_check_without_the_known_good_unit() {
    let temporary = tempdir().unwrap();
    let mut options = options(&temporary, 1);
    options.known_good = Some("G".into());
    options.units = Some(vec![unit("G").with_fault("dead-dot"), unit("H"), unit("A")]);
    let (mut lot, _) = open(&options);
    assert_eq!(lot.advance().unwrap(), None);
    lot.execute(Command::CheckBench(unit("H"))).unwrap();
    assert_eq!(lot.advance().unwrap(), None);
    assert_eq!(runs(lot.record()), "G:fail H:pass A:pass");
}

#[test]
fn a_queued_retest_is_dropped_when_its_unit_is_withdrawn() {
    let temporary = tempdir().unwrap();
    let mut options = options(&temporary, 2);
    let (mut lot, _) = open(&options);
    lot.execute(Command::Scan(unit("A"))).unwrap();
    lot.finish().unwrap();

    options.retests = vec!["A".into()];
    let (mut lot, _) = open(&options);
    lot.execute(Command::Withdraw { serial: "A".into(), reason: "wrong box".into() }).unwrap();
    assert!(matches!(lot.advance(), Ok(Some(Question::NextUnit { number: 1, .. }))));
    assert_eq!(runs(lot.record()), "A:pass");
}

#[test]
fn a_failure_that_was_not_fully_stored_cannot_be_scanned_away() {
    let temporary = tempdir().unwrap();
    let (options, mut first) = (options(&temporary, 1), station());
    // A folder in the place of the run's feedback sheet makes that one file fail, after the record.
    let folder = temporary.path().join("lot");
    first.set_listener(move |event| {
        if matches!(event, Event::Power(_)) {
            let entries = std::fs::read_dir(&folder).unwrap().map(|it| it.unwrap().path());
            for run in entries.filter(|path| path.join("record.json").exists()) {
                std::fs::create_dir(run.join("feedback.html")).unwrap();
            }
        }
    });
    let mut lot = LotInspection::open(first, &options).unwrap();
    let result = lot.execute(Command::Scan(unit("A").with_fault("dead-dot")));
    assert!(matches!(result, Err(StationError::NotStored(_))), "{result:?}");
    assert_refused(lot.execute(Command::Scan(unit("A"))), "could not be stored");
    assert_eq!(lot.advance().unwrap(), None);
    drop(lot);

    assert_eq!(open(&options).0.record().verdict, Decision::Reject);
}

#[test]
fn a_verdict_waits_for_the_visual_items_and_the_sheet_is_asked_last() {
    let temporary = tempdir().unwrap();
    let mut options = options(&temporary, 1);
    (options.ask_visual, options.ask_sheet) = (true, true);
    let (mut lot, events) = open(&options);
    lot.execute(Command::Scan(unit("A"))).unwrap();
    assert!(matches!(lot.advance(), Ok(Some(Question::VisualItems { has_answers: false, .. }))));
    assert_refused(lot.execute(Command::Retest(unit("A"))), "visual items of A");
    assert_refused(lot.execute(answer(Some("Z"), "item 06", "ng")), "`Z` has not been inspected");
    lot.execute(answer(Some("a"), "item 06", "ng")).unwrap();
    assert!(matches!(lot.advance(), Ok(Some(Question::VisualItems { has_answers: true, .. }))));
    assert_eq!(verdicts(&events), []);
    lot.execute(answer(Some("A"), "visual", "pass")).unwrap();
    assert_eq!(verdicts(&events), [UnitVerdict::Fail]);

    let mut asked = Vec::new();
    while let Some(question) = lot.advance().unwrap() {
        let Question::SheetRow(row) = question else { panic!("{question:?}") };
        assert!(!asked.contains(&row.key), "{} is asked twice", row.key);
        let is_answered = row.key == "pcb-size";
        let reply = if is_answered { answer(None, &row.key, "pass") } else { Command::Continue };
        lot.execute(reply).unwrap();
        asked.push(row.key);
    }
    let items = Vec::from_iter(lot.record().answers.iter().map(|answer| answer.item.as_str()));
    assert_eq!(items, ["item 06", "visual", "pcb-size"]);
}

#[test]
fn a_watcher_sees_the_frames_of_a_run_and_changes_no_result() {
    let (temporary, mut watched) = (tempdir().unwrap(), station());
    let (sender, watchers) = mpsc::channel();
    watched.set_listener(move |event| {
        if let Event::CameraOpened(feed) = event {
            sender.send(feed.watch(1000)).unwrap();
        }
    });
    let viewer = thread::spawn(move || {
        let (mut watcher, mut pictures) = (watchers.recv().unwrap(), Vec::new());
        loop {
            match watcher.next_frame(Duration::from_secs(60)) {
                Ok(frame) => pictures.push(frame.shot.picture().unwrap()),
                Err(RecvTimeoutError::Disconnected) => return pictures,
                Err(RecvTimeoutError::Timeout) => panic!("the run never closed the camera"),
            }
        }
    });
    let seen = watched.inspect_unit(&unit("A"), temporary.path()).unwrap();
    let pictures = viewer.join().unwrap();
    assert!(pictures.len() >= seen.record.tests.len(), "{} frames", pictures.len());
    assert!(pictures.iter().any(|picture| *picture != pictures[0]));

    let unseen = station().inspect_unit(&unit("A"), temporary.path()).unwrap();
    assert_eq!((seen.record.verdict, &seen.record.tests), (Verdict::Pass, &unseen.record.tests));
    assert_eq!(Record::read(&seen.folder.join("record.json")).unwrap().unit, "A");
}

#[cfg(unix)]
mod hand_switched_supply {
    use std::fs;
    use std::sync::Mutex;

    use lcdrig_station::{Operator, SupplyRequest};
    use serialport::{SerialPort, TTYPort};

    use super::*;

    /// Confirms every request at once, and keeps a list of them.
    #[derive(Default)]
    struct WillingOperator(Mutex<Vec<SupplyRequest>>);

    impl Operator for WillingOperator {
        fn confirm(&self, request: SupplyRequest) -> bool {
            self.0.lock().unwrap().push(request);
            true
        }
    }

    /// A station on a real serial bench. The ports must stay open for as long as it is used.
    fn real_station(temporary: &TempDir) -> (Station, Arc<WillingOperator>, [TTYPort; 2]) {
        // The link is write-only, so nothing has to answer at the far end of the port.
        let (far_end, port) = TTYPort::pair().unwrap();
        let link = format!("kind = 'serial'\nreads = false\nport = '{}'", port.name().unwrap());
        let steps = "{ power = 'nominal' }, { init = true }, { write = 'A', at = [0, 0] }, \
                     { expect = 'readback', cells = 'written' }";
        let [bench, suite] = ["bench.toml", "suite.toml"].map(|name| temporary.path().join(name));
        fs::write(&bench, format!("[link]\n{link}\n[supply]\nkind = 'operator'")).unwrap();
        fs::write(&suite, format!("[[test]]\nname = 't'\nsteps = [{steps}]")).unwrap();
        let setup = Setup::load("WH2004AR-TMI-JT", bench).unwrap();
        let (mut station, operator) =
            (Station::new(setup, &[suite]).unwrap(), Arc::new(WillingOperator::default()));
        station.set_operator(Arc::clone(&operator) as _);
        (station, operator, [far_end, port])
    }

    #[test]
    fn an_unattended_real_bench_tests_one_unit_however_many_are_scanned() {
        let temporary = tempdir().unwrap();
        let (station, _, _ports) = real_station(&temporary);
        let mut options = options(&temporary, 2);
        (options.units, options.unattended) = (Some(vec![unit("A"), unit("B")]), true);
        let mut lot = LotInspection::open(station, &options).unwrap();
        lot.execute(Command::Scan(unit("A"))).unwrap();
        assert_refused(lot.execute(Command::Scan(unit("B"))), "only one unit");
        assert_eq!((lot.advance().unwrap(), lot.record().runs.len()), (None, 1));
    }

    #[test]
    fn a_real_bench_asks_for_the_listed_unit_and_has_the_operator_switch_the_supply() {
        let temporary = tempdir().unwrap();
        let (mut station, operator, _ports) = real_station(&temporary);
        let events = listen(&mut station);
        let mut options = options(&temporary, 1);
        options.units = Some(vec![unit("A")]);
        let mut lot = LotInspection::open(station, &options).unwrap();

        let question = lot.advance().unwrap();
        assert!(matches!(
            question,
            Some(Question::FitUnit { power: Power::SwitchedByOperator, .. })
        ));
        assert_refused(lot.execute(Command::Scan(unit("B"))), "that is not A");
        assert_eq!(*operator.0.lock().unwrap(), []);
        lot.execute(Command::Scan(unit("a"))).unwrap();
        assert_eq!(verdicts(&events), [UnitVerdict::PartlyChecked]);
        let requests = operator.0.lock().unwrap();
        assert!(
            matches!(requests[..], [SupplyRequest::SwitchOn { .. }, .., SupplyRequest::SwitchOff]),
            "{requests:?}"
        );
    }
}
