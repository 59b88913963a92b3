//! The settings that a search for the best contrast may try.

use lcdrig_lcd::profile::{Interface, Polarity};
use lcdrig_lcd::serial::Settings;
use lcdrig_reports::record::CheckName;

use super::writer::{Mistake, Writer, mistake};
use super::{Action, ContrastSearch, Script};
use crate::file::step::Contrast;

/// Upwards and downwards from the typical drive. The usable window is about two steps wide.
const SHARES: [&[f64]; 2] = [&[1.08, 1.16, 1.24], &[0.92, 0.84, 0.76]];
/// The same for the serial module.
const LEVELS: [&[u8]; 2] = [&[50], &[29, 18, 7]];

impl Writer<'_> {
    pub(super) fn search_contrast(&mut self) -> Result<(), Mistake> {
        let shown = self.driver.module().frame();
        if !shown.states().contains(&true) || !shown.states().contains(&false) {
            return mistake("contrast needs driven and idle dots", "write something first");
        }
        (self.contrast_measured, self.contrast_searched) = (true, true);
        if !self.camera_can_check(CheckName::ContrastRatio, self.looks_as_usual()) {
            return Ok(());
        }
        let (typical, mut directions): (Contrast, [Vec<Contrast>; 2]) = match self.profile.interface
        {
            Interface::Serial => (
                Contrast::Level(Settings::default().contrast),
                LEVELS.map(|levels| levels.iter().copied().map(Contrast::Level).collect()),
            ),
            _ => (
                Contrast::Share(1.0),
                SHARES.map(|shares| shares.iter().copied().map(Contrast::Share).collect()),
            ),
        };
        // The ratio peaks where the dark state is darkest, so try that side first.
        if self.profile.optical.polarity == Polarity::Negative {
            directions.reverse();
        }
        let mut back = Script::default();
        let directions = directions.map(|way| {
            let mut last = self.setting();
            let rung = |contrast| {
                let (script, mut there) = self.branch(|writer| writer.contrast(contrast))?;
                back = there.branch(|writer| writer.contrast(typical))?.0;
                // An ST7032i's generator may be at its end.
                let setting = there.setting().filter(|&setting| Some(setting) != last)?;
                last = Some(setting);
                Some((setting, script))
            };
            way.into_iter().map_while(rung).collect::<Vec<_>>()
        });
        if self.profile.interface == Interface::Serial {
            // At worst one step one way, all the others, and back.
            self.script.eeprom_writes +=
                2 + directions.iter().map(Vec::len).max().unwrap_or(0) as u32;
        }
        self.act(Action::SearchContrast(ContrastSearch {
            shown,
            step_offset: self.step_offset,
            start: self.setting(),
            directions,
            back,
        }));
        Ok(())
    }
}
