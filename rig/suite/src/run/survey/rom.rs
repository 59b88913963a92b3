//! Compares the glyphs that a module showed with every known character ROM.

use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::{Frame, Rom};

/// The known ROM that is nearest to a module's.
#[derive(Clone, Copy, Debug)]
pub struct RomMatch {
    /// The nearest ROM.
    pub rom: &'static Rom,
    /// How many of the module's glyphs differ from that ROM's.
    pub differing_glyphs: usize,
}

/// A picture in which the first cells show these codes, in reading order.
pub(super) struct Page {
    pub codes: Vec<u8>,
    pub seen: Frame,
}

/// `working` marks the dots that turn on and off. The others say nothing about the ROM.
pub(super) fn nearest(pages: &[Page], working: &Frame) -> Option<RomMatch> {
    let differs = |rom: &Rom, page: &Page, cell: Cell, code: u8| {
        let glyph = rom.glyph(code);
        let is_on = |dot: lcdrig_lcd::Dot| glyph.rows()[dot.in_cell().row] & dot.glyph_bit() != 0;
        !glyph.is_doubtful()
            && cell.dots().any(|dot| working.get(dot) && page.seen.get(dot) != is_on(dot))
    };
    let compare = |rom: &'static Rom| {
        let in_page = |page: &Page| {
            let cells = working.size().cells().zip(&page.codes);
            cells.filter(|&(cell, &code)| differs(rom, page, cell, code)).count()
        };
        RomMatch { rom, differing_glyphs: pages.iter().map(in_page).sum() }
    };
    Rom::all().iter().map(compare).min_by_key(|found| found.differing_glyphs)
}
