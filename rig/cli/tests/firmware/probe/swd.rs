//! The RP2040's end of the SWD wire: two debug ports and the rescue port on one multidrop bus,
//! each with a memory port (ADIv5.2, chapters B4 and C2; RP2040 datasheet, 2.3.4).

use std::collections::VecDeque;

use super::debug_unit::DebugUnit;
use crate::rp2040::Rp2040;

const RP2040: u32 = 0x0100_2927;
const RESCUE: u32 = 0xF;
const PORT_ID: u32 = 0x0BC1_2477;
const MEMORY_PORT_ID: u32 = 0x0477_0031;
const TARGET_SELECT: u8 = 0x99;
const POWER_REQUESTS: u32 = 0x5000_0000;
const LINE_RESET: u32 = 50;
const OK: [bool; 3] = [true, false, false];

#[derive(Default)]
struct Port {
    control: u32,
    select: u32,
    /// The result of the last access port read, which the host gets one transfer later.
    posted: u32,
    transfer_control: u32,
    address: u32,
    unit: DebugUnit,
}

pub(crate) struct Swd {
    /// The ID that selects this chip in TARGETSEL, without the core's number.
    pub target_id: u32,
    ports: [Port; 3],
    /// The instance that TARGETSEL has chosen.
    instance: Option<u32>,
    ones: u32,
    /// The bits of the transfer under way, beginning with its start bit.
    bits: Vec<bool>,
    answer: VecDeque<bool>,
}

impl Swd {
    pub(super) fn new() -> Self {
        let (ports, bits, answer) = Default::default();
        Self { target_id: RP2040, ports, instance: None, ones: 0, bits, answer }
    }

    /// The next bit that the host reads. A line that nothing drives is pulled up.
    pub(super) fn clock_out(&mut self) -> bool {
        self.answer.pop_front().unwrap_or(true)
    }

    pub(super) fn clock_in(&mut self, chip: &mut Rp2040, bit: bool) {
        self.ones = if bit { self.ones + 1 } else { 0 };
        if self.ones >= LINE_RESET {
            (self.instance, self.bits) = (None, vec![]);
            return;
        } else if bit || !self.bits.is_empty() {
            self.bits.push(bit);
        }
        let Some(request) = self.bits.get(..8).map(|bits| number(bits) as u8) else { return };
        let is_well_formed = request & 0xC1 == 0x81 && (request & 0x3E).count_ones() % 2 == 0;
        let (is_ap, is_read, register) =
            (request & 2 != 0, request & 4 != 0, u32::from(request >> 1 & 0xC));
        match (self.bits.len(), self.instance) {
            // A write to TARGETSEL is never acknowledged, so the host clocks five idle bits
            // instead.
            (46, None) => {
                let wanted = number(&self.bits[13..45]);
                self.instance = Some(wanted >> 28).filter(|instance| {
                    wanted << 4 == self.target_id << 4 && [0, 1, RESCUE].contains(instance)
                });
            }
            (_, None) if request == TARGET_SELECT => return,
            (_, None) => {}
            _ if !is_well_formed => {}
            (8, Some(instance)) if is_read => {
                let value = self.read(chip, instance, is_ap, register);
                let data = (0..32).map(|bit| value >> bit & 1 == 1);
                self.answer =
                    OK.into_iter().chain(data).chain([value.count_ones() % 2 == 1]).collect();
            }
            (8, _) => return self.answer = OK.into(),
            (41, Some(instance)) => {
                let value = number(&self.bits[8..40]);
                if (value.count_ones() % 2 == 1) == bit {
                    self.write(chip, instance, is_ap, register, value);
                }
            }
            _ => return,
        }
        self.bits.clear();
    }

    fn read(&mut self, chip: &mut Rp2040, instance: u32, is_ap: bool, register: u32) -> u32 {
        let port = &mut self.ports[instance.min(2) as usize];
        if !is_ap {
            return match (register, port.select & 0xF) {
                (0x0, _) => PORT_ID,
                (0x4, 0) => port.control | (port.control & POWER_REQUESTS) << 1,
                (0x4, 2) => self.target_id,
                (0x4, 3) => instance << 28 | 1,
                _ => port.posted,
            };
        }
        let value = match port.select & !0xF | register {
            // Bit 6 (DeviceEn) always reads as set.
            0x00 => port.transfer_control | 0x40,
            0x04 => port.address,
            0x0C => {
                let address = port.step();
                port.unit.read(chip, instance, address & !3)
            }
            0xFC => MEMORY_PORT_ID,
            _ => 0,
        };
        std::mem::replace(&mut port.posted, value)
    }

    fn write(&mut self, chip: &mut Rp2040, instance: u32, is_ap: bool, register: u32, value: u32) {
        let port = &mut self.ports[instance.min(2) as usize];
        match (is_ap, register) {
            (false, 0x4) => {
                let was = std::mem::replace(&mut port.control, value);
                if instance == RESCUE && was & !value & 1 << 28 != 0 {
                    // The chip is reset, and its ROM then waits for the debugger. The datasheet does
                    // not promise that this stops the watchdog.
                    let watchdog = chip.fabric.watchdog;
                    chip.reset();
                    chip.fabric.watchdog = watchdog;
                    chip.hang();
                    self.ports[..2].iter_mut().for_each(|port| port.unit = DebugUnit::default());
                }
            }
            (false, 0x8) => port.select = value,
            (true, 0x0) => port.transfer_control = value,
            (true, 0x4) => port.address = value,
            (true, 0xC) => {
                let (address, size) = (port.step(), 1 << (port.transfer_control & 7));
                port.unit.write(chip, instance, address, size, value);
            }
            _ => {}
        }
    }
}

impl Port {
    /// Returns this transfer's address, and increments it within the same kilobyte for the next.
    fn step(&mut self) -> u32 {
        let by = (self.transfer_control >> 4 & 1) << (self.transfer_control & 7);
        let next = self.address & !0x3FF | self.address.wrapping_add(by) & 0x3FF;
        std::mem::replace(&mut self.address, next)
    }
}

/// The value of these bits, of which the first is the least significant.
fn number(bits: &[bool]) -> u32 {
    bits.iter().rev().fold(0, |number, &bit| number << 1 | u32::from(bit))
}
