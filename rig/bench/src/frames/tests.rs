use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Barrier, Mutex};
use std::thread;
use std::time::Duration;

use image::RgbImage;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::FrameRequest::{Capture, Film};
use super::history::{History, MAX_BYTES, MAX_FRAMES};
use super::*;
use crate::drivers::clock::VideoClock;
use crate::drivers::product::NoBus;
use crate::{Bench, BenchError, Pixels, Shot};

const PERIOD_MS: u64 = 10;
/// The longest that a test waits for another thread. Only a test that is about to fail waits so
/// long.
const TIMEOUT: Duration = Duration::from_secs(20);

fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// The calls that a camera has received. The camera holds one reference until it is closed.
type CallLog = Arc<Mutex<Vec<FrameRequest>>>;

/// A camera that takes a frame every 10 ms. Each picture holds the number of the call that took it.
#[derive(Default)]
struct FakeCamera {
    calls: CallLog,
    /// A buffered camera can return old frames, as a stream does. Otherwise it only moves forward.
    is_buffered: bool,
    newest_ms: u64,
    /// The numbers of the calls that fail, counted from 1.
    failing_calls: Vec<usize>,
    /// This runs at the start of each call.
    on_call: Option<Box<dyn FnMut() + Send>>,
}

impl FakeCamera {
    fn share(self) -> (FrameSource, CallLog) {
        let calls = self.calls.clone();
        (FrameSource::new(Box::new(self)), calls)
    }

    fn take(&mut self, request: FrameRequest) -> Result<Shot, BenchError> {
        self.on_call.iter_mut().for_each(|hook| hook());
        let mut calls = self.calls.lock().unwrap();
        calls.push(request);
        if self.failing_calls.contains(&calls.len()) {
            return Err(BenchError::new("camera", format!("call {} failed", calls.len())));
        }
        let (Capture(time) | Film(time)) = request;
        let after =
            (time.as_millis() as u64).max(if self.is_buffered { 0 } else { self.newest_ms });
        self.newest_ms = (after + 1).next_multiple_of(PERIOD_MS);
        let picture = RgbImage::from_raw(1, 1, calls.len().to_le_bytes()[..3].to_vec()).unwrap();
        Ok(Shot::rgb(ms(self.newest_ms), picture))
    }
}

impl Camera for FakeCamera {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        self.take(Capture(not_before))?.picture()
    }

    fn film(&mut self, after: Duration) -> Result<Option<Shot>, BenchError> {
        self.take(Film(after)).map(Some)
    }

    fn has_unknown_delay(&self) -> bool {
        self.is_buffered
    }
}

fn call_number(picture: &RgbImage) -> usize {
    picture.iter().rev().fold(0, |number, byte| number << 8 | usize::from(*byte))
}

/// What a request returned.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Answer {
    call: usize,
    /// Only a filmed frame has a time.
    time: Option<Duration>,
}

fn ask(camera: &mut dyn Camera, request: FrameRequest) -> Result<Answer, String> {
    let answer = match request {
        Capture(time) => camera.capture(time).map(|picture| (picture, None)),
        Film(time) => (camera.film(time).map(Option::unwrap))
            .map(|shot| (shot.picture().unwrap(), Some(shot.time))),
    };
    let (picture, time) = answer.map_err(|error| error.to_string())?;
    Ok(Answer { call: call_number(&picture), time })
}

/// Films `count` consecutive frames.
fn film(camera: &mut dyn Camera, mut after: Duration, count: usize) -> Vec<Answer> {
    let next = |_| ask(camera, Film(after)).inspect(|it| after = it.time.unwrap()).unwrap();
    (0..count).map(next).collect()
}

fn drain(watcher: &mut FrameWatcher) -> Vec<Frame> {
    std::iter::from_fn(|| watcher.next_frame(Duration::ZERO).ok()).collect()
}

#[test]
fn readers_on_eight_threads_get_the_same_frames_which_are_taken_once() {
    let (source, calls) = FakeCamera::default().share();
    let (mut watcher, start) = (source.watch(1000), Barrier::new(8));
    let results = thread::scope(|scope| {
        let threads = [(); 8].map(|()| source.reader()).map(|mut reader| {
            let start = &start;
            scope.spawn(move || {
                start.wait();
                (film(&mut *reader, ms(0), 200), ask(&mut *reader, Capture(ms(5000))))
            })
        });
        threads.map(|thread| thread.join().unwrap())
    });
    assert!(results.iter().all(|result| *result == results[0]));
    assert_eq!((calls.lock().unwrap().len(), drain(&mut watcher).len()), (201, 201));
}

#[test]
fn a_reader_that_is_behind_gets_every_frame_even_after_the_other_has_gone() {
    let (source, _) = FakeCamera::default().share();
    let (mut ahead, mut behind) = (source.reader(), source.reader());
    let filmed = film(&mut *ahead, ms(100), 50);
    drop(ahead);
    let caught_up = film(&mut *behind, ms(0), 60);
    assert_eq!(caught_up[..50], filmed);
    assert!(caught_up.iter().map(|answer| answer.call).eq(1..=60));
    assert!(source.shared.state().history.first_filmed(ms(0)).is_none());
}

#[test]
fn a_buffered_camera_is_asked_for_frames_that_no_reader_has_filmed() {
    let (source, _) = FakeCamera { is_buffered: true, ..FakeCamera::default() }.share();
    let (mut ahead, mut behind) = (source.reader(), source.reader());
    film(&mut *ahead, ms(100), 5);
    let times = film(&mut *behind, ms(0), 20).into_iter().map(|answer| answer.time.unwrap());
    assert!(times.eq((1..=20).map(|frame| ms(frame * PERIOD_MS))));
}

#[test]
fn a_captured_picture_is_shared_but_is_never_too_early_or_repeated() {
    let (source, _) = FakeCamera::default().share();
    let mut readers = [source.reader(), source.reader()];
    for (reader, time, call) in [(0, 50, 1), (1, 50, 1), (1, 50, 2), (0, 40, 2), (0, 51, 3)] {
        assert_eq!(ask(&mut *readers[reader], Capture(ms(time))).unwrap().call, call);
    }
    assert_eq!(ask(&mut *readers[1], Capture(ms(52))).unwrap().call, 4);
}

#[test]
fn the_history_is_bounded_in_frames_and_in_bytes() {
    for (bytes, kept) in [(1, MAX_FRAMES as u64), (MAX_BYTES / 4, 4), (MAX_BYTES + 1, 1)] {
        let (mut history, mut shot) =
            (History::default(), Shot::yuyv(ms(0), (1, 1), vec![0; bytes]));
        for frame in 1..=1000 {
            shot.time = ms(frame);
            history.push(Film(ms(frame - 1)), &shot);
        }
        assert_eq!(history.first_filmed(ms(0)).unwrap().time, ms(1001 - kept));
    }
}

#[test]
fn a_camera_error_reaches_each_reader_once_after_the_frames_before_it() {
    let (source, calls) = FakeCamera { failing_calls: vec![4], ..FakeCamera::default() }.share();
    let mut readers = [(); 3].map(|()| source.reader());
    for reader in &mut readers {
        film(&mut **reader, ms(0), 3);
        assert_eq!(ask(&mut **reader, Film(ms(30))).unwrap_err(), "camera: call 4 failed");
    }
    assert_eq!(calls.lock().unwrap().len(), 4);
    for reader in &mut readers {
        assert_eq!(ask(&mut **reader, Film(ms(30))).unwrap().call, 5);
    }
}

#[test]
fn a_reader_that_waits_for_the_camera_does_not_hold_up_stored_frames_or_watchers() {
    let ((entered, has_entered), (proceed, may_proceed)) = (mpsc::channel(), mpsc::channel());
    let hook = move || {
        entered.send(()).unwrap();
        may_proceed.recv_timeout(TIMEOUT).unwrap()
    };
    let (source, _) = FakeCamera { on_call: Some(Box::new(hook)), ..FakeCamera::default() }.share();
    let (mut ahead, mut behind) = (source.reader(), source.reader());
    let filming = thread::spawn(move || film(&mut *ahead, ms(0), 2));
    proceed.send(()).unwrap();
    (0..2).for_each(|_| has_entered.recv_timeout(TIMEOUT).unwrap());
    // The first reader is now inside the camera, waiting for the second frame.
    assert_eq!(ask(&mut *behind, Film(ms(0))).unwrap().call, 1);
    let mut watcher = source.watch(1);
    assert_eq!(watcher.next_frame(ms(1)).unwrap_err(), RecvTimeoutError::Timeout);
    proceed.send(()).unwrap();
    assert_eq!(watcher.next_frame(TIMEOUT).unwrap().shot.time, ms(20));
    filming.join().unwrap();
}

#[test]
fn a_panic_in_the_camera_does_not_block_the_other_readers() {
    let mut is_first_call = true;
    let hook = move || assert!(!std::mem::take(&mut is_first_call), "the driver has a bug");
    let (source, _) = FakeCamera { on_call: Some(Box::new(hook)), ..FakeCamera::default() }.share();
    let (mut first, mut second) = (source.reader(), source.reader());
    assert!(thread::spawn(move || first.capture(ms(0))).join().is_err());
    assert!(second.capture(ms(0)).is_ok());
}

#[test]
fn a_slow_watcher_keeps_the_newest_frames_and_is_told_how_many_it_missed() {
    let (source, _) = FakeCamera::default().share();
    let (mut reader, mut watcher) = (source.reader(), source.watch(3));
    film(&mut *reader, ms(0), 10);
    let frames = drain(&mut watcher).into_iter().map(|frame| (frame.shot.time, frame.missed));
    assert_eq!(Vec::from_iter(frames), [(ms(80), 7), (ms(90), 0), (ms(100), 0)]);
}

#[test]
fn a_watcher_on_another_thread_accounts_for_every_frame() {
    let (source, _) = FakeCamera::default().share();
    let (mut reader, mut watcher) = (source.reader(), source.watch(2));
    let watching = thread::spawn(move || {
        let mut count = 0;
        while let Ok(frame) = watcher.next_frame(Duration::MAX) {
            count += frame.missed + 1;
            assert_eq!(frame.shot.time, ms(count * PERIOD_MS));
        }
        count
    });
    film(&mut *reader, ms(0), 5000);
    drop(reader);
    assert_eq!(watching.join().unwrap(), 5000);
}

#[test]
fn a_watcher_shares_the_bytes_of_a_filmed_frame_with_the_reader() {
    let (source, _) = FakeCamera::default().share();
    let (mut reader, mut watcher) = (source.reader(), source.watch(1));
    let shots = [reader.film(ms(0)).unwrap().unwrap(), drain(&mut watcher).remove(0).shot];
    let [Pixels::Rgb(read), Pixels::Rgb(watched)] =
        shots.each_ref().map(|it| it.pixels(1).unwrap())
    else {
        panic!("the frame is not RGB")
    };
    assert!(std::ptr::eq(read, watched));
}

#[test]
fn the_last_reader_closes_the_camera_although_the_source_and_a_watcher_remain() {
    let (source, calls) = FakeCamera::default().share();
    let (mut first, second, mut watcher) = (source.reader(), source.reader(), source.watch(5));
    drop(second);
    first.capture(ms(7)).unwrap();
    drop(first);
    assert_eq!(Arc::strong_count(&calls), 1);
    assert_eq!(watcher.next_frame(TIMEOUT).unwrap().request, Capture(ms(7)));
    for mut watcher in [watcher, source.watch(1)] {
        assert_eq!(watcher.next_frame(TIMEOUT).unwrap_err(), RecvTimeoutError::Disconnected);
    }
    assert!(ask(&mut *source.reader(), Film(ms(0))).unwrap_err().contains("closed"));
}

#[test]
fn dropping_a_bench_closes_its_shared_camera() {
    let clock = || Box::new(VideoClock::default());
    let mut bench = Bench::new(Box::new(NoBus(clock())), clock());
    assert!(bench.share_camera().is_none());
    let calls = CallLog::default();
    bench.camera = Some(Box::new(FakeCamera { calls: calls.clone(), ..FakeCamera::default() }));
    let source = bench.share_camera().unwrap();
    let mut watcher = source.watch(1);
    bench.camera.as_mut().unwrap().capture(ms(0)).unwrap();
    drop(bench);
    assert_eq!((Arc::strong_count(&calls), drain(&mut watcher).len()), (1, 1));
}

fn any_request() -> impl Strategy<Value = FrameRequest> {
    let time = || (0..300_u64).prop_map(ms);
    prop_oneof![time().prop_map(Capture), time().prop_map(Film)]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_single_reader_behaves_exactly_like_the_camera(
        requests in prop::collection::vec(any_request(), 0..60),
        failing_calls in prop::collection::vec(1..60_usize, 0..4),
        is_buffered: bool,
        is_watched: bool,
    ) {
        let camera = || {
            FakeCamera { is_buffered, failing_calls: failing_calls.clone(), ..Default::default() }
        };
        let (mut direct, (source, calls)) = (camera(), camera().share());
        let (mut reader, watcher) = (source.reader(), is_watched.then(|| source.watch(60)));
        let mut delivered = Vec::new();
        for &request in &requests {
            let expected = ask(&mut direct, request);
            prop_assert_eq!(&ask(&mut *reader, request), &expected);
            delivered.extend(expected.map(|answer| (request, answer.call)));
        }
        prop_assert_eq!(&*calls.lock().unwrap(), &requests);
        prop_assert_eq!(reader.has_unknown_delay(), is_buffered);
        prop_assert!(source.shared.state().history.captured(ms(0), None).is_none());
        if let Some(mut watcher) = watcher {
            let summary = |it: Frame| (it.request, call_number(&it.shot.picture().unwrap()));
            prop_assert!(drain(&mut watcher).into_iter().map(summary).eq(delivered));
        }
    }

    #[test]
    fn interleaved_readers_agree_and_skip_no_filmed_frame(
        requests in prop::collection::vec((0..3_usize, any_request()), 0..80),
        is_buffered: bool,
    ) {
        let (source, calls) = FakeCamera { is_buffered, ..FakeCamera::default() }.share();
        let (mut readers, mut watcher) = ([(); 3].map(|()| source.reader()), source.watch(80));
        let (mut filmed, mut last_capture) = (Vec::<(Duration, Answer)>::new(), [0; 3]);
        for (reader, request) in requests {
            let calls_before = calls.lock().unwrap().len();
            let answer = ask(&mut *readers[reader], request).unwrap();
            let calls = calls.lock().unwrap();
            match request {
                Capture(not_before) => {
                    let taken_for = calls[answer.call - 1];
                    prop_assert!(matches!(taken_for, Capture(time) if time >= not_before));
                    prop_assert!(answer.call > last_capture[reader]);
                    last_capture[reader] = answer.call;
                }
                Film(after) => {
                    prop_assert!(answer.time > Some(after));
                    for (earlier_after, earlier) in &filmed {
                        prop_assert!(earlier.time <= Some(after) || earlier.time >= answer.time);
                        if *earlier_after == after {
                            prop_assert_eq!((*earlier, calls_before), (answer, calls.len()));
                        }
                    }
                    filmed.push((after, answer));
                }
            }
        }
        let watched = drain(&mut watcher).into_iter().map(|frame| frame.request);
        prop_assert_eq!(&Vec::from_iter(watched), &*calls.lock().unwrap());
    }
}
