//! The checks that read the module's memory.

use lcdrig_bench::Bus;
use lcdrig_lcd::Memory;
use lcdrig_lcd::profile::Interface;
use lcdrig_reports::record::CheckName;

use super::checks::NO_READS;
use super::writer::{Mistake, Writer, mistake};
use super::{PlannedCheck, StoredByte};

/// Whether bits 7-5 of CGRAM read back is unpublished.
const CGRAM_MASK: u8 = 0x1F;
/// A march's 0 and 1. Neighbouring bits differ, so that a short between them shows.
const BACKGROUND: [u8; 2] = [0x55, 0xAA];

impl StoredByte {
    pub(super) fn in_ddram(reply: usize, address: u8, expected: u8) -> Self {
        Self { reply, memory: Memory::Ddram, address, expected, mask: 0xFF }
    }
}

impl Writer<'_> {
    pub(super) fn readback(&mut self, written_only: bool) -> Result<(), Mistake> {
        if !self.memory_can_check(CheckName::Readback)? {
            return Ok(());
        }
        let module = self.driver.module();
        let ddram: Vec<StoredByte> = (0..0x80)
            .filter_map(|address| Some(StoredByte::in_ddram(0, address, module.ddram(address)?)))
            .filter(|byte| !written_only || byte.expected != b' ')
            .collect();
        let (memory, mask) = (Memory::Cgram, CGRAM_MASK);
        let cgram: Vec<StoredByte> = (0..0x40)
            .filter(|_| self.profile.interface == Interface::Parallel)
            .filter_map(|address| {
                Some(StoredByte {
                    reply: 0,
                    memory,
                    address,
                    expected: module.cgram(address)?,
                    mask,
                })
            })
            .collect();
        if ddram.is_empty() && cgram.is_empty() {
            return mistake("nothing is known to be in memory here", "clear and write first");
        }
        let is_seen = module.shows_cursor();
        let addresses =
            |bytes: &[StoredByte]| bytes.iter().map(|byte| byte.address).collect::<Vec<_>>();
        self.flush();
        let replies = self.driver.read_back(&addresses(&ddram), &addresses(&cgram));
        let bytes = ddram.into_iter().chain(cgram).zip(replies);
        let bytes = bytes.map(|(byte, reply)| StoredByte { reply, ..byte }).collect();
        let ops = self.driver.take();
        self.check(CheckName::Readback, PlannedCheck::Readback { ops, bytes, is_seen });
        Ok(())
    }

    /// MATS++: write 0 everywhere; upwards, read 0 and write 1; downwards, read 1, write 0 and read it.
    /// That finds every stuck bit, every bit that cannot change one way, and every decoder fault.
    pub(super) fn march(&mut self) -> Result<(), Mistake> {
        if !self.memory_can_check(CheckName::March)? {
            return Ok(());
        }
        let ([zero, one], addresses) = (BACKGROUND, self.profile.geometry.addresses());
        self.driver.clear();
        self.fill(&[zero], true)?;
        self.flush();
        let upwards = addresses.iter().map(|&address| (address, zero, one));
        let downwards = addresses.iter().rev().map(|&address| (address, one, zero));
        let mut bytes = Vec::new();
        for (address, old, new) in upwards.chain(downwards) {
            bytes.push(StoredByte::in_ddram(self.driver.read_cell(address), address, old));
            self.write(Some(address), [new])?;
            if new == zero {
                bytes.push(StoredByte::in_ddram(self.driver.read_cell(address), address, new));
            }
        }
        self.driver.move_cursor(0);
        let ops = self.driver.take();
        self.check(CheckName::March, PlannedCheck::Readback { ops, bytes, is_seen: true });
        Ok(())
    }

    fn memory_can_check(&mut self, name: CheckName) -> Result<bool, Mistake> {
        let reason = match self.bench.wiring {
            _ if self.profile.interface == Interface::I2c => return Ok(false),
            wiring if !wiring.reads => NO_READS,
            wiring if wiring.bus == Bus::Spi => "the datasheet does not say how to read over SPI",
            _ => return self.require_function_set().map(|()| true),
        };
        self.skip(name, reason);
        Ok(false)
    }
}
