//! Which character ROM is fitted, from one picture.

use lcdrig_lcd::{Frame, Rom};

/// CGRAM may hide lower codes, and FEh starts a command of the serial module.
const CODES: std::ops::Range<u8> = 0x20..0xFE;
/// Noise or a faulty dot can bring another ROM this many dots nearer.
const TIE: usize = 2;
/// Of the dots. With more wrong, the picture is not of that ROM.
const MOST_WRONG: f64 = 0.1;

/// A code for each cell. Each is the best for the two ROMs that the earlier ones part least.
pub(crate) fn telling_codes(ordered: &Rom, cells: usize) -> Vec<u8> {
    let roms = Rom::all();
    let pairs = (0..roms.len()).flat_map(|a| (0..a).map(move |b| [&roms[a], &roms[b]]));
    let pairs: Vec<[&Rom; 2]> = pairs.collect();
    let (mut codes, mut left) = (Vec::new(), Vec::from_iter(CODES));
    left.retain(|&code| !ordered.glyph(code).is_doubtful());
    while codes.len() < cells && !left.is_empty() {
        let can_part = |pair: &&[&Rom; 2]| left.iter().any(|&code| difference(pair, code) > 0);
        let parted =
            |pair: &&[&Rom; 2]| codes.iter().map(|&code| difference(pair, code)).sum::<u32>();
        let closest = pairs.iter().filter(can_part).min_by_key(parted);
        let worth = |&index: &usize| closest.map_or(0, |pair| difference(pair, left[index]));
        codes.push(left.remove((0..left.len()).max_by_key(worth).unwrap_or(0)));
    }
    codes
}

/// In dots. A doubtful glyph tells nothing.
fn difference(pair: &[&Rom; 2], code: u8) -> u32 {
    let [a, b] = pair.map(|rom| rom.glyph(code));
    let rows = a.rows().into_iter().zip(b.rows());
    if a.is_doubtful() || b.is_doubtful() {
        0
    } else {
        rows.map(|(a, b)| (a ^ b).count_ones()).sum()
    }
}

/// What `rom` shows for these codes.
pub(crate) fn frame_of(rom: &Rom, codes: &[u8], like: &Frame) -> Frame {
    Frame::of_codes(like.size(), rom, &Vec::from_iter(codes.iter().copied().map(Some)))
}

/// `None` if it is like no built-in ROM.
pub(crate) fn fitted(ordered: &'static Rom, codes: &[u8], seen: &Frame) -> Option<&'static Rom> {
    let wrong = |rom: &Rom| frame_of(rom, codes, seen).differences(seen).len();
    let nearest = Rom::all().iter().min_by_key(|rom| wrong(rom))?;
    let rom = if wrong(ordered) <= wrong(nearest) + TIE { ordered } else { nearest };
    Some(rom).filter(|rom| wrong(rom) as f64 <= MOST_WRONG * seen.states().len() as f64)
}

#[cfg(test)]
mod tests {
    use lcdrig_lcd::{Dot, Size};

    use super::*;

    #[test]
    fn sixteen_cells_tell_every_rom_from_every_other_with_a_dead_row() {
        let blank = Frame::filled(Size::new(8, 2).unwrap(), false);
        for ordered in Rom::all() {
            let codes = telling_codes(ordered, 16);
            for rom in Rom::all() {
                let mut seen = frame_of(rom, &codes, &blank);
                (0..40).for_each(|col| seen.set(Dot { row: 3, col }, false));
                let found = fitted(ordered, &codes, &seen).unwrap();
                assert_eq!(found.name() == ordered.name(), rom.name() == ordered.name());
                // HD44780-A00 and ST7066U-0A have one sure difference, at FDh.
                let twins =
                    [found, rom].map(|rom| ["HD44780-A00", "ST7066U-0A"].contains(&rom.name()));
                assert!(found.name() == rom.name() || twins == [true; 2] && !codes.contains(&0xFD));
            }
            assert!(fitted(ordered, &codes, &blank).is_none());
        }
    }
}
