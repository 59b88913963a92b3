//! The wires to a simulated module's parallel pins, where the faults of the wiring act.

use std::time::Duration;

use lcdrig_lcd::Pins;
use lcdrig_lcd::backpack::ParallelPins;

use crate::fault::ElectricalFault;
use crate::unit::Unit;

/// The near end of the wires, which the agent's pins or a backpack drive.
pub(crate) struct Wires<'a>(pub &'a mut Unit);

impl Wires<'_> {
    /// Returns the levels at the other end of the data lines.
    fn carry(&self, levels: u8) -> u8 {
        let faults = self.0.electrical_faults.iter();
        faults.fold(levels, |levels, fault| fault.apply_to_data_lines(levels))
    }
}

impl ParallelPins for Wires<'_> {
    fn set_levels(&mut self, pins: Pins, second_enable: bool) {
        let is_bridged =
            (pins.enable || second_enable) && self.0.has(ElectricalFault::ShortedEnables);
        let data = pins.data.map(|levels| self.carry(levels));
        let pins = Pins { data, enable: pins.enable || is_bridged, ..pins };
        self.0.module.set_pins_and_second_enable(pins, second_enable || is_bridged);
        // The glass is brought up to the module's time.
        self.0.advance(Duration::ZERO);
    }

    fn read_data(&mut self) -> u8 {
        let levels = self.0.module.sample_data();
        self.carry(levels)
    }

    fn wait(&mut self, time: Duration) {
        self.0.advance(time);
    }
}
