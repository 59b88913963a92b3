//! The simulated clock, supply, contrast drive, backlight switch and meters.

use std::time::Duration;

use lcdrig_bench::{Backlight, BenchError, Bus, Clock, ContrastDrive, Jumpers, Meter, Supply};
use lcdrig_input::{Amps, Volts};

use crate::Simulator;

/// A power-on reset needs VDD to have been down for 1 ms (HD44780 p59).
const DISCHARGE: Duration = Duration::from_millis(1);

impl Clock for Simulator {
    fn now(&self) -> Duration {
        self.world().module.now()
    }

    fn sleep(&mut self, time: Duration) {
        self.world().advance(time);
    }
}

impl Supply for Simulator {
    fn switch_on(&mut self, volts: Volts) -> Result<(), BenchError> {
        self.world().power(Some(volts));
        Ok(())
    }

    fn switch_off(&mut self) -> Result<(), BenchError> {
        self.world().power(None);
        self.sleep(DISCHARGE);
        Ok(())
    }
}

impl ContrastDrive for Simulator {
    fn set_drive(&mut self, volts: Volts) -> Result<(), BenchError> {
        let mut world = self.world();
        world.update_glass();
        world.applied_drive = Some(volts);
        Ok(())
    }
}

impl Meter for Simulator {
    fn supply_current(&mut self) -> Result<Amps, BenchError> {
        Ok(self.world().supply_current())
    }
}

impl Backlight for Simulator {
    fn switch(&mut self, on: bool) -> Result<(), BenchError> {
        self.world().lit = on;
        Ok(())
    }
}

impl Jumpers for Simulator {
    fn select(&mut self, bus: Bus) {
        self.world().module.set_port(bus.port());
    }
}

pub(crate) struct BacklightMeter(pub Simulator);

impl Meter for BacklightMeter {
    fn supply_current(&mut self) -> Result<Amps, BenchError> {
        Ok(self.0.world().backlight_current())
    }
}
