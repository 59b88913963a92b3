//! The kinds of fact that differ from one controller chip to another.

use std::time::Duration;

use lcdrig_input::Volts;

use crate::datasheet::Rated;
use crate::display_map::DdramLayout;
use crate::rom::Rom;
use crate::transport::Transport;

/// A family of controllers that share their instructions and their start-up sequence.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// The HD44780's instructions, which every controller here understands.
    Hd44780,
    /// The HD44780's instructions, and a second table for contrast, power and icons.
    St7032,
    /// The ST7032's instructions, and a third table for double height on three lines.
    St7036,
    /// The HD44780's instructions, whose unused bits select fonts, graphics and the panel's supply.
    Ws0010,
    /// The HD44780's instructions, and further tables that the bits RE, IS and SD select.
    Us2066,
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
    /// Whether the datasheet gives the time of every instruction, and the oscillator's range.
    pub has_specified_times: bool,
    /// The longest that an instruction and that Clear Display take at any rated temperature, if the
    /// datasheet gives more than the slowest oscillator accounts for.
    pub worst_case_times: Option<[Duration; 2]>,
    /// The names of the ROMs that a host can select, in the order of the bits that select them.
    pub fonts: &'static [&'static str],
    /// Whether the chip is known to be in one-line mode after reset.
    pub(crate) resets_to_one_line: bool,
    /// How DDRAM is divided in each line mode, with the fewest lines first.
    pub(crate) ddram_layouts: &'static [DdramLayout],
}

impl ControllerSpec {
    /// Whether the chip has a reset pin.
    pub fn has_reset_pin(&self) -> bool {
        self.min_reset_pulse.is_some()
    }

    /// The value of the bits that select a ROM. It is 0 if the chip has no ROM of that name.
    pub fn font_bits(&self, rom: &Rom) -> u8 {
        font_index(self.fonts, rom) as u8
    }

    /// Whether the chip has a voltage booster, and runs it at this supply.
    pub fn uses_booster_at(&self, supply: Volts) -> bool {
        self.booster_max_supply.is_some_and(|max| supply <= max)
    }
}

/// The place of a ROM among a chip's fonts. A ROM of another name stands for the first of them.
pub(crate) fn font_index(fonts: &[&str], rom: &Rom) -> usize {
    fonts.iter().position(|&name| name == rom.name()).unwrap_or(0)
}
