//! The controller chips, and what each can do.

use std::fmt::{self, Display};
use std::time::Duration;

use lcdrig_input::Volts;
use serde::Deserialize;

use crate::datasheet::Rated;
use crate::display_map::{AddressMap, DdramLayout, Size};
use crate::st7032;
use crate::transport::Transport;

/// The controller chips that the emulator knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum Controller {
    /// Sitronix ST7066U.
    #[serde(rename = "ST7066U")]
    St7066u,
    /// Samsung KS0066.
    #[serde(rename = "KS0066")]
    Ks0066,
    /// Sitronix ST7032i.
    #[serde(rename = "ST7032i")]
    St7032i,
    /// Hitachi HD44780U.
    #[serde(rename = "HD44780U")]
    Hd44780u,
    /// Sunplus SPLC780D.
    #[serde(rename = "SPLC780D")]
    Splc780d,
    /// The AiP31068, which has the HD44780's instructions and an I2C port.
    #[serde(rename = "AiP31068")]
    Aip31068,
    /// Sitronix ST7036, which can drive three lines.
    #[serde(rename = "ST7036")]
    St7036,
    /// Winstar's WS0010, for OLEDs.
    #[serde(rename = "WS0010")]
    Ws0010,
    /// The US2066, for OLEDs.
    #[serde(rename = "US2066")]
    Us2066,
}

impl Controller {
    /// The oscillator's range in kHz. Execution times are quoted at `typ`, and scale inversely.
    pub fn oscillator_khz(self) -> Rated<f64> {
        self.spec().oscillator_khz
    }

    /// How a typical module of this size with this controller is wired, or `None` if the controller
    /// cannot drive that size. A 40x4 has two controllers, and a 16x1 is not split.
    #[doc(hidden)]
    pub fn usual_address_map(self, size: Size) -> Option<AddressMap> {
        let spec = self.spec();
        // Only the parallel bus has a second enable, by which to reach a second controller.
        AddressMap::typical(size, spec.ddram_layouts)
            .filter(|map| map.chips() == 1 || spec.transports.contains(&Transport::Parallel))
    }

    /// What this controller can do.
    #[doc(hidden)]
    pub fn spec(self) -> &'static ControllerSpec {
        match self {
            Self::St7066u => &ST7066U,
            Self::Ks0066 => &KS0066,
            Self::St7032i => &ST7032I,
            Self::Hd44780u => &HD44780U,
            Self::Splc780d => &SPLC780D,
            Self::Aip31068 => &AIP31068,
            Self::St7036 => &ST7036,
            Self::Ws0010 => &WS0010,
            Self::Us2066 => &US2066,
        }
    }
}

impl Display for Controller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.spec().name)
    }
}

/// A family of controllers that share their instructions and their start-up sequence.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// The HD44780's instructions, which every controller here understands.
    Hd44780,
    /// The HD44780's instructions, and a second table for contrast, power and icons.
    St7032,
}

/// What a controller in 4-bit mode does with a first nibble that arrives while it is busy.
///
/// No datasheet says which happens. The emulator reports a violation in both cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusyNibble {
    /// The strobe is ignored. Winstar's 4-bit start-up for the ST7066U depends on this.
    Dropped,
    /// The nibble is latched. Samsung's start-up for the KS0066 depends on this.
    Latched,
}

/// The facts about a controller chip that are the same on every module that uses it.
#[doc(hidden)]
#[derive(Debug)]
#[non_exhaustive]
pub struct ControllerSpec {
    /// The chip's name, as a profile writes it.
    pub name: &'static str,
    /// The instructions that the chip understands, which also fix how it is started.
    pub instruction_set: InstructionSet,
    /// The transports that can reach the chip.
    pub transports: &'static [Transport],
    /// The 7-bit addresses that the chip's own I2C port can be strapped to, the usual one first.
    pub i2c_addresses: &'static [u8],
    /// Whether the chip drives an OLED, and not liquid crystal.
    pub drives_oled: bool,
    /// The oscillator's range in kHz.
    pub oscillator_khz: Rated<f64>,
    /// Whether the chip can return its busy flag, its address counter and its RAM.
    pub is_readable: bool,
    /// The shortest pulse that the reset pin accepts, or `None` if the chip has no such pin.
    pub min_reset_pulse: Option<Duration>,
    /// Whether the chip generates the LCD voltage itself, under the control of a register.
    pub has_contrast_register: bool,
    /// The highest supply at which the chip's voltage booster may run, if it has a booster.
    pub booster_max_supply: Option<Volts>,
    /// Whether a strap on the glass decides how many character codes show CGRAM.
    pub has_cgram_strap: bool,
    /// What the chip does with a nibble that arrives on its parallel bus while it is busy.
    pub busy_nibble: BusyNibble,
    /// How DDRAM is divided in each line mode, with the fewest lines first.
    pub(crate) ddram_layouts: &'static [DdramLayout],
}

impl ControllerSpec {
    /// Whether the chip has a reset pin.
    pub fn has_reset_pin(&self) -> bool {
        self.min_reset_pulse.is_some()
    }

    /// Whether the chip has a voltage booster, and runs it at this supply.
    pub fn uses_booster_at(&self, supply: Volts) -> bool {
        self.booster_max_supply.is_some_and(|max| supply <= max)
    }
}

const ST7066U: ControllerSpec = ControllerSpec {
    name: "ST7066U",
    instruction_set: InstructionSet::Hd44780,
    transports: &[Transport::Parallel, Transport::SerialFrontEnd],
    i2c_addresses: &[],
    drives_oled: false,
    oscillator_khz: Rated { min: 190.0, typ: 270.0, max: 350.0 },
    is_readable: true,
    min_reset_pulse: None,
    has_contrast_register: false,
    booster_max_supply: None,
    has_cgram_strap: false,
    busy_nibble: BusyNibble::Dropped,
    ddram_layouts: &[DdramLayout::ONE_LINE, DdramLayout::TWO_LINES],
};

const KS0066: ControllerSpec =
    ControllerSpec { name: "KS0066", busy_nibble: BusyNibble::Latched, ..ST7066U };

const ST7032I: ControllerSpec = ControllerSpec {
    name: "ST7032i",
    instruction_set: InstructionSet::St7032,
    transports: &[Transport::NativeI2c],
    i2c_addresses: &[0x3E],
    drives_oled: false,
    oscillator_khz: Rated { min: 350.0, typ: 380.0, max: 1100.0 },
    is_readable: false,
    min_reset_pulse: Some(st7032::RESET_PULSE),
    has_contrast_register: true,
    booster_max_supply: Some(st7032::BOOSTER_MAX_SUPPLY),
    has_cgram_strap: true,
    ..ST7066U
};

const HD44780U: ControllerSpec = ControllerSpec { name: "HD44780U", ..ST7066U };

const SPLC780D: ControllerSpec = ControllerSpec { name: "SPLC780D", ..ST7066U };

const AIP31068: ControllerSpec = ControllerSpec {
    name: "AiP31068",
    transports: &[Transport::NativeI2c],
    i2c_addresses: &[0x3E],
    is_readable: false,
    ..ST7066U
};

const ST7036: ControllerSpec = ControllerSpec {
    name: "ST7036",
    transports: &[Transport::Parallel, Transport::NativeI2c],
    i2c_addresses: &[0x3C, 0x3D, 0x3E, 0x3F],
    is_readable: true,
    ddram_layouts: &[
        DdramLayout::ONE_LINE,
        DdramLayout::TWO_LINES,
        DdramLayout::ST7036_THREE_LINES,
    ],
    ..ST7032I
};

const WS0010: ControllerSpec = ControllerSpec {
    name: "WS0010",
    transports: &[Transport::Parallel],
    drives_oled: true,
    ddram_layouts: &[DdramLayout::WS0010_ONE_LINE, DdramLayout::WS0010_TWO_LINES],
    ..ST7066U
};

const US2066: ControllerSpec = ControllerSpec {
    name: "US2066",
    transports: &[Transport::NativeI2c],
    i2c_addresses: &[0x3C, 0x3D],
    drives_oled: true,
    oscillator_khz: Rated { min: 454.0, typ: 505.0, max: 556.0 },
    is_readable: false,
    min_reset_pulse: Some(Duration::from_micros(3)),
    ddram_layouts: &[
        DdramLayout::ONE_LINE,
        DdramLayout::TWO_LINES,
        DdramLayout::US2066_THREE_LINES,
        DdramLayout::US2066_FOUR_LINES,
    ],
    ..ST7066U
};
