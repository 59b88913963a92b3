//! Each step's way into the script, and the steps that only talk to the controller.

use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_lcd::Transfer;
use lcdrig_lcd::profile::Interface::{I2c, Parallel};
use lcdrig_protocol::{Register, Width};
use lcdrig_reports::record::CheckName;

use super::writer::{Mistake, Writer, mistake};
use crate::file::step::{Quantity, Step};

/// The WH2004AR's sheet asks for a screen saver after this long.
const LONGEST_STILL: Duration = Duration::from_secs(30 * 60);

impl Writer<'_> {
    pub(super) fn step(&mut self, step: &Step) -> Result<(), Mistake> {
        if self.product_step(step)? {
            return Ok(());
        }
        self.check_ready_for(step)?;
        match step {
            Step::Power(supply) => self.power(*supply)?,
            Step::Init(width) => self.init(*width)?,
            Step::Clear => self.driver.clear(),
            Step::Write(symbols, place) => {
                let (codes, start) = (self.encode(symbols, false)?, self.address(*place)?);
                self.write(start, codes)?;
            }
            Step::Fill { symbols, hidden_too, inverse } => {
                self.fill(&self.encode(symbols, *inverse)?, *hidden_too)?
            }
            Step::Shift(by) => self.driver.shift(isize::from(*by)),
            Step::Glyph(slot, rows) => self.driver.define_glyph(*slot, *rows),
            Step::Raw(register, bytes) => self.raw(*register, bytes)?,
            Step::Send(bytes, false) => self.send(bytes)?,
            Step::Send(bytes, true) => self.send_illegal(bytes)?,
            Step::Traffic(transfers) => self.traffic(transfers)?,
            Step::Reset => self.reset()?,
            Step::Nibble(nibble) => {
                self.require_interface(&[Parallel], "`nibble`")?;
                self.driver.stray_nibble(*nibble);
            }
            Step::Wait(time) => self.wait(*time),
            Step::SearchContrast => self.search_contrast()?,
            Step::Contrast(contrast) => self.contrast(*contrast)?,
            Step::Backlight(on) => self.backlight(*on),
            Step::Baud(baud) => self.baud(*baud)?,
            Step::FastestBaud if self.bench.wiring.bus == Bus::Uart => {
                self.driver.set_baud(self.fastest_baud)
            }
            Step::Measure(measure) => self.measure(*measure)?,
            Step::Expect(expect) => self.expect(expect)?,
            Step::FastestBaud
            | Step::Random { .. }
            | Step::Replay(_)
            | Step::Flash(_)
            | Step::Screen(..) => {}
        }
        self.just_cleared = matches!(step, Step::Clear);
        Ok(())
    }

    fn check_ready_for(&mut self, step: &Step) -> Result<(), Mistake> {
        match step {
            Step::Power(_) | Step::Wait(_) => Ok(()),
            _ if self.driver.module().supply().is_none() => {
                mistake("the module has no power here", "add { power = \"nominal\" } before this")
            }
            Step::Init(_) | Step::Nibble(_) => Ok(()),
            Step::Measure(measure) if measure.quantity == Quantity::BacklightCurrent => Ok(()),
            _ if !self.driver.is_in_step() => {
                mistake("the bus is not in step here", "add { init = true } before this")
            }
            _ if !self.state_known => {
                self.lacks_supply("to show the module's state at power-on");
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn init(&mut self, width: Option<Width>) -> Result<(), Mistake> {
        if width.is_some() {
            self.require_interface(&[Parallel], "a bus width")?;
        }
        if width == Some(Width::Eight) && self.bench.wiring.bus == Bus::FourBit {
            self.bench_lacks(CheckName::Init, "this bench has only four data lines".to_owned());
        }
        self.driver.init(width);
        self.state_known = true;
        Ok(())
    }

    fn raw(&mut self, register: Register, bytes: &[u8]) -> Result<(), Mistake> {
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

    fn reset(&mut self) -> Result<(), Mistake> {
        self.require_interface(&[I2c], "`reset`")?;
        if !self.bench.has_reset() {
            self.bench_lacks(CheckName::Reset, "this bench has no `reset_pin`".to_owned());
        }
        self.driver.reset();
        Ok(())
    }

    fn wait(&mut self, time: Duration) {
        let frame = self.driver.module().frame();
        let held =
            self.held.take().filter(|held| held.0 == frame).map_or(time, |held| held.1 + time);
        if held > LONGEST_STILL && frame.states().contains(&true) {
            self.note(
                "One picture stands for over 30 minutes, which may mark the glass.".to_owned(),
            );
        }
        self.held = Some((frame, held));
        self.driver.wait(time);
    }

    pub(super) fn traffic(&mut self, transfers: &[Transfer]) -> Result<(), Mistake> {
        transfers.iter().for_each(|transfer| self.driver.transfer(transfer));
        if self.driver.module().is_mid_transfer() {
            return mistake("these bytes end in the middle of a command", "add its parameters");
        }
        Ok(())
    }
}
