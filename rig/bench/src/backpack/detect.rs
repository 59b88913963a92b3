//! Finds a backpack's address, and tells the known boards apart by reading their pins.
//!
//! The data lines are found first, with every pin either high or low, so that the later steps need
//! not pull one low while the module drives it. The steps strobe the module, so it must be
//! initialised afterwards.

use lcdrig_lcd::backpack::mcp23008::{GPIO, GPPU, IODIR, IPOL};
use lcdrig_lcd::backpack::{Expander, KnownBoard, PinMap};
use lcdrig_protocol::{Op, Reply};

use super::backlight_sensor::BacklightSensor;
use super::port::{read, write};
use super::settings::{BackpackSettings, FoundBackpack};
use crate::{BenchError, Clock, Link};

/// This many nibbles of the module's memory are read, so that some of their bits are sure to be 0.
const NIBBLES_READ: usize = 16;
/// Each candidate for E is tried this often, since the data lines may read high by chance.
const ENABLE_TRIALS: usize = 4;

pub(super) struct Detector<'a> {
    pub settings: &'a BackpackSettings,
    pub link: &'a mut dyn Link,
    pub clock: &'a mut dyn Clock,
    pub sensor: &'a mut BacklightSensor,
}

impl Detector<'_> {
    /// Returns `None` if nothing answers.
    pub(super) fn find(&mut self) -> Result<Option<FoundBackpack>, BenchError> {
        let expander = self.settings.expander;
        if let Some((address, pins)) = self.settings.address.zip(self.settings.pins) {
            return Ok(Some(FoundBackpack { expander, address, pins }));
        }
        // The steps below strobe the module, and read what it answers.
        self.clock.sleep(self.settings.power_up);
        let Some(address) = self.find_address()? else { return Ok(None) };
        self.check_expander(address)?;
        let pins = match (self.settings.pins, expander) {
            (Some(pins), _) => pins,
            (None, Expander::Pcf8574) => self.pcf8574_pins(address)?,
            (None, Expander::Mcp23008) => self.mcp23008_pins(address)?,
        };
        let found = FoundBackpack { expander, address, pins };
        if self.settings.switches_backlight() && pins.backlight.is_none() {
            let problem = format!(
                "this backpack has no switch for the backlight; add `board = \"{}\"` to [link]",
                found.board().unwrap_or_default()
            );
            return Err(BenchError::new("link", problem));
        }
        Ok(Some(found))
    }

    /// Looks with reads, which change nothing in either chip.
    fn find_address(&mut self) -> Result<Option<u8>, BenchError> {
        let all = || Expander::Pcf8574.addresses();
        let mut answering = Vec::new();
        for address in self.settings.address.map_or_else(all, |address| vec![address]) {
            if !self.bytes(&[read(address)])?.is_empty() {
                answering.push(address);
            }
        }
        if answering.len() > 1 {
            let list = Vec::from_iter(answering.iter().map(|address| format!("0x{address:02X}")));
            let problem = format!(
                "devices answer at {}; give the backpack's `address` in [link]",
                list.join(" and ")
            );
            return Err(BenchError::new("link", problem));
        }
        Ok(answering.pop())
    }

    /// An MCP23008 returns the byte that was written to its register 0. A PCF8574 takes the register
    /// number for the levels of its pins, and returns 00h.
    fn check_expander(&mut self, address: u8) -> Result<(), BenchError> {
        let high = self.all_high();
        let ops = [write(address, [IODIR, high]), write(address, [IODIR]), read(address)];
        let found = match self.bytes(&ops)?[..] {
            [levels] if levels == high => Expander::Mcp23008,
            [0x00] => Expander::Pcf8574,
            // This is a faulty chip of either kind, which the tests will show.
            _ => self.settings.expander,
        };
        if found == self.settings.expander {
            return Ok(());
        }
        let bus = found.to_string().to_lowercase();
        let problem = format!(
            "the backpack at 0x{address:02X} has a {found}; set `bus = \"{bus}\"` in [link]"
        );
        Err(BenchError::new("link", problem))
    }

    fn pcf8574_pins(&mut self, address: u8) -> Result<PinMap, BenchError> {
        // With every pin high, the module is being read, and pulls some of its data lines low.
        let high = self.all_high();
        let strobe = [write(address, [0x00, high]), read(address)];
        let samples = self.bytes(&repeat(&strobe, NIBBLES_READ))?;
        let mut boards = self.candidates()?;
        let ever_low = samples.iter().fold(0, |low, levels| low | !levels);
        keep_best(&mut boards, |pins| {
            // A low P3 or P7 proves nothing, since it is the backlight's pin on some boards.
            let low_lines = (ever_low & pins.data_bits(0x7)).count_ones() as usize;
            // A board that grounds R/W has no low line, but is as likely as one stuck pin.
            Ok(if pins.rw.is_some() { low_lines } else { 1 })
        })?;
        keep_best(&mut boards, |pins| {
            // The module lets go of its data lines when the right pin for E falls.
            let trial = [write(address, [0x00, high, high & !pins.enable_bits()]), read(address)];
            let levels = self.bytes(&repeat(&trial, ENABLE_TRIALS))?;
            Ok(levels.iter().map(|&levels| pins.nibble(levels).count_ones() as usize).sum())
        })?;
        let ever_high = samples.iter().fold(0, |high, levels| high | levels);
        keep_best(&mut boards, |pins| Ok(backlight_pin_fits(pins, ever_high).into()))?;
        // A PNP transistor and a FET both leave the pin high, but light at opposite levels.
        if let [first, second, ..] = boards[..] {
            let mut light_as = |pins: PinMap| {
                self.bytes(&[write(address, [0x00, pins.backlight_bit(true)])])?;
                self.sensor.read(self.clock)
            };
            if light_as(second)? >= light_as(first)? + 1.0 {
                return Ok(second);
            }
        }
        Ok(boards[0])
    }

    /// With every pin a pulled-up input, the backlight's transistor holds its pin low.
    fn mcp23008_pins(&mut self, address: u8) -> Result<PinMap, BenchError> {
        let mut boards = self.candidates()?;
        let levels = self.bytes(&[
            write(address, [IPOL, 0]),
            write(address, [GPPU, 0xFF]),
            write(address, [GPIO]),
            read(address),
        ])?;
        let levels = levels.first().copied().unwrap_or(0xFF);
        keep_best(&mut boards, |pins| Ok(backlight_pin_fits(pins, levels).into()))?;
        Ok(boards[0])
    }

    /// The levels that read the module. For a 40x4 they leave P7 low, because one board has E2 there,
    /// and both controllers would otherwise drive the data lines at once.
    fn all_high(&self) -> u8 {
        if self.settings.controllers > 1 { 0x7F } else { 0xFF }
    }

    /// The wirings that the backpack may have, commonest first. There is at least one.
    fn candidates(&self) -> Result<Vec<PinMap>, BenchError> {
        let boards = KnownBoard::suiting(self.settings.expander, self.settings.controllers);
        let boards = Vec::from_iter(boards.map(|it| it.pins));
        let problem = "no known backpack suits this module; give `backpack_pins` in [link]";
        if boards.is_empty() { Err(BenchError::new("link", problem)) } else { Ok(boards) }
    }

    /// Runs transfers, and returns the bytes that were read before any went unacknowledged.
    fn bytes(&mut self, ops: &[Op]) -> Result<Vec<u8>, BenchError> {
        let byte = |reply| if let Reply::Byte(byte) = reply { Some(byte) } else { None };
        Ok(self.link.run(ops)?.into_iter().filter_map(byte).collect())
    }
}

fn repeat(ops: &[Op], times: usize) -> Vec<Op> {
    ops.iter().cycle().take(times * ops.len()).cloned().collect()
}

/// Whether the backlight's pin read as it does on a board with this wiring.
fn backlight_pin_fits(pins: PinMap, levels: u8) -> bool {
    pins.backlight.is_none_or(|light| light.is_pulled_low == (levels & PinMap::bit(light.pin) == 0))
}

/// Keeps the wirings that have the highest score, in their order.
fn keep_best(
    boards: &mut Vec<PinMap>,
    score: impl FnMut(PinMap) -> Result<usize, BenchError>,
) -> Result<(), BenchError> {
    let scores = boards.iter().copied().map(score).collect::<Result<Vec<_>, _>>()?;
    let best = scores.iter().max();
    let mut is_best = scores.iter().map(|score| Some(score) == best);
    boards.retain(|_| is_best.next() == Some(true));
    Ok(())
}
