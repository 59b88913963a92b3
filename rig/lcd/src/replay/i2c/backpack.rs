//! Plays the writes to a port expander through an emulated backpack.

use super::devices::Device;
use super::wiring::{self, Wiring};
use crate::backpack::mcp23008::{GPIO, IOCON, IODIR, NO_STEPPING};
use crate::backpack::{Backpack, Expander};
use crate::{Emulator, ViolationKind};

/// A device on the bus that may be the module's backpack.
pub(super) struct Candidate<'a> {
    pub device: &'a Device<'a>,
    expander: Expander,
    pub wiring: Wiring,
}

impl<'a> Candidate<'a> {
    /// Returns `None` unless the device's traffic could drive a module with this many controllers.
    pub(super) fn of(device: &'a Device<'a>, controllers: usize) -> Option<Self> {
        let expander = device.expander().filter(|_| device.answers)?;
        let wiring = wiring::infer(&device.port_levels(expander), expander, controllers)?;
        Some(Self { device, expander, wiring })
    }

    /// Powers the module up and plays the writes. Returns what was assumed.
    pub(super) fn play(&self, module: &mut Emulator) -> Vec<String> {
        let mut assumptions = vec![self.description()];
        let mut backpack = Backpack::new(self.expander, self.device.address, self.wiring.pins);
        module.start_warm();
        backpack.power_on(module);
        self.check_clock(module);
        let missed = self.missed_set_up();
        if !missed.is_empty() {
            assumptions.push("The MCP23008 was set up before the capture began.".to_owned());
        }
        for (index, byte) in missed.iter().flat_map(|write| write.iter().enumerate()) {
            backpack.receive(module, index, *byte);
        }
        for (index, byte) in self.device.writes.iter().flat_map(|write| write.iter().enumerate()) {
            module.advance_to(byte.time);
            backpack.receive(module, index, byte.value);
        }
        assumptions
    }

    /// Reports the clock once if its median is too fast. Many expanders work at such a rate.
    fn check_clock(&self, module: &mut Emulator) {
        let mut rates = Vec::from_iter(self.device.messages.iter().map(|message| message.hertz));
        rates.sort_unstable();
        let (expander, fastest) = (self.expander, self.expander.max_hertz());
        if let Some(hertz) = rates.get(rates.len() / 2).filter(|&&hertz| hertz > fastest) {
            let reason =
                format!("the clock is {hertz} Hz; the {expander}'s maximum is {fastest} Hz");
            module.report(ViolationKind::BusTiming, reason);
        }
    }

    fn description(&self) -> String {
        let Wiring { pins, board, is_convincing, .. } = &self.wiring;
        let wired = match board {
            Some(board) => format!("wired like the board \"{}\"", board.name),
            None => "wired like no known board".to_owned(),
        };
        let doubt = if *is_convincing { "" } else { " The traffic fits that badly." };
        let (expander, address) = (self.expander, self.device.address);
        format!("The backpack is the {expander} at 0x{address:02X}, {wired}: {pins}.{doubt}")
    }

    /// The writes that an MCP23008 must have had before the capture, for its traffic to make sense.
    fn missed_set_up(&self) -> Vec<[u8; 2]> {
        let writes = &self.device.writes;
        let sets = |register| writes.iter().any(|it| it.len() > 1 && it[0].value == register);
        if self.expander != Expander::Mcp23008 || sets(IODIR) {
            return Vec::new();
        }
        let streams = writes.iter().any(|write| write.len() > 2 && write[0].value == GPIO);
        [[IODIR, 0x00]].into_iter().chain(streams.then_some([IOCON, NO_STEPPING])).collect()
    }
}
