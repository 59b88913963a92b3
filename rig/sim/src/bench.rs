//! Builds a bench around a simulated unit, and simulates its clock and instruments.

use std::time::Duration;

use lcdrig_bench::{
    AgentLink, Backlight, Bench, BenchError, BenchFile, Bus, Clock, ContrastDrive, Jumpers, Meter,
    Supply,
};
use lcdrig_input::{Amps, Volts};

use crate::board::SimBoard;
use crate::camera::SimCamera;
use crate::random::Stream;
use crate::simulator::Simulator;
use crate::unit::SharedUnit;

/// How long the simulated supply waits after switching off. A power-on reset needs VDD to have been
/// down for 1 ms (HD44780 p59).
const DISCHARGE_TIME: Duration = Duration::from_millis(1);

impl Simulator {
    /// Puts the unit on a bench that has the wiring and the instruments of a bench file. If the
    /// file lists no supply, the unit is powered at its typical voltage from the start. If it
    /// lists a backpack without its board or its address, the seed draws them.
    pub fn bench(&self, file: &BenchFile) -> Bench {
        self.unit.lock().module.set_port(file.wiring.bus.port());
        self.unit.lock().fit_backpack(file, self.seed);
        let link = AgentLink::new(SimBoard::new(self.unit.clone(), file.wiring));
        let mut bench = Bench::new(Box::new(link), Box::new(self.clone()));
        bench.simulated = true;
        bench.camera = file.camera.as_ref().map(|_| {
            let random = Stream::Camera.seeded(self.seed);
            Box::new(SimCamera::new(self.unit.clone(), self.conditions, random)) as _
        });
        bench.supply = file.supply.as_ref().map(|_| Box::new(self.clone()) as _);
        bench.contrast = file.contrast.as_ref().map(|_| Box::new(self.clone()) as _);
        bench.meter = file.meter.as_ref().map(|_| Box::new(self.clone()) as _);
        bench.backlight = file.backlight.as_ref().map(|_| Box::new(self.clone()) as _);
        bench.backlight_meter =
            file.backlight_meter.as_ref().map(|_| Box::new(BacklightMeter(self.unit.clone())) as _);
        bench.jumpers = file.limits.any_bus.then(|| Box::new(self.clone()) as _);
        if bench.supply.is_none() {
            let mut unit = self.unit.lock();
            let typical = unit.profile.ratings.supply.typ;
            unit.set_supply(Some(typical));
        }
        match &file.backpack {
            Some(backpack) => backpack.fit(bench),
            None => bench,
        }
    }
}

impl Clock for Simulator {
    fn now(&self) -> Duration {
        self.unit.lock().module.now()
    }

    fn sleep(&mut self, time: Duration) {
        self.unit.lock().advance(time);
    }
}

impl Supply for Simulator {
    fn switch_on(&mut self, volts: Volts) -> Result<(), BenchError> {
        self.unit.lock().set_supply(Some(volts));
        Ok(())
    }

    fn switch_off(&mut self) -> Result<(), BenchError> {
        self.unit.lock().set_supply(None);
        self.sleep(DISCHARGE_TIME);
        Ok(())
    }
}

impl ContrastDrive for Simulator {
    fn set_drive(&mut self, volts: Volts) -> Result<(), BenchError> {
        let mut unit = self.unit.lock();
        unit.update_glass();
        unit.applied_drive = Some(volts);
        Ok(())
    }
}

impl Meter for Simulator {
    fn supply_current(&mut self) -> Result<Amps, BenchError> {
        Ok(self.unit.lock().supply_current())
    }
}

impl Backlight for Simulator {
    fn switch(&mut self, on: bool) -> Result<(), BenchError> {
        self.unit.lock().backlight_on = on;
        Ok(())
    }
}

impl Jumpers for Simulator {
    fn select(&mut self, bus: Bus) {
        self.unit.lock().module.set_port(bus.port());
    }
}

struct BacklightMeter(SharedUnit);

impl Meter for BacklightMeter {
    fn supply_current(&mut self) -> Result<Amps, BenchError> {
        Ok(self.0.lock().backlight_current())
    }
}
