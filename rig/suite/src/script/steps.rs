//! The steps that act on the module.

use lcdrig_bench::Bus;
use lcdrig_input::Volts;
use lcdrig_lcd::profile::Interface::{I2c, Parallel, Serial};
use lcdrig_lcd::serial::PREFIX;
use lcdrig_protocol::{Register, Width};

use super::Action;
use super::writer::{Obstacle, Writer, mistake};
use crate::file::step::{Contrast, Place, Step, Supply, Symbol};

const DDRAM_BYTES: usize = 80;
/// The ST7032i's generator has steps of about 3%.
const DRIVE_TOLERANCE: f64 = 0.03;

impl Writer<'_> {
    pub(super) fn step(&mut self, step: &Step) -> Result<(), Obstacle> {
        self.check_ready_for(step)?;
        match step {
            Step::Power(supply) => self.power(*supply)?,
            Step::Init(width) => self.init(*width)?,
            Step::Clear => self.driver.clear(),
            Step::Write(symbols, place) => {
                let (codes, start) = (self.encode(symbols)?, self.address(*place)?);
                self.write(start, codes)?;
            }
            Step::Fill(symbols, hidden_too) => self.fill(&self.encode(symbols)?, *hidden_too)?,
            Step::Shift(by) => self.driver.shift(isize::from(*by)),
            Step::Glyph(slot, rows) => self.driver.define_glyph(*slot, *rows),
            Step::Raw(register, bytes) => self.raw(*register, bytes)?,
            Step::Send(bytes) => self.send(bytes)?,
            Step::Nibble(nibble) => {
                self.require_interface(&[Parallel], "`nibble`")?;
                self.driver.stray_nibble(*nibble);
            }
            Step::Wait(time) => self.driver.wait(*time),
            Step::Contrast(contrast) => self.contrast(*contrast)?,
            Step::Baud(baud) => self.baud(*baud)?,
            Step::Measure(measure) => self.measure(*measure)?,
            Step::Expect(expect) => self.expect(expect)?,
        }
        self.just_cleared = matches!(step, Step::Clear);
        Ok(())
    }

    fn check_ready_for(&self, step: &Step) -> Result<(), Obstacle> {
        match step {
            Step::Power(_) | Step::Wait(_) => Ok(()),
            _ if self.driver.module().supply().is_none() => {
                mistake("the module has no power here", "add { power = \"nominal\" } before this")
            }
            Step::Init(_) | Step::Nibble(_) => Ok(()),
            _ if !self.state_known => Err(no_supply("to show the module's state at power-on")),
            _ if !self.driver.is_in_step() => {
                mistake("the bus is not in step here", "add { init = true } before this")
            }
            _ => Ok(()),
        }
    }

    fn power(&mut self, supply: Supply) -> Result<(), Obstacle> {
        let rated = self.profile.ratings.supply;
        let volts = match supply {
            Supply::Off => None,
            Supply::Min => Some(rated.min),
            Supply::Nominal => Some(rated.typ),
            Supply::Max => Some(rated.max),
            Supply::Exactly(volts) if volts > rated.max => {
                let problem = format!("{volts} is above the rated {}", rated.max);
                return mistake(
                    problem,
                    "lower it, or write \"max\" for each module's own maximum",
                );
            }
            Supply::Exactly(volts) => Some(volts),
        };
        if let Some(volts) = volts {
            self.specified = volts >= rated.min;
            self.act(Action::Specified(self.specified));
            if !self.specified {
                let min = rated.min;
                self.note(format!(
                    "{volts} is below the rated {min}: what happens there fails nothing."
                ));
            }
        }
        let powered = self.driver.module().supply().is_some();
        if self.bench.supply.is_none() {
            match volts {
                None => return Err(no_supply("to switch off")),
                Some(volts) if volts != rated.typ => {
                    return Err(no_supply(&format!("to give {volts}")));
                }
                Some(_) if powered => return Err(no_supply("for a second cold start")),
                Some(_) => self.state_known = false,
            }
        }
        self.act(Action::Power(volts));
        if volts.is_some() && self.profile.interface == Parallel && self.bench.contrast.is_some() {
            self.act(Action::Drive(self.profile.ratings.lcd_drive.typ));
        }
        self.driver.power(volts);
        Ok(())
    }

    fn init(&mut self, width: Option<Width>) -> Result<(), Obstacle> {
        if width.is_some() {
            self.require_interface(&[Parallel], "a bus width")?;
        }
        if width == Some(Width::Eight) && self.bench.wiring.bus == Bus::FourBit {
            return Err(Obstacle::Bench("init", "this bench has only four data lines".to_owned()));
        }
        self.driver.init(width);
        self.state_known = true;
        Ok(())
    }

    fn encode(&self, symbols: &[Symbol]) -> Result<Vec<u8>, Obstacle> {
        let rom = self.profile.rom;
        let code = |symbol: &Symbol| {
            match *symbol {
            Symbol::Code(code) => Ok(code),
            Symbol::Character(character) => rom.encode(character).ok_or_else(|| {
                let mend = format!(
                    "draw it with a `glyph` step, or add `only = {{ characters = \"{}\" }}` to the test",
                    character.escape_debug()
                );
                Obstacle::Mistake(format!("ROM {} has no {character:?}", rom.name()), mend)
            }),
        }
        };
        let codes: Vec<u8> = symbols.iter().map(code).collect::<Result<_, _>>()?;
        if self.profile.interface == Serial && codes.contains(&PREFIX) {
            return mistake(
                "code 0xFE would start a command",
                "leave it out, or use a `send` step",
            );
        }
        Ok(codes)
    }

    fn address(&self, place: Option<Place>) -> Result<Option<u8>, Obstacle> {
        let size = self.profile.size();
        match place {
            None => Ok(None),
            Some(Place::Cell { row, column }) if row < size.rows() && column < size.columns() => {
                Ok(Some(self.profile.geometry.row_addresses[row] + column as u8))
            }
            Some(Place::Cell { row, column }) => mistake(
                format!("the display has no cell [{row}, {column}]"),
                format!("give from [0, 0] to [{}, {}]", size.rows() - 1, size.columns() - 1),
            ),
            Some(Place::Address(address @ ..0x80)) => Ok(Some(address)),
            Some(Place::Address(_)) => {
                mistake("DDRAM has no such address", "give 0x00-0x27 or 0x40-0x67")
            }
        }
    }

    /// Writes to one address after another, from `start` or from the cursor.
    fn write(
        &mut self,
        start: Option<u8>,
        codes: impl IntoIterator<Item = u8>,
    ) -> Result<(), Obstacle> {
        if let Some(address) = start {
            self.driver.move_cursor(address);
        }
        let mut last = None;
        for code in codes {
            match (self.driver.module().cursor(), last) {
                (Some(_), _) => {}
                // The serial module's sheet does not say where text runs on to after a row.
                (None, Some(last @ ..0x67)) if self.profile.interface == Serial => {
                    self.driver.move_cursor(if last == 0x27 { 0x40 } else { last + 1 });
                }
                (None, Some(_)) => {
                    return mistake("the text runs past the end of DDRAM", "shorten it");
                }
                (None, None) if start.is_some() => {
                    return mistake("DDRAM has no such address", "give 0x00-0x27 or 0x40-0x67");
                }
                (None, None) => {
                    return mistake(
                        "no datasheet says where the cursor is here",
                        "add `at = [row, column]`",
                    );
                }
            }
            last = self.driver.module().cursor();
            self.driver.put(code);
        }
        Ok(())
    }

    fn fill(&mut self, pattern: &[u8], hidden_too: bool) -> Result<(), Obstacle> {
        let mut codes = pattern.iter().copied().cycle();
        if hidden_too {
            return self.write(Some(0), codes.take(DDRAM_BYTES));
        }
        for &start in &self.profile.geometry.row_addresses {
            self.write(Some(start), codes.by_ref().take(self.profile.size().columns()))?;
        }
        Ok(())
    }

    fn raw(&mut self, register: Register, bytes: &[u8]) -> Result<(), Obstacle> {
        self.require_interface(&[Parallel, I2c], "a raw `command` or `data`")?;
        for &byte in bytes {
            if register == Register::Instruction && self.driver.changes_width(byte) {
                let problem = format!("0x{byte:02X} would change the bus width");
                return mistake(
                    problem,
                    "choose the width first, with { init = \"4-bit\" } or \"8-bit\"",
                );
            }
            self.driver.write(register, byte);
        }
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), Obstacle> {
        self.require_interface(&[Serial], "`send`")?;
        bytes.iter().for_each(|&byte| self.driver.send(byte));
        if self.driver.module().is_mid_transfer() {
            return mistake("these bytes end in the middle of a command", "add its parameters");
        }
        Ok(())
    }

    fn baud(&mut self, baud: u32) -> Result<(), Obstacle> {
        self.require_interface(&[Serial], "`baud`")?;
        if self.bench.wiring.bus != Bus::Uart {
            let reason = format!("this bench reaches the module over {}", self.bench.wiring.bus);
            return Err(Obstacle::Bench("baud", reason));
        }
        self.driver.set_baud(baud);
        Ok(())
    }

    fn contrast(&mut self, contrast: Contrast) -> Result<(), Obstacle> {
        let ratings = &self.profile.ratings;
        let drive = match contrast {
            Contrast::Level(level) => {
                self.require_interface(&[Serial], "a contrast level")?;
                self.driver.set_contrast_level(level);
                return Ok(());
            }
            Contrast::Drive(volts) => volts,
            Contrast::Share(share) => Volts(share * ratings.lcd_drive.typ.0),
        };
        self.require_interface(&[Parallel, I2c], "a contrast voltage")?;
        let most =
            ratings.lcd_drive.max.or(ratings.lcd_drive_absolute_max).unwrap_or(ratings.supply.max);
        if drive > most {
            return mistake(
                format!("{drive} across the glass is above the rated {most}"),
                "lower it",
            );
        }
        if self.profile.interface == I2c {
            self.driver.generate_drive(drive);
            let reached = self.driver.module().generated_drive().unwrap_or(drive);
            if (reached.0 - drive.0).abs() > DRIVE_TOLERANCE * drive.0 {
                self.note(format!("Asked for {drive}, the controller generates {reached}."));
            }
        } else if self.bench.contrast.is_some() {
            self.act(Action::Drive(drive));
        } else {
            return Err(Obstacle::Bench("contrast", "this bench cannot set V0".to_owned()));
        }
        Ok(())
    }
}

fn no_supply(purpose: &str) -> Obstacle {
    Obstacle::Bench("power", format!("this bench has no switched supply {purpose}"))
}
