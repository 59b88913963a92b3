//! An RP2040. The core, memory, clocks, timer, GPIO, PIO and PWM are the `rp2040-emu` crate's.
//! What that lacks is ours: the UARTs' wires, the watchdog's count, a boot ROM and halting.

mod boot_rom;
mod fabric;
mod uart;

use std::time::Duration;

use rp2040_emu::CortexM0Plus;

pub(crate) use self::boot_rom::{FLASH_START, Flash};
pub(crate) use self::fabric::Fabric;
use crate::circuit::Circuit;

const RAM_START: u32 = 0x2000_0000;
const BREAKPOINT: u16 = 0xBE00;

pub(crate) struct Rp2040 {
    pub core: CortexM0Plus,
    pub fabric: Fabric,
    pub flash: Flash,
    pub is_halted: bool,
    pub watchdog_resets: u32,
    /// The stack's lowest address since the last reset.
    pub deepest_stack: u32,
}

impl Rp2040 {
    pub(crate) fn new(flash: Flash, circuit: Circuit) -> Self {
        let (core, fabric) = (CortexM0Plus::new(), Fabric::new(circuit));
        let mut chip =
            Self { core, fabric, flash, is_halted: false, watchdog_resets: 0, deepest_stack: 0 };
        chip.reset();
        chip
    }

    /// Resets the chip as the RUN pin does, so that every pin becomes an input.
    pub(crate) fn reset(&mut self) {
        self.fabric.reset();
        self.reset_core();
    }

    pub(crate) fn reset_core(&mut self) {
        (self.core, self.is_halted, self.deepest_stack) = (CortexM0Plus::new(), false, u32::MAX);
        boot_rom::enter(self);
    }

    pub(crate) fn run_until(&mut self, end: Duration) {
        let end = end.as_nanos() as u64 * 1000;
        while self.fabric.picos < end {
            let pc = self.core.regs.pc();
            if pc < FLASH_START && !self.is_halted {
                boot_rom::hook(self, pc);
            }
            self.is_halted |= pc >= RAM_START && self.fabric.bus.read16(pc) & 0xFF00 == BREAKPOINT;
            if self.is_halted || self.core.regs.pc() == boot_rom::STUCK {
                self.fabric.sleep_until(end);
            } else {
                let cycles = self.core.step(&mut self.fabric);
                self.fabric.pass(cycles);
                self.deepest_stack = self.deepest_stack.min(self.core.regs.sp());
            }
        }
        if self.fabric.has_watchdog_run_out() && !self.is_halted {
            self.watchdog_resets += 1;
            self.reset();
        }
    }

    /// Puts the core into an endless loop, as a bug in the firmware might.
    pub(crate) fn hang(&mut self) {
        self.core.regs.set_pc(boot_rom::STUCK);
    }
}
