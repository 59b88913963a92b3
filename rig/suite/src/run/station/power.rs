//! The order in which a module is switched on, and off again.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lcdrig_bench::BenchError;
use lcdrig_input::Volts;
use lcdrig_protocol::Op;

use super::{Halt, Station, missing};

impl Station {
    /// Always by way of off, so that each voltage begins with a power-on reset.
    pub(in crate::run) fn power(&mut self, supply: Option<Volts>) -> Result<(), Halt> {
        self.switch_off()?;
        let Some(volts) = supply else { return Ok(()) };
        // Before the call: a supply that reports an error may still have switched on.
        self.supply = supply;
        let switched = self.bench.supply.as_mut().map_or(Ok(()), |supply| supply.switch_on(volts));
        switched.inspect_err(|_| self.give_up_restoring())?;
        self.check_supply()?;
        if let Some(contrast) = &mut self.bench.contrast {
            contrast.follow_supply(supply)?;
        }
        self.bench.link.connect()?;
        self.still_since = self.now();
        if self.bench.backlight.is_some() {
            self.backlight(true)?;
        }
        Ok(())
    }

    /// On at the nominal supply, and ready for the first instruction.
    pub(in crate::run) fn start(&mut self) -> Result<(), Halt> {
        self.power(Some(self.nominal_supply))?;
        self.bench.clock.sleep(self.power_up);
        Ok(())
    }

    pub(in crate::run) fn backlight(&mut self, on: bool) -> Result<(), Halt> {
        self.bench.backlight.as_mut().ok_or(missing("backlight"))?.switch(on)?;
        self.still_since = self.now();
        self.check_backlight()
    }

    /// Ends a test. Power goes off even if the settings cannot be restored.
    pub(in crate::run) fn leave(&mut self) -> Result<(), Halt> {
        let restored = shielded("link", || self.restore_settings());
        self.switch_off()?;
        self.bench.jumpers.iter_mut().for_each(|jumpers| jumpers.select(self.usual_bus));
        restored
    }

    /// For when power would do more harm than a changed setting does.
    pub(super) fn give_up_restoring(&mut self) {
        self.unrestored |= !std::mem::take(&mut self.restore).is_empty();
    }

    fn restore_settings(&mut self) -> Result<(), Halt> {
        let ops = std::mem::take(&mut self.restore);
        if ops.is_empty() {
            return Ok(());
        }
        let before = std::mem::replace(&mut self.unrestored, true);
        // An EEPROM write at the edge of the rating, or below it, might not take.
        if self.supply != Some(self.nominal_supply) {
            self.start()?;
        }
        self.send(&ops)?;
        self.unrestored = before;
        Ok(())
    }

    /// In the reverse order of switching on, and each part even if the one before has failed.
    pub(super) fn switch_off(&mut self) -> Result<(), BenchError> {
        if self.supply.take().is_none() {
            return Ok(());
        }
        let (bench, driving) = (&mut self.bench, std::mem::take(&mut self.driving));
        let dark = shielded("backlight", || {
            bench.backlight.as_mut().map_or(Ok(()), |light| light.switch(false))
        });
        let released = shielded("link", || bench.link.run(&[Op::Release]).map(drop));
        let rested = shielded("contrast", || {
            let Some(contrast) = bench.contrast.as_mut().filter(|_| driving) else { return Ok(()) };
            contrast.set_drive(Volts(0.0)).and(contrast.follow_supply(None))
        });
        let off = shielded("supply", || {
            bench.supply.as_mut().map_or(Ok(()), |supply| supply.switch_off())
        });
        self.may_be_on = off.is_err() || dark.is_err();
        off.and(rested).and(released).and(dark)
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        // Only a panic leaves anything to do here, and then there is no one to tell of a failure.
        let _ = self.leave();
    }
}

/// A panic in one driver must not keep the next one from being switched off.
fn shielded<E: From<BenchError>>(
    part: &'static str,
    work: impl FnOnce() -> Result<(), E>,
) -> Result<(), E> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(BenchError::new(part, "its driver panicked; this is a bug").into()))
}
