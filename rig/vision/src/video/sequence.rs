//! Turns readings into a list of screens, leaving out repeats, half-drawn screens and a blinking
//! cursor.

use std::collections::VecDeque;
use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::CELL_HEIGHT;

use crate::PhotoReading;

/// The longest that a screen may last and still be one phase of a blinking cursor. A phase is 0.41
/// s at the controller's usual clock, and 0.54 s at its slowest.
const MAX_BLINK_TIME: Duration = Duration::from_millis(800);
/// A cell with this many dots on is the block cursor, which fills seven or eight rows of five. No
/// character has nearly as many.
const BLOCK_DOTS: u32 = 31;

/// One screen of text that a display showed in a video.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Screen {
    /// When the screen had settled, counted from the video's start.
    pub time: Duration,
    /// When the screen was last seen.
    pub until: Duration,
    /// The screen's text and dots.
    pub reading: PhotoReading,
    /// The picture that was read: the average of some frames, cropped to the display and its
    /// surroundings.
    pub picture: RgbImage,
}

struct Entry {
    screen: Screen,
    /// Whether the screen lasted too long to be an intermediate stage of a change.
    is_certain: bool,
}

/// The screens so far. Each is judged by those before and after it, so the last two are held back.
#[derive(Default)]
pub(super) struct Sequence {
    ready: VecDeque<Screen>,
    previous: Option<Screen>,
    current: Option<Entry>,
}

impl Sequence {
    /// Adds a reading. Unless it `is_new`, it is a further and better reading of the current
    /// screen, and replaces that.
    pub(super) fn add(&mut self, screen: Screen, is_new: bool, is_certain: bool) {
        match &mut self.current {
            Some(current) if !is_new || current.screen.reading.text == screen.reading.text => {
                // Text that is read twice is not an intermediate stage, however short each still
                // period was.
                current.is_certain = true;
                current.screen = Screen { time: current.screen.time, ..screen };
            }
            _ => {
                self.close_current(Some(&screen));
                self.current = Some(Entry { screen, is_certain });
            }
        }
    }

    /// Records that the current screen is still shown at `time`.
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

    /// Keeps or drops the current screen, now that the `next` one is known.
    fn close_current(&mut self, next: Option<&Screen>) {
        let Some(Entry { screen, is_certain }) = self.current.take() else { return };
        let neighbours: Vec<&Screen> = self.previous.iter().chain(next).collect();
        if is_cursor(&screen, &neighbours) || !is_certain && is_intermediate(&screen, &neighbours) {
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

/// Whether a screen is only a stage between its two neighbours: each cell is blank, or as in one of
/// them. That happens when some cells change before the others.
fn is_intermediate(screen: &Screen, neighbours: &[&Screen]) -> bool {
    let [before, after] = neighbours else { return false };
    let (before, now, after) = (characters(before), characters(screen), characters(after));
    let cells = || now.iter().zip(before.iter().zip(&after));
    let mut changes = cells().filter(|(now, (before, _))| now != before);
    // Text that is typed gains one character at a time, and each step is a real screen.
    let is_typed =
        changes.next().is_some_and(|(_, (&before, _))| before == ' ') && changes.next().is_none();
    !is_typed && cells().all(|(now, (before, after))| [&' ', before, after].contains(&now))
}

/// Whether a screen is brief, and differs from a neighbour only by one block.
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
    screen.until.saturating_sub(screen.time) < MAX_BLINK_TIME
        && neighbours.iter().filter_map(only_difference).any(|cell| {
            // A progress bar is no cursor: it has a block before the new one, or keeps the new one.
            is_block(screen, cell)
                && !is_block(screen, cell.wrapping_sub(1))
                && !neighbours.iter().any(|neighbour| is_block(neighbour, cell))
        })
}
