//! The steps on a product's bench, where the user's own board drives the module. The bench can only
//! power that board, flash it and watch its screen.

use std::iter;
use std::time::Duration;

use lcdrig_bench::Instrument;
use lcdrig_flash::{Chip, Image};
use lcdrig_input::Source;
use lcdrig_lcd::Frame;
use lcdrig_reports::record::CheckName;
use lcdrig_vision::Corners;

use super::action::Action;
use super::check::PlannedCheck;
use super::error::{StepError, refuse};
use super::planner::Planner;
use crate::file::step::{Flash, Screen, Step, Supply};
use crate::plan::screen::ExpectedScreen;

const MAX_FRAME_FILE_MIB: u64 = 1;
/// How long the power stays off after flashing, as a multiple of the glass's slowest response time.
/// The old screen must fade completely: a picture is read relative to its own light and dark
/// levels, so even a faint one would be read.
const FADE_RESPONSE_TIMES: u32 = 4;

impl Planner<'_> {
    /// Adds one step to the script of a product's bench.
    pub(super) fn plan_product_step(&mut self, step: &Step) -> Result<(), StepError> {
        let last_supply = self.script.actions.iter().rev().find_map(|action| match action {
            Action::Power(supply) => Some(*supply),
            _ => None,
        });
        let has_power_step = last_supply.is_some();
        let has_power = last_supply.flatten().is_some() || self.camera_is_video_file();
        match step {
            Step::Flash(_) | Step::Screen { .. } if !has_power && !self.is_truncated() => {
                return refuse(
                    "the product has no power at this step",
                    "add { power = \"nominal\" } before it",
                );
            }
            Step::Flash(flash) => self.flash(flash)?,
            Step::Screen { screen, within } => self.expect_screen(screen, *within)?,
            Step::Power(Supply::Nominal | Supply::Off)
                if self.bench.supply.is_none() && has_power_step =>
            {
                self.skip_for_no_supply("for a second cold start");
            }
            Step::Power(Supply::Nominal) => {
                self.add_action(Action::Power(Some(self.nominal_supply)));
            }
            Step::Power(Supply::Off) => self.add_action(Action::Power(None)),
            Step::Wait(time) => self.driver.wait(*time),
            _ => self.skip_rest_of_test(
                CheckName::Link,
                "only the product drives this bench's module".to_owned(),
            ),
        }
        Ok(())
    }

    /// Ends the test at a step that is for a product, on a bench that has none.
    pub(super) fn skip_for_no_product(&mut self, name: CheckName) {
        let reason = "this bench drives the module itself; a link of the kind `product` is needed";
        self.skip_rest_of_test(name, reason.to_owned());
    }

    /// A module keeps its picture while the MCU is reset, so new firmware that draws nothing could
    /// pass on the old screen. A power cycle clears that screen. Without a switched supply, it is
    /// read beforehand, so that the runner can tell whether it has changed.
    fn flash(&mut self, Flash { file, chip, address }: &Flash) -> Result<(), StepError> {
        let image = Image::load(file, &Chip::named(chip)?, *address)?;
        if self.bench.supply.is_some() {
            self.add_action(Action::Flash(image));
            self.add_action(Action::Power(None));
            self.driver.wait(self.profile.optical.slowest_response() * FADE_RESPONSE_TIMES);
            self.add_action(Action::Power(Some(self.nominal_supply)));
        } else {
            if self.bench.camera.is_some() && !self.camera_is_video_file() {
                self.add_action(Action::ReadScreenBeforeFlash(self.corners()?));
            }
            self.add_action(Action::Flash(image));
        }
        Ok(())
    }

    fn expect_screen(&mut self, screen: &Screen, within: Duration) -> Result<(), StepError> {
        let expected = match screen {
            Screen::Frame(file) => {
                let source = Source::read(file, MAX_FRAME_FILE_MIB)?;
                ExpectedScreen::frame(Frame::parse(&source, self.profile.size())?)
            }
            Screen::Text { rows, wildcard } => {
                ExpectedScreen::text(self.profile, self.screen_codes(rows, *wildcard)?)
            }
        };
        let check = match self.bench.camera {
            None => PlannedCheck::Skipped("this bench has no camera".to_owned()),
            Some(_) => PlannedCheck::Screen { expected, corners: self.corners()?, within },
        };
        self.add_check(CheckName::Screen, check);
        Ok(())
    }

    /// The code for every cell in reading order, or `None` for a cell that may show anything. Short
    /// and missing rows are padded with spaces.
    fn screen_codes(
        &self,
        rows: &[String],
        wildcard: Option<char>,
    ) -> Result<Vec<Option<u8>>, StepError> {
        let size = self.profile.size();
        if rows.len() > size.rows() || rows.iter().any(|row| row.chars().count() > size.columns()) {
            return refuse(format!("this text does not fit on {size}"), "shorten it");
        }
        let code =
            |character| (Some(character) != wildcard).then(|| self.code_of(character)).transpose();
        let rows = rows.iter().map(String::as_str).chain(iter::repeat("")).take(size.rows());
        let cells = rows.flat_map(|row| row.chars().chain(iter::repeat(' ')).take(size.columns()));
        let codes = cells.map(code).collect::<Result<Vec<_>, _>>()?;
        if codes.iter().all(Option::is_none) {
            return refuse("any screen would pass", "give at least one character");
        }
        Ok(codes)
    }

    fn camera_is_video_file(&self) -> bool {
        self.bench.camera == Some(Instrument::Video)
    }

    /// The display's corners in the camera's picture, or `None` if the bench file gives none and
    /// the display must be searched for.
    fn corners(&self) -> Result<Option<Corners>, StepError> {
        match self.bench.corners.and_then(Corners::new) {
            None if self.bench.corners.is_some() => refuse(
                format!(
                    "the `corners` in {} do not go clockwise from the top left",
                    self.bench.name
                ),
                "put them in that order, or leave them out",
            ),
            corners => Ok(corners),
        }
    }
}
