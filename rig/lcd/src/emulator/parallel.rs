//! The parallel bus, strobe by strobe: nibble phase, the busy flag and reads.

use std::time::Duration;

use lcdrig_protocol::Register;

use super::chip::{Chip, register_name};
use super::{Damage, ViolationKind};
use crate::controller::BusyNibble;

/// The busy flag may not be read among the three Function Sets that wake a controller (HD44780 p45).
#[derive(Clone, Copy, Debug)]
pub(super) enum StartUp {
    NotBegun,
    Waking { function_sets: u8, was_polled: bool },
    Done,
}

/// The first half of a 4-bit transfer.
#[derive(Clone, Copy, Debug)]
struct Half {
    register: Register,
    read: bool,
    byte: u8,
}

#[derive(Clone, Debug)]
pub(super) struct ParallelBus {
    pub busy_nibble: BusyNibble,
    pub start_up: StartUp,
    half: Option<Half>,
    /// The address counter that a status read shows until the given time.
    lagging_address: Option<(u8, Duration)>,
}

impl ParallelBus {
    pub(super) fn new(busy_nibble: BusyNibble) -> Self {
        Self { busy_nibble, start_up: StartUp::NotBegun, half: None, lagging_address: None }
    }

    pub(super) fn is_mid_byte(&self) -> bool {
        self.half.is_some()
    }

    /// E has fallen with R/W low.
    pub(super) fn write_strobe(&mut self, chip: &mut Chip, register: Register, lines: u8) {
        if chip.registers.eight_bit {
            return self.write_byte(chip, register, lines);
        }
        if let Some(first) = self.finish_pair(chip, register, false) {
            return self.write_byte(chip, register, first.byte & 0xF0 | lines >> 4);
        }
        let admitted = chip.admit(format_args!("nibble {:X}", lines >> 4));
        if admitted || self.busy_nibble == BusyNibble::Latched {
            self.half = Some(Half { register, read: false, byte: lines });
        }
    }

    pub(super) fn write_byte(&mut self, chip: &mut Chip, register: Register, byte: u8) {
        if !chip.admit(format_args!("{} {byte:02X}", register_name(register))) {
            return;
        }
        chip.occupy(register, byte);
        match register {
            Register::Data => self.lag_address(chip),
            Register::Instruction => {
                self.lagging_address = None;
                self.follow_start_up(chip, byte);
            }
        }
        chip.apply(register, byte);
    }

    /// What the controller puts on DB7-DB0 while E is high with R/W high.
    pub(super) fn output(&self, chip: &Chip, register: Register) -> u8 {
        match self.half {
            _ if chip.registers.eight_bit => self.readable(chip, register),
            // The unused lines have pull-ups.
            None => self.readable(chip, register) | 0x0F,
            Some(first) if first.read => first.byte << 4 | 0x0F,
            Some(_) => self.readable(chip, register) << 4 | 0x0F,
        }
    }

    /// E has fallen with R/W high.
    pub(super) fn read_strobe(&mut self, chip: &mut Chip, register: Register) {
        if chip.patient && register == Register::Data {
            chip.wait_until_ready();
        }
        if !chip.registers.eight_bit && self.finish_pair(chip, register, true).is_none() {
            self.half = Some(Half { register, read: true, byte: self.readable(chip, register) });
            return;
        }
        match register {
            Register::Instruction => match &mut self.start_up {
                StartUp::NotBegun => chip.flag(
                    ViolationKind::InvalidRead,
                    "the busy flag was read before the first Function Set",
                ),
                StartUp::Waking { was_polled, .. } => *was_polled = true,
                StartUp::Done => {}
            },
            Register::Data if chip.is_busy() => {
                chip.flag(ViolationKind::InvalidRead, "data was read while the module was busy");
            }
            Register::Data => {
                if !chip.registers.read_primed {
                    let reason = "data was read with no address set first, so it is stale";
                    chip.flag(ViolationKind::InvalidRead, reason);
                }
                chip.occupy(register, 0);
                self.lag_address(chip);
                chip.registers.finish_read();
            }
        }
    }

    fn follow_start_up(&mut self, chip: &mut Chip, instruction: u8) {
        let waking = |function_sets| StartUp::Waking { function_sets, was_polled: false };
        self.start_up = match (self.start_up, instruction >> 4) {
            (StartUp::NotBegun, 3) => waking(1),
            (StartUp::Waking { was_polled: true, .. }, 3) => {
                let reason = "the busy flag was read before the third Function Set";
                chip.flag(ViolationKind::InvalidRead, reason);
                StartUp::Done
            }
            (StartUp::Waking { function_sets: 1, .. }, 3) => waking(2),
            (StartUp::NotBegun, nibble) if nibble != 2 => StartUp::NotBegun,
            _ => StartUp::Done,
        };
    }

    fn readable(&self, chip: &Chip, register: Register) -> u8 {
        let address = match self.lagging_address {
            Some((address, until)) if chip.now < until => address,
            _ => chip.registers.counter.value,
        };
        let is_stuck = |level| chip.registers.damage.contains(&Damage::StuckBusyFlag(level));
        let flag = is_stuck(true) || chip.is_busy() && !is_stuck(false);
        match register {
            Register::Instruction => u8::from(flag) << 7 | address,
            Register::Data => chip.registers.peek(),
        }
    }

    /// After a data transfer the counter moves 1.5 clocks after the busy flag falls (HD44780 p25).
    fn lag_address(&mut self, chip: &Chip) {
        let until = chip.busy_until.saturating_add(chip.clocks(1.5));
        self.lagging_address = Some((chip.registers.counter.value, until));
    }

    fn finish_pair(&mut self, chip: &mut Chip, register: Register, read: bool) -> Option<Half> {
        let first = self.half.take()?;
        if (first.register, first.read) != (register, read) {
            let reason =
                "RS or R/W changed between two nibbles: the bus is half a byte out of step";
            chip.flag(ViolationKind::NibblePhase, reason);
        }
        Some(first)
    }
}
