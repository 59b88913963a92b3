//! The kinds of module that an unmarked one may be, and the text of a profile for each.

use std::fmt::Write;

use lcdrig_input::{Source, Volts};
use lcdrig_lcd::Size;
use lcdrig_lcd::profile::{Controller, Polarity};
use lcdrig_lcd::rgb_backlight::RgbDriver;
use lcdrig_suite::GlassSurvey;

/// The name that the module has until the user gives it one.
const PART: &str = "unmarked module";
/// An OLED draws about this much with every dot lit. Power is cut at a little over twice as much.
const HIGHEST_CURRENT: &str = "supply_current = { max = \"60 mA\" }\n";
/// The longest start-up and Clear Display of any parallel controller, which are the WS0010's.
const SLOWEST_TIMING: &str = "\n[timing]\npower_up = \"500 ms\"\nclear = \"6.2 ms\"\n";

/// A guess at a module's controller, which decides how the module is driven.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    /// The controller and the evidence for it, or `None` for any with the HD44780's instructions.
    pub controller: Option<(Controller, &'static str)>,
    /// The address of the controller's own I2C port, or `None` on a parallel bus.
    pub i2c_address: Option<u8>,
    pub rgb_driver: Option<RgbDriver>,
    /// The columns and rows of the largest display that the controller can drive in this mode.
    pub largest: (usize, usize),
}

impl Guess {
    /// Any parallel module with the HD44780's instructions.
    pub(super) const PARALLEL: Self =
        Self { controller: None, i2c_address: None, rgb_driver: None, largest: (40, 2) };

    /// The same guess, with a controller and the evidence for it.
    pub(super) fn with(self, controller: Controller, evidence: &'static str) -> Self {
        Self { controller: Some((controller, evidence)), ..self }
    }

    /// The same guess, for a display of up to this many columns and rows.
    pub(super) fn sized(self, columns: usize, rows: usize) -> Self {
        Self { largest: (columns, rows), ..self }
    }

    /// The profile with which the module is surveyed. Without `supply`, the bench must name one.
    pub(super) fn trial_profile(&self, supply: Option<Volts>) -> Source {
        let (columns, rows) = self.largest;
        let mut text =
            self.heading() + &format!("\n[geometry]\ncolumns = {columns}\nrows = {rows}\n");
        text += &supply.map_or("\n[ratings]\n".to_owned(), ratings);
        text += HIGHEST_CURRENT;
        text += &self.backlight();
        if self.controller.is_none() {
            text += SLOWEST_TIMING;
        }
        Source::new(PART, &(text + &self.assumptions(Vec::new())))
    }

    /// The profile of the module as it was found. What was not seen stays marked as assumed.
    pub(super) fn final_profile(&self, supply: Volts, glass: Option<&GlassSurvey>) -> String {
        let mut text = "# Made by `lcdrig identify` from one unit. Change `part` to its name.\n"
            .to_owned()
            + &self.heading();
        let mut assumed = Vec::new();
        let is_oled = self.controller.is_some_and(|(chip, _)| chip.spec().drives_oled);
        // An OLED controller has several fonts, and the name of its ROM also selects one of them.
        let rom = glass.and_then(|glass| glass.rom).filter(|_| !is_oled);
        if let Some(found) = rom.filter(|found| found.differing_glyphs == 0) {
            _ = writeln!(text, "rom = \"{}\"", found.rom.name());
        }
        text += "\n[geometry]\n";
        match glass {
            Some(glass) => text += &geometry(glass),
            None => {
                text +=
                    "columns = 16 # not seen: count the characters, and correct these\nrows = 2\n";
                assumed.push(("geometry.row_addresses", "the bench could not see the display"));
            }
        }
        text += &ratings(supply);
        if let Some(drive) = glass.and_then(|glass| glass.drive) {
            _ = writeln!(text, "lcd_drive = {{ typ = \"{drive}\" }}");
            assumed.push(("ratings.lcd_drive", "gave the most contrast on one unit"));
        }
        if let Some(glass) = glass.filter(|_| !is_oled) {
            _ = writeln!(text, "\n[optical]\npolarity = \"{}\"", polarity_name(glass.polarity));
        }
        text + &self.backlight() + &self.assumptions(assumed)
    }

    fn heading(&self) -> String {
        let mut text = format!("format = 1\nbase = \"generic\"\npart = \"{PART}\"\n");
        if let Some((controller, _)) = self.controller {
            _ = writeln!(text, "controller = \"{controller}\"");
        }
        if let Some(address) = self.i2c_address {
            _ = writeln!(text, "interface = \"i2c\"\ni2c_address = 0x{address:02X}");
        }
        text
    }

    fn backlight(&self) -> String {
        self.rgb_driver.map_or(String::new(), |RgbDriver { chip, address, .. }| {
            format!(
                "\n[backlight]\ncolour = \"white\"\n\
                 rgb_driver = {{ chip = \"{chip}\", address = 0x{address:02X} }}\n"
            )
        })
    }

    fn assumptions(&self, mut assumed: Vec<(&str, &str)>) -> String {
        assumed.extend(self.controller.map(|(_, evidence)| ("controller", evidence)));
        assumed.extend(self.rgb_driver.map(|_| ("backlight.colour", "all three colours together")));
        let lines = assumed.iter().map(|(key, reason)| format!("{key} = \"{reason}\"\n"));
        if assumed.is_empty() {
            String::new()
        } else {
            format!("\n[assumed]\n{}", String::from_iter(lines))
        }
    }
}

/// A polarity as a profile writes it.
pub(super) fn polarity_name(polarity: Polarity) -> &'static str {
    match polarity {
        Polarity::Positive => "positive",
        Polarity::Negative => "negative",
    }
}

/// DDRAM addresses as a profile writes them, without the brackets.
pub(super) fn address_list(addresses: &[u8]) -> String {
    Vec::from_iter(addresses.iter().map(|address| format!("0x{address:02X}"))).join(", ")
}

fn geometry(glass: &GlassSurvey) -> String {
    let size: Size = glass.size;
    let mut text = format!("columns = {}\nrows = {}\n", size.columns(), size.rows());
    let Some(wiring) = &glass.wiring else { return text };
    _ = writeln!(text, "row_addresses = [{}]", address_list(&wiring.row_addresses));
    if wiring.controllers > 1 {
        _ = writeln!(text, "controllers = {}", wiring.controllers);
    }
    if let Some(column) = wiring.split_column {
        _ = writeln!(text, "split_column = {column}");
    }
    text
}

/// The module has been seen to work at one voltage only, so the profile allows no other.
fn ratings(supply: Volts) -> String {
    format!(
        "\n[ratings]\nsupply = {{ min = \"{supply}\", typ = \"{supply}\", max = \"{supply}\" }}\n"
    )
}
