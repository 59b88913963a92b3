//! The checks of a script. Each holds what the runner must ask or look at, and what it must find.

use std::time::Duration;

use lcdrig_lcd::display_map::Location;
use lcdrig_lcd::{Emulator, Frame, Memory};
use lcdrig_protocol::Op;
use lcdrig_reports::record::Limit;
use lcdrig_vision::Corners;

use crate::plan::screen::ExpectedScreen;

/// One check, with its expected result.
#[derive(Debug)]
pub(crate) enum PlannedCheck {
    /// The bench cannot make the check, for this reason.
    Skipped(String),
    /// Sends `ops`, and compares the replies with `bytes`.
    Readback {
        ops: Vec<Op>,
        bytes: Vec<StoredByte>,
        /// Whether the operations disturb the picture, by writing or by moving a visible cursor.
        /// The glass must then settle again before it is photographed.
        disturbs_picture: bool,
    },
    /// Sends `ops`, the last of which reads the status byte. The busy flag must be low.
    Busy {
        ops: Vec<Op>,
        /// The expected address counter, or `None` if no datasheet specifies it here.
        counter: Option<u8>,
        /// How long the flag must have been high, if the step before was Clear Display.
        busy_at_least: Option<Duration>,
    },
    /// The camera must see the same dots as this emulated module shows.
    Camera(Box<Emulator>),
    /// The display has been given these codes, and their shapes must be those of the profile's ROM.
    Rom(Vec<u8>),
    /// The glass must meet one of the profile's blemish tables.
    Blemishes {
        table_index: usize,
        /// The smallest size that the camera must resolve, in millimetres, or `None` for every size
        /// that the table counts.
        down_to: Option<f64>,
    },
    /// The user's product must show the `expected` screen within a time.
    Screen {
        expected: ExpectedScreen,
        /// Where the display is in the picture, or `None` if it must be searched for.
        corners: Option<Corners>,
        within: Duration,
    },
    /// A measured value must be within its limits.
    Measure {
        measurement: PlannedMeasurement,
        /// The unit of the value and the limits, as the record stores it. A ratio has none.
        unit: &'static str,
        min: Option<Limit>,
        max: Option<Limit>,
        /// Whether a value passes if it is beyond a limit by no more than its uncertainty.
        /// Otherwise such a check is skipped.
        passes_close_call: bool,
    },
}

/// A byte of the controller's memory that is read back, and what it must be.
#[derive(Debug)]
pub(crate) struct StoredByte {
    /// The index, among the check's operations, of the one whose reply is this byte.
    pub reply: usize,
    /// The controller that holds the byte, counted from 0.
    pub chip: usize,
    pub memory: Memory,
    pub address: u8,
    pub expected: u8,
    /// The bits that are compared.
    pub mask: u8,
}

impl StoredByte {
    pub(super) fn in_ddram(
        reply: usize,
        Location { chip, address }: Location,
        expected: u8,
    ) -> Self {
        Self { reply, chip, memory: Memory::Ddram, address, expected, mask: 0xFF }
    }

    /// Only bits 4 to 0 are compared, because no datasheet says whether bits 7 to 5 read back.
    pub(super) fn in_cgram(reply: usize, chip: usize, address: u8, expected: u8) -> Self {
        Self { reply, chip, memory: Memory::Cgram, address, expected, mask: 0x1F }
    }
}

/// How the runner obtains a measured value.
#[derive(Debug)]
pub(crate) enum PlannedMeasurement {
    /// The current into VDD, from the bench's meter.
    SupplyCurrent,
    /// The current through the backlight, from its own meter.
    BacklightCurrent,
    /// The execution time of an instruction that has just been sent `count` times. The value is
    /// the shortest time for which the busy flag was high.
    BusyTime { count: usize },
    /// The execution time of Clear Display.
    ClearTime(ClearTimings),
    /// The execution time of a slow instruction, through a link that polls too slowly to time it.
    /// `ops` send the instruction many times, and read the status once after each. A sample is the
    /// index of such a read, and the least time by which it follows its instruction.
    SampledBusyTime { ops: Vec<Op>, samples: Vec<(usize, Duration)> },
    /// The oscillator's frequency, from the time of Clear Display and the number of clock cycles
    /// that it takes.
    Oscillator { timings: ClearTimings, clear_cycles: f64 },
    /// The shortest bus timing at which writes still arrive. The trials go from long to short.
    ShortestTiming(Vec<TimingTrial>),
    /// A value that is measured with the camera.
    Optical(OpticalMeasurement),
}

/// What was sent just before Clear Display is judged: first an ordinary instruction, and then Clear
/// Display. Comparing their times shows whether the oscillator is slow, or only Clear Display.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClearTimings {
    /// How many times each of the two instructions was sent.
    pub count: usize,
    /// The longest that the ordinary instruction may take, or `None` if this bench cannot time
    /// anything so short.
    pub ordinary_at_most: Option<Duration>,
}

/// One attempt to write to the module with a shortened pulse or setup time.
#[derive(Debug)]
pub(crate) struct TimingTrial {
    /// The pulse width or setup time that is tried, in nanoseconds.
    pub nanos: u32,
    /// Initialises the module, writes with the shortened timing, and reads back at normal speed.
    pub ops: Vec<Op>,
    /// What must be read back if the writes arrived.
    pub bytes: Vec<StoredByte>,
    /// The time that the module itself needs for `ops`.
    pub minimum_time: Duration,
}

/// A measurement that is made with the camera.
#[derive(Debug)]
pub(crate) enum OpticalMeasurement {
    /// The contrast ratio between the on and the off dots of the picture that is shown. `setting`
    /// is the present contrast setting, or `None` if a potentiometer sets it.
    ContrastRatio { shown: Frame, setting: Option<f64> },
    /// The highest of the contrast ratios that this test has measured so far.
    BestContrastRatio,
    /// The contrast setting at which those ratios peak.
    BestContrastSetting,
    /// The width of the range of settings at which those ratios are usable.
    UsableWindow,
    /// How visible the off dots of this frame are.
    Ghosting(Frame),
    /// The lowest ghosting that a contrast search found.
    LeastGhosting,
    /// The time that the dots took to turn on while the reference pictures were filmed.
    TurnOnTime,
    /// The time that the dots took to turn off while the reference pictures were filmed.
    TurnOffTime,
    /// The contrast of the weakest dot in the reference pictures.
    WeakestDot,
    /// The contrast of the weakest character in the reference pictures.
    Uniformity,
    /// How far the weakest character falls short of a baseline's contrast map.
    MapDeviation,
    /// The spread of the light of an OLED's dots in the reference pictures.
    DotSpread,
    /// The depth of old text that has burnt into an OLED, in the reference pictures.
    BurnIn,
    /// The size of the smallest spot that the camera can resolve.
    SmallestSpot,
    /// The rise or fall time of `dots`, filmed while `ops` switch them.
    RiseOrFallTime { ops: Vec<Op>, dots: Frame },
    /// The period at which these dots, which are the cursor's cell, blink.
    BlinkPeriod(Frame),
    /// The light with the backlight on, divided by the light with it off.
    BacklightLight,
    /// The distance of the backlight's colour from this CIE x and y.
    BacklightColour([f64; 2]),
    /// How much the backlight's brightness varies over time.
    BacklightFlicker,
    /// The smallest increase in brightness from one backlight level to the next.
    BacklightLevels,
    /// The light of the weakest of the red, green and blue that have just been photographed.
    WeakestColour,
}
