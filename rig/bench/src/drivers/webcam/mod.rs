//! A V4L2 webcam, through nokhwa.
//!
//! nokhwa's calls have no time-out, so they run on a separate thread. If the camera stalls, that
//! thread is abandoned.

mod controls;
mod stream;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use image::RgbImage;

use self::stream::Stream;
use super::{Opened, Problem};
use crate::file::camera::Webcam;
use crate::{BenchError, Camera, Shot};

/// How long a webcam may take to start. A USB camera needs a second or two.
const START_TIMEOUT: Duration = Duration::from_secs(10);
const FRAME_TIMEOUT: Duration = Duration::from_secs(3);

type Request = Box<dyn FnOnce(&mut Stream) + Send>;

struct WebcamThread {
    name: String,
    /// The zero of the bench's clock.
    opened: Instant,
    /// Sends requests to the camera's thread. It is `None` once a request has failed and the thread
    /// has been abandoned.
    requests: Option<Sender<Request>>,
    /// Nothing is sent on this channel. It disconnects when the thread has closed the camera.
    closed: Receiver<()>,
}

pub(crate) fn open(
    settings: &Webcam,
    opened: Instant,
    warnings: &mut Vec<String>,
) -> Opened<Box<dyn Camera>> {
    let (name, settings) = (settings.device.display().to_string(), settings.clone());
    let ((requests, requested), (alive, closed)) = (mpsc::channel::<Request>(), mpsc::channel());
    let (report, reported) = mpsc::channel();
    thread::spawn(move || match Stream::start(&settings) {
        Err(problem) => _ = report.send(Err(problem)),
        Ok((mut stream, description)) => {
            let _ = report.send(Ok(description));
            requested.iter().for_each(|request| request(&mut stream));
            drop((stream, alive));
        }
    });
    let description = await_thread(&name, &reported, START_TIMEOUT)?;
    warnings.extend(description.warnings);
    let camera = WebcamThread { name, opened, requests: Some(requests), closed };
    Ok((Box::new(camera), description.about))
}

impl WebcamThread {
    /// Runs `request` on the camera's thread. `due` is the soonest that it can finish, on the
    /// bench's clock, and the time-out counts from then.
    fn ask<T: Send + 'static>(
        &mut self,
        due: Duration,
        request: impl FnOnce(&mut Stream) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, BenchError> {
        // After a time-out the thread is stuck, and later requests would only wait as long again.
        let requests =
            self.requests.take().ok_or_else(|| failure(format!("{} has failed", self.name)))?;
        let (deliver, answers) = mpsc::channel();
        let _ = requests.send(Box::new(move |stream| _ = deliver.send(request(stream))));
        let timeout = due.saturating_sub(self.opened.elapsed()) + FRAME_TIMEOUT;
        let answer = await_thread(&self.name, &answers, timeout)?;
        self.requests = Some(requests);
        Ok(answer)
    }
}

impl Camera for WebcamThread {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        let opened = self.opened;
        self.ask(not_before, move |stream| stream.picture(opened + not_before))
    }

    fn film(&mut self, after: Duration) -> Result<Option<Shot>, BenchError> {
        let opened = self.opened;
        self.ask(after, move |stream| stream.shot(opened, after))
    }
}

impl Drop for WebcamThread {
    /// Waits for the thread to close the camera, so that it can be opened again at once.
    fn drop(&mut self) {
        if self.requests.take().is_some() {
            let _ = self.closed.recv_timeout(FRAME_TIMEOUT);
        }
    }
}

fn await_thread<T>(
    name: &str,
    results: &Receiver<Result<T, Problem>>,
    timeout: Duration,
) -> Result<T, BenchError> {
    let problem = match results.recv_timeout(timeout) {
        Ok(result) => return result.map_err(failure),
        Err(RecvTimeoutError::Timeout) => "sends no pictures",
        Err(RecvTimeoutError::Disconnected) => "has crashed its driver",
    };
    Err(failure(format!("{name} {problem}; unplug it, and plug it in again without a hub")))
}

fn failure(problem: Problem) -> BenchError {
    BenchError::new("camera", problem)
}
