//! Tells Cyrillic letters from the Latin ones that a ROM draws with the same glyph, such as A, B,
//! C and o. Nothing in the dots can, so the letters around them decide.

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

/// The Cyrillic letter that a ROM's glyph also stands for, by the character that it is first read as.
pub(super) fn cyrillic_twins(rom: &Rom) -> Vec<(char, char)> {
    let twin = |letter: char| Some((rom.glyph(rom.encode(letter)?).character()?, letter));
    let twins = ('А'..='я').chain(['Ё', 'ё']).filter_map(twin);
    twins.filter(|(first, letter)| first != letter).collect()
}

/// The alphabet of the word that each cell belongs to. `characters` are in reading order, with each
/// of the `twins` in its Latin form.
pub(super) fn alphabets(
    characters: &[char],
    columns: usize,
    twins: &[(char, char)],
) -> Vec<Option<Alphabet>> {
    let told_by = |cells: Range<usize>| {
        let letters =
            characters[cells].iter().filter(|it| !twins.iter().any(|twin| twin.0 == **it));
        let cyrillic = letters.clone().filter(|&&letter| is_cyrillic(letter)).count();
        let latin = letters.filter(|letter| letter.is_ascii_alphabetic()).count();
        match cyrillic.cmp(&latin) {
            std::cmp::Ordering::Greater => Some(Alphabet::Cyrillic),
            std::cmp::Ordering::Less => Some(Alphabet::Latin),
            std::cmp::Ordering::Equal => None,
        }
    };
    let is_letter = |it: &char| it.is_alphabetic() || *it == char::REPLACEMENT_CHARACTER;
    // A 3 among letters may be a З.
    let is_in_word = |it: &char| is_letter(it) || *it == '3';
    let mut alphabets = Vec::with_capacity(characters.len());
    for row in characters.chunks(columns) {
        let row_start = alphabets.len();
        for word in row.chunk_by(|a, b| is_in_word(a) == is_in_word(b)) {
            let start = alphabets.len();
            // The C of a temperature is Latin in any language.
            let is_unit = start > row_start && characters[start - 1] == '°';
            let of_word = told_by(start..start + word.len());
            let of_letters = of_word
                .or(is_unit.then_some(Alphabet::Latin))
                .or_else(|| told_by(row_start..row_start + columns))
                .or_else(|| told_by(0..characters.len()));
            let alphabet = |it: &char| if is_letter(it) { of_letters } else { of_word };
            alphabets.extend(word.iter().map(alphabet));
        }
    }
    alphabets
}
