//! Reads a display's size and wiring from pictures in which each cell shows its own address.

use image::RgbImage;
use lcdrig_lcd::display_map::{CELL_HEIGHT, CELL_WIDTH, Cell, Location};
use lcdrig_lcd::{Frame, Size};
use lcdrig_vision::{Display, Reference, VisionError};

use super::wiring::RowWiring;

/// The sizes that are made, commonest first, as columns and rows.
const SIZES: [(usize, usize); 14] = [
    (16, 2),
    (20, 4),
    (16, 1),
    (8, 2),
    (20, 2),
    (16, 4),
    (40, 2),
    (40, 4),
    (24, 2),
    (16, 3),
    (12, 2),
    (8, 1),
    (20, 1),
    (24, 1),
];

// Four custom glyphs show two bits: bit 0 lights the upper half of a cell, and bit 1 the lower.
pub(super) const BLANK: u8 = 0b00;
pub(super) const UPPER_HALF: u8 = 0b01;
pub(super) const FULL: u8 = 0b11;
/// The position of the two bits of [`number_of`] that each picture of the addresses shows.
pub(super) const ADDRESS_SHIFTS: [u8; 4] = [0, 2, 4, 6];

/// A location as one byte, with the chip in the bit above the seven of the address.
pub(super) fn number_of(location: Location) -> u8 {
    (location.chip as u8) << 7 | location.address
}

pub(super) struct Pictures {
    pub all_off: RgbImage,
    pub all_on: RgbImage,
    /// The first picture after every dot was told to turn on.
    pub just_turned_on: RgbImage,
    pub upper_halves: RgbImage,
    /// One picture for each of [`ADDRESS_SHIFTS`].
    pub addresses: Vec<RgbImage>,
}

pub(super) struct Calibration {
    pub reference: Reference,
    pub size: Size,
    pub wiring: Option<RowWiring>,
}

impl Pictures {
    /// Tries each size, until one gives cells whose addresses follow on from each other. If none
    /// does, this returns the first size that fits the dots.
    pub(super) fn calibrate(&self) -> Result<Calibration, VisionError> {
        let mut fallback = Err(VisionError::NoDisplay);
        for size in SIZES.into_iter().filter_map(|(columns, rows)| Size::new(columns, rows)) {
            match self.calibrate_as(size) {
                Ok(found) if found.wiring.is_some() => return Ok(found),
                // These errors say only that this size is the wrong one.
                Err(VisionError::NoGrid(_) | VisionError::OtherSize { .. }) => {}
                Ok(found) if fallback.is_err() => fallback = Ok(found),
                Err(error) if matches!(fallback, Err(VisionError::NoDisplay)) => {
                    fallback = Err(error);
                }
                Ok(_) | Err(_) => {}
            }
        }
        fallback
    }

    fn calibrate_as(&self, size: Size) -> Result<Calibration, VisionError> {
        let mut reference = Reference::learn(&self.all_off, &self.all_on, Display::Generic(size))?;
        let halves = read(&reference, &self.upper_halves)?;
        let upright = size.cells().filter(|&cell| bits_in(&halves, cell) == UPPER_HALF);
        if 2 * upright.count() < size.cells().count() {
            reference = reference.turned(&self.all_off, &self.all_on)?;
        }
        let mut numbers = vec![0_u8; size.cells().count()];
        for (picture, shift) in self.addresses.iter().zip(ADDRESS_SHIFTS) {
            let seen = read(&reference, picture)?;
            for (number, cell) in numbers.iter_mut().zip(size.cells()) {
                *number |= bits_in(&seen, cell) << shift;
            }
        }
        let location = |number: u8| Location { chip: (number >> 7).into(), address: number & 0x7F };
        let wiring =
            RowWiring::explaining(size, &Vec::from_iter(numbers.into_iter().map(location)));
        Ok(Calibration { reference, size, wiring })
    }
}

pub(super) fn read(reference: &Reference, picture: &RgbImage) -> Result<Frame, VisionError> {
    reference.read(picture)?.frame().cloned()
}

/// The two bits that a cell shows. A half counts as lit if most of its dots are on.
fn bits_in(seen: &Frame, cell: Cell) -> u8 {
    let is_lit = |half: usize| {
        let dots = cell.dots().filter(|dot| 2 * dot.in_cell().row / CELL_HEIGHT == half);
        dots.filter(|&dot| seen.get(dot)).count() > CELL_WIDTH * CELL_HEIGHT / 4
    };
    u8::from(is_lit(0)) | u8::from(is_lit(1)) << 1
}
