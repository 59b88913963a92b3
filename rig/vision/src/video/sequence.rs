//! Turns readings into a list of screens, with no repeats, no half-changed screens and no cursor.

use std::collections::VecDeque;
use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::CELL_HEIGHT;

use crate::PhotoReading;

/// A blinking cursor shows for 0.41 s at the usual clock, and for 0.54 s at the slowest.
const LONGEST_BLINK: Duration = Duration::from_millis(800);
/// The cursor fills seven or eight rows of five dots. No character has nearly as many.
const BLOCK_DOTS: u32 = 31;

/// What a display showed for a while.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Screen {
    /// When it had settled, counted from the video's start.
    pub time: Duration,
    /// When it was last seen.
    pub until: Duration,
    /// Its text and its dots.
    pub reading: PhotoReading,
    /// What was read: the mean of some frames, cut down to the display and its surroundings.
    pub picture: RgbImage,
}

struct Entry {
    screen: Screen,
    /// Whether it stood too long to be a stage of a change.
    is_certain: bool,
}

/// A screen is judged by those before and after it, so two are held back.
#[derive(Default)]
pub(super) struct Sequence {
    ready: VecDeque<Screen>,
    previous: Option<Screen>,
    current: Option<Entry>,
}

impl Sequence {
    /// Unless it `is_new`, this is a further reading of the current screen, and a better one.
    pub(super) fn add(&mut self, screen: Screen, is_new: bool, is_certain: bool) {
        match &mut self.current {
            Some(current) if !is_new || current.screen.reading.text == screen.reading.text => {
                // Two short rests with the same text are no passing stage either.
                current.is_certain = true;
                current.screen = Screen { time: current.screen.time, ..screen };
            }
            _ => {
                self.close_current(Some(&screen));
                self.current = Some(Entry { screen, is_certain });
            }
        }
    }

    /// The current screen is still there at this time.
    pub(super) fn extend_to(&mut self, time: Duration) {
        self.current.iter_mut().for_each(|current| current.screen.until = time);
    }

    pub(super) fn finish(&mut self) {
        self.close_current(None);
        self.ready.extend(self.previous.take());
    }

    pub(super) fn is_empty(&self) -> bool {
        self.previous.is_none() && self.current.is_none()
    }

    pub(super) fn next_screen(&mut self) -> Option<Screen> {
        self.ready.pop_front()
    }

    fn close_current(&mut self, next: Option<&Screen>) {
        let Some(Entry { screen, is_certain }) = self.current.take() else { return };
        let neighbours: Vec<&Screen> = self.previous.iter().chain(next).collect();
        if is_cursor(&screen, &neighbours) || !is_certain && is_stage(&screen, &neighbours) {
            return;
        }
        match &mut self.previous {
            Some(previous) if previous.reading.text == screen.reading.text => {
                previous.until = screen.until;
            }
            previous => self.ready.extend(previous.replace(screen)),
        }
    }
}

fn characters(screen: &Screen) -> Vec<char> {
    screen.reading.text.iter().flat_map(|row| row.chars()).collect()
}

/// Whether it has nothing of its own, as when some cells have changed before the others.
fn is_stage(screen: &Screen, neighbours: &[&Screen]) -> bool {
    let [before, after] = neighbours else { return false };
    let (before, now, after) = (characters(before), characters(screen), characters(after));
    let cells = || now.iter().zip(before.iter().zip(&after));
    let mut changes = cells().filter(|(now, (before, _))| now != before);
    // Text that is typed gains one character at a time.
    let is_typed =
        changes.next().is_some_and(|(_, (&before, _))| before == ' ') && changes.next().is_none();
    !is_typed && cells().all(|(now, (before, after))| [&' ', before, after].contains(&now))
}

/// Whether it is a neighbour's text, but for one block that shows only briefly.
fn is_cursor(screen: &Screen, neighbours: &[&Screen]) -> bool {
    let is_block = |screen: &Screen, cell: usize| {
        let dots = |rows: &[u8; CELL_HEIGHT]| rows.iter().map(|row| row.count_ones()).sum::<u32>();
        screen.reading.dots.cells().get(cell).is_some_and(|rows| dots(rows) >= BLOCK_DOTS)
    };
    let now = characters(screen);
    let only_difference = |neighbour: &&Screen| {
        let theirs = characters(neighbour);
        let mut cells = (0..now.len()).filter(|&cell| now.get(cell) != theirs.get(cell));
        cells.next().filter(|_| cells.next().is_none())
    };
    screen.until.saturating_sub(screen.time) < LONGEST_BLINK
        && neighbours.iter().filter_map(only_difference).any(|cell| {
            // A bar that grows has a block before the new one, or keeps the new one.
            is_block(screen, cell)
                && !is_block(screen, cell.wrapping_sub(1))
                && !neighbours.iter().any(|neighbour| is_block(neighbour, cell))
        })
}
