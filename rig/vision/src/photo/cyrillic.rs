//! Tells Cyrillic letters from the Latin ones that a ROM draws with the same glyph, such as A, B, C
//! and o. The dots are identical, so the letters around them decide.

use std::ops::Range;

use lcdrig_lcd::Rom;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Alphabet {
    Latin,
    Cyrillic,
}

pub(super) fn is_cyrillic(character: char) -> bool {
    matches!(character, 'А'..='я' | 'Ё' | 'ё')
}

/// A Latin and a Cyrillic letter that a ROM draws with one glyph.
#[derive(Clone, Copy)]
pub(super) struct Homoglyph {
    pub latin: char,
    pub cyrillic: char,
}

/// The ROM's Cyrillic letters whose glyph is first read as another character.
pub(super) fn homoglyphs_of(rom: &Rom) -> Vec<Homoglyph> {
    let pair = |cyrillic: char| {
        Some(Homoglyph { latin: rom.glyph(rom.encode(cyrillic)?).character()?, cyrillic })
    };
    let pairs = ('А'..='я').chain(['Ё', 'ё']).filter_map(pair);
    pairs.filter(|pair| pair.latin != pair.cyrillic).collect()
}

/// The alphabet of each cell: that of its word, or else of its row, or else of the whole screen.
/// `characters` are in reading order, with each homoglyph in its Latin form.
pub(super) fn alphabets(
    characters: &[char],
    columns: usize,
    homoglyphs: &[Homoglyph],
) -> Vec<Option<Alphabet>> {
    let majority_in = |cells: Range<usize>| {
        let letters =
            characters[cells].iter().filter(|it| !homoglyphs.iter().any(|pair| pair.latin == **it));
        let cyrillic = letters.clone().filter(|&&letter| is_cyrillic(letter)).count();
        let latin = letters.filter(|letter| letter.is_ascii_alphabetic()).count();
        match cyrillic.cmp(&latin) {
            std::cmp::Ordering::Greater => Some(Alphabet::Cyrillic),
            std::cmp::Ordering::Less => Some(Alphabet::Latin),
            std::cmp::Ordering::Equal => None,
        }
    };
    let is_letter = |it: &char| it.is_alphabetic() || *it == char::REPLACEMENT_CHARACTER;
    // A digit 3 among letters may be the Cyrillic letter З.
    let is_in_word = |it: &char| is_letter(it) || *it == '3';
    let mut alphabets = Vec::with_capacity(characters.len());
    for row in characters.chunks(columns) {
        let row_start = alphabets.len();
        for word in row.chunk_by(|a, b| is_in_word(a) == is_in_word(b)) {
            let start = alphabets.len();
            // The C of a temperature is Latin in any language.
            let is_unit = start > row_start && characters[start - 1] == '°';
            let of_word = majority_in(start..start + word.len());
            let of_letters = of_word
                .or(is_unit.then_some(Alphabet::Latin))
                .or_else(|| majority_in(row_start..row_start + columns))
                .or_else(|| majority_in(0..characters.len()));
            let alphabet = |it: &char| if is_letter(it) { of_letters } else { of_word };
            alphabets.extend(word.iter().map(alphabet));
        }
    }
    alphabets
}
