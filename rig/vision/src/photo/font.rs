//! The glyphs that a module could show, and which of them a cell is most like.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Rom};

use super::cyrillic::{Alphabet, cyrillic_twins, is_cyrillic};

/// Costs, in dots that are plainly wrong.
const NOT_ASCII: f32 = 0.8;
const OTHER_MAKE: f32 = 0.4;
/// Few ROMs draw ASCII down to the cursor's row.
const LOW: f32 = 0.8;
const CURSOR: f32 = 1.0;
/// A letter of one alphabet in a word of the other.
const FOREIGN: f32 = 2.0;
const UNRECOGNISABLE: f32 = 4.5;
/// Above this cost, a character must be better than any other by this much.
const POOR: f32 = 2.3;
const CLEAR_LEAD: f32 = 0.7;

/// For each dot of a cell, from -1 where it is plainly off to 1 where it is plainly on.
pub(super) type Leans = [f32; CELL_WIDTH * CELL_HEIGHT];

struct Candidate {
    character: char,
    rows: [u8; CELL_HEIGHT],
    cost: f32,
}

/// The glyphs that a module with one ROM could show.
pub(super) struct Font {
    candidates: Vec<Candidate>,
    /// Each Latin letter whose glyph is a Cyrillic letter too, with that letter.
    pub twins: Vec<(char, char)>,
}

impl Font {
    /// The ROM's glyphs, and its letters as other makes draw them, each with and without the cursor.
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
                let cost = if is_own { 0.0 } else { OTHER_MAKE }
                    + if character.is_ascii() { 0.0 } else { NOT_ASCII };
                let mut rows = glyph.rows();
                let is_low = character.is_ascii() && rows[CELL_HEIGHT - 1] != 0;
                let low = if is_low { LOW } else { 0.0 };
                candidates.push(Candidate { character, rows, cost: cost + low });
                // One ROM draws its capitals a row lower than the makes that copied them.
                if is_shared && !is_own && rows[0] == 0 {
                    rows.rotate_left(1);
                    candidates.push(Candidate { character, rows, cost });
                }
            }
        }
        let is_in_rom = |form: &Candidate| rom.encode(form.character).is_some();
        candidates.extend(other_forms().filter(is_in_rom));
        let underlined = |&Candidate { character, mut rows, cost }: &Candidate| {
            rows[CELL_HEIGHT - 1] = 0x1F;
            Candidate { character, rows, cost: cost + CURSOR }
        };
        candidates.extend(Vec::from_iter(candidates.iter().map(underlined)));
        Self { candidates, twins: cyrillic_twins(rom) }
    }

    /// The cost and the character of the best glyph, when each character costs `extra` more.
    /// The character is U+FFFD if no glyph fits, or if two fit equally poorly.
    pub(super) fn likeliest(&self, leans: &Leans, extra: impl Fn(char) -> f32) -> (f32, char) {
        // Each row's cost under each of its 32 patterns, so that a glyph costs eight look-ups.
        let row_costs: [[f32; 32]; CELL_HEIGHT] = std::array::from_fn(|row| {
            std::array::from_fn(|pattern| {
                let against = |(col, lean): (usize, &f32)| {
                    (if pattern & 0x10 >> col != 0 { -lean } else { *lean }).clamp(0.0, 1.0)
                };
                leans[row * CELL_WIDTH..][..CELL_WIDTH].iter().enumerate().map(against).sum()
            })
        });
        let costs = self.candidates.iter().map(|Candidate { character, rows, cost }| {
            let wrong = row_costs.iter().zip(rows).map(|(costs, &row)| costs[usize::from(row)]);
            (cost + wrong.sum::<f32>() + extra(*character), *character)
        });
        let mut best = (UNRECOGNISABLE, char::REPLACEMENT_CHARACTER);
        let mut next = f32::MAX;
        for (cost, character) in costs {
            if character != best.1 {
                next = next.min(cost.max(best.0));
            }
            if cost < best.0 {
                best = (cost, character);
            }
        }
        let is_a_guess = best.0 > POOR && next < (best.0 + CLEAR_LEAD).min(UNRECOGNISABLE);
        (best.0, if is_a_guess { char::REPLACEMENT_CHARACTER } else { best.1 })
    }

    /// The character in a cell that is part of a word of this alphabet.
    pub(super) fn letter(&self, leans: &Leans, alphabet: Alphabet) -> char {
        let twin = |letter: char| self.twins.iter().find(|it| it.0 == letter).map(|it| it.1);
        let extra = |letter: char| match alphabet {
            Alphabet::Cyrillic if is_cyrillic(letter) => -NOT_ASCII,
            Alphabet::Cyrillic if letter.is_ascii_alphabetic() && twin(letter).is_none() => FOREIGN,
            // Some makes draw the digit 3 just like the letter З.
            Alphabet::Cyrillic if letter.is_ascii_digit() => OTHER_MAKE,
            Alphabet::Latin if is_cyrillic(letter) => FOREIGN - NOT_ASCII,
            _ => 0.0,
        };
        let (_, letter) = self.likeliest(leans, extra);
        twin(letter).filter(|_| alphabet == Alphabet::Cyrillic).unwrap_or(letter)
    }
}

fn other_forms() -> impl Iterator<Item = Candidate> {
    let lines = include_str!("other_forms.txt").lines().filter(|line| !line.starts_with("//"));
    lines.filter_map(|line| {
        let mut fields = line.split_ascii_whitespace();
        let character = fields.next()?.chars().next()?;
        let rows = std::array::from_fn(|_| {
            let dots = fields.next().unwrap_or_default().bytes();
            dots.fold(0, |row, dot| row << 1 | u8::from(dot == b'#'))
        });
        let cost = OTHER_MAKE + if character.is_ascii() { 0.0 } else { NOT_ASCII };
        Some(Candidate { character, rows, cost })
    })
}
