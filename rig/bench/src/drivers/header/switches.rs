//! Switches the supply and the backlight with load switches, relays or transistors on GPIO pins.

use std::time::Duration;

use lcdrig_input::Volts;

use super::pins::{Header, Output};
use crate::drivers::clock::pause;
use crate::drivers::{Problem, for_part};
use crate::file::instruments::Rails;
use crate::{Backlight, BenchError, Supply};

/// The time that a small relay takes to close and stop bouncing.
const SWITCHING_TIME: Duration = Duration::from_millis(20);

/// A switch on a GPIO pin. It starts in the off state, and is turned off when dropped.
pub(super) struct Switch {
    pin: Box<dyn Output>,
    active_low: bool,
}

impl Switch {
    pub(super) fn open(header: &dyn Header, pin: u8, active_low: bool) -> Result<Self, Problem> {
        Ok(Self { pin: header.output(pin, active_low)?, active_low })
    }

    fn set(&mut self, on: bool) -> Result<(), Problem> {
        self.pin.set(on != self.active_low)
    }
}

impl Drop for Switch {
    fn drop(&mut self) {
        let _ = self.set(false);
    }
}

impl Backlight for Switch {
    fn switch(&mut self, on: bool) -> Result<(), BenchError> {
        for_part("backlight", || self.set(on))
    }
}

pub(super) struct RailSupply {
    enable: Option<Switch>,
    rails: Vec<(Volts, Option<Switch>)>,
    off_time: Duration,
}

impl RailSupply {
    pub(super) fn open(header: &dyn Header, keys: &Rails) -> Result<Self, Problem> {
        let open =
            |pin: Option<u8>| pin.map(|pin| Switch::open(header, pin, keys.active_low)).transpose();
        let enable = open(keys.enable_pin)?;
        let rails = keys.rails.iter().map(|rail| Ok((rail.volts, open(rail.pin)?)));
        let rails = rails.collect::<Result<_, Problem>>()?;
        // A killed run may have left the module on, so VDD is given time to fall.
        pause(keys.off_time.0);
        Ok(Self { enable, rails, off_time: keys.off_time.0 })
    }

    /// Turns every switch off, and carries on if one of them fails.
    fn all_off(&mut self) -> Result<(), Problem> {
        let mut result = Ok(());
        if let Some(enable) = &mut self.enable {
            result = enable.set(false);
            // This switch must be open first, because a released selector connects another rail.
            pause(SWITCHING_TIME);
        }
        for switch in self.rails.iter_mut().flat_map(|(_, switch)| switch) {
            result = result.and(switch.set(false));
        }
        pause(SWITCHING_TIME);
        result
    }
}

impl Drop for RailSupply {
    fn drop(&mut self) {
        let _ = self.all_off();
    }
}

impl Supply for RailSupply {
    fn switch_on(&mut self, volts: Volts) -> Result<(), BenchError> {
        for_part("supply", || {
            // Two rails at once would short them together.
            self.all_off()?;
            let (_, rail) = (self.rails.iter_mut().find(|(rail, _)| *rail == volts))
                .ok_or_else(|| format!("it has no rail of {volts}"))?;
            for switch in [rail, &mut self.enable].into_iter().flatten() {
                switch.set(true)?;
                pause(SWITCHING_TIME);
            }
            Ok(())
        })
    }

    fn switch_off(&mut self) -> Result<(), BenchError> {
        for_part("supply", || self.all_off().map(|()| pause(self.off_time)))
    }
}
