//! How a controller divides its DDRAM into lines.

use std::ops::Range;

/// The DDRAM address at which the second line starts in two-line mode.
pub(crate) const SECOND_LINE: u8 = 0x40;
/// The number of character codes that an HD44780 holds.
pub const DDRAM_BYTES: usize = 80;

/// The lines of DDRAM in one line mode. A display shift turns each line as a ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DdramLayout {
    /// The number of lines.
    pub lines: u8,
    /// The distance from one line's first address to the next line's.
    pub pitch: u8,
    /// The number of characters in a line.
    pub length: u8,
}

impl DdramLayout {
    pub(crate) const ONE_LINE: Self = Self { lines: 1, pitch: 0x80, length: 80 };
    pub(crate) const TWO_LINES: Self = Self { lines: 2, pitch: SECOND_LINE, length: 40 };
    /// The ST7032 and ST7036 use only the first 40 addresses for one line of double height.
    pub(crate) const ONE_DOUBLE_LINE: Self = Self { length: 40, ..Self::ONE_LINE };
    /// ST7036 p20.
    pub(crate) const ST7036_THREE_LINES: Self = Self { lines: 3, pitch: 0x10, length: 16 };
    pub(crate) const WS0010_ONE_LINE: Self = Self { length: 128, ..Self::ONE_LINE };
    pub(crate) const WS0010_TWO_LINES: Self = Self { length: 64, ..Self::TWO_LINES };
    /// US2066 p19-21.
    pub(crate) const US2066_THREE_LINES: Self = Self { lines: 3, pitch: 0x20, length: 20 };
    pub(crate) const US2066_FOUR_LINES: Self = Self { lines: 4, ..Self::US2066_THREE_LINES };

    /// The line that an address is in and its place in that line, or `None` if DDRAM does not have
    /// that address.
    pub(crate) fn split(self, address: u8) -> Option<(u8, u8)> {
        let (line, character) = (address / self.pitch, address % self.pitch);
        (line < self.lines && character < self.length).then_some((line, character))
    }

    /// The addresses of each line.
    pub(crate) fn ranges(self) -> impl Iterator<Item = Range<u8>> + Clone {
        (0..self.lines).map(move |line| line * self.pitch..line * self.pitch + self.length)
    }

    pub(crate) fn last_address(self) -> u8 {
        (self.lines - 1) * self.pitch + self.length - 1
    }

    /// The next address up, which may be the first of the next line. The last address has none.
    pub(crate) fn after(self, address: u8) -> Option<u8> {
        let (line, character) = self.split(address)?;
        let next = if character + 1 < self.length { address + 1 } else { (line + 1) * self.pitch };
        (address != self.last_address()).then_some(next)
    }
}
