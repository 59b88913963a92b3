//! The `expect` step, which makes its checks in an order in which none disturbs a later one.

use super::error::StepError;
use super::planner::Planner;
use crate::file::step::{CheckKind, Expect};

impl Planner<'_> {
    pub(super) fn expect(&mut self, expect: &Expect) -> Result<(), StepError> {
        let asks_for = |kind| expect.kinds.contains(&kind);
        // The status is read first, because a readback sets the address counter, and would so hide
        // a wrong one.
        if asks_for(CheckKind::Busy) {
            self.expect_not_busy()?;
        }
        if asks_for(CheckKind::Readback) {
            self.expect_readback(expect.readback_cells)?;
        }
        if asks_for(CheckKind::Camera) {
            self.expect_picture(expect.scroll)?;
        }
        if asks_for(CheckKind::CleanGlass) {
            self.expect_clean_glass(expect.down_to);
        }
        // The remaining checks come last, because they overwrite the display.
        if asks_for(CheckKind::March) {
            self.expect_march()?;
        }
        if asks_for(CheckKind::Rom) {
            self.expect_rom()?;
        }
        if asks_for(CheckKind::Glyphs) {
            self.expect_every_glyph()?;
        }
        Ok(())
    }
}
