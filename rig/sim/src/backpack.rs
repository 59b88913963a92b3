//! The backpack on a simulated module.

use lcdrig_bench::BenchFile;
use lcdrig_lcd::backpack::{Backpack, KnownBoard, PinMap};
use rand::seq::IndexedRandom;

use crate::random::Stream;
use crate::unit::Unit;
use crate::wires::Wires;

/// Returns the address and the wiring of the backpack that this bench gives the unit with this
/// seed, if the bench has one. The seed draws whichever of the two the bench file leaves open.
pub(crate) fn address_and_pins(file: &BenchFile, seed: u64) -> Option<(u8, PinMap)> {
    let (settings, mut random) = (file.backpack?, Stream::Backpack.seeded(seed));
    let address = *settings.expander.addresses().choose(&mut random)?;
    let known = KnownBoard::suiting(settings.expander, settings.controllers);
    let mut boards = Vec::from_iter(known.filter(|it| !it.must_be_named).map(|it| it.pins));
    // A file that asks for reads describes a board that has R/W.
    boards.retain(|pins| pins.rw.is_some() || !file.wiring.reads);
    let pins = settings.pins.or(boards.choose(&mut random).copied())?;
    Some((settings.address.unwrap_or(address), pins))
}

impl Unit {
    /// Solders on the backpack that a bench file describes, or with none there removes it.
    pub(crate) fn fit_backpack(&mut self, file: &BenchFile, seed: u64) {
        let board = file.backpack.zip(address_and_pins(file, seed));
        self.backpack = board.map(|(settings, (address, pins))| {
            let mut backpack = Backpack::new(settings.expander, address, pins);
            let faults = self.electrical_faults.iter().filter_map(|fault| fault.of_backpack());
            faults.for_each(|fault| backpack.damage(fault));
            backpack
        });
        if self.backpack.is_some() {
            self.follow_backlight_switch();
        }
    }

    /// Makes an I2C transfer with the backpack. Returns `None` if the unit has none.
    pub(crate) fn on_backpack<T>(
        &mut self,
        transfer: impl FnOnce(&mut Backpack, &mut Wires) -> T,
    ) -> Option<T> {
        let mut backpack = self.backpack.take()?;
        let result = transfer(&mut backpack, &mut Wires(self));
        self.backpack = Some(backpack);
        self.follow_backlight_switch();
        Some(result)
    }
}
