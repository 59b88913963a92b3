//! Shows patterns in all of DDRAM, and sees from the camera what glass is wired to it.

use std::time::Duration;

use image::RgbImage;
use lcdrig_input::Volts;
use lcdrig_lcd::Size;
use lcdrig_lcd::display_map::{CELL_HEIGHT, Location};
use lcdrig_lcd::profile::{ContrastControl, Polarity};
use lcdrig_vision::{Reference, VisionError};

use super::controller::start_without_polling;
use super::patterns::{
    ADDRESS_SHIFTS, BLANK, Calibration, FULL, Pictures, UPPER_HALF, number_of, read,
};
use super::rom::{self, Page, RomMatch};
use super::wiring::RowWiring;
use crate::Plan;
use crate::driver::Driver;
use crate::run::bench::{GuardedBench, Halt};

/// Nothing is known of the glass, so each picture waits four times as long as usual glass needs.
const SETTLING: Duration = Duration::from_millis(800);
/// The further wait for a camera whose delay is not known, such as a network stream.
const UNKNOWN_DELAY: Duration = Duration::from_millis(1500);
/// The voltages on V0 that are tried. A potentiometer across the supply could set any of them.
const V0_VOLTS: [f64; 7] = [1.5, 1.25, 1.0, 0.75, 0.5, 0.25, 0.0];
/// An OLED has switched within this time, and liquid crystal has hardly begun to.
const OLED_SWITCHING: Duration = Duration::from_millis(10);

/// What the camera showed of a module.
#[derive(Clone, Debug)]
pub struct GlassSurvey {
    /// The size in characters.
    pub size: Size,
    /// Whether driven dots are dark or light.
    pub polarity: Polarity,
    /// Whether the dots were seen to light at once, as an OLED's do.
    pub lights_at_once: bool,
    /// The voltage across the glass that gave the most contrast, if the bench could set it.
    pub drive: Option<Volts>,
    /// How the rows are wired, or `None` if they showed no regular pattern of addresses.
    pub wiring: Option<RowWiring>,
    /// The nearest known ROM, or `None` if the wiring is not known.
    pub rom: Option<RomMatch>,
}

/// Why the glass could not be surveyed.
enum Stop {
    Halt(Halt),
    Picture(VisionError),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl From<VisionError> for Stop {
    fn from(error: VisionError) -> Self {
        Self::Picture(error)
    }
}

/// The inner error says why the pictures could not be read.
pub(in crate::run) fn survey_glass(
    bench: &mut GuardedBench,
    plan: &Plan,
) -> Result<Result<GlassSurvey, VisionError>, Halt> {
    let mut driver = start_without_polling(bench, plan)?;
    for bits in BLANK..=FULL {
        let row = |row: usize| if bits >> (2 * row / CELL_HEIGHT) & 1 == 1 { 0x1F } else { 0 };
        driver.define_glyph(bits, std::array::from_fn(row));
    }
    match (Surveyor { bench, plan, driver }).survey() {
        Ok(survey) => Ok(Ok(survey)),
        Err(Stop::Picture(error)) => Ok(Err(error)),
        Err(Stop::Halt(halt)) => Err(halt),
    }
}

struct Surveyor<'a> {
    bench: &'a mut GuardedBench,
    plan: &'a Plan,
    driver: Driver<'a>,
}

impl Surveyor<'_> {
    fn survey(&mut self) -> Result<GlassSurvey, Stop> {
        let drive = self.set_best_drive()?;
        let pictures = self.photograph_patterns()?;
        let Calibration { reference, size, wiring } = pictures.calibrate()?;
        let mut working = read(&reference, &pictures.all_on)?;
        let stuck = read(&reference, &pictures.all_off)?;
        size.dots().filter(|&dot| stuck.get(dot)).for_each(|dot| working.set(dot, false));
        let rom = match &wiring {
            Some(wiring) => rom::nearest(&self.rom_pages(&reference, size, wiring)?, &working),
            None => None,
        };
        let polarity = reference.polarity();
        let lights_at_once = polarity == Polarity::Negative
            && read(&reference, &pictures.just_turned_on).is_ok_and(|seen| seen == working);
        Ok(GlassSurvey { size, polarity, lights_at_once, drive, wiring, rom })
    }

    fn photograph_patterns(&mut self) -> Result<Pictures, Halt> {
        let all_on = self.photograph(|_| FULL)?;
        self.driver.switch_display(false);
        self.photograph(|_| FULL)?;
        self.driver.switch_display(true);
        self.bench.send(&self.driver.take())?;
        let just_turned_on = self.bench.photograph(OLED_SWITCHING)?;
        let all_off = self.photograph(|_| BLANK)?;
        let upper_halves = self.photograph(|_| UPPER_HALF)?;
        let mut addresses = Vec::new();
        for shift in ADDRESS_SHIFTS {
            addresses.push(self.photograph(|location| number_of(location) >> shift & FULL)?);
        }
        Ok(Pictures { all_off, all_on, just_turned_on, upper_halves, addresses })
    }

    /// Sets V0 to where the picture changes most between all dots off and all dots on.
    fn set_best_drive(&mut self) -> Result<Option<Volts>, Halt> {
        let Plan { profile, bench: file, .. } = self.plan;
        if file.contrast.is_none() || profile.contrast_control() != ContrastControl::V0Pin {
            return Ok(None);
        }
        let supply = self.bench.nominal_supply;
        let mut best = (0, supply);
        for v0 in V0_VOLTS {
            let drive = file.limits.reachable_drive(Volts(supply.0 - v0), supply);
            self.bench.set_lcd_drive(drive)?;
            let (off, on) = (self.photograph(|_| BLANK)?, self.photograph(|_| FULL)?);
            let squared = |(off, on): (&u8, &u8)| u64::from(off.abs_diff(*on)).pow(2);
            let change: u64 = off.iter().zip(on.iter()).map(squared).sum();
            if change >= best.0 {
                best = (change, drive);
            }
        }
        self.bench.set_lcd_drive(best.1)?;
        Ok(Some(best.1))
    }

    /// Shows every code from 20h, a screenful at a time.
    fn rom_pages(
        &mut self,
        reference: &Reference,
        size: Size,
        wiring: &RowWiring,
    ) -> Result<Vec<Page>, Stop> {
        let locations = Vec::from_iter(size.cells().map(|cell| wiring.locate(cell)));
        let mut pages = Vec::new();
        for codes in Vec::from_iter(0x20..=0xFF_u8).chunks(locations.len()) {
            let code_at = |at: Location| {
                let index = locations.iter().position(|&location| location == at);
                index.and_then(|index| codes.get(index).copied()).unwrap_or(BLANK)
            };
            let seen = read(reference, &self.photograph(code_at)?)?;
            pages.push(Page { codes: codes.to_vec(), seen });
        }
        Ok(pages)
    }

    /// Writes a code to every DDRAM location, and takes a picture once the glass has settled.
    fn photograph(&mut self, code_at: impl Fn(Location) -> u8) -> Result<RgbImage, Halt> {
        for location in self.plan.profile.geometry.address_map().locations() {
            // Controllers differ in the address that follows the end of a line.
            self.driver.move_to(location);
            self.driver.put(code_at(location));
        }
        self.bench.send(&self.driver.take())?;
        let is_late = self.bench.camera_has_unknown_delay();
        self.bench.wait(SETTLING + if is_late { UNKNOWN_DELAY } else { Duration::ZERO })?;
        Ok(self.bench.photograph(Duration::ZERO)?)
    }
}
