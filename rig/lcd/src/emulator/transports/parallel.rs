//! The parallel bus, strobe by strobe: nibble phase, the busy flag and reads.

use std::time::Duration;

use lcdrig_protocol::Register;

use crate::controller::{BusyNibble, InstructionSet};
use crate::emulator::chip::Chip;
use crate::emulator::faults::ControllerFault;
use crate::emulator::violation::ViolationKind;

/// This many instruction nibbles of 0 in a row bring a WS0010 back in step (WS0010 p43).
const ZEROS_TO_RESYNCHRONISE: u8 = 5;

/// How far the initialisation has got. It begins with three Function Sets, between which the busy
/// flag may not be read (HD44780 p45).
#[derive(Clone, Copy, Debug)]
pub(crate) enum StartUp {
    NotBegun,
    InProgress { function_sets: u8, was_polled: bool },
    Done,
}

/// The first half of a 4-bit transfer.
#[derive(Clone, Copy, Debug)]
struct FirstNibble {
    register: Register,
    read: bool,
    byte: u8,
}

impl FirstNibble {
    const ZERO: Self = Self { register: Register::Instruction, read: false, byte: 0 };
}

#[derive(Clone, Debug)]
pub(crate) struct ParallelBus {
    pub busy_nibble: BusyNibble,
    pub start_up: StartUp,
    first_nibble: Option<FirstNibble>,
    /// The old address counter, and the time until which a status read still returns it.
    lagging_address: Option<(u8, Duration)>,
    /// How many instruction nibbles of 0 have come in a row.
    zeros: u8,
    /// Whether a WS0010 will be half a byte out of step when it next enters 4-bit mode.
    has_lost_step: bool,
}

impl ParallelBus {
    pub(crate) fn new(busy_nibble: BusyNibble) -> Self {
        Self {
            busy_nibble,
            start_up: StartUp::NotBegun,
            first_nibble: None,
            lagging_address: None,
            zeros: 0,
            has_lost_step: false,
        }
    }

    pub(crate) fn is_mid_byte(&self) -> bool {
        self.first_nibble.is_some()
    }

    /// Handles the falling edge of E with R/W low.
    pub(crate) fn write_strobe(&mut self, chip: &mut Chip, register: Register, lines: u8) {
        self.take_strobe(chip, register, lines);
        if !is_ws0010(chip) {
            return;
        }
        let is_zero = register == Register::Instruction && lines >> 4 == 0;
        self.zeros = if is_zero { self.zeros.saturating_add(1) } else { 0 };
        let is_resynchronised = self.zeros >= ZEROS_TO_RESYNCHRONISE;
        self.has_lost_step &= !is_resynchronised;
        if !chip.registers.eight_bit && (is_resynchronised || self.has_lost_step) {
            // The chip now expects the lower half of a byte.
            (self.first_nibble, self.has_lost_step) = (Some(FirstNibble::ZERO), false);
        }
    }

    fn take_strobe(&mut self, chip: &mut Chip, register: Register, lines: u8) {
        if chip.registers.eight_bit {
            // The reset pin may have ended 4-bit mode in the middle of a byte.
            self.first_nibble = None;
            return self.write_byte(chip, register, lines);
        }
        if let Some(first) = self.finish_pair(chip, register, false) {
            let byte = first.byte & 0xF0 | lines >> 4;
            if is_ws0010(chip) && (register, byte) == (Register::Instruction, 0x33) {
                // Users report garbled text after such a restart. How the chip loses step is a guess.
                let reason = "the nibbles 3, 3, 3, 2 do not bring a WS0010 back in step; \
                              begin with five nibbles of 0";
                chip.report(ViolationKind::NibblePhase, reason);
                self.has_lost_step = true;
            }
            return self.write_byte(chip, register, byte);
        }
        let is_accepted = chip.accepts_write(format_args!("nibble {:X}", lines >> 4));
        if is_accepted || self.busy_nibble == BusyNibble::Latched {
            self.first_nibble = Some(FirstNibble { register, read: false, byte: lines });
        }
    }

    pub(crate) fn write_byte(&mut self, chip: &mut Chip, register: Register, byte: u8) {
        if !chip.begin_write(register, byte) {
            return;
        }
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
    pub(crate) fn output(&self, chip: &Chip, register: Register) -> u8 {
        match self.first_nibble {
            _ if chip.registers.eight_bit => self.read_value(chip, register),
            // The unused lines have pull-ups.
            None => self.read_value(chip, register) | 0x0F,
            Some(first) if first.read => first.byte << 4 | 0x0F,
            Some(_) => self.read_value(chip, register) << 4 | 0x0F,
        }
    }

    /// Handles the falling edge of E with R/W high.
    pub(crate) fn read_strobe(&mut self, chip: &mut Chip, register: Register) {
        self.zeros = 0;
        if chip.skips_waits && register == Register::Data {
            chip.wait_until_ready();
        }
        if !chip.registers.eight_bit && self.finish_pair(chip, register, true).is_none() {
            self.first_nibble =
                Some(FirstNibble { register, read: true, byte: self.read_value(chip, register) });
            return;
        }
        match register {
            // The WS0010's start-up polls the busy flag after each instruction (WS0010 p21).
            Register::Instruction if is_ws0010(chip) => {}
            Register::Instruction => match &mut self.start_up {
                StartUp::NotBegun => chip.report(
                    ViolationKind::InvalidRead,
                    "the busy flag was read before the first Function Set",
                ),
                StartUp::InProgress { was_polled, .. } => *was_polled = true,
                StartUp::Done => {}
            },
            Register::Data if chip.refuses_transfers() => {
                chip.report(ViolationKind::InvalidRead, "data was read while the module was busy");
            }
            Register::Data => {
                if !chip.registers.is_read_valid {
                    let reason = "data was read with no address set first, so it is stale";
                    chip.report(ViolationKind::InvalidRead, reason);
                }
                chip.start_busy_period(register, 0);
                self.lag_address(chip);
                chip.registers.finish_read();
            }
        }
    }

    fn follow_start_up(&mut self, chip: &mut Chip, instruction: u8) {
        let in_progress = |function_sets| StartUp::InProgress { function_sets, was_polled: false };
        self.start_up = match (self.start_up, instruction >> 4) {
            (StartUp::NotBegun, 3) => in_progress(1),
            (StartUp::InProgress { was_polled: true, .. }, 3) => {
                let reason = "the busy flag was read before the third Function Set";
                chip.report(ViolationKind::InvalidRead, reason);
                StartUp::Done
            }
            (StartUp::InProgress { function_sets: 1, .. }, 3) => in_progress(2),
            (StartUp::NotBegun, nibble) if nibble != 2 => StartUp::NotBegun,
            _ => StartUp::Done,
        };
    }

    /// The whole byte that a read of a register returns at this instant.
    fn read_value(&self, chip: &Chip, register: Register) -> u8 {
        let address = match self.lagging_address {
            Some((address, until)) if chip.now < until => address,
            _ => chip.registers.counter.value,
        };
        let is_stuck =
            |level| chip.registers.faults.contains(&ControllerFault::StuckBusyFlag(level));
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

    /// Takes the first nibble, if there is one, and reports a second nibble that does not match it.
    fn finish_pair(
        &mut self,
        chip: &mut Chip,
        register: Register,
        read: bool,
    ) -> Option<FirstNibble> {
        let first = self.first_nibble.take()?;
        if (first.register, first.read) != (register, read) {
            let reason =
                "RS or R/W changed between two nibbles: the bus is half a byte out of step";
            chip.report(ViolationKind::NibblePhase, reason);
        }
        Some(first)
    }
}

fn is_ws0010(chip: &Chip) -> bool {
    chip.controller.spec().instruction_set == InstructionSet::Ws0010
}
