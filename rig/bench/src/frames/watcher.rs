//! A bounded queue of frames, from a shared camera to one passive watcher.
//!
//! A standard channel does not fit, because a full one blocks the sender or drops the newest item.

use std::collections::VecDeque;
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use crate::Shot;

/// The call to the [`Camera`](crate::Camera) that produced a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameRequest {
    /// A call to `capture`, with its `not_before` time.
    Capture(Duration),
    /// A call to `film`, with its `after` time.
    Film(Duration),
}

/// A frame that a [`FrameWatcher`] received.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// The frame as the camera delivered it. A camera gives no time for a captured picture, so
    /// that picture is stamped with the time that was asked for.
    pub shot: Shot,
    /// What the camera was asked for.
    pub request: FrameRequest,
    /// How many frames were dropped just before this one, because the watcher's queue was full.
    pub missed: u64,
}

/// Receives the frames of a [`FrameSource`](crate::FrameSource), without ever calling the camera.
///
/// A watcher does not move a simulated clock, make a reader wait, or keep the camera open.
pub struct FrameWatcher {
    channel: Arc<Channel>,
}

impl FrameWatcher {
    /// Returns the oldest queued frame, and waits up to `timeout` of real time if there is none.
    ///
    /// The error is `Disconnected` once the camera has been closed and the queue is empty.
    pub fn next_frame(&mut self, timeout: Duration) -> Result<Frame, RecvTimeoutError> {
        let is_idle = |queue: &mut Queue| queue.frames.is_empty() && !queue.is_closed;
        let woken = self.channel.changed.wait_timeout_while(self.channel.lock(), timeout, is_idle);
        let (mut queue, _) = woken.unwrap_or_else(PoisonError::into_inner);
        match queue.frames.pop_front() {
            Some((request, shot)) => {
                Ok(Frame { shot, request, missed: std::mem::take(&mut queue.missed) })
            }
            None if queue.is_closed => Err(RecvTimeoutError::Disconnected),
            None => Err(RecvTimeoutError::Timeout),
        }
    }
}

/// The sending end of a watcher's queue. Dropping it tells the watcher that the camera is closed.
pub(super) struct Feed {
    channel: Weak<Channel>,
    capacity: usize,
}

impl Feed {
    /// Whether the watcher still exists.
    pub(super) fn is_watched(&self) -> bool {
        self.channel.strong_count() > 0
    }

    /// Queues a frame, and drops the oldest one if the queue is full.
    pub(super) fn send(&self, request: FrameRequest, shot: &Shot) {
        let Some(channel) = self.channel.upgrade() else { return };
        let mut queue = channel.lock();
        if queue.frames.len() >= self.capacity {
            queue.frames.pop_front();
            queue.missed += 1;
        }
        queue.frames.push_back((request, shot.clone()));
        channel.changed.notify_one();
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        if let Some(channel) = self.channel.upgrade() {
            channel.lock().is_closed = true;
            channel.changed.notify_one();
        }
    }
}

/// Makes both ends of a queue that holds up to `capacity` frames, and at least one.
pub(super) fn channel(capacity: usize) -> (Feed, FrameWatcher) {
    let channel = Arc::new(Channel::default());
    let feed = Feed { channel: Arc::downgrade(&channel), capacity: capacity.max(1) };
    (feed, FrameWatcher { channel })
}

#[derive(Default)]
struct Channel {
    queue: Mutex<Queue>,
    changed: Condvar,
}

impl Channel {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
struct Queue {
    frames: VecDeque<(FrameRequest, Shot)>,
    /// The number of frames dropped since the watcher last took one.
    missed: u64,
    is_closed: bool,
}
