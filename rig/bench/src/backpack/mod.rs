//! Drives a parallel module through an I2C backpack.
//!
//! The runner sends the same operations as to a 4-bit bus. `link` passes them to `port`, which
//! turns them into I2C transfers for the bench's own link. `detect` finds what the bench file leaves
//! open: the expander's address, and how the board is wired.

mod backlight_sensor;
mod detect;
mod link;
mod port;
mod settings;
mod shared;
#[cfg(test)]
mod tests;

use self::backlight_sensor::BacklightSensor;
pub use self::link::BackpackHandle;
use self::link::BackpackLink;
pub use self::settings::{BackpackSettings, FoundBackpack};
use self::shared::Shared;
use crate::Bench;

impl BackpackSettings {
    /// Puts the backpack behind a bench's I2C link. The bench then takes parallel operations, and
    /// its backlight is switched by the backpack.
    pub fn fit(&self, mut bench: Bench) -> Bench {
        let clock = Shared::new(bench.clock);
        bench.clock = Box::new(clock.clone());
        let sensor = match self.pins {
            Some(_) => BacklightSensor::None,
            None => BacklightSensor::borrow_from(&mut bench),
        };
        let handle = BackpackHandle::new(BackpackLink::new(*self, bench.link, clock, sensor));
        bench.link = Box::new(handle.clone());
        bench.backlight = self.switches_backlight().then(|| Box::new(handle.clone()) as _);
        bench.backpack = Some(handle);
        bench
    }
}
