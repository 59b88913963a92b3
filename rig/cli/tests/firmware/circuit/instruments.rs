//! The two meters and the DAC, on their own I2C bus.

use std::time::Duration;

use super::chips::{Ina226, Mcp4725};
use super::i2c::{Event, I2cTarget};

const DAC: u8 = 0x60;

pub(crate) struct Instruments {
    /// The shunts of the supply and of the backlight.
    pub shunt_ohms: [f64; 2],
    pub(super) bus: I2cTarget,
    pub(super) dac: Mcp4725,
    meters: [Ina226; 2],
}

impl Instruments {
    pub(super) fn new() -> Self {
        Self {
            shunt_ohms: [1.0, 0.1],
            bus: I2cTarget::default(),
            dac: Mcp4725::FROM_THE_FACTORY,
            meters: Default::default(),
        }
    }

    /// Follows the bus's `levels`. `amps` has the currents into the module and into its backlight.
    pub(super) fn follow(&mut self, now: Duration, levels: [bool; 2], volts: f64, amps: [f64; 2]) {
        self.bus.follow(now, levels, |event| {
            let (Event::Addressed(transfer) | Event::Stopped(transfer)) = event;
            let meter = usize::from(transfer.address & 1);
            match (event, transfer.address, transfer.is_read) {
                (Event::Addressed(_), DAC, true) => return Some(self.dac.read()),
                (Event::Addressed(_), 0x40 | 0x41, true) => {
                    return Some(self.meters[meter].read(
                        now,
                        amps[meter] * self.shunt_ohms[meter],
                        volts,
                    ));
                }
                (Event::Stopped(_), DAC, false) => self.dac.write(&transfer.written),
                (Event::Stopped(_), _, false) => self.meters[meter].write(now, &transfer.written),
                _ => {}
            }
            [DAC, 0x40, 0x41].contains(&transfer.address).then(Vec::new)
        });
    }
}
