//! Recognises characters in dots that have already been read.

use lcdrig_lcd::{CELL_WIDTH, Frame, Rom};

use super::font::Font;

/// The character in each cell of a frame, in reading order, as this ROM or another make draws it.
/// A cell that fits no glyph gives U+FFFD.
#[doc(hidden)]
pub fn characters_in(frame: &Frame, rom: &Rom) -> Vec<char> {
    let font = Font::new(rom);
    let character = |rows: &[u8; 8]| {
        let is_on = |dot: usize| rows[dot / CELL_WIDTH] & 0x10 >> (dot % CELL_WIDTH) != 0;
        let bits = std::array::from_fn(|dot| if is_on(dot) { 1.0 } else { -1.0 });
        font.best_match(&bits, |_| 0.0).character
    };
    frame.cells().iter().map(character).collect()
}
