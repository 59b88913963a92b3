//! Follows a display whose place is known, and reads it whenever it has come to rest.

use std::time::Duration;

use super::frame::VideoFrame;
use super::patch::Patch;
use super::place::Place;
use super::rest::Rest;
use super::sequence::{Screen, Sequence};
use super::sighting::{Expected, Sighting, plain_characters};
use super::votes::Votes;
use crate::{Corners, Display, PhotoReading};

/// Dots that are changing can stand still for this long: on blue glass they hesitate before they rise.
const SHORTEST_REST: Duration = Duration::from_millis(150);
/// A display has certainly settled if two frames this far apart are alike, or if the video holds one
/// frame for the longer time.
const SETTLED_BETWEEN_FRAMES: Duration = Duration::from_millis(350);
const SETTLED_IN_ONE_FRAME: Duration = Duration::from_millis(950);
/// A frame that is held this long is more likely a slide than a glimpse of a change.
const SLIDE: Duration = Duration::from_millis(190);
/// A long rest is read again at this age, when more frames have been averaged.
const SECOND_READING: Duration = Duration::from_millis(1600);

pub(super) struct Follower {
    place: Place,
    /// How many plain characters the place was found by. `None` if the user gave it.
    support: Option<usize>,
    rest: Option<Rest>,
    /// How often that rest has been read, and whether the last time gave a screen.
    readings: u8,
    is_read: bool,
    read_until: Duration,
    last: Option<Sighting>,
    votes: Votes,
}

impl Follower {
    pub(super) fn at(corners: Corners, display: Display) -> Option<Self> {
        Some(Self::new(Place::new(display.layout(), corners)?, None))
    }

    /// For a display that was found in the last of these frames. It comes with the display's place
    /// in each frame, as far as it can be traced back.
    pub(super) fn found(
        reading: &PhotoReading,
        frames: &[VideoFrame],
        display: Option<Display>,
    ) -> Option<(Self, Vec<Place>)> {
        let (newest, found) = (frames.last()?, Place::of(reading)?);
        let patch = Patch::new(&newest.picture, &found);
        let back = |place: &mut Place, frame: &VideoFrame| {
            *place = patch.follow(&frame.picture, *place);
            Some(*place)
        };
        let mut places: Vec<Place> = frames.iter().rev().scan(found, back).collect();
        places.reverse();
        let mut follower = Self::new(*places.first()?, Some(plain_characters(reading)));
        follower.last = follower.sight(&Rest::new(newest, found), display);
        Some((follower, places))
    }

    /// The display is known to be here in the next frame. Kept frames can lie too far apart to follow it.
    pub(super) fn resume_at(
        &mut self,
        place: Place,
        display: Option<Display>,
        screens: &mut Sequence,
    ) {
        if !place.is_near(&self.place) {
            self.end_rest(SHORTEST_REST, display, screens);
            self.place = place;
        }
    }

    fn new(place: Place, support: Option<usize>) -> Self {
        Self {
            place,
            support,
            rest: None,
            readings: 0,
            is_read: false,
            read_until: Duration::ZERO,
            last: None,
            votes: Votes::default(),
        }
    }

    pub(super) fn is_given(&self) -> bool {
        self.support.is_none()
    }

    /// Whether a search of the newest frame shows that the display is not where it is being followed.
    pub(super) fn is_refuted_by(&self, reading: &PhotoReading) -> bool {
        // A display that is partly covered looks like a smaller one, and shows less text.
        let is_believable = reading.dots.size() == self.place.size()
            || Some(plain_characters(reading)) > self.support;
        is_believable && Place::of(reading).is_some_and(|found| !found.is_near(&self.place))
    }

    /// The end of the last frame whose screen is known.
    pub(super) fn read_until(&self) -> Duration {
        self.read_until
    }

    pub(super) fn add(
        &mut self,
        frame: &VideoFrame,
        display: Option<Display>,
        screens: &mut Sequence,
    ) {
        let swing = self.last.as_ref().and_then(|last| last.contrast).map(|it| it.swing.abs());
        let is_at_rest = self.rest.as_mut().is_some_and(|rest| {
            let place = rest.patch.follow(&frame.picture, self.place);
            self.place = place;
            rest.add(frame, &place, swing)
        });
        if !is_at_rest {
            self.end_rest(SHORTEST_REST, display, screens);
            (self.readings, self.is_read) = (0, false);
        }
        let mut rest = self.rest.take().unwrap_or_else(|| Rest::new(frame, self.place));
        let is_due = match self.readings {
            0 => has_settled(&rest),
            1 => rest.length() >= SECOND_READING && rest.averaged > 1,
            _ => false,
        };
        let old_place = self.place;
        if is_due && self.read(&rest, display, screens) {
            rest.correct(frame, &old_place, self.place);
        }
        if self.is_read {
            self.read_until = rest.until;
            screens.extend_to(rest.until);
        }
        self.rest = Some(rest);
    }

    pub(super) fn finish(&mut self, display: Option<Display>, screens: &mut Sequence) {
        // A video of a moment, such as a GIF of one frame, has no more to go by.
        let shortest = if screens.is_empty() { Duration::ZERO } else { SHORTEST_REST };
        self.end_rest(shortest, display, screens);
    }

    fn end_rest(&mut self, shortest: Duration, display: Option<Display>, screens: &mut Sequence) {
        if let Some(rest) =
            self.rest.take().filter(|it| self.readings == 0 && it.length() >= shortest)
        {
            self.read(&rest, display, screens);
        }
    }

    /// Returns whether the reading has corrected the display's place.
    fn read(&mut self, rest: &Rest, display: Option<Display>, screens: &mut Sequence) -> bool {
        self.readings += 1;
        let sighting = self.sight(rest, display).filter(|it| it.is_clean || has_settled(rest));
        let Some(mut sighting) = sighting else { return false };
        let frames = rest.averaged.into();
        let is_new = self.votes.count(&mut sighting.reading.text, &sighting.changed, frames);
        let is_slide = rest.averaged == 1 && rest.length() >= SLIDE;
        let (reading, picture) = (sighting.reading.clone(), sighting.picture.clone());
        let screen = Screen { time: rest.from, until: rest.until, reading, picture };
        screens.add(screen, is_new, has_settled(rest) || is_slide);
        (self.is_read, self.read_until) = (true, rest.until);

        let corrected = sighting.support.and_then(|_| rest.in_frame(&sighting.place, &self.place));
        if let Some(place) = corrected {
            (self.place, self.support) = (place, sighting.support);
        }
        self.last = Some(sighting);
        corrected.is_some()
    }

    fn sight(&self, rest: &Rest, display: Option<Display>) -> Option<Sighting> {
        // Little text gives a poor grid, so it takes more text than before to call the place wrong.
        let to_move = self.support.map(|support| [support.div_ceil(2), support + 1]);
        let place = rest.place_in_mean()?;
        Sighting::new(rest.mean(), &Expected { display, place, to_move, last: self.last.as_ref() })
    }
}

fn has_settled(rest: &Rest) -> bool {
    rest.newest.saturating_sub(rest.from) >= SETTLED_BETWEEN_FRAMES
        || rest.length() >= SETTLED_IN_ONE_FRAME
}
