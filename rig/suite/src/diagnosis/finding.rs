//! What a check observed, and in which conditions. This is the input to diagnosis.

use lcdrig_input::Volts;
use lcdrig_lcd::display_map::Size;
use lcdrig_lcd::{Dot, Emulator, Frame, Memory};
use lcdrig_reports::record::{CheckName, Defect};

use super::bus_fault::BusFault;
use crate::file::Side;

/// An observation that a check reports for diagnosis.
#[derive(Clone)]
pub(crate) enum Finding {
    /// The camera took a picture of the glass. Correct pictures are reported too: a dot that was on
    /// in one of them is not dead, even if it is wrong in another.
    Picture {
        /// The emulator, in the state that the module should have been in.
        module: Box<Emulator>,
        /// The dots that the camera read.
        seen: Frame,
    },
    /// These dots are faint. Each has its contrast as a percentage of that of the dots around it.
    WeakDots(Vec<(Dot, f64)>),
    /// Blemishes exceed the datasheet's limits. The dots are those that the blemishes touch.
    Blemish(Defect, Vec<Dot>),
    /// The glass is negative where positive was ordered, or the reverse.
    Polarity,
    /// The characters that respond make up this size, which is not the one that was ordered.
    Geometry(Size),
    /// The character ROM is wrong. This holds the name of the fitted ROM, if it is a known one.
    Rom(Option<&'static str>),
    /// An instruction had no visible effect on the glass.
    NoEffect,
    /// The camera sees the module's window, but no dot turns on.
    Blank {
        /// Whether the controller's own booster makes the drive voltage at this supply.
        on_booster: bool,
    },
    /// A product did not show the expected screen.
    WrongScreen,
    /// A readback had wrong bytes. This holds all of its bytes, the correct ones included.
    Readback(Vec<ReadByte>),
    /// The busy flag was high while the controller was idle, or the address counter was wrong.
    Busy,
    /// The busy flag was low during Clear Display.
    NeverBusy {
        /// The controller, counted from 0.
        chip: usize,
    },
    /// The module stopped answering during a test.
    NoResponse,
    /// The runner examined the bus, and found this fault.
    Bus(BusFault),
    /// Nothing answers, and no current flows.
    Absent,
    /// The supply current reached the limit at which the bench cuts the power.
    OverCurrent,
    /// This measurement is beyond its limit on this side.
    OutOfLimits(CheckName, Side),
}

/// One byte that was read back from the controller's memory.
#[derive(Clone, Copy)]
pub(crate) struct ReadByte {
    /// The controller that holds the byte, counted from 0.
    pub chip: usize,
    pub memory: Memory,
    pub address: u8,
    pub expected: u8,
    pub found: u8,
}

impl ReadByte {
    pub(crate) fn is_wrong(&self) -> bool {
        self.found != self.expected
    }
}

/// Anything unusual that a test has done to the module, which may explain why it stops answering.
#[derive(Clone, Copy, Default)]
pub(crate) struct Conditions {
    /// The supply voltage, if it is below the nominal one.
    pub low_supply: Option<Volts>,
    /// The state of a serial module's settings, or `None` if the test has not stored any.
    pub stored_settings: Option<AfterStoring>,
}

/// The state of a serial module in which a test has stored at least one setting.
#[derive(Clone, Copy)]
pub(crate) struct AfterStoring {
    /// The module's baud rate after the latest setting was stored.
    pub baud: u32,
    /// Whether the power has been off since the first setting was stored.
    pub restarted: bool,
}
