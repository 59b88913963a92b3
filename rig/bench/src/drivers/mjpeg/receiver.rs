//! A camera whose frames come as a stream of JPEGs. A background thread receives them.

use std::io::{ErrorKind, Read};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use image::RgbImage;

use super::backlog::Backlog;
use super::splitter::Splitter;
use crate::drivers::Opened;
use crate::{BenchError, Camera, Shot};

/// How long a frame may be overdue.
const FRAME_TIMEOUT: Duration = Duration::from_secs(3);
/// This many broken frames in a row are skipped, because a lossy network breaks one now and then.
const MAX_BROKEN_FRAMES: usize = 10;
/// The smallest step of time. Adding it to a time turns "after" into "at or after".
const TICK: Duration = Duration::from_nanos(1);

/// The connection or program that sends the frames. Dropping it must stop the stream, so that the
/// receiving thread ends.
pub(super) trait Producer: Send + 'static {
    /// How long the first frame may take to arrive.
    const START_TIMEOUT: Duration;

    /// The producer's name for messages and records. It must not contain a password.
    fn name(&self) -> String;

    /// Further details, or advice, for the error message when the frames have stopped.
    fn advice(&mut self) -> String;
}

#[derive(Default)]
struct Received {
    backlog: Backlog,
    /// Why the stream has ended, once it has.
    end: Option<String>,
}

#[derive(Default)]
struct Shared {
    received: Mutex<Received>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Received> {
        self.received.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Receiver<S> {
    producer: S,
    shared: Arc<Shared>,
    /// The zero of the bench's clock.
    opened: Instant,
    timeout: Duration,
}

/// Starts to receive `bytes`, and waits for the first good frame.
pub(super) fn open<S: Producer>(
    producer: S,
    bytes: impl Read + Send + 'static,
    opened: Instant,
) -> Opened<Box<dyn Camera>> {
    let shared = Arc::new(Shared::default());
    let mut camera =
        Receiver { producer, shared: shared.clone(), opened, timeout: S::START_TIMEOUT };
    thread::spawn(move || receive(Splitter::new(bytes), &shared, opened));
    let (width, height) = camera.capture(Duration::ZERO)?.dimensions();
    camera.timeout = FRAME_TIMEOUT;
    let about = format!("{}, {width}x{height} MJPEG", camera.producer.name());
    Ok((Box::new(camera), about))
}

fn receive(mut splitter: Splitter<impl Read>, shared: &Shared, opened: Instant) {
    loop {
        let (frame, arrival) = (splitter.next_frame(), opened.elapsed());
        let mut received = shared.lock();
        if received.end.is_some() {
            return;
        }
        match frame {
            Ok(Some(jpeg)) => received.end = received.backlog.add(arrival, jpeg).err(),
            Ok(None) => received.backlog.has_invalid_data = true,
            Err(error) if error.kind() != ErrorKind::UnexpectedEof => {
                received.end = Some(format!("has broken off ({error})"));
            }
            Err(_) if received.backlog.has_invalid_data => {
                received.end = Some("has ended after data that is not a JPEG frame".to_owned());
            }
            Err(_) => received.end = Some("has ended".to_owned()),
        }
        shared.changed.notify_all();
        if received.end.is_some() {
            return;
        }
    }
}

impl<S: Producer> Receiver<S> {
    /// Applies `decode` to each frame from the time `earliest` on, and returns its first success.
    fn first_good<T>(
        &mut self,
        mut earliest: Duration,
        decode: impl Fn(Shot) -> Result<T, String>,
    ) -> Result<T, BenchError> {
        let asked = self.opened.elapsed();
        let due = earliest.max(asked);
        let mut broken = 0;
        let problem = loop {
            let shot = match self.wait_for(earliest, asked, due) {
                Ok(shot) => shot,
                Err(problem) => break problem,
            };
            earliest = shot.time + TICK;
            match decode(shot) {
                Ok(decoded) => return Ok(decoded),
                Err(_) if broken < MAX_BROKEN_FRAMES => broken += 1,
                Err(problem) => break format!("sends broken frames ({})", problem.trim()),
            }
        };
        // A message that has a semicolon already ends in advice, so no more is added.
        let advice = if problem.contains("; ") {
            String::new()
        } else {
            format!("; {}", self.producer.advice())
        };
        Err(BenchError::new("camera", format!("{} {problem}{advice}", self.producer.name())))
    }

    /// Waits for a frame whose time is `earliest` or later. `asked` is when the caller asked for
    /// it, and `due` is the soonest that it could arrive. The wait times out if the stream falls
    /// silent, or if the frame is long overdue.
    fn wait_for(&self, earliest: Duration, asked: Duration, due: Duration) -> Result<Shot, String> {
        let mut received = self.shared.lock();
        loop {
            let Received { backlog, end } = &*received;
            if let Some(shot) = backlog.first_from(earliest) {
                return Ok(shot);
            }
            if let Some(end) = end {
                return Err(end.clone());
            }
            let now = self.opened.elapsed();
            let deadline = backlog.last_arrival.clamp(asked, due) + self.timeout;
            if now >= deadline {
                let seconds = self.timeout.as_secs();
                return Err(if backlog.has_invalid_data {
                    format!("has sent data but no whole JPEG frame for {seconds} s")
                } else if now.saturating_sub(backlog.last_arrival) < self.timeout / 2 {
                    format!("is over {seconds} s behind; lower its resolution or its frame rate")
                } else {
                    format!("has sent no new frame for {seconds} s")
                });
            }
            let woken = self.shared.changed.wait_timeout(received, deadline - now);
            received = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl<S: Producer> Camera for Receiver<S> {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        self.first_good(not_before, |shot| shot.decoded())
    }

    fn film(&mut self, after: Duration) -> Result<Option<Shot>, BenchError> {
        self.first_good(after.saturating_add(TICK), |shot| shot.verify().map(|()| Some(shot)))
    }

    fn has_unknown_delay(&self) -> bool {
        true
    }
}

impl<S> Drop for Receiver<S> {
    fn drop(&mut self) {
        self.shared.lock().end = Some("has been closed".to_owned());
    }
}
