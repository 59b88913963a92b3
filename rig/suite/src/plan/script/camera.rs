//! The checks that look at the display: `camera`, `clean-glass`, `rom` and `glyphs`.

use lcdrig_reports::record::CheckName;

use super::action::Action;
use super::check::PlannedCheck;
use super::error::{StepError, refuse};
use super::planner::Planner;
use crate::file::step::FillArea;
use crate::plan::rom::{distinguishing_codes, is_known, to_look_for};

/// The lowest code that is sure to show a glyph from the ROM. Lower codes may show CGRAM.
const FIRST_ROM_CODE: u8 = 0x10;

/// The conditions that a check needs in order to compare its pictures with the reference pictures.
#[derive(Clone, Copy)]
pub(super) enum CameraNeeds {
    /// The check uses only the reference pictures, or sets up its own conditions.
    Nothing,
    /// The backlight must be as it was for the reference pictures. The contrast may differ.
    SameBacklight,
    /// Both the contrast and the backlight must be as they were for the reference pictures.
    SameContrastAndBacklight,
}

impl Planner<'_> {
    /// Returns whether the camera can make the check called `name` at this step. If not, this adds
    /// a skipped check with the reason. Below the rated supply, where nothing is judged, it adds
    /// only a note.
    pub(super) fn camera_usable_or_skip(&mut self, name: CheckName, needs: CameraNeeds) -> bool {
        let has_conditions = match needs {
            CameraNeeds::Nothing => true,
            CameraNeeds::SameBacklight => self.has_reference_backlight(),
            CameraNeeds::SameContrastAndBacklight => {
                self.has_reference_contrast()
                    && !self.has_left_found_drive()
                    && self.has_reference_backlight()
            }
        };
        let reason = match self.bench.camera {
            None => "this bench has no camera",
            Some(_) if has_conditions => return true,
            Some(_) => {
                "the camera can judge only at the typical drive and backlight, and the module is \
                 not at those here"
            }
        };
        if self.state.within_ratings {
            self.skip(name, reason);
        } else {
            self.add_note(format!("No picture was taken: {reason}."));
        }
        false
    }

    /// Whether a `contrast` step has replaced the drive that the runner found for this unit. Even
    /// the typical drive is then not that of the reference pictures.
    fn has_left_found_drive(&self) -> bool {
        let actions = self.script.actions.iter().rev();
        let since_power = actions.take_while(|action| !matches!(action, Action::Power(_)));
        let drives = since_power.filter(|action| matches!(action, Action::SetLcdDrive(_)));
        self.must_find_drive() && drives.count() > 1
    }

    /// Plans `expect = "camera"`. With `scroll`, the display is shifted a screenful at a time until
    /// all of DDRAM has been seen, and is then shifted back.
    pub(super) fn expect_picture(&mut self, scroll: bool) -> Result<(), StepError> {
        if !self.camera_usable_or_skip(CheckName::Camera, CameraNeeds::SameContrastAndBacklight) {
            return Ok(());
        }
        self.compare_with_emulator()?;
        if scroll {
            let map = self.profile.geometry.address_map();
            let page = map.visible_per_line();
            let mut shifted = 0;
            while shifted + page < map.line_length() {
                self.driver.shift(-(page as isize));
                shifted += page;
                self.with_label(&format!("shifted {shifted} left"), Self::compare_with_emulator)?;
            }
            self.driver.shift(shifted as isize);
        }
        Ok(())
    }

    /// Adds a check that the glass shows what the emulated module now does.
    fn compare_with_emulator(&mut self) -> Result<(), StepError> {
        let module = Box::new(self.driver.module().clone());
        if !module.prediction().unspecified.states().contains(&false) {
            return refuse(
                "there is nothing to compare, because no datasheet specifies any dot of this \
                 picture",
                "clear the display and write something first",
            );
        }
        self.add_check(CheckName::Camera, PlannedCheck::Camera(module));
        Ok(())
    }

    /// Plans `expect = "clean-glass"`, as one check for each of the profile's blemish tables.
    pub(super) fn expect_clean_glass(&mut self, down_to: Option<f64>) {
        let tables = &self.profile.inspection.blemishes;
        if self.profile.is_oled() {
            // A blemish is a mark against the glass around it, and an OLED's glass is black.
        } else if tables.is_empty() && down_to.is_some() {
            let note = "The profile has no table of blemishes, so blemishes are not judged.";
            self.add_note(note.to_owned());
        } else if tables.is_empty() {
            self.skip(CheckName::Blemishes, "the profile has no table of blemishes");
        } else if self.camera_usable_or_skip(CheckName::Blemishes, CameraNeeds::Nothing) {
            for (table_index, table) in tables.iter().enumerate() {
                let check = PlannedCheck::Blemishes { table_index, down_to };
                self.with_label(&table.kind, |planner| {
                    planner.add_check(CheckName::Blemishes, check);
                });
            }
        }
    }

    /// Plans `expect = "rom"`, which shows one screenful of the codes that differ most between
    /// ROMs.
    pub(super) fn expect_rom(&mut self) -> Result<(), StepError> {
        if self.camera_usable_or_skip(CheckName::Rom, CameraNeeds::SameContrastAndBacklight) {
            let cells = self.profile.size().cells().count();
            let codes = distinguishing_codes(to_look_for(self.profile), cells);
            self.driver.clear();
            self.driver.show(true, false);
            self.fill_with_codes(&codes, FillArea::Visible)?;
            self.add_check(CheckName::Rom, PlannedCheck::Rom(codes));
        }
        Ok(())
    }

    /// Plans `expect = "glyphs"`, which shows the ROM a screenful at a time. It leaves out the
    /// glyphs that only one published table gives.
    pub(super) fn expect_every_glyph(&mut self) -> Result<(), StepError> {
        if !self.camera_usable_or_skip(CheckName::Camera, CameraNeeds::SameContrastAndBacklight) {
            return Ok(());
        }
        let can_check = |&code: &u8| {
            let is_ascii = (b' '..=b'~').contains(&code);
            self.profile.can_write_code(code)
                && !self.profile.rom.glyph(code).is_doubtful()
                && (is_ascii || is_known(self.profile))
        };
        let codes = Vec::from_iter((FIRST_ROM_CODE..=u8::MAX).filter(can_check));
        if !is_known(self.profile) {
            self.add_note("The character ROM is not known, so only ASCII is judged.".to_owned());
        }
        self.driver.clear();
        self.driver.show(true, false);
        for page in codes.chunks(self.profile.size().cells().count()) {
            self.fill_with_codes(page, FillArea::Visible)?;
            let label = format!("codes {:02X} to {:02X}", page[0], page[page.len() - 1]);
            self.with_label(&label, Self::compare_with_emulator)?;
        }
        Ok(())
    }
}
