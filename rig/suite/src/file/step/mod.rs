//! The steps of a test, as types. `parse.rs` reads each from its table in the suite file.

mod measure;
mod parse;
mod product;

use std::path::PathBuf;
use std::time::Duration;

use lcdrig_input::Volts;
use lcdrig_lcd::Transfer;
use lcdrig_lcd::display_map::Cell;
use lcdrig_protocol::{Register, Width};
use serde::Deserialize;

pub(crate) use self::measure::{
    BacklightQuantity, BusQuantity, GlassQuantity, Measure, Quantity, measurement_units,
};
pub(super) use self::parse::{parse, parse_supply};
pub(crate) use self::product::{Flash, Screen};

/// One step of a test. Each variant's comment starts with the key that a suite file uses for it.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// `power` makes a cold start at this supply, or switches the module off.
    Power(Supply),
    /// `init` initialises the module. Without a width, it uses the one that the bench is wired for.
    Init(Option<Width>),
    /// `clear` sends Clear Display.
    Clear,
    /// `write` writes characters from `at`, or else from the cursor.
    Write { symbols: Vec<Symbol>, at: Option<Position> },
    /// `fill` repeats characters over the display. With `inverse`, every bit of their codes is
    /// flipped.
    Fill { symbols: Vec<Symbol>, area: FillArea, inverse: bool },
    /// `shift` moves the display by this many cells. A positive number moves it to the right.
    Shift(i8),
    /// `glyph` defines one of the eight custom characters. Each row has its dots in bits 4 to 0.
    Glyph { slot: u8, rows: [u8; 8] },
    /// `command` and `data` write raw bytes to one of the controller's registers.
    Raw(Register, Vec<u8>),
    /// `send` sends raw bytes to the serial module. With `illegal`, they are a command whose
    /// parameter is wrong on purpose.
    Send { bytes: Vec<u8>, illegal: bool },
    /// `random` sends seeded random transfers. Planning first turns it into [`Self::Traffic`].
    Random { transfers: usize, seed: u64 },
    /// `replay` sends the transfers of a trace file. Planning first turns it into
    /// [`Self::Traffic`].
    Replay(PathBuf),
    /// The transfers of a `random` or `replay` step. A suite file has no key for this.
    Traffic(Vec<Transfer>),
    /// `reset` pulses the controller's reset pin.
    Reset,
    /// `nibble` strobes one stray nibble onto DB7-DB4, which puts a 4-bit bus out of step.
    Nibble(u8),
    /// `wait` pauses.
    Wait(Duration),
    /// `contrast` sets the contrast.
    Contrast(Contrast),
    /// `contrast = "search"` tries several settings, to find the best contrast ratio.
    SearchContrast,
    /// `backlight` switches the backlight.
    Backlight { on: bool },
    /// `backlight` with the name of a colour switches an RGB backlight on in that colour.
    BacklightColour(LightColour),
    /// `baud` changes the rate of the serial module and of the host.
    Baud(u32),
    /// `baud = "fastest"` changes to the fastest rate that has worked on this unit in this run.
    FastestBaud,
    /// `measure` takes a measurement, and compares it with its limits.
    Measure(Measure),
    /// `expect` compares the module with the emulator's prediction.
    Expect(Expect),
    /// `flash` programs the MCU of the user's own product.
    Flash(Flash),
    /// `expect = "screen"` waits until the user's own product shows a screen.
    Screen { screen: Screen, within: Duration },
}

impl Step {
    /// Whether this is an `expect` or a `measure` step, of which every test needs at least one.
    pub(super) fn is_check(&self) -> bool {
        matches!(self, Self::Expect(_) | Self::Measure(_) | Self::Screen { .. })
    }
}

/// The supply voltage that a `power` step asks for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Supply {
    Off,
    /// The lowest voltage that the module is rated for.
    Min,
    /// The usual voltage for this module on this bench.
    Nominal,
    /// The highest voltage that the module is rated for.
    Max,
    Exactly(Volts),
}

/// One character of a `write` or `fill` step.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Symbol {
    /// A character whose code depends on the module's ROM.
    Character(char),
    /// A character code that is sent as it is.
    Code(u8),
}

/// Where a `write` step starts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Position {
    Cell(Cell),
    /// A DDRAM address, which need not be visible on the glass.
    Address(u8),
}

/// The cells that a `fill` step writes.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FillArea {
    Visible,
    /// All of DDRAM, including the positions that are off the glass.
    All,
}

/// The setting that a `contrast` step asks for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Contrast {
    /// The LCD drive, which is the voltage across the glass.
    Drive(Volts),
    /// The LCD drive as a fraction of the datasheet's typical value.
    FractionOfTypical(f64),
    /// The serial module's contrast level, from 1 to 50.
    Level(u8),
}

/// A colour of an RGB backlight. White has all three LEDs fully on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LightColour {
    Red,
    Green,
    Blue,
    White,
}

impl LightColour {
    const ALL: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::White];

    /// The colour's name in a suite file.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Red => "red",
            Self::Green => "green",
            Self::Blue => "blue",
            Self::White => "white",
        }
    }
}

/// A check that an `expect` step can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CheckKind {
    /// The busy flag is low, and the address counter is as predicted.
    Busy,
    /// The controller's memory reads back as predicted.
    Readback,
    /// DDRAM passes a march test.
    March,
    /// The camera sees every dot as predicted.
    Camera,
    /// Spots, lines and bubbles are within the datasheet's inspection tables.
    CleanGlass,
    /// The character ROM is the one that the profile names.
    Rom,
    /// Every character of the ROM is drawn correctly.
    Glyphs,
    /// The user's product shows a screen. This is read as [`Step::Screen`], not as an [`Expect`].
    Screen,
}

/// The addresses that a readback covers.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ReadbackCells {
    /// The DDRAM addresses that should hold a space are left out, to save time.
    Written,
    All,
}

/// An `expect` step.
#[derive(Clone, Debug)]
pub(crate) struct Expect {
    pub kinds: Vec<CheckKind>,
    pub readback_cells: ReadbackCells,
    /// Whether the camera check also shifts the hidden DDRAM positions into view.
    pub scroll: bool,
    /// The smallest blemish that `clean-glass` must be able to find, in millimetres. Without it,
    /// the camera must resolve every size that the datasheet counts.
    pub down_to: Option<f64>,
}
