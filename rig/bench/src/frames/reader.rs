//! One reader of a shared camera. It answers from the history if it can, and else asks the camera.

use std::sync::Arc;
use std::time::Duration;

use image::RgbImage;

use super::history::History;
use super::shared::{Access, ReaderId, Shared};
use super::watcher::FrameRequest;
use crate::{BenchError, Camera, Shot};

pub(super) struct Reader {
    shared: Arc<Shared>,
    id: ReaderId,
    /// The sequence number, in the history, of the last picture that `capture` returned. A caller
    /// that averages several pictures must not be given the same one twice.
    last_capture: Option<u64>,
}

impl Reader {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        Self { id: shared.add_reader(), shared, last_capture: None }
    }
}

impl Camera for Reader {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        let look_up = |history: &History| {
            let entry = history.captured(not_before, self.last_capture)?;
            Some((entry.sequence, entry.shot.clone()))
        };
        let turn = match self.shared.access(self.id, look_up)? {
            Access::Stored((sequence, shot)) => {
                self.last_capture = Some(sequence);
                return shot.picture();
            }
            Access::Camera(turn) => turn,
        };
        let picture = turn.call(|camera| camera.capture(not_before))?;
        let is_wanted = {
            let state = self.shared.state();
            state.has_several_readers() || state.has_watchers()
        };
        // The caller owns the picture, so sharing it takes a copy. No lock is held while copying.
        if is_wanted {
            let request = FrameRequest::Capture(not_before);
            let shot = Shot::rgb(not_before, picture.clone());
            let mut state = self.shared.state();
            state.send_to_watchers(request, &shot);
            if state.has_several_readers() {
                self.last_capture = Some(state.history.push(request, &shot).sequence);
            }
        }
        Ok(picture)
    }

    fn film(&mut self, after: Duration) -> Result<Option<Shot>, BenchError> {
        let look_up = |history: &History| {
            history.first_filmed(after).filter(|_| history.covers(after)).cloned()
        };
        let turn = match self.shared.access(self.id, look_up)? {
            Access::Stored(shot) => return Ok(Some(shot)),
            Access::Camera(turn) => turn,
        };
        let filmed = turn.call(|camera| camera.film(after))?;
        let mut state = self.shared.state();
        // A live camera cannot go back, so it may have skipped frames that another reader filmed.
        let stored = state.history.first_filmed(after).cloned();
        let Some(shot) = filmed else { return Ok(stored) };
        let request = FrameRequest::Film(after);
        state.send_to_watchers(request, &shot);
        if stored.is_none() && !state.has_several_readers() {
            // The only reader has caught up, so nobody needs the history.
            state.history.clear();
            return Ok(Some(shot));
        }
        let new = &state.history.push(request, &shot).shot;
        Ok(stored.filter(|stored| stored.time <= new.time).or_else(|| Some(new.clone())))
    }

    fn has_unknown_delay(&self) -> bool {
        self.shared.camera().as_ref().is_some_and(|camera| camera.has_unknown_delay())
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.shared.remove_reader(self.id);
    }
}
