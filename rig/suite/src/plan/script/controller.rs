//! The steps that start, reset or wait for the controller, or send it raw bytes.

use std::time::Duration;

use lcdrig_lcd::Transfer;
use lcdrig_protocol::{Enable, Register, Width};
use lcdrig_reports::record::CheckName;

use super::error::{StepError, refuse};
use super::feature::Feature;
use super::planner::{Planner, StillPicture};

/// The WH2004AR's datasheet asks for a screen saver when a picture is shown for longer than this.
const MAX_STILL_TIME: Duration = Duration::from_secs(30 * 60);

impl Planner<'_> {
    pub(super) fn init(&mut self, width: Option<Width>) -> Result<(), StepError> {
        if width.is_some() {
            Feature::BusWidth.require(self.profile, "a bus width")?;
        }
        if width == Some(Width::Eight) && self.bench.wiring.bus.has_four_data_lines() {
            let reason = "this bench has only four data lines";
            self.skip_rest_of_test(CheckName::Init, reason.to_owned());
        }
        self.driver.init(width);
        self.state.matches_emulator = true;
        Ok(())
    }

    /// Calls `plan` with the number of each controller. If there are two, it labels the checks that
    /// `plan` adds with the controller's name.
    pub(super) fn for_each_chip(
        &mut self,
        mut plan: impl FnMut(&mut Self, usize) -> Result<(), StepError>,
    ) -> Result<(), StepError> {
        match self.driver.chips() {
            1 => plan(self, 0),
            chips => (0..chips).try_for_each(|chip| {
                self.with_label(&format!("controller {}", chip + 1), |planner| plan(planner, chip))
            }),
        }
    }

    /// Plans a `command` or `data` step.
    pub(super) fn write_raw(&mut self, register: Register, bytes: &[u8]) -> Result<(), StepError> {
        Feature::RawInstructions.require(self.profile, "a raw `command` or `data`")?;
        for &byte in bytes {
            if register == Register::Instruction && self.driver.changes_width(byte) {
                return refuse(
                    format!("0x{byte:02X} would change the bus width"),
                    "choose the width first, with { init = \"4-bit\" } or \"8-bit\"",
                );
            }
            self.driver.write(register, byte);
        }
        Ok(())
    }

    pub(super) fn stray_nibble(&mut self, nibble: u8) -> Result<(), StepError> {
        Feature::BusWidth.require(self.profile, "`nibble`")?;
        self.driver.stray_nibble(nibble);
        Ok(())
    }

    pub(super) fn reset(&mut self) -> Result<(), StepError> {
        Feature::ResetPin.require(self.profile, "`reset`")?;
        if !self.bench.has_reset() {
            self.skip_rest_of_test(CheckName::Reset, "this bench has no `reset_pin`".to_owned());
        }
        self.driver.reset();
        Ok(())
    }

    /// Plans a `wait` step, with a note if the waits leave one picture on the glass for too long.
    pub(super) fn wait(&mut self, time: Duration) {
        let frame = self.driver.module().frame();
        let unchanged = self.state.still_picture.take().filter(|still| still.frame == frame);
        let duration = unchanged.map_or(time, |still| still.duration + time);
        if duration > MAX_STILL_TIME && frame.states().contains(&true) {
            let note = "One picture is shown for over 30 minutes, which may mark the glass.";
            self.add_note(note.to_owned());
        }
        self.state.still_picture = Some(StillPicture { frame, duration });
        self.driver.wait(time);
    }

    /// Sends the transfers of a `random`, `replay` or `send` step.
    pub(super) fn send_transfers(&mut self, transfers: &[Transfer]) -> Result<(), StepError> {
        if self.driver.chips() == 1 && transfers.contains(&Transfer::UseEnable(Enable::Second)) {
            return refuse(
                "the module has only one controller",
                "remove `enable 2` from the trace",
            );
        }
        self.driver.select_chip(0);
        transfers.iter().for_each(|transfer| self.driver.transfer(transfer));
        if self.driver.module().is_mid_transfer() {
            return refuse("these bytes end in the middle of a command", "add its parameters");
        }
        Ok(())
    }
}
