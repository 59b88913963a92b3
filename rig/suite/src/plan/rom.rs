//! Identifies the character ROM from one picture: chooses which codes to show, and finds the ROM
//! whose glyphs match what the camera saw.

use lcdrig_lcd::profile::Property;
use lcdrig_lcd::{Frame, Profile, Rom};

/// The codes to choose from. Lower codes may show CGRAM, and FEh starts a command on the serial
/// module.
const CODES: std::ops::Range<u8> = 0x20..0xFE;
/// Another ROM must match better than the expected one by more than this many dots to be named.
/// Noise or a faulty dot can explain a smaller difference.
const TIE_DOTS: usize = 2;
/// A picture does not show a ROM if more than this fraction of its dots differ from that ROM's.
const MAX_WRONG_FRACTION: f64 = 0.1;

/// Whether the module's ROM has a trustworthy table, and is not just assumed. Otherwise only ASCII
/// is judged.
pub(crate) fn is_known(profile: &Profile) -> bool {
    !profile.rom.is_ascii_only() && !profile.is_assumed(Property::Rom)
}

/// The ROM that a picture is compared with first: the profile's, or the most common one if the
/// profile's has no table.
pub(crate) fn to_look_for(profile: &Profile) -> &'static Rom {
    if profile.rom.is_ascii_only() { Rom::generic() } else { profile.rom }
}

/// Chooses a code for each cell, so that the picture differs between every two ROMs.
///
/// The choice is greedy. It finds the two ROMs that the codes so far separate least, and adds the
/// code whose glyph differs most between those two.
pub(crate) fn distinguishing_codes(expected: &Rom, cells: usize) -> Vec<u8> {
    let roms = Rom::all();
    let pairs = (0..roms.len()).flat_map(|a| (0..a).map(move |b| [&roms[a], &roms[b]]));
    let pairs: Vec<[&Rom; 2]> = pairs.collect();
    let (mut codes, mut unused) = (Vec::new(), Vec::from_iter(CODES));
    unused.retain(|&code| !expected.glyph(code).is_doubtful());
    while codes.len() < cells && !unused.is_empty() {
        let can_separate =
            |pair: &&[&Rom; 2]| unused.iter().any(|&code| differing_dots(pair, code) > 0);
        let separation =
            |pair: &&[&Rom; 2]| codes.iter().map(|&code| differing_dots(pair, code)).sum::<u32>();
        let closest = pairs.iter().filter(can_separate).min_by_key(separation);
        let gain = |&index: &usize| closest.map_or(0, |pair| differing_dots(pair, unused[index]));
        codes.push(unused.remove((0..unused.len()).max_by_key(gain).unwrap_or(0)));
    }
    codes
}

/// Counts the dots in which two ROMs' glyphs for a code differ. It is 0 if either glyph is in only
/// one published table, and so cannot be relied on.
fn differing_dots(pair: &[&Rom; 2], code: u8) -> u32 {
    let [a, b] = pair.map(|rom| rom.glyph(code));
    let rows = a.rows().into_iter().zip(b.rows());
    if a.is_doubtful() || b.is_doubtful() {
        0
    } else {
        rows.map(|(a, b)| (a ^ b).count_ones()).sum()
    }
}

/// The picture that `rom` gives for these codes, on a display of the same size as `like`.
pub(crate) fn frame_of(rom: &Rom, codes: &[u8], like: &Frame) -> Frame {
    Frame::of_codes(like.size(), rom, &Vec::from_iter(codes.iter().copied().map(Some)))
}

/// The built-in ROM that best matches a picture of these codes, or `None` if none matches well.
pub(crate) fn identify(expected: &'static Rom, codes: &[u8], seen: &Frame) -> Option<&'static Rom> {
    let wrong = |rom: &Rom| frame_of(rom, codes, seen).differences(seen).len();
    let nearest = Rom::all().iter().min_by_key(|rom| wrong(rom))?;
    let rom = if wrong(expected) <= wrong(nearest) + TIE_DOTS { expected } else { nearest };
    Some(rom).filter(|rom| wrong(rom) as f64 <= MAX_WRONG_FRACTION * seen.states().len() as f64)
}

#[cfg(test)]
mod tests {
    use lcdrig_lcd::{Dot, Size};

    use super::*;

    #[test]
    fn sixteen_cells_identify_every_rom_even_with_a_dead_row() {
        let blank = Frame::filled(Size::new(8, 2).unwrap(), false);
        for expected in Rom::all() {
            let codes = distinguishing_codes(expected, 16);
            for rom in Rom::all() {
                let mut seen = frame_of(rom, &codes, &blank);
                (0..40).for_each(|col| seen.set(Dot { row: 3, col }, false));
                let found = identify(expected, &codes, &seen).unwrap();
                assert_eq!(found.name() == expected.name(), rom.name() == expected.name());
                // HD44780-A00 and ST7066U-0A are known to differ only at FDh.
                let twins =
                    [found, rom].map(|rom| ["HD44780-A00", "ST7066U-0A"].contains(&rom.name()));
                assert!(found.name() == rom.name() || twins == [true; 2] && !codes.contains(&0xFD));
            }
            assert!(identify(expected, &codes, &blank).is_none());
        }
    }
}
