//! The steps of a bench whose module is part of the user's own board.

use std::time::Duration;

use lcdrig_bench::{Instrument, LinkKind};
use lcdrig_flash::{Chip, Image};
use lcdrig_input::Source;
use lcdrig_lcd::Frame;
use lcdrig_reports::record::CheckName;
use lcdrig_vision::Corners;

use super::writer::{Mistake, Writer, mistake};
use super::{Action, PlannedCheck};
use crate::file::step::{Flash, Screen, Step, Supply};
use crate::plan::screen::ExpectedScreen;

const FRAME_LIMIT_MIB: u64 = 1;
/// In response times. A picture is read against its own levels, so even a faint old screen would show.
const TO_FADE: u32 = 4;

impl Writer<'_> {
    /// Takes the step, and returns true, unless it is for a module that this bench drives itself.
    pub(super) fn product_step(&mut self, step: &Step) -> Result<bool, Mistake> {
        let is_for_product = matches!(step, Step::Flash(_) | Step::Screen(..));
        if self.bench.link != LinkKind::Product {
            if is_for_product {
                let reason =
                    "this bench drives the module itself; a link of the kind `product` is needed";
                let name = if matches!(step, Step::Flash(_)) {
                    CheckName::Flash
                } else {
                    CheckName::Screen
                };
                self.bench_lacks(name, reason.to_owned());
            }
            return Ok(is_for_product);
        }
        let is_on = self.script.actions.iter().rev().find_map(|action| match action {
            Action::Power(supply) => Some(supply.is_some()),
            _ => None,
        });
        let has_power = is_on == Some(true) || self.is_video();
        match step {
            _ if is_for_product && !has_power && !self.is_cut_short() => {
                return mistake(
                    "the product has no power here",
                    "add { power = \"nominal\" } before this",
                );
            }
            Step::Flash(flash) => self.flash(flash)?,
            Step::Screen(screen, within) => self.screen(screen, *within)?,
            Step::Power(Supply::Nominal | Supply::Off)
                if self.bench.supply.is_none() && is_on.is_some() =>
            {
                self.lacks_supply("for a second cold start");
            }
            Step::Power(Supply::Nominal) => self.act(Action::Power(Some(self.nominal))),
            Step::Power(Supply::Off) => self.act(Action::Power(None)),
            Step::Wait(time) => self.driver.wait(*time),
            _ => self.bench_lacks(
                CheckName::Link,
                "only the product drives this bench's module".to_owned(),
            ),
        }
        Ok(true)
    }

    fn flash(&mut self, Flash { file, chip, address }: &Flash) -> Result<(), Mistake> {
        let image = Image::load(file, &Chip::named(chip)?, *address)?;
        // A module keeps its picture through a reset, so a program that draws nothing would pass.
        if self.bench.supply.is_some() {
            self.act(Action::Flash(image));
            self.act(Action::Power(None));
            self.driver.wait(self.profile.optical.slowest_response() * TO_FADE);
            self.act(Action::Power(Some(self.nominal)));
        } else {
            if self.bench.camera.is_some() && !self.is_video() {
                self.act(Action::RememberScreen(self.corners()?));
            }
            self.act(Action::Flash(image));
        }
        Ok(())
    }

    fn screen(&mut self, screen: &Screen, within: Duration) -> Result<(), Mistake> {
        let size = self.profile.size();
        let wanted = match screen {
            Screen::Frame(file) => {
                ExpectedScreen::frame(Frame::parse(&Source::read(file, FRAME_LIMIT_MIB)?, size)?)
            }
            Screen::Text { rows, any } => {
                if rows.len() > size.rows()
                    || rows.iter().any(|row| row.chars().count() > size.columns())
                {
                    return mistake(format!("this text does not fit on {size}"), "shorten it");
                }
                let cell =
                    |wanted| (Some(wanted) != *any).then(|| self.code_of(wanted)).transpose();
                let padded = rows.iter().map(String::as_str).chain(std::iter::repeat(""));
                let characters = padded
                    .take(size.rows())
                    .flat_map(|row| row.chars().chain(std::iter::repeat(' ')).take(size.columns()));
                let codes = characters.map(cell).collect::<Result<Vec<_>, _>>()?;
                if codes.iter().all(Option::is_none) {
                    return mistake("any screen would pass", "give at least one character");
                }
                ExpectedScreen::text(self.profile, codes)
            }
        };
        let check = match self.bench.camera {
            None => PlannedCheck::Skipped("this bench has no camera".to_owned()),
            Some(_) => PlannedCheck::Screen { wanted, corners: self.corners()?, within },
        };
        self.check(CheckName::Screen, check);
        Ok(())
    }

    fn is_video(&self) -> bool {
        self.bench.camera == Some(Instrument::Video)
    }

    /// `None` if the display is to be searched for.
    fn corners(&self) -> Result<Option<Corners>, Mistake> {
        match self.bench.corners.and_then(Corners::new) {
            None if self.bench.corners.is_some() => mistake(
                format!("{} gives no four `corners`, clockwise from the top left", self.bench.name),
                "put them in order, or leave them out",
            ),
            corners => Ok(corners),
        }
    }
}
