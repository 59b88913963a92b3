//! The settings with which the ST7036, WS0010 and US2066 change how RAM becomes dots. An HD44780 leaves
//! them all as they are after reset.

use super::registers::Byte;
use crate::display_map::CELL_HEIGHT;

/// A set of DDRAM lines that holds all four. Line 0 is bit 0.
pub(super) const ALL_LINES: u8 = 0x0F;
/// The width of the WS0010's graphics RAM, in dots.
pub(super) const GRAPHICS_WIDTH: usize = 100;

/// Which of the codes 00h-0Fh show CGRAM. On an ST7032i, the OPR strap on the glass decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CgramStrap {
    /// Codes 00h-07h show CGRAM, and 08h-0Fh repeat them. An ST7066U or KS0066 always does this.
    Repeated,
    /// Codes 00h-07h show CGRAM.
    Eight,
    /// Codes 00h-05h show CGRAM.
    Six,
    /// No code shows CGRAM.
    RomOnly,
}

impl CgramStrap {
    /// How many codes, counting from 00h, show CGRAM.
    pub(super) fn codes(self) -> u8 {
        match self {
            Self::Repeated => 16,
            Self::Eight => 8,
            Self::Six => 6,
            Self::RomOnly => 0,
        }
    }
}

/// One of the fonts of a controller that has several.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Font {
    /// The names of the controller's ROMs, in the order of the bits that select them.
    pub names: &'static [&'static str],
    pub index: usize,
}

/// The WS0010's graphics RAM. A byte is a column of eight dots with bit 0 on top, and there is one
/// row of bytes for each half of the glass.
pub(crate) type Graphics = [[Byte; GRAPHICS_WIDTH]; 2];

#[derive(Clone, Debug, Default)]
pub(crate) struct Scan {
    /// The DDRAM lines that are drawn twice as high, and so push the later lines down.
    pub double_lines: u8,
    /// The DDRAM lines for which no datasheet says what the glass shows in the present mode.
    pub unspecified_lines: u8,
    /// The DDRAM lines that a display shift leaves where they are.
    pub fixed_lines: u8,
    /// Whether every dot is inverted.
    pub is_inverted: bool,
    /// Whether the picture is mirrored from left to right, and from top to bottom.
    pub is_mirrored: [bool; 2],
    /// Whether the panel's supply is off.
    pub is_dark: bool,
    /// The font that the host has selected, in place of the profile's.
    pub font: Option<Font>,
    /// The codes that show CGRAM, if the host has selected them.
    pub strap: Option<CgramStrap>,
    /// The graphics RAM, once graphics mode has been used.
    pub graphics: Option<Box<Graphics>>,
    pub shows_graphics: bool,
}

impl Scan {
    /// The DDRAM line, and the row of its glyphs, that a common line (from 0) shows.
    pub(super) fn line_and_row(&self, common: usize) -> (usize, usize) {
        let mut top = 0;
        for line in 0..4 {
            let scale = 1 + usize::from(self.double_lines >> line & 1);
            if common < top + scale * CELL_HEIGHT {
                return (line, (common - top) / scale);
            }
            top += scale * CELL_HEIGHT;
        }
        (4, 0)
    }

    pub(super) fn graphics_mut(&mut self) -> &mut Graphics {
        self.graphics.get_or_insert_with(|| Box::new([[Byte::default(); GRAPHICS_WIDTH]; 2]))
    }
}
