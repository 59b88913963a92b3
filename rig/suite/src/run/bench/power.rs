//! The order in which a module is switched on, and off again.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lcdrig_bench::BenchError;
use lcdrig_input::Volts;
use lcdrig_protocol::Op;

use super::guarded_bench::GuardedBench;
use super::halt::{Halt, missing};

impl GuardedBench {
    /// Applies this supply voltage, or none. The module is always switched off first, so that each
    /// voltage begins with a power-on reset.
    pub(in crate::run) fn power(&mut self, supply: Option<Volts>) -> Result<(), Halt> {
        self.switch_off()?;
        let Some(volts) = supply else { return Ok(()) };
        // This is noted first, because a supply that reports an error may still have switched on.
        self.supply = supply;
        let switched = self.parts.supply.as_mut().map_or(Ok(()), |supply| supply.switch_on(volts));
        switched.inspect_err(|_| self.settings.abandon_restoring())?;
        self.check_supply()?;
        if let Some(contrast) = &mut self.parts.contrast {
            contrast.follow_supply(supply)?;
        }
        self.parts.link.connect()?;
        self.last_change = self.now();
        if self.parts.backlight.is_some() {
            self.switch_backlight(true)?;
        }
        Ok(())
    }

    /// Applies the nominal supply, and waits until the module can take its first instruction.
    pub(in crate::run) fn start_module(&mut self) -> Result<(), Halt> {
        self.power(Some(self.nominal_supply))?;
        self.parts.clock.sleep(self.power_up_time);
        Ok(())
    }

    pub(in crate::run) fn switch_backlight(&mut self, on: bool) -> Result<(), Halt> {
        self.parts.backlight.as_mut().ok_or(missing("backlight"))?.switch(on)?;
        self.last_change = self.now();
        self.check_backlight_current()
    }

    /// Ends a test: restores the module's settings, and switches it off even if that fails.
    pub(in crate::run) fn shut_down(&mut self) -> Result<(), Halt> {
        let restored = catch_panic("link", || self.restore_settings());
        self.switch_off()?;
        self.parts.jumpers.iter_mut().for_each(|jumpers| jumpers.select(self.usual_bus));
        restored
    }

    fn restore_settings(&mut self) -> Result<(), Halt> {
        let ops = std::mem::take(&mut self.settings.restore_ops);
        if ops.is_empty() {
            return Ok(());
        }
        // The flag stays set if anything below fails or panics.
        let flag_before = std::mem::replace(&mut self.settings.may_be_left_changed, true);
        // An EEPROM write at the edge of the rated supply, or below it, might be lost.
        if self.supply != Some(self.nominal_supply) {
            self.start_module()?;
        }
        self.send(&ops)?;
        self.settings.may_be_left_changed = flag_before;
        Ok(())
    }

    /// Switches the parts off in the reverse order of switching on. Each part is tried even if the
    /// one before it has failed.
    pub(super) fn switch_off(&mut self) -> Result<(), BenchError> {
        if self.supply.take().is_none() {
            return Ok(());
        }
        let (parts, drives_v0) = (&mut self.parts, std::mem::take(&mut self.drives_v0));
        let backlight_off = catch_panic("backlight", || {
            parts.backlight.as_mut().map_or(Ok(()), |light| light.switch(false))
        });
        let lines_released = catch_panic("link", || parts.link.run(&[Op::Release]).map(drop));
        let v0_off = catch_panic("contrast", || match parts.contrast.as_mut() {
            Some(contrast) if drives_v0 => {
                contrast.set_drive(Volts(0.0)).and(contrast.follow_supply(None))
            }
            _ => Ok(()),
        });
        let supply_off = catch_panic("supply", || {
            parts.supply.as_mut().map_or(Ok(()), |supply| supply.switch_off())
        });
        self.power_may_be_on = supply_off.is_err() || backlight_off.is_err();
        supply_off.and(v0_off).and(lines_released).and(backlight_off)
    }
}

impl Drop for GuardedBench {
    fn drop(&mut self) {
        // The module still has power here only after a panic, when an error cannot be reported.
        let _ = self.shut_down();
    }
}

/// Turns a panic in one part's driver into an error, so that the other parts are still switched
/// off.
fn catch_panic<E: From<BenchError>>(
    part: &'static str,
    work: impl FnOnce() -> Result<(), E>,
) -> Result<(), E> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(BenchError::new(part, "its driver panicked; this is a bug").into()))
}
