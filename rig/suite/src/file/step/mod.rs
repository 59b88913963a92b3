//! What a step can say.

pub(crate) mod measure;
mod parse;
mod product;

use std::path::PathBuf;
use std::time::Duration;

use lcdrig_input::Volts;
use lcdrig_lcd::Transfer;
use lcdrig_protocol::{Register, Width};
use serde::Deserialize;

pub(crate) use self::measure::{Measure, OfBacklight, OfBus, OfGlass, Quantity};
pub(super) use self::parse::parse;
pub(crate) use self::product::{Flash, Screen};

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Power(Supply),
    /// With no width, the bench's own.
    Init(Option<Width>),
    Clear,
    Write(Vec<Symbol>, Option<Place>),
    /// Repeats the symbols over the visible cells, or over all of DDRAM.
    Fill {
        symbols: Vec<Symbol>,
        hidden_too: bool,
        inverse: bool,
    },
    /// Positive is to the right.
    Shift(i8),
    Glyph(u8, [u8; 8]),
    Raw(Register, Vec<u8>),
    /// With `true`, its parameter is wrong on purpose.
    Send(Vec<u8>, bool),
    /// A plan turns this one and the next into [`Self::Traffic`].
    Random {
        transfers: usize,
        seed: u64,
    },
    Replay(PathBuf),
    Traffic(Vec<Transfer>),
    Reset,
    Nibble(u8),
    Wait(Duration),
    Contrast(Contrast),
    SearchContrast,
    Backlight(bool),
    Baud(u32),
    /// The fastest that has worked on this unit.
    FastestBaud,
    Measure(Measure),
    Expect(Expect),
    Flash(Flash),
    /// What a product must show within this time.
    Screen(Screen, Duration),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Supply {
    Off,
    Min,
    Nominal,
    Max,
    Exactly(Volts),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Symbol {
    Character(char),
    Code(u8),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Cell { row: usize, column: usize },
    Address(u8),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Contrast {
    Drive(Volts),
    /// Of the sheet's typical drive.
    Share(f64),
    /// The serial module's setting.
    Level(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Witness {
    Busy,
    Readback,
    March,
    Camera,
    CleanGlass,
    Rom,
    Glyphs,
    Screen,
}

#[derive(Clone, Debug)]
pub(crate) struct Expect {
    pub witnesses: Vec<Witness>,
    /// Read back only the cells that hold something other than a space.
    pub written_only: bool,
    /// Shift the hidden cells past the camera too.
    pub scroll: bool,
    /// In millimetres: smaller blemishes need not be seen.
    pub down_to: Option<f64>,
}
