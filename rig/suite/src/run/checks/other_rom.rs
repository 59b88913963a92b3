//! Allows for a module whose character ROM is not known, and may draw its text in another way.

use lcdrig_lcd::{Dot, Emulator, Frame, Profile};
use lcdrig_vision::characters_in;

use crate::plan::rom;

/// The ASCII characters in whose place many ROMs have another one.
const UNRELIABLE: [char; 2] = ['\\', '~'];

/// Returns the `wrong` dots that another ROM could explain: those of a cell that still reads as the
/// right ASCII character, or that shows a character outside ASCII. Spaces and custom glyphs look
/// the same with every ROM.
pub(super) fn explained_dots(
    profile: &Profile,
    emulated: &Emulator,
    seen: &Frame,
    wrong: &[Dot],
) -> Vec<Dot> {
    if wrong.is_empty() || rom::is_known(profile) {
        return Vec::new();
    }
    let written = Vec::from_iter(emulated.text().concat().chars());
    let read = characters_in(seen, rom::to_look_for(profile));
    let is_explained = |dot: &Dot| {
        let cell = seen.size().cell_index(*dot);
        match written[cell] {
            ' ' | char::REPLACEMENT_CHARACTER => false,
            other if !other.is_ascii() || UNRELIABLE.contains(&other) => true,
            ascii => read[cell] == ascii,
        }
    };
    wrong.iter().copied().filter(is_explained).collect()
}
