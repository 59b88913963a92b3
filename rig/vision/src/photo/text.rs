//! From dots to characters.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Rom, Size};

/// Costs, in dots that are plainly wrong.
const NOT_ASCII: f32 = 0.8;
const OTHER_MAKE: f32 = 0.4;
/// Few ROMs draw ASCII down to the cursor's row.
const LOW: f32 = 0.8;
const CURSOR: f32 = 1.0;
const UNRECOGNISABLE: f32 = 4.5;

struct Candidate {
    character: char,
    rows: [u8; CELL_HEIGHT],
    cost: f32,
}

/// Matches each cell's levels against the glyphs that it could show.
pub(super) struct Reader {
    size: Size,
    candidates: Vec<Candidate>,
}

impl Reader {
    pub(super) fn new(size: Size, rom: &Rom) -> Self {
        Self { size, candidates: candidates(rom) }
    }

    /// A string for each row.
    pub(super) fn text(&self, levels: &[f32]) -> Vec<String> {
        let characters: Vec<char> = self.matches(levels).map(|(_, character)| character).collect();
        characters.chunks(self.size.columns()).map(String::from_iter).collect()
    }

    /// The dots that fit no glyph, as a share of the driven ones.
    pub(super) fn strangeness(&self, levels: &[f32]) -> f32 {
        let driven = levels.iter().filter(|&&level| level > 0.5).count().max(1);
        self.matches(levels).map(|(cost, _)| cost).sum::<f32>() / driven as f32
    }

    /// Each cell's likeliest character and its cost, in reading order.
    fn matches(&self, levels: &[f32]) -> impl Iterator<Item = (f32, char)> {
        let columns = self.size.columns();
        (0..columns * self.size.rows()).map(move |cell| {
            let (top, left) = (cell / columns * CELL_HEIGHT, cell % columns * CELL_WIDTH);
            let leans: [f32; CELL_WIDTH * CELL_HEIGHT] = std::array::from_fn(|index| {
                let dot = Dot { row: top + index / CELL_WIDTH, col: left + index % CELL_WIDTH };
                self.size.index(dot).map_or(0.0, |index| 2.0 * levels[index] - 1.0)
            });
            let costs =
                self.candidates.iter().map(|glyph| (glyph.mismatch(&leans), glyph.character));
            costs.fold((UNRECOGNISABLE, char::REPLACEMENT_CHARACTER), |best, other| {
                if other.0 < best.0 { other } else { best }
            })
        })
    }
}

impl Candidate {
    /// `leans` goes from -1 for a dot that is plainly off to 1 for one that is plainly on.
    fn mismatch(&self, leans: &[f32]) -> f32 {
        let against = leans.iter().enumerate().map(|(index, &lean)| {
            let on = self.rows[index / CELL_WIDTH] & 0x10 >> (index % CELL_WIDTH) != 0;
            (if on { -lean } else { lean }).clamp(0.0, 1.0)
        });
        self.cost + against.sum::<f32>()
    }
}

/// The ROM's glyphs, and ASCII as other makes draw it, each with and without the cursor.
fn candidates(rom: &Rom) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for other in Rom::all() {
        for glyph in (0x10..=0xFF).map(|code| other.glyph(code)) {
            let Some(character) = glyph.character() else { continue };
            let cost = match (other.name() == rom.name(), character.is_ascii()) {
                (true, true) => 0.0,
                (true, false) => NOT_ASCII,
                (false, true) => OTHER_MAKE,
                (false, false) => continue,
            };
            let cost = cost
                + if character.is_ascii() && glyph.rows()[CELL_HEIGHT - 1] != 0 {
                    LOW
                } else {
                    0.0
                };
            let mut underlined = glyph.rows();
            underlined[CELL_HEIGHT - 1] = 0x1F;
            candidates.push(Candidate { character, rows: glyph.rows(), cost });
            candidates.push(Candidate { character, rows: underlined, cost: cost + CURSOR });
        }
    }
    candidates
}
