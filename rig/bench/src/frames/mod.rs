//! Shares one camera between several readers, and copies its frames to passive watchers.

mod history;
mod reader;
mod shared;
#[cfg(test)]
mod tests;
mod watcher;

use std::sync::Arc;

use self::reader::Reader;
use self::shared::Shared;
pub use self::watcher::{Frame, FrameRequest, FrameWatcher};
use crate::Camera;

/// One camera, shared between threads. Clones refer to the same camera.
///
/// A [reader](Self::reader) asks for frames, as a test run does. A [watcher](Self::watch) only
/// receives the frames that readers have asked for, as a live view or a recorder does.
///
/// The camera is closed when its last reader is dropped, even if sources or watchers remain.
/// [`Bench::share_camera`](crate::Bench::share_camera) leaves a reader in the bench, so dropping
/// the bench releases the device.
#[derive(Clone)]
pub struct FrameSource {
    shared: Arc<Shared>,
}

impl FrameSource {
    /// Takes over a camera.
    pub fn new(camera: Box<dyn Camera>) -> Self {
        Self { shared: Arc::new(Shared::new(camera)) }
    }

    /// Adds a reader, which can stand in for the camera, as in [`Bench::camera`](crate::Bench).
    ///
    /// The calls of a single reader go straight to the camera. Several readers must use the same
    /// [`Clock`](crate::Clock), and they share frames as follows:
    ///
    /// - Readers that ask for the same moment get the same frame, which is taken once.
    /// - The last 256 frames are kept, up to 128 MiB. A reader that falls behind by less than that
    ///   misses no frame that another reader has filmed.
    /// - [`Camera::capture`] may return a picture that was taken for another reader and a later
    ///   time, but never gives one reader the same picture twice.
    /// - Readers take turns at the camera, in the order in which they asked.
    /// - A camera error is returned to every reader once, when it next needs a new frame.
    ///
    /// If the camera has already been closed, the new reader returns only errors.
    pub fn reader(&self) -> Box<dyn Camera> {
        Box::new(Reader::new(self.shared.clone()))
    }

    /// Adds a watcher, which receives every frame that the camera delivers from now on.
    ///
    /// Up to `capacity` frames (at least one) wait for the watcher. When more arrive, the oldest
    /// are dropped and counted in [`Frame::missed`]. A live view would use 1, to get the newest
    /// frame.
    pub fn watch(&self, capacity: usize) -> FrameWatcher {
        let (feed, watcher) = watcher::channel(capacity);
        self.shared.add_feed(feed);
        watcher
    }
}
