//! Turns the levels of a display's dots into text, by matching each cell against a font.
//!
//! A match's *cost* is about the number of dots that clearly differ from the glyph.

use std::collections::BTreeSet;

use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::{CELL_WIDTH, Rom, Size};

use super::cyrillic::{alphabets, is_cyrillic};
use super::font::{Font, GlyphMatch, SoftBits};

/// A match with no higher cost than this is a clear one.
const MAX_CLEAR_COST: f32 = 2.0;
/// A module of unknown make is taken to have a Cyrillic ROM if it clearly shows this many different
/// letters that can only be Cyrillic.
const MIN_CYRILLIC_LETTERS: usize = 3;
/// A glyph with this many dots is distinctive. A speck or a streak can look like a full stop or a
/// dash, but not like such a glyph.
const MIN_DISTINCTIVE_DOTS: usize = 8;
/// A glyph with dots in this many rows is distinctive, however few dots it has.
const MIN_DISTINCTIVE_ROWS: usize = 4;

/// Matches each cell's levels against the glyphs that it could show.
pub(super) struct TextRecogniser {
    size: Size,
    font: Font,
    /// A second font to try, if the module's ROM is unknown.
    cyrillic_font: Option<Font>,
}

impl TextRecogniser {
    pub(super) fn new(size: Size, rom: Option<&Rom>) -> Self {
        let cyrillic = Rom::all().iter().find(|other| rom.is_none() && other.encode('я').is_some());
        let font = Font::new(rom.unwrap_or(Rom::generic()));
        Self { size, font, cyrillic_font: cyrillic.map(Font::new) }
    }

    /// The text, as one string for each row.
    pub(super) fn text(&self, levels: &[f32]) -> Vec<String> {
        let cells = self.cells(levels);
        let (font, matches) = self.matches(&cells);
        let characters: Vec<char> = matches.iter().map(|found| found.character).collect();
        let alphabets = alphabets(&characters, self.size.columns(), &font.homoglyphs);
        let in_its_word = |((bits, character), alphabet)| match alphabet {
            Some(alphabet) if !font.homoglyphs.is_empty() => font.letter(bits, alphabet),
            _ => character,
        };
        let characters: Vec<char> =
            cells.iter().zip(characters).zip(alphabets).map(in_its_word).collect();
        characters.chunks(self.size.columns()).map(String::from_iter).collect()
    }

    /// How unlike text the dots are: the total cost of the best matches, divided by the number of
    /// driven dots.
    pub(super) fn mismatch(&self, levels: &[f32]) -> f32 {
        let driven = levels.iter().filter(|&&level| level > 0.5).count().max(1);
        total_cost(&self.matches(&self.cells(levels)).1) / driven as f32
    }

    /// For each cell, whether it clearly shows a distinctive glyph.
    pub(super) fn shows_glyphs(&self, levels: &[f32]) -> Vec<bool> {
        let cells = self.cells(levels);
        let shows_glyph = |(bits, GlyphMatch { cost, .. }): (&SoftBits, GlyphMatch)| {
            let is_on = |bit: &f32| *bit > 0.0;
            let dots = bits.iter().copied().filter(is_on).count();
            let rows = bits.chunks(CELL_WIDTH).filter(|row| row.iter().any(is_on)).count();
            cost <= MAX_CLEAR_COST && (dots >= MIN_DISTINCTIVE_DOTS || rows >= MIN_DISTINCTIVE_ROWS)
        };
        cells.iter().zip(self.matches(&cells).1).map(shows_glyph).collect()
    }

    /// The font that suits the cells best, and each cell's best match in that font.
    fn matches(&self, cells: &[SoftBits]) -> (&Font, Vec<GlyphMatch>) {
        let in_font = |font: &Font| -> Vec<GlyphMatch> {
            cells.iter().map(|bits| font.best_match(bits, |_| 0.0)).collect()
        };
        let usual = in_font(&self.font);
        let unmatched = usual.iter().filter(|found| found.cost > MAX_CLEAR_COST).count();
        let Some(font) = self.cyrillic_font.as_ref().filter(|_| unmatched >= MIN_CYRILLIC_LETTERS)
        else {
            return (&self.font, usual);
        };
        let cyrillic = in_font(font);
        let clear = cyrillic
            .iter()
            .filter(|found| found.cost <= MAX_CLEAR_COST && is_cyrillic(found.character));
        let letters: BTreeSet<char> = clear.map(|found| found.character).collect();
        if letters.len() >= MIN_CYRILLIC_LETTERS && total_cost(&cyrillic) < total_cost(&usual) {
            (font, cyrillic)
        } else {
            (&self.font, usual)
        }
    }

    /// Splits the display's levels into cells, in reading order.
    fn cells(&self, levels: &[f32]) -> Vec<SoftBits> {
        let of_cell = |cell: Cell| {
            let mut bits: SoftBits = std::array::from_fn(|_| 0.0);
            cell.dots().for_each(|dot| {
                if let Some(index) = self.size.index(dot) {
                    bits[dot.index_in_cell()] = 2.0 * levels[index] - 1.0;
                }
            });
            bits
        };
        self.size.cells().map(of_cell).collect()
    }
}

fn total_cost(matches: &[GlyphMatch]) -> f32 {
    matches.iter().map(|found| found.cost).sum()
}
