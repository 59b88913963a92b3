//! The checks that read from the controller: `busy`, `readback` and `march`.

use lcdrig_bench::Bus;
use lcdrig_lcd::display_map::CGRAM_BYTES;
use lcdrig_reports::record::CheckName;

use super::check::{PlannedCheck, StoredByte};
use super::error::{StepError, refuse};
use super::planner::Planner;
use super::text::DDRAM_ADDRESS_END;
use crate::file::step::{FillArea, ReadbackCells};

const NO_READS: &str = "this bench cannot read from the module";
/// The byte that the march test writes as its 0. Neighbouring bits differ, so that a short between
/// them shows.
const MARCH_ZERO: u8 = 0x55;
/// The byte that the march test writes as its 1.
const MARCH_ONE: u8 = !MARCH_ZERO;

impl Planner<'_> {
    /// Plans a read of the busy flag and the address counter.
    pub(super) fn expect_not_busy(&mut self) -> Result<(), StepError> {
        if !self.status_readable_or_skip(CheckName::Busy)? {
            return Ok(());
        }
        self.flush_ops();
        self.driver.read_status();
        let (ops, counter) = (self.driver.take(), self.driver.module().address_counter());
        // Half of the shortest time is enough, because this check only asks whether the flag works.
        // The `clear-time` measurement judges the time itself.
        let [shortest_clear, _] = self.driver.execution_range(self.profile.timing.clear.0);
        let busy_at_least = self.state.just_cleared.then_some(shortest_clear / 2);
        self.add_check(CheckName::Busy, PlannedCheck::Busy { ops, counter, busy_at_least });
        Ok(())
    }

    /// Plans a read of every byte of DDRAM and CGRAM whose value the emulator can predict.
    pub(super) fn expect_readback(&mut self, cells: ReadbackCells) -> Result<(), StepError> {
        if !self.memory_readable_or_skip(CheckName::Readback)? {
            return Ok(());
        }
        let module = self.driver.module();
        let (ddram_addresses, ddram_values): (Vec<u8>, Vec<u8>) = (0..DDRAM_ADDRESS_END)
            .filter_map(|address| Some((address, module.ddram(address)?)))
            .filter(|&(_, value)| cells == ReadbackCells::All || value != b' ')
            .unzip();
        let (cgram_addresses, cgram_values): (Vec<u8>, Vec<u8>) = (0..CGRAM_BYTES)
            .filter(|_| self.profile.can_read_cgram())
            .filter_map(|address| Some((address, module.cgram(address)?)))
            .unzip();
        if ddram_addresses.is_empty() && cgram_addresses.is_empty() {
            return refuse(
                "there is nothing to read back, because no byte in memory has a known value",
                "clear the display and write something first",
            );
        }
        // Reading moves the address counter, and with it any cursor that is showing.
        let disturbs_picture = module.shows_cursor();
        self.flush_ops();
        let replies = self.driver.read_back(&ddram_addresses, &cgram_addresses);
        let (ddram_replies, cgram_replies) = replies.split_at(ddram_addresses.len());
        let ddram = (ddram_replies.iter().zip(ddram_addresses).zip(ddram_values))
            .map(|((&reply, address), value)| StoredByte::in_ddram(reply, address, value));
        let cgram = (cgram_replies.iter().zip(cgram_addresses).zip(cgram_values))
            .map(|((&reply, address), value)| StoredByte::in_cgram(reply, address, value));
        let (ops, bytes) = (self.driver.take(), ddram.chain(cgram).collect());
        self.add_check(
            CheckName::Readback,
            PlannedCheck::Readback { ops, bytes, disturbs_picture },
        );
        Ok(())
    }

    /// Plans the march test MATS++ on DDRAM:
    ///
    /// 1. Write 0 to every address.
    /// 2. Going upwards, read 0 and write 1 at each address.
    /// 3. Going downwards, read 1, write 0 and read 0 at each address.
    ///
    /// It finds every stuck bit, every bit that can change in only one direction, and every fault
    /// of the address decoder.
    pub(super) fn expect_march(&mut self) -> Result<(), StepError> {
        if !self.memory_readable_or_skip(CheckName::March)? {
            return Ok(());
        }
        let addresses = self.profile.geometry.addresses();
        self.driver.clear();
        self.fill_with_codes(&[MARCH_ZERO], FillArea::All)?;
        self.flush_ops();
        let upwards = addresses.iter().map(|&address| (address, MARCH_ZERO, MARCH_ONE));
        let downwards = addresses.iter().rev().map(|&address| (address, MARCH_ONE, MARCH_ZERO));
        let mut bytes = Vec::new();
        for (address, old, new) in upwards.chain(downwards) {
            bytes.push(StoredByte::in_ddram(self.driver.read_cell(address), address, old));
            self.write_codes(Some(address), [new])?;
            if new == MARCH_ZERO {
                bytes.push(StoredByte::in_ddram(self.driver.read_cell(address), address, new));
            }
        }
        self.driver.move_cursor(0);
        let ops = self.driver.take();
        self.add_check(
            CheckName::March,
            PlannedCheck::Readback { ops, bytes, disturbs_picture: true },
        );
        Ok(())
    }

    /// Returns whether the busy flag can be read. If only the bench prevents it, this adds a
    /// skipped check called `name`.
    pub(super) fn status_readable_or_skip(&mut self, name: CheckName) -> Result<bool, StepError> {
        if !self.profile.can_read_status() {
            return Ok(false);
        } else if !self.bench.wiring.reads {
            self.skip(name, NO_READS);
            return Ok(false);
        }
        self.require_function_set().map(|()| true)
    }

    /// Returns whether DDRAM can be read. If only the bench prevents it, this adds a skipped check
    /// called `name`.
    fn memory_readable_or_skip(&mut self, name: CheckName) -> Result<bool, StepError> {
        let reason = if !self.profile.can_read_ddram() {
            return Ok(false);
        } else if !self.bench.wiring.reads {
            NO_READS
        } else if self.bench.wiring.bus == Bus::Spi {
            "the datasheet does not say how to read over SPI"
        } else {
            return self.require_function_set().map(|()| true);
        };
        self.skip(name, reason);
        Ok(false)
    }

    fn require_function_set(&self) -> Result<(), StepError> {
        if self.driver.may_read() {
            return Ok(());
        }
        refuse(
            "the module may not be read before a Function Set instruction",
            "add { init = true } after the power step, before anything is written",
        )
    }
}
