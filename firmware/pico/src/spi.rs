//! SPI in mode 3, to the serial module. The module takes only 100 kHz, so the bus is bit-banged.

use crate::clock::{Clock, half_period};
use crate::lines::{CHIP_SELECT, MISO, MOSI, SCK};

/// Drives the lines to their idle, high level. Chip select goes first, so that the module does not
/// take the rise of SCK for a clock.
pub(crate) fn connect() {
    [CHIP_SELECT, SCK, MOSI].into_iter().for_each(|line| line.drive(true));
}

pub(crate) fn exchange(clock: &Clock, hertz: u32, byte: u8) -> u8 {
    let half_period = half_period(hertz);
    CHIP_SELECT.drive(false);
    clock.wait(half_period);
    let read = (0..8).rev().fold(0, |read, bit| {
        SCK.drive(false);
        MOSI.drive(byte >> bit & 1 == 1);
        clock.wait(half_period);
        SCK.drive(true);
        let read = read << 1 | u8::from(MISO.is_high());
        clock.wait(half_period);
        read
    });
    CHIP_SELECT.drive(true);
    clock.wait(half_period);
    read
}
