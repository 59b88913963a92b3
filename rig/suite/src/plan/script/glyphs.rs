//! The checks of the character ROM.

use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::PREFIX;
use lcdrig_reports::record::CheckName;

use super::PlannedCheck;
use super::writer::{Mistake, Writer};
use crate::plan::rom::telling_codes;

impl Writer<'_> {
    pub(super) fn rom(&mut self) -> Result<(), Mistake> {
        if self.camera_can_check(CheckName::Rom, self.looks_as_usual()) {
            let size = self.profile.size();
            let codes = telling_codes(self.profile.rom, size.columns() * size.rows());
            self.driver.clear();
            self.driver.show(true, false);
            self.fill(&codes, false)?;
            self.check(CheckName::Rom, PlannedCheck::Rom(codes));
        }
        Ok(())
    }

    /// A screenful at a time. CGRAM may hide the codes below 10h.
    pub(super) fn every_glyph(&mut self) -> Result<(), Mistake> {
        if !self.camera_can_check(CheckName::Camera, self.looks_as_usual()) {
            return Ok(());
        }
        let (size, is_serial) = (self.profile.size(), self.profile.interface == Interface::Serial);
        let can_show = |&code: &u8| {
            !(self.profile.rom.glyph(code).is_doubtful() || is_serial && code == PREFIX)
        };
        let codes = Vec::from_iter((0x10..=0xFF).filter(can_show));
        self.driver.clear();
        self.driver.show(true, false);
        for page in codes.chunks(size.columns() * size.rows()) {
            self.fill(page, false)?;
            let range = format!("codes {:02X} to {:02X}", page[0], page[page.len() - 1]);
            self.in_context(&range, |writer| writer.camera(false))?;
        }
        Ok(())
    }
}
