//! The glyphs that a module could show, and which of them a cell matches best.
//!
//! Every cost here is in dots: a dot that clearly differs from the glyph costs 1, and an ambiguous
//! dot less. An unlikely glyph has a penalty on top, in the same unit.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Rom};

use super::cyrillic::{Alphabet, Homoglyph, homoglyphs_of, is_cyrillic};

/// The penalty for a character outside ASCII, which displays show less often.
const NOT_ASCII_PENALTY: f32 = 0.8;
/// The penalty for a glyph as another make draws it, and not as the module's own ROM does.
const OTHER_MAKE_PENALTY: f32 = 0.4;
/// The penalty for an ASCII glyph that reaches down into the cursor's row, as in few ROMs.
const DESCENDER_PENALTY: f32 = 0.8;
/// The penalty for a glyph with the underline cursor beneath it.
const CURSOR_PENALTY: f32 = 1.0;
/// The penalty for a letter of one alphabet in a word of the other.
const OTHER_ALPHABET_PENALTY: f32 = 2.0;
/// A cell whose best match costs this much or more is not recognised.
const MAX_COST: f32 = 4.5;
/// A match that costs more than this is accepted only if it leads by [`MIN_LEAD`].
const POOR_COST: f32 = 2.3;
/// How much less a poor match must cost than the best match with any other character.
const MIN_LEAD: f32 = 0.7;

/// A soft decision for each dot of a cell, from -1 for clearly off to 1 for clearly on.
pub(super) type SoftBits = [f32; CELL_WIDTH * CELL_HEIGHT];

/// The character that a cell shows, and the cost of that match.
#[derive(Clone, Copy)]
pub(super) struct GlyphMatch {
    pub cost: f32,
    pub character: char,
}

/// One way of drawing a character.
struct Candidate {
    character: char,
    rows: [u8; CELL_HEIGHT],
    /// The sum of its penalties.
    cost: f32,
}

/// The glyphs that a module with one ROM could show.
pub(super) struct Font {
    candidates: Vec<Candidate>,
    /// The pairs of a Latin and a Cyrillic letter that share a glyph in the ROM.
    pub homoglyphs: Vec<Homoglyph>,
}

impl Font {
    /// Collects the ROM's glyphs, and its letters as other makes draw them. Each comes with and
    /// without the cursor.
    pub(super) fn new(rom: &Rom) -> Self {
        let mut candidates = Vec::new();
        for other in Rom::all() {
            for glyph in (0x10..=0xFF).map(|code| other.glyph(code)) {
                let Some(character) = glyph.character() else { continue };
                let is_own = other.name() == rom.name();
                let is_shared = is_cyrillic(character) && rom.encode(character).is_some();
                if !(is_own || is_shared || character.is_ascii()) {
                    continue;
                }
                let cost = if is_own { 0.0 } else { OTHER_MAKE_PENALTY }
                    + if character.is_ascii() { 0.0 } else { NOT_ASCII_PENALTY };
                let mut rows = glyph.rows();
                let has_descender = character.is_ascii() && rows[CELL_HEIGHT - 1] != 0;
                let descender = if has_descender { DESCENDER_PENALTY } else { 0.0 };
                candidates.push(Candidate { character, rows, cost: cost + descender });
                // One ROM draws its capitals a row lower than the makes that copied them.
                if is_shared && !is_own && rows[0] == 0 {
                    rows.rotate_left(1);
                    candidates.push(Candidate { character, rows, cost });
                }
            }
        }
        let is_in_rom = |variant: &Candidate| rom.encode(variant.character).is_some();
        candidates.extend(glyph_variants().filter(is_in_rom));
        let underlined = |&Candidate { character, mut rows, cost }: &Candidate| {
            rows[CELL_HEIGHT - 1] = 0x1F;
            Candidate { character, rows, cost: cost + CURSOR_PENALTY }
        };
        candidates.extend(Vec::from_iter(candidates.iter().map(underlined)));
        Self { candidates, homoglyphs: homoglyphs_of(rom) }
    }

    /// The best match for a cell, when each character has the `extra` penalty. Its character is
    /// U+FFFD if no glyph fits, or if two fit equally poorly.
    pub(super) fn best_match(&self, bits: &SoftBits, extra: impl Fn(char) -> f32) -> GlyphMatch {
        // Each row's cost is tabulated for its 32 patterns, so that a glyph takes only eight
        // look-ups.
        let row_costs: [[f32; 32]; CELL_HEIGHT] = std::array::from_fn(|row| {
            std::array::from_fn(|pattern| {
                let disagreement = |(col, bit): (usize, &f32)| {
                    (if pattern & 0x10 >> col != 0 { -bit } else { *bit }).clamp(0.0, 1.0)
                };
                bits[row * CELL_WIDTH..][..CELL_WIDTH].iter().enumerate().map(disagreement).sum()
            })
        });
        let costs = self.candidates.iter().map(|Candidate { character, rows, cost }| {
            let wrong = row_costs.iter().zip(rows).map(|(costs, &row)| costs[usize::from(row)]);
            (cost + wrong.sum::<f32>() + extra(*character), *character)
        });
        let mut best = GlyphMatch { cost: MAX_COST, character: char::REPLACEMENT_CHARACTER };
        let mut runner_up = f32::MAX;
        for (cost, character) in costs {
            if character != best.character {
                runner_up = runner_up.min(cost.max(best.cost));
            }
            if cost < best.cost {
                best = GlyphMatch { cost, character };
            }
        }
        if best.cost > POOR_COST && runner_up < (best.cost + MIN_LEAD).min(MAX_COST) {
            best.character = char::REPLACEMENT_CHARACTER;
        }
        best
    }

    /// The character in a cell that is part of a word of this alphabet.
    pub(super) fn letter(&self, bits: &SoftBits, alphabet: Alphabet) -> char {
        let as_cyrillic = |letter: char| {
            self.homoglyphs.iter().find(|it| it.latin == letter).map(|it| it.cyrillic)
        };
        let extra = |letter: char| match alphabet {
            Alphabet::Cyrillic if is_cyrillic(letter) => -NOT_ASCII_PENALTY,
            Alphabet::Cyrillic if letter.is_ascii_alphabetic() && as_cyrillic(letter).is_none() => {
                OTHER_ALPHABET_PENALTY
            }
            // Some makes draw the digit 3 just like the letter З.
            Alphabet::Cyrillic if letter.is_ascii_digit() => OTHER_MAKE_PENALTY,
            Alphabet::Latin if is_cyrillic(letter) => OTHER_ALPHABET_PENALTY - NOT_ASCII_PENALTY,
            _ => 0.0,
        };
        let letter = self.best_match(bits, extra).character;
        as_cyrillic(letter).filter(|_| alphabet == Alphabet::Cyrillic).unwrap_or(letter)
    }
}

/// The common ways of drawing characters that no built-in ROM has.
fn glyph_variants() -> impl Iterator<Item = Candidate> {
    let lines = include_str!("glyph_variants.txt").lines().filter(|line| !line.starts_with("//"));
    lines.filter_map(|line| {
        let mut fields = line.split_ascii_whitespace();
        let character = fields.next()?.chars().next()?;
        let rows = std::array::from_fn(|_| {
            let dots = fields.next().unwrap_or_default().bytes();
            dots.fold(0, |row, dot| row << 1 | u8::from(dot == b'#'))
        });
        let cost = OTHER_MAKE_PENALTY + if character.is_ascii() { 0.0 } else { NOT_ASCII_PENALTY };
        Some(Candidate { character, rows, cost })
    })
}
