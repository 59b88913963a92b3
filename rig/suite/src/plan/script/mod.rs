//! A test, worked out in full for one module and one bench.

mod backlight;
mod checks;
mod glyphs;
mod memory;
mod optics;
mod product;
mod references;
mod search;
mod serial;
mod steps;
mod text;
mod timing;
mod voltages;
mod writer;

use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_flash::Image;
use lcdrig_input::Volts;
use lcdrig_lcd::{Emulator, Frame, Memory};
use lcdrig_protocol::Op;
use lcdrig_reports::record::{CheckName, Limit};
use lcdrig_vision::Corners;

pub(crate) use self::backlight::LEAST_GLOW;
pub(crate) use self::optics::USABLE_CONTRAST;
pub(crate) use self::references::References;
pub(crate) use self::timing::POLLING_MILLISECONDS;
pub(crate) use self::writer::write;
use crate::plan::screen::ExpectedScreen;

#[derive(Debug, Default)]
pub(crate) struct Script {
    pub actions: Vec<Action>,
    /// The time that physics demands, apart from the glass's response.
    pub minimum_time: Duration,
    pub eeprom_writes: u32,
    pub notes: Vec<String>,
}

#[derive(Debug)]
pub(crate) enum Action {
    Power(Option<Volts>),
    /// Puts the serial module on another bus, until the test ends.
    Jumpers(Bus),
    /// Sets VDD - V0.
    Drive(Volts),
    Backlight(bool),
    Send(Vec<Op>),
    /// `ops` change a stored setting. From then on `restore` undoes that, however the test ends.
    Store {
        ops: Vec<Op>,
        restore: Vec<Op>,
        /// The rate that the module then has.
        baud: u32,
    },
    Flash(Image),
    /// Reads a product's screen, and passes no check of it until another has been seen.
    RememberScreen(Option<Corners>),
    SearchContrast(ContrastSearch),
    /// For [`OpticalMeasurement::Glow`].
    PhotographDark,
    /// For [`OpticalMeasurement::LevelSteps`].
    PhotographLevel,
    /// From here on, whether a datasheet promises what the module does.
    Specified(bool),
    Check {
        name: CheckName,
        context: String,
        /// The byte offset in the suite file of the step that asks for the check.
        step_offset: usize,
        check: PlannedCheck,
    },
}

#[derive(Debug)]
pub(crate) enum PlannedCheck {
    /// The bench cannot make this check, for this reason.
    Skipped(String),
    Readback {
        ops: Vec<Op>,
        bytes: Vec<StoredByte>,
        /// Whether the operations change the picture on their way.
        is_seen: bool,
    },
    /// The last operation reads the status. If a Clear Display came just before, the busy flag
    /// must have been high for `busy_at_least`.
    Busy {
        ops: Vec<Op>,
        counter: Option<u8>,
        busy_at_least: Option<Duration>,
    },
    /// The glass shows what this module does.
    Camera(Box<Emulator>),
    /// The display shows these codes.
    Rom(Vec<u8>),
    /// By this one of the sheet's tables, for blemishes down to this size or else all.
    Blemishes(usize, Option<f64>),
    Screen {
        wanted: ExpectedScreen,
        corners: Option<Corners>,
        within: Duration,
    },
    Measure {
        measurement: PlannedMeasurement,
        unit: &'static str,
        min: Option<Limit>,
        max: Option<Limit>,
        passes_close_call: bool,
    },
}

/// The settings that a search for the best contrast may try.
#[derive(Debug)]
pub(crate) struct ContrastSearch {
    pub shown: Frame,
    /// The byte offset in the suite file of the step that asks for the search.
    pub step_offset: usize,
    /// Where it starts, if that is known.
    pub start: Option<f64>,
    /// Each way from there, nearest first: a setting, and what sets it.
    pub directions: [Vec<(f64, Script)>; 2],
    /// What goes back to the typical setting.
    pub back: Script,
}

/// One try at a timing of the bus.
#[derive(Debug)]
pub(crate) struct TimingTrial {
    pub nanos: u32,
    pub ops: Vec<Op>,
    pub bytes: Vec<StoredByte>,
    pub minimum_time: Duration,
}

#[derive(Debug)]
pub(crate) struct StoredByte {
    /// Which operation reads it.
    pub reply: usize,
    pub memory: Memory,
    pub address: u8,
    pub expected: u8,
    pub mask: u8,
}

#[derive(Debug)]
pub(crate) enum PlannedMeasurement {
    SupplyCurrent,
    BacklightCurrent,
    /// The shortest time for which the busy flag was high, after any of this many last instructions.
    BusyTime(usize),
    /// The same for Clear Display.
    ClearTime(ClearTimings),
    /// That time, as the frequency at which it takes this many clocks.
    Oscillator(ClearTimings, f64),
    /// The last of these that works.
    Shortest(Vec<TimingTrial>),
    Optical(OpticalMeasurement),
}

/// An ordinary instruction has been timed `count` times, and then Clear Display as often.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClearTimings {
    pub count: usize,
    /// What the ordinary one may take at most. `None` if this bench cannot time it so finely.
    pub ordinary_at_most: Option<Duration>,
}

#[derive(Debug)]
pub(crate) enum OpticalMeasurement {
    /// Between the driven and the idle dots of this frame, at this setting if that is known.
    ContrastRatio(Frame, Option<f64>),
    /// These three are over the ratios of this test so far.
    BestContrastRatio,
    BestSetting,
    UsableWindow,
    Ghosting(Frame),
    /// Over the settings of a search.
    LeastGhosting,
    /// Of the references, as their dots turned on (`true`) or off.
    Turning(bool),
    WeakestDot,
    Uniformity,
    /// Against the map of a baseline.
    MapDeviation,
    SmallestSpot,
    /// These operations switch these dots.
    Edge(Vec<Op>, Frame),
    /// Of these dots.
    Blink(Frame),
    Glow,
    /// The distance from this CIE x and y.
    Colour([f64; 2]),
    Flicker,
    LevelSteps,
}

impl Script {
    pub(crate) fn checks(&self) -> impl Iterator<Item = &PlannedCheck> {
        self.actions.iter().filter_map(|action| match action {
            Action::Check { check, .. } => Some(check),
            _ => None,
        })
    }

    /// Each supply that it applies.
    pub(crate) fn supplies(&self) -> impl Iterator<Item = Volts> {
        self.actions.iter().filter_map(|action| match action {
            Action::Power(supply) => *supply,
            _ => None,
        })
    }

    pub(crate) fn uses_camera(&self) -> bool {
        let searches =
            self.actions.iter().any(|action| matches!(action, Action::SearchContrast(_)));
        searches
            || self.checks().any(|check| {
                matches!(
                    check,
                    PlannedCheck::Camera(_)
                        | PlannedCheck::Rom(_)
                        | PlannedCheck::Blemishes(..)
                        | PlannedCheck::Measure { measurement: PlannedMeasurement::Optical(_), .. }
                )
            })
    }
}
