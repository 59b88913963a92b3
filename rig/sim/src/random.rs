//! The seeded random numbers behind everything that varies in a simulation.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub(crate) type Random = Xoshiro256PlusPlus;

/// One seed gives several independent streams of random numbers, so that adding a fault changes
/// neither the rest of the unit nor the camera. A stream's number is mixed into the seed, so
/// reordering these would change what every seed gives.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    /// The unit's oscillator, current, glass and power-on CGRAM contents.
    Unit = 1,
    /// The camera's pose, lens, sensor and noise.
    Camera,
    /// The place of a dead or stuck dot, an open line or a dead row.
    ElectrodeFault,
    /// The place and size of an optical fault.
    OpticalFault,
    /// The place or strength of an electrical fault.
    ElectricalFault,
    /// The severity of optical faults, and the controller's minimum bus times.
    Margins,
    /// The second controller's oscillator.
    SecondController,
    /// A backpack's address and type of board.
    Backpack,
    /// How far the supply current is from a figure that is only assumed.
    AssumedCurrent,
    /// How a unit differs from the figures that its profile only assumes.
    Variant,
}

impl Stream {
    pub(crate) fn seeded(self, seed: u64) -> Random {
        Random::seed_from_u64(seed.rotate_left(8) ^ self as u64)
    }
}

/// Draws from a nearly Gaussian distribution with mean 0 and standard deviation 1, by adding three
/// uniform draws. The result is always between -3 and 3.
#[inline]
pub(crate) fn gaussian(random: &mut Random) -> f32 {
    (0..3).map(|_| random.random_range(-1.0..1.0_f32)).sum()
}
