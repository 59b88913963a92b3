//! Tracks a display that has been found, and reads it whenever its dots have stopped changing.

use std::time::Duration;

use super::frame::VideoFrame;
use super::observation::{Expected, MoveThresholds, Observation, clear_characters};
use super::placement::Placement;
use super::registration::Template;
use super::sequence::{Screen, Sequence};
use super::still::StillPeriod;
use super::votes::Votes;
use crate::{Corners, Display, PhotoReading};

/// The shortest still period that is read. A shorter one may be only a pause in a change, because
/// dots on blue glass stay almost unchanged for a while before they turn on.
const MIN_STILL_TIME: Duration = Duration::from_millis(150);
/// A display has certainly settled if two frames this far apart are alike.
const SETTLED_BETWEEN_FRAMES: Duration = Duration::from_millis(350);
/// A display has certainly settled if the video shows a single frame for this long.
const SETTLED_IN_ONE_FRAME: Duration = Duration::from_millis(950);
/// A single frame that is held this long is more likely a slide of a slide show than a glimpse of a
/// change.
const MIN_SLIDE_TIME: Duration = Duration::from_millis(190);
/// A still period is read again when it is this long, because more frames have been averaged by
/// then.
const SECOND_READING_TIME: Duration = Duration::from_millis(1600);

/// The state of tracking one display.
pub(super) struct Tracker {
    /// Where the display is in the newest frame.
    placement: Placement,
    /// How many clear characters the search saw when it set the placement. `None` if the caller
    /// gave the corners.
    support: Option<usize>,
    /// The current still period.
    still: Option<StillPeriod>,
    /// How many times the current still period has been read.
    readings: u8,
    /// Whether the current still period has given a screen.
    is_read: bool,
    /// The end of the last frame whose screen is known.
    read_until: Duration,
    /// The newest observation that was believed.
    last: Option<Observation>,
    votes: Votes,
}

impl Tracker {
    /// A tracker for a display whose corners the caller gave.
    pub(super) fn at(corners: Corners, display: Display) -> Option<Self> {
        Some(Self::new(Placement::new(display.layout(), corners)?, None))
    }

    /// A tracker for a display that was found in the last of these frames. Also returns the
    /// display's placement in each frame, as far as it can be traced back.
    pub(super) fn found(
        reading: &PhotoReading,
        frames: &[VideoFrame],
        display: Option<Display>,
    ) -> Option<(Self, Vec<Placement>)> {
        let (newest, found) = (frames.last()?, Placement::of(reading)?);
        let template = Template::new(&newest.picture, &found);
        let back = |placement: &mut Placement, frame: &VideoFrame| {
            *placement = template.track(&frame.picture, *placement);
            Some(*placement)
        };
        let mut placements: Vec<Placement> = frames.iter().rev().scan(found, back).collect();
        placements.reverse();
        let mut tracker = Self::new(*placements.first()?, Some(clear_characters(reading)));
        tracker.last = tracker.observe(&StillPeriod::new(newest, found), display);
        Some((tracker, placements))
    }

    /// Moves the tracker to the display's known placement in the next frame. Kept frames can lie
    /// too far apart for tracking alone.
    pub(super) fn resume_at(
        &mut self,
        placement: Placement,
        display: Option<Display>,
        screens: &mut Sequence,
    ) {
        if !placement.is_near(&self.placement) {
            self.end_still(MIN_STILL_TIME, display, screens);
            self.placement = placement;
        }
    }

    fn new(placement: Placement, support: Option<usize>) -> Self {
        Self {
            placement,
            support,
            still: None,
            readings: 0,
            is_read: false,
            read_until: Duration::ZERO,
            last: None,
            votes: Votes::default(),
        }
    }

    /// Whether the caller gave the corners, in which case no search may move them.
    pub(super) fn is_given(&self) -> bool {
        self.support.is_none()
    }

    /// Whether a search of the newest frame shows that the display is not where it is being
    /// tracked.
    pub(super) fn is_refuted_by(&self, reading: &PhotoReading) -> bool {
        // A display that is partly covered looks like a smaller one, and shows less text.
        let is_believable = reading.dots.size() == self.placement.size()
            || Some(clear_characters(reading)) > self.support;
        is_believable && Placement::of(reading).is_some_and(|found| !found.is_near(&self.placement))
    }

    /// The end of the last frame whose screen is known.
    pub(super) fn read_until(&self) -> Duration {
        self.read_until
    }

    /// Tracks the display into the next frame, and adds a screen to `screens` if one has settled.
    pub(super) fn add(
        &mut self,
        frame: &VideoFrame,
        display: Option<Display>,
        screens: &mut Sequence,
    ) {
        let swing = self.last.as_ref().and_then(|last| last.contrast).map(|it| it.swing.abs());
        let is_still = self.still.as_mut().is_some_and(|still| {
            let placement = still.template.track(&frame.picture, self.placement);
            self.placement = placement;
            still.add(frame, &placement, swing)
        });
        if !is_still {
            self.end_still(MIN_STILL_TIME, display, screens);
            (self.readings, self.is_read) = (0, false);
        }
        let mut still =
            self.still.take().unwrap_or_else(|| StillPeriod::new(frame, self.placement));
        let is_due = match self.readings {
            0 => has_settled(&still),
            1 => still.length() >= SECOND_READING_TIME && still.averaged > 1,
            _ => false,
        };
        let old_placement = self.placement;
        if is_due && self.read(&still, display, screens) {
            still.correct(frame, &old_placement, self.placement);
        }
        if self.is_read {
            self.read_until = still.until;
            screens.extend_to(still.until);
        }
        self.still = Some(still);
    }

    pub(super) fn finish(&mut self, display: Option<Display>, screens: &mut Sequence) {
        // A very short video, such as a GIF of one frame, is read although nothing shows that it
        // has settled.
        let shortest = if screens.is_empty() { Duration::ZERO } else { MIN_STILL_TIME };
        self.end_still(shortest, display, screens);
    }

    /// Ends the current still period, and reads it if it is unread and lasted at least `shortest`.
    fn end_still(&mut self, shortest: Duration, display: Option<Display>, screens: &mut Sequence) {
        if let Some(still) =
            self.still.take().filter(|it| self.readings == 0 && it.length() >= shortest)
        {
            self.read(&still, display, screens);
        }
    }

    /// Reads a still period, and adds its screen. Returns whether the reading also corrected the
    /// placement.
    fn read(
        &mut self,
        still: &StillPeriod,
        display: Option<Display>,
        screens: &mut Sequence,
    ) -> bool {
        self.readings += 1;
        let observation =
            self.observe(still, display).filter(|it| it.is_complete || has_settled(still));
        let Some(mut observation) = observation else { return false };
        let frames = still.averaged.into();
        let is_new = self.votes.count(&mut observation.reading.text, &observation.changed, frames);
        let is_slide = still.averaged == 1 && still.length() >= MIN_SLIDE_TIME;
        let (reading, picture) = (observation.reading.clone(), observation.picture.clone());
        let screen = Screen { time: still.from, until: still.until, reading, picture };
        screens.add(screen, is_new, has_settled(still) || is_slide);
        (self.is_read, self.read_until) = (true, still.until);

        let corrected = observation
            .support
            .and_then(|_| still.in_frame(&observation.placement, &self.placement));
        if let Some(placement) = corrected {
            (self.placement, self.support) = (placement, observation.support);
        }
        self.last = Some(observation);
        corrected.is_some()
    }

    /// Reads the average of a still period.
    fn observe(&self, still: &StillPeriod, display: Option<Display>) -> Option<Observation> {
        // Little text gives a poor grid, so moving the display far takes more text than it was
        // found by.
        let move_thresholds = self.support.map(|support| MoveThresholds {
            to_refine: support.div_ceil(2),
            to_replace: support + 1,
        });
        let placement = still.placement_in_mean()?;
        Observation::new(
            still.mean(),
            &Expected { display, placement, move_thresholds, last: self.last.as_ref() },
        )
    }
}

fn has_settled(still: &StillPeriod) -> bool {
    still.newest.saturating_sub(still.from) >= SETTLED_BETWEEN_FRAMES
        || still.length() >= SETTLED_IN_ONE_FRAME
}
