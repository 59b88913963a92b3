//! What was found out about an unmarked module.

use std::time::Duration;

use lcdrig_bench::FoundBackpack;
use lcdrig_input::Volts;
use lcdrig_lcd::profile::Controller;
use lcdrig_lcd::rgb_backlight::RgbDriver;
use lcdrig_suite::GlassSurvey;

use super::guess::{Guess, address_list, polarity_name};

/// Clear Display takes 1.52 ms at 270 kHz on every LCD controller with the HD44780's instructions.
const CLEAR_CLOCKS: f64 = 1.52 * 270.0;

/// An unmarked module, as far as a bench could see it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identification {
    /// The supply voltage that was applied.
    pub supply: Volts,
    /// The backpack that answered.
    pub backpack: Option<FoundBackpack>,
    /// How long Clear Display takes, if the busy flag could be read.
    pub clear_time: Option<Duration>,
    /// What the camera saw, or why it saw nothing.
    pub glass: Result<GlassSurvey, String>,
    /// Conditions of the bench that may make the findings unreliable.
    pub warnings: Vec<String>,
    pub(super) guess: Guess,
}

impl Identification {
    /// The controller that the module seems to have, or `None` if it is any with the HD44780's
    /// instructions. No bench can tell those apart.
    pub fn controller(&self) -> Option<Controller> {
        self.guess.controller.map(|(controller, _)| controller)
    }

    /// The address of the controller's own I2C port.
    pub fn i2c_address(&self) -> Option<u8> {
        self.guess.i2c_address
    }

    /// The driver of an RGB backlight, if one answered.
    pub fn rgb_driver(&self) -> Option<RgbDriver> {
        self.guess.rgb_driver
    }

    /// The oscillator's frequency in kHz, if the controller's Clear Display is known to follow it.
    pub fn oscillator_khz(&self) -> Option<f64> {
        let clear_time = self.clear_time.filter(|_| self.controller().is_none())?;
        Some((CLEAR_CLOCKS / (clear_time.as_secs_f64() * 1e3)).round())
    }

    /// The polarity as a profile writes it, if the camera saw the display.
    pub fn polarity(&self) -> Option<&'static str> {
        self.glass.as_ref().ok().map(|glass| polarity_name(glass.polarity))
    }

    /// The text of a profile for the module.
    pub fn profile(&self) -> String {
        self.guess.final_profile(self.supply, self.glass.as_ref().ok())
    }

    /// The findings for a person to read, each with its heading.
    pub fn lines(&self) -> Vec<(&'static str, String)> {
        let mut lines = vec![("Supply", format!("{}, as you named it", self.supply))];
        lines.extend(self.backpack.map(|backpack| ("Backpack", backpack.to_string())));
        let at = self.i2c_address().map_or(String::new(), |it| format!(" at 0x{it:02X}"));
        lines.push(match self.guess.controller {
            Some((controller, evidence)) => {
                ("Controller", format!("probably the {controller}{at}: {evidence}"))
            }
            None => ("Controller", "an HD44780 or one of its relatives".to_owned()),
        });
        lines.extend(self.rgb_driver().map(|driver| {
            ("Backlight", format!("RGB, with a {} at 0x{:02X}", driver.chip, driver.address))
        }));
        match &self.glass {
            Ok(glass) => lines.extend(glass_lines(glass)),
            Err(reason) => lines.push(("Display", format!("not seen: {reason}"))),
        }
        lines.push(("Oscillator", self.oscillator_line()));
        lines
    }

    fn oscillator_line(&self) -> String {
        let Some(clear_time) = self.clear_time else {
            return "not measured, because the busy flag cannot be read".to_owned();
        };
        let clear = format!("Clear Display takes {:.2} ms", clear_time.as_secs_f64() * 1e3);
        match self.oscillator_khz() {
            Some(khz) => format!("about {khz} kHz, since {clear}"),
            None => format!("not known for this controller; {clear}"),
        }
    }
}

fn glass_lines(glass: &GlassSurvey) -> Vec<(&'static str, String)> {
    let rows = glass.wiring.as_ref().map_or("no regular pattern was seen".to_owned(), |wiring| {
        let addresses = address_list(&wiring.row_addresses);
        match (wiring.split_column, wiring.controllers) {
            (Some(column), _) => format!("{addresses}, and from column {column} on, 0x40"),
            (None, 1) => addresses,
            (None, controllers) => format!("{addresses}, on {controllers} controllers"),
        }
    });
    let mut lines = vec![
        ("Size", glass.size.to_string()),
        ("Row addresses", rows),
        ("Polarity", polarity_name(glass.polarity).to_owned()),
    ];
    lines.extend(glass.drive.map(|drive| ("LCD drive", format!("about {drive}"))));
    lines.extend(glass.rom.map(|found| match found.differing_glyphs {
        0 => ("ROM", found.rom.name().to_owned()),
        count => {
            let nearest = found.rom.name();
            ("ROM", format!("not a known one; {count} glyphs differ from the nearest, {nearest}"))
        }
    }));
    lines
}
