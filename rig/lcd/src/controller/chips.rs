//! The facts about each controller chip. `docs/reference/controllers.md` gives their sources.

use std::time::Duration;

use super::spec::{BusyNibble, ControllerSpec, InstructionSet};
use crate::datasheet::Rated;
use crate::display_map::DdramLayout;
use crate::st7032;
use crate::transport::Transport;

pub(super) const ST7066U: ControllerSpec = ControllerSpec {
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
    has_specified_times: true,
    worst_case_times: None,
    fonts: &[],
    resets_to_one_line: true,
    ddram_layouts: &[DdramLayout::ONE_LINE, DdramLayout::TWO_LINES],
};

pub(super) const KS0066: ControllerSpec =
    ControllerSpec { name: "KS0066", busy_nibble: BusyNibble::Latched, ..ST7066U };

pub(super) const ST7032I: ControllerSpec = ControllerSpec {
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

pub(super) const HD44780U: ControllerSpec = ControllerSpec { name: "HD44780U", ..ST7066U };

pub(super) const SPLC780D: ControllerSpec = ControllerSpec {
    name: "SPLC780D",
    // These hold from -20 to 75 °C.
    worst_case_times: Some([Duration::from_micros(100), Duration::from_micros(4100)]),
    ..ST7066U
};

pub(super) const AIP31068: ControllerSpec = ControllerSpec {
    name: "AiP31068",
    transports: &[Transport::NativeI2c],
    i2c_addresses: &[0x3E],
    is_readable: false,
    // One module's datasheet gives N=1 after reset, where every related chip has N=0.
    resets_to_one_line: false,
    ..ST7066U
};

pub(super) const ST7036: ControllerSpec = ControllerSpec {
    name: "ST7036",
    instruction_set: InstructionSet::St7036,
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

pub(super) const WS0010: ControllerSpec = ControllerSpec {
    name: "WS0010",
    instruction_set: InstructionSet::Ws0010,
    // The datasheet quotes its times at 250 kHz and gives no range, so the HD44780's 30% stands in.
    oscillator_khz: Rated { min: 175.0, typ: 250.0, max: 325.0 },
    has_specified_times: false,
    fonts: &["WS0010-FT00", "WS0010-FT01", "WS0010-FT10", "WS0010-FT11"],
    transports: &[Transport::Parallel],
    drives_oled: true,
    ddram_layouts: &[DdramLayout::WS0010_ONE_LINE, DdramLayout::WS0010_TWO_LINES],
    ..ST7066U
};

pub(super) const US2066: ControllerSpec = ControllerSpec {
    name: "US2066",
    instruction_set: InstructionSet::Us2066,
    has_specified_times: false,
    fonts: &["US2066-A", "US2066-B", "US2066-C"],
    resets_to_one_line: false,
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
