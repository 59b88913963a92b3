//! The checks that read from the controller: `busy`, `readback` and `march`.

use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_lcd::display_map::{CGRAM_BYTES, Location};
use lcdrig_protocol::Register;
use lcdrig_reports::record::CheckName;

use super::check::{PlannedCheck, StoredByte};
use super::error::{StepError, refuse};
use super::planner::Planner;
use super::text::DDRAM_ADDRESS_END;
use crate::driver::CLEAR;
use crate::file::step::{FillArea, ReadbackCells};

const NO_READS: &str = "this bench cannot read from the module";
/// The byte that the march test writes as its 0. Neighbouring bits differ, so that a short between
/// them shows.
const MARCH_ZERO: u8 = 0x55;
/// The byte that the march test writes as its 1.
const MARCH_ONE: u8 = !MARCH_ZERO;
/// Where the time of Clear Display is assumed, the busy flag must stay high only this long. A flag
/// that never rises is seen low after 80 µs, and the fastest known controller takes over 700 µs.
const GROSS_SHORTEST_CLEAR: Duration = Duration::from_micros(200);
/// The same time through a backpack, where the flag is first sampled after about 400 µs.
const GROSS_SHORTEST_CLEAR_ON_BACKPACK: Duration = Duration::from_micros(550);

impl Planner<'_> {
    /// Plans a read of each controller's busy flag and address counter.
    pub(super) fn expect_not_busy(&mut self) -> Result<(), StepError> {
        if !self.status_readable_or_skip(CheckName::Busy)? {
            return Ok(());
        }
        let busy_at_least = self.state.just_cleared.then(|| self.least_busy_time_of_clear());
        self.for_each_chip(|planner, chip| {
            // The runner looks only at the last busy time, so each chip is cleared once more.
            if busy_at_least.is_some() && planner.driver.chips() > 1 {
                planner.driver.on_chip(chip, |it| it.write_to_active(Register::Instruction, CLEAR));
            }
            planner.flush_ops();
            planner.driver.on_chip(chip, |driver| driver.read_status());
            let ops = planner.driver.take();
            let counter = planner.driver.module().address_counter_of(chip);
            planner.add_check(CheckName::Busy, PlannedCheck::Busy { ops, counter, busy_at_least });
            Ok(())
        })
    }

    /// Half of the shortest time is enough, because the `busy` check only asks whether the flag
    /// works. The `clear-time` measurement judges the time itself.
    fn least_busy_time_of_clear(&self) -> Duration {
        let [shortest_clear, _] = self.driver.execution_range(self.profile.timing.clear.0);
        match (self.knows_shortest_clear(), self.bench.wiring.bus.is_backpack()) {
            (true, _) => shortest_clear / 2,
            (false, true) => GROSS_SHORTEST_CLEAR_ON_BACKPACK,
            (false, false) => GROSS_SHORTEST_CLEAR,
        }
    }

    /// Plans a read of every byte of DDRAM and CGRAM whose value the emulator can predict.
    pub(super) fn expect_readback(&mut self, cells: ReadbackCells) -> Result<(), StepError> {
        if !self.memory_readable_or_skip(CheckName::Readback)? {
            return Ok(());
        }
        // Reading moves the address counter, and with it any cursor that is showing.
        let disturbs_picture = self.driver.module().shows_cursor();
        self.flush_ops();
        let bytes = Vec::from_iter(
            (0..self.driver.chips()).flat_map(|chip| self.read_known_bytes(chip, cells)),
        );
        if bytes.is_empty() {
            return refuse(
                "there is nothing to read back, because no byte in memory has a known value",
                "clear the display and write something first",
            );
        }
        let ops = self.driver.take();
        self.add_check(
            CheckName::Readback,
            PlannedCheck::Readback { ops, bytes, disturbs_picture },
        );
        Ok(())
    }

    /// Queues the reads of one controller's memory, and returns what they must find.
    fn read_known_bytes(&mut self, chip: usize, cells: ReadbackCells) -> Vec<StoredByte> {
        let module = self.driver.module();
        let (ddram_addresses, ddram_values): (Vec<u8>, Vec<u8>) = (0..DDRAM_ADDRESS_END)
            .filter_map(|address| Some((address, module.ddram_at(Location { chip, address })?)))
            .filter(|&(_, value)| cells == ReadbackCells::All || value != b' ')
            .unzip();
        let (cgram_addresses, cgram_values): (Vec<u8>, Vec<u8>) = (0..CGRAM_BYTES)
            .filter(|_| self.profile.can_read_cgram())
            .filter_map(|address| Some((address, module.cgram_of(chip, address)?)))
            .unzip();
        if ddram_addresses.is_empty() && cgram_addresses.is_empty() {
            return Vec::new();
        }
        let replies =
            self.driver.on_chip(chip, |it| it.read_back(&ddram_addresses, &cgram_addresses));
        let (ddram_replies, cgram_replies) = replies.split_at(ddram_addresses.len());
        let ddram = (ddram_replies.iter().zip(ddram_addresses).zip(ddram_values)).map(
            |((&reply, address), value)| {
                StoredByte::in_ddram(reply, Location { chip, address }, value)
            },
        );
        let cgram = (cgram_replies.iter().zip(cgram_addresses).zip(cgram_values))
            .map(|((&reply, address), value)| StoredByte::in_cgram(reply, chip, address, value));
        ddram.chain(cgram).collect()
    }

    /// Plans the march test MATS++ on the DDRAM of all controllers together:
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
        let locations = self.profile.geometry.address_map().locations();
        self.driver.clear();
        self.fill_with_codes(&[MARCH_ZERO], FillArea::All)?;
        self.flush_ops();
        let upwards = locations.iter().map(|&location| (location, MARCH_ZERO, MARCH_ONE));
        let downwards = locations.iter().rev().map(|&location| (location, MARCH_ONE, MARCH_ZERO));
        let mut bytes = Vec::new();
        for (location, old, new) in upwards.chain(downwards) {
            self.driver.select_chip(location.chip);
            bytes.push(StoredByte::in_ddram(
                self.driver.read_cell(location.address),
                location,
                old,
            ));
            self.write_codes(Some(location), [new])?;
            if new == MARCH_ZERO {
                bytes.push(StoredByte::in_ddram(
                    self.driver.read_cell(location.address),
                    location,
                    new,
                ));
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
        if !self.profile.can_read_status() || self.is_behind_write_only_backpack() {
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
        let reason = if !self.profile.can_read_ddram() || self.is_behind_write_only_backpack() {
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

    /// A backpack is part of the unit, so one that ties R/W low makes the unit write only, like a
    /// module that has no read instruction. No check is then skipped, but the report has a note.
    fn is_behind_write_only_backpack(&mut self) -> bool {
        let is_write_only = self.bench.wiring.bus.is_backpack() && !self.bench.wiring.reads;
        if is_write_only {
            self.add_note("Nothing is read back through this backpack.".to_owned());
        }
        is_write_only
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
