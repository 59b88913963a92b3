//! The camera and the state that its readers share, and how readers take turns at the camera.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::history::History;
use super::watcher::{Feed, FrameRequest};
use crate::{BenchError, Camera, Shot};

pub(super) type ReaderId = u64;

/// The camera and the state that all of its readers share. Their two locks are never held together.
/// `state` is held only briefly, so a reader can take a frame from the history while another reader
/// is waiting for the camera.
pub(super) struct Shared {
    /// The camera that the readers share, or `None` once it has been closed.
    camera: Mutex<Option<Box<dyn Camera>>>,
    state: Mutex<State>,
    turn_ended: Condvar,
}

#[derive(Default)]
pub(super) struct State {
    pub history: History,
    /// Every reader, with the camera error that it has not been given yet, if there is one.
    readers: BTreeMap<ReaderId, Option<BenchError>>,
    next_reader: ReaderId,
    /// The readers that need the camera. The one at the front is using it.
    queue: VecDeque<ReaderId>,
    feeds: Vec<Feed>,
    is_closed: bool,
}

/// How a reader's request is to be met.
pub(super) enum Access<'a, T> {
    /// The history had the answer.
    Stored(T),
    /// The reader must ask the camera.
    Camera(Turn<'a>),
}

/// A reader's place in the queue for the camera. It is given up when dropped, even in a panic.
pub(super) struct Turn<'a> {
    shared: &'a Shared,
    reader: ReaderId,
}

impl Shared {
    pub(super) fn new(camera: Box<dyn Camera>) -> Self {
        Self {
            camera: Mutex::new(Some(camera)),
            state: Mutex::default(),
            turn_ended: Condvar::new(),
        }
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn camera(&self) -> MutexGuard<'_, Option<Box<dyn Camera>>> {
        self.camera.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn add_feed(&self, feed: Feed) {
        let mut state = self.state();
        state.feeds.retain(Feed::is_watched);
        if !state.is_closed {
            state.feeds.push(feed);
        }
    }

    pub(super) fn add_reader(&self) -> ReaderId {
        let mut state = self.state();
        let reader = state.next_reader;
        state.next_reader += 1;
        state.readers.insert(reader, None);
        reader
    }

    /// Removes a reader, and closes the camera if that was the last one.
    pub(super) fn remove_reader(&self, reader: ReaderId) {
        let mut state = self.state();
        state.readers.remove(&reader);
        if !state.readers.is_empty() {
            return;
        }
        state.is_closed = true;
        state.history.clear();
        let feeds = std::mem::take(&mut state.feeds);
        drop(state);
        // The camera goes first, so that the device is free by the time a watcher is told.
        *self.camera() = None;
        drop(feeds);
    }

    /// Waits until `look_up` finds the answer in the history, or the camera has failed for another
    /// reader, or it is this reader's turn at the camera.
    pub(super) fn access<T>(
        &self,
        reader: ReaderId,
        look_up: impl Fn(&History) -> Option<T>,
    ) -> Result<Access<'_, T>, BenchError> {
        // Dropping `turn` locks the state, so `turn` is declared first, to be dropped last.
        let turn = Turn { shared: self, reader };
        let mut state = self.state();
        state.queue.push_back(reader);
        loop {
            if let Some(answer) = look_up(&state.history) {
                return Ok(Access::Stored(answer));
            }
            if let Some(error) = state.readers.get_mut(&reader).and_then(Option::take) {
                return Err(error);
            }
            if state.queue.front() == Some(&reader) {
                return Ok(Access::Camera(turn));
            }
            state = self.turn_ended.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
    }
}

impl State {
    pub(super) fn has_several_readers(&self) -> bool {
        self.readers.len() > 1
    }

    pub(super) fn has_watchers(&self) -> bool {
        self.feeds.iter().any(Feed::is_watched)
    }

    pub(super) fn send_to_watchers(&self, request: FrameRequest, shot: &Shot) {
        self.feeds.iter().for_each(|feed| feed.send(request, shot));
    }
}

impl Turn<'_> {
    /// Calls the camera. An error is also stored for each of the other readers, so that they get
    /// its original cause, and do not each sit through the same time-out.
    pub(super) fn call<T>(
        &self,
        call: impl FnOnce(&mut dyn Camera) -> Result<T, BenchError>,
    ) -> Result<T, BenchError> {
        let result = match self.shared.camera().as_mut() {
            Some(camera) => call(camera.as_mut()),
            None => Err(BenchError::new("camera", "it has been closed; open the bench again")),
        };
        result.inspect_err(|error| {
            for (reader, pending) in &mut self.shared.state().readers {
                if *reader != self.reader {
                    pending.get_or_insert_with(|| error.clone());
                }
            }
        })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut state = self.shared.state();
        state.queue.retain(|reader| *reader != self.reader);
        if !state.queue.is_empty() {
            self.shared.turn_ended.notify_all();
        }
    }
}
