//! The controller chips, and what each can do.

mod chips;
mod spec;

use std::fmt::{self, Display};

use serde::Deserialize;

pub(crate) use self::spec::font_index;
pub use self::spec::{BusyNibble, ControllerSpec, InstructionSet};
use crate::datasheet::Rated;
use crate::display_map::{AddressMap, Size};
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
            Self::St7066u => &chips::ST7066U,
            Self::Ks0066 => &chips::KS0066,
            Self::St7032i => &chips::ST7032I,
            Self::Hd44780u => &chips::HD44780U,
            Self::Splc780d => &chips::SPLC780D,
            Self::Aip31068 => &chips::AIP31068,
            Self::St7036 => &chips::ST7036,
            Self::Ws0010 => &chips::WS0010,
            Self::Us2066 => &chips::US2066,
        }
    }
}

impl Display for Controller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.spec().name)
    }
}
