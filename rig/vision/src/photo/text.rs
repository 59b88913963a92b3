//! From dots to characters.

use std::collections::BTreeSet;

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Rom, Size};

use super::cyrillic::{alphabets, is_cyrillic};
use super::font::{Font, Leans};

/// In dots that are plainly wrong: the most that a cell may differ from a glyph that it plainly shows.
const PLAIN: f32 = 2.0;
/// A module of unknown make is taken to have a Cyrillic ROM if it plainly shows this many different
/// letters that can only be Cyrillic.
const FEWEST_CYRILLIC: usize = 3;
/// A speck or a streak can look like a full stop or a dash, but not like a glyph that has this many
/// dots, or dots in this many rows.
const FEWEST_TELLING_DOTS: usize = 8;
const FEWEST_TELLING_ROWS: usize = 4;

/// Matches each cell's levels against the glyphs that it could show.
pub(super) struct Reader {
    size: Size,
    font: Font,
    /// Only where the module's ROM is unknown.
    cyrillic_font: Option<Font>,
}

impl Reader {
    pub(super) fn new(size: Size, rom: Option<&Rom>) -> Self {
        let cyrillic = Rom::all().iter().find(|other| rom.is_none() && other.encode('я').is_some());
        let font = Font::new(rom.unwrap_or(Rom::generic()));
        Self { size, font, cyrillic_font: cyrillic.map(Font::new) }
    }

    /// A string for each row.
    pub(super) fn text(&self, levels: &[f32]) -> Vec<String> {
        let cells = self.leans(levels);
        let (font, matches) = self.matches(&cells);
        let characters: Vec<char> = matches.iter().map(|&(_, character)| character).collect();
        let alphabets = alphabets(&characters, self.size.columns(), &font.twins);
        let in_its_word = |((leans, character), alphabet)| match alphabet {
            Some(alphabet) if !font.twins.is_empty() => font.letter(leans, alphabet),
            _ => character,
        };
        let characters: Vec<char> =
            cells.iter().zip(characters).zip(alphabets).map(in_its_word).collect();
        characters.chunks(self.size.columns()).map(String::from_iter).collect()
    }

    /// The dots that fit no glyph, as a share of the driven ones.
    pub(super) fn strangeness(&self, levels: &[f32]) -> f32 {
        let driven = levels.iter().filter(|&&level| level > 0.5).count().max(1);
        total_cost(&self.matches(&self.leans(levels)).1) / driven as f32
    }

    /// For each cell, whether it plainly shows a glyph that nothing else would draw.
    pub(super) fn shows_glyphs(&self, levels: &[f32]) -> Vec<bool> {
        let cells = self.leans(levels);
        let shows_glyph = |(leans, (cost, _)): (&Leans, (f32, char))| {
            let is_on = |lean: &f32| *lean > 0.0;
            let dots = leans.iter().copied().filter(is_on).count();
            let rows = leans.chunks(CELL_WIDTH).filter(|row| row.iter().any(is_on)).count();
            cost <= PLAIN && (dots >= FEWEST_TELLING_DOTS || rows >= FEWEST_TELLING_ROWS)
        };
        cells.iter().zip(self.matches(&cells).1).map(shows_glyph).collect()
    }

    /// The font that suits the cells, and each cell's cost and likeliest character in it.
    fn matches(&self, cells: &[Leans]) -> (&Font, Vec<(f32, char)>) {
        let in_font = |font: &Font| -> Vec<(f32, char)> {
            cells.iter().map(|leans| font.likeliest(leans, |_| 0.0)).collect()
        };
        let usual = in_font(&self.font);
        let strange = usual.iter().filter(|(cost, _)| *cost > PLAIN).count();
        let Some(font) = self.cyrillic_font.as_ref().filter(|_| strange >= FEWEST_CYRILLIC) else {
            return (&self.font, usual);
        };
        let cyrillic = in_font(font);
        let plain = cyrillic.iter().filter(|(cost, it)| *cost <= PLAIN && is_cyrillic(*it));
        let letters: BTreeSet<char> = plain.map(|&(_, letter)| letter).collect();
        if letters.len() >= FEWEST_CYRILLIC && total_cost(&cyrillic) < total_cost(&usual) {
            (font, cyrillic)
        } else {
            (&self.font, usual)
        }
    }

    /// For each cell, in reading order.
    fn leans(&self, levels: &[f32]) -> Vec<Leans> {
        let columns = self.size.columns();
        let of_cell = |cell: usize| {
            let (top, left) = (cell / columns * CELL_HEIGHT, cell % columns * CELL_WIDTH);
            std::array::from_fn(|index| {
                let dot = Dot { row: top + index / CELL_WIDTH, col: left + index % CELL_WIDTH };
                self.size.index(dot).map_or(0.0, |index| 2.0 * levels[index] - 1.0)
            })
        };
        (0..columns * self.size.rows()).map(of_cell).collect()
    }
}

fn total_cost(matches: &[(f32, char)]) -> f32 {
    matches.iter().map(|(cost, _)| cost).sum()
}
