//! A Cortex-M0+'s memory and debug registers, as a debugger sees them (ARMv6-M manual, C1.6).

use std::time::Duration;

use rp2040_emu::core::CoreBus;

use crate::rp2040::Rp2040;

const CPUID: u32 = 0xE000_ED00;
const AIRCR: u32 = 0xE000_ED0C;
const DFSR: u32 = 0xE000_ED30;
const DHCSR: u32 = 0xE000_EDF0;
const DCRSR: u32 = 0xE000_EDF4;
const DCRDR: u32 = 0xE000_EDF8;
const DEMCR: u32 = 0xE000_EDFC;
const SYSTEM: u32 = 0xE000_0000;
const WHICH_CORE: u32 = 0xD000_0000;

const HALT: u32 = 1 << 1;
const STEP: u32 = 1 << 2;
const REGISTER_READY: u32 = 1 << 16;
const HALTED: u32 = 1 << 17;
const SYSTEM_RESET: u32 = 0x05FA_0004;
const CATCH_RESET: u32 = 1;

/// The debug registers of one core. Core 1 never runs, so its registers only have to answer.
#[derive(Default)]
pub(super) struct DebugUnit {
    control: u32,
    data: u32,
    monitor: u32,
}

impl DebugUnit {
    pub(super) fn read(&mut self, chip: &mut Rp2040, core: u32, address: u32) -> u32 {
        let is_halted = if core == 0 { chip.is_halted } else { self.control & (HALT | STEP) != 0 };
        match address {
            CPUID => 0x410C_C601,
            DHCSR => self.control | REGISTER_READY | if is_halted { HALT | HALTED } else { 0 },
            DFSR => is_halted.into(),
            DCRDR => self.data,
            DEMCR => self.monitor,
            WHICH_CORE => core,
            SYSTEM.. => 0,
            _ => chip.fabric.bus.read32(address),
        }
    }

    pub(super) fn write(
        &mut self,
        chip: &mut Rp2040,
        core: u32,
        address: u32,
        size: u32,
        value: u32,
    ) {
        match address {
            DHCSR if value >> 16 == 0xA05F => {
                self.control = value & 0xF;
                if core == 0 {
                    chip.is_halted = value & 3 == 3;
                    chip.core.invalidate_decode_cache_all();
                    if value & STEP != 0 {
                        chip.run_until(chip.fabric.now() + Duration::from_nanos(1));
                        chip.is_halted = true;
                    }
                }
            }
            AIRCR if value == SYSTEM_RESET && core == 0 => {
                chip.reset_core();
                chip.is_halted = self.monitor & CATCH_RESET != 0 && self.control & 1 != 0;
            }
            DCRSR if core == 0 => {
                assert!(chip.is_halted, "a running core's registers cannot be reached");
                let registers = &mut chip.core.regs;
                let register = match value as usize & 0x1F {
                    number @ ..16 => &mut registers.r[number],
                    16 => &mut registers.xpsr,
                    17 => &mut registers.r[13],
                    _ => &mut registers.psp,
                };
                if value & 1 << 16 == 0 {
                    self.data = *register
                } else {
                    *register = self.data
                }
                registers.r[15] &= !1;
            }
            DCRDR => self.data = value,
            DEMCR => self.monitor = value,
            SYSTEM.. => {}
            _ if size == 4 => chip.fabric.write32(address, value),
            // Each byte travels in the byte lane that its address selects.
            _ => (address..address + size)
                .for_each(|at| chip.fabric.bus.write8(at, (value >> (at % 4 * 8)) as u8)),
        }
    }
}
