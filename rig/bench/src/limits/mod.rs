//! The voltages and currents that a bench can safely give a module.
//!
//! The section on safety in `docs/reference/benches.md` gives the rules.

mod current;
mod logic;
mod supply;

use lcdrig_input::{Amps, InputError, Source, Volts};
use lcdrig_lcd::Profile;

pub(crate) use self::current::MeterSpan;
pub(crate) use self::logic::{Logic, Shifter};
use crate::Bus;

/// The default limit on EEPROM writes in one run. It is a thousandth of the serial module's EEPROM
/// endurance.
const EEPROM_WRITES: u32 = 100;

/// The voltages and currents that a bench can safely give a module, and what it can measure.
///
/// The default limits are the simulator's, and allow everything.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Whether the wiring is known to be good. If so, a module that does not answer at all has
    /// failed. If not, that is reported as a bench error.
    pub proven: bool,
    /// Whether every unit is known to come with its factory settings, as a simulated one does.
    pub fresh_units: bool,
    /// Whether the host's operating system can pause the link, which makes measured times too long.
    pub may_stall: bool,
    /// Whether a test may choose the serial module's bus.
    pub any_bus: bool,
    /// The most writes to the module's EEPROM that one run may make.
    pub eeprom_writes: u32,
    /// The supply voltages that the bench can give, or `None` if it can be set to any.
    pub(crate) voltages: Option<Vec<Volts>>,
    /// Whether lcdrig itself switches a real supply on.
    pub(crate) switches_real_supply: bool,
    /// The supply voltage of the user's own board, to which the module's ratings do not apply.
    pub(crate) product_supply: Option<Volts>,
    /// The link's logic levels. This is `None` for the simulator and for a product.
    pub(crate) logic: Option<Logic>,
    /// The bus to the backpack, if the module is reached through one.
    pub(crate) backpack: Option<Bus>,
    /// Whether the module is wired for its controller's voltage booster. `None` allows both, as the
    /// simulator does.
    pub(crate) booster: Option<bool>,
    /// The bench file's `current_limit`, if it has one.
    pub(crate) current: Option<Amps>,
    /// V0 with the contrast drive's output at zero, and at full scale.
    pub(crate) v0: Option<[Volts; 2]>,
    pub(crate) meter: Option<MeterSpan>,
    pub(crate) backlight_meter: Option<MeterSpan>,
}

/// Why a supply voltage must not or cannot be applied.
struct Refusal {
    reason: String,
    hint: &'static str,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            proven: true,
            fresh_units: true,
            may_stall: false,
            any_bus: false,
            eeprom_writes: EEPROM_WRITES,
            voltages: None,
            switches_real_supply: false,
            product_supply: None,
            logic: None,
            backpack: None,
            booster: None,
            current: None,
            v0: None,
            meter: None,
            backlight_meter: None,
        }
    }
}

impl Limits {
    /// The value of VDD - V0 nearest to `drive` that the bench's range of V0 allows at this supply.
    pub fn reachable_drive(&self, drive: Volts, supply: Volts) -> Volts {
        let Some([from, to]) = self.v0.map(|range| range.map(|v0| supply.0 - v0.0)) else {
            return drive;
        };
        Volts(drive.0.max(from.min(to)).min(from.max(to)))
    }

    /// Refuses a bench on which this module cannot run at all.
    pub(crate) fn check(&self, profile: &Profile, source: &Source) -> Result<(), InputError> {
        self.check_supply(profile, source)?;
        self.check_currents(profile, source)
    }
}
