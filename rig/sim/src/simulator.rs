//! The handle through which users make a simulated unit and inspect it.

use lcdrig_lcd::{Emulator, Frame, Profile};

use crate::conditions::Conditions;
use crate::fault::Fault;
use crate::truth::Truth;
use crate::unit::{SharedUnit, Unit};

/// One simulated unit. Clones share it, so a test can look at the module that a bench is driving.
#[derive(Clone)]
pub struct Simulator {
    pub(crate) unit: SharedUnit,
    pub(crate) seed: u64,
    pub(crate) conditions: Conditions,
}

impl Simulator {
    /// Makes a unit with these faults. In all else it varies, by the seed, within the tolerances of
    /// its datasheet.
    pub fn new(profile: &Profile, seed: u64, faults: &[Fault]) -> Self {
        Self::from_unit(Unit::new(profile, faults, seed, None), seed)
    }

    /// Makes a unit with one optical fault of an exact strength, to find the mildest that a test
    /// detects. `strength` is the figure that the [`OpticalFault`](crate::OpticalFault)
    /// variant's description gives a range for, with 0.5 for 50%.
    #[doc(hidden)]
    pub fn with_strength(profile: &Profile, seed: u64, fault: Fault, strength: f32) -> Self {
        Self::from_unit(Unit::new(profile, &[fault], seed, Some(strength)), seed)
    }

    fn from_unit(unit: Unit, seed: u64) -> Self {
        Self { unit: SharedUnit::new(unit), seed, conditions: Conditions::Usual }
    }

    /// Sets the conditions of the camera on benches that are made from now on.
    pub fn under(self, conditions: Conditions) -> Self {
        Self { conditions, ..self }
    }

    /// Returns what perfect instruments would measure on this unit.
    pub fn truth(&self) -> Truth {
        Truth::of(&self.unit.lock())
    }

    /// Returns a copy of the emulated module as it is now, with the violations that it has logged.
    pub fn module(&self) -> Emulator {
        self.unit.lock().module.clone()
    }

    /// Drives the glass with these dots from now on, whatever the unit's own controller holds.
    /// This lets the simulated camera watch a module that is emulated elsewhere.
    pub fn show(&self, frame: Frame) {
        let mut unit = self.unit.lock();
        unit.update_glass();
        unit.frame_override = Some(frame);
    }
}
