//! The GPIO pins that the processor drives directly, several at a time. Only one bus to the module
//! is in use at once, so the parallel bus, I2C and SPI share pins.

use rp2040_hal::pac::{SIO, sio};

/// A set of pins, as a mask with one bit for each GPIO.
#[derive(Clone, Copy)]
pub(crate) struct Lines(u32);

pub(crate) const INSTRUMENT_SDA: Lines = Lines::pin(2);
pub(crate) const INSTRUMENT_SCL: Lines = Lines::pin(3);

pub(crate) const DB0: u8 = 6;
pub(crate) const DATA: Lines = Lines(0xFF << DB0);
/// The level shifter's direction pin. While it is high, the shifter drives the module's data lines.
pub(crate) const DIRECTION: Lines = Lines::pin(17);

pub(crate) const SDA: Lines = Lines::pin(6);
pub(crate) const SCL: Lines = Lines::pin(7);
pub(crate) const RESET: Lines = Lines::pin(8);

pub(crate) const SCK: Lines = Lines::pin(10);
pub(crate) const MOSI: Lines = Lines::pin(11);
pub(crate) const MISO: Lines = Lines::pin(12);
pub(crate) const CHIP_SELECT: Lines = Lines::pin(13);

/// The GPIOs that a bench file may use for switches.
const SWITCHES: [u8; 7] = [19, 20, 21, 22, 26, 27, 28];

impl Lines {
    const fn pin(number: u8) -> Self {
        Self(1 << number)
    }

    pub(crate) fn switch(number: u8) -> Option<Self> {
        SWITCHES.contains(&number).then(|| Self::pin(number))
    }

    pub(crate) fn drive(self, high: bool) {
        self.drive_bits(if high { u32::MAX } else { 0 });
    }

    /// Sets the levels before making the pins outputs, so that an old level never appears on a pin.
    pub(crate) fn drive_bits(self, levels: u32) {
        let changes = (sio().gpio_out().read().bits() ^ levels) & self.0;
        // SAFETY: both registers take any bit, and leave the other pins alone.
        unsafe {
            sio().gpio_out_xor().write(|register| register.bits(changes));
            sio().gpio_oe_set().write(|register| register.bits(self.0));
        }
    }

    pub(crate) fn let_go(self) {
        // SAFETY: the register takes any bit, and leaves the other pins alone.
        sio().gpio_oe_clr().write(|register| unsafe { register.bits(self.0) });
    }

    pub(crate) fn is_high(self) -> bool {
        sio().gpio_in().read().bits() & self.0 != 0
    }
}

fn sio() -> &'static sio::RegisterBlock {
    // SAFETY: the block is always mapped, and no interrupt or second core shares it.
    unsafe { &*SIO::ptr() }
}
