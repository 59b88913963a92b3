//! Each step's way into the script, and the steps that only talk to the controller.

use lcdrig_bench::Bus;
use lcdrig_lcd::profile::Interface::{I2c, Parallel, Serial};
use lcdrig_protocol::{Register, Width};

use super::writer::{Mistake, Writer, mistake};
use crate::file::step::Step;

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
            Step::Backlight(on) => self.backlight(*on),
            Step::Baud(baud) => self.baud(*baud)?,
            Step::Measure(measure) => self.measure(*measure)?,
            Step::Expect(expect) => self.expect(expect)?,
            Step::Flash(_) | Step::Screen(..) => {}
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
            self.bench_lacks("init", "this bench has only four data lines".to_owned());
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

    fn send(&mut self, bytes: &[u8]) -> Result<(), Mistake> {
        self.require_interface(&[Serial], "`send`")?;
        bytes.iter().for_each(|&byte| self.driver.send(byte));
        if self.driver.module().is_mid_transfer() {
            return mistake("these bytes end in the middle of a command", "add its parameters");
        }
        Ok(())
    }

    fn baud(&mut self, baud: u32) -> Result<(), Mistake> {
        self.require_interface(&[Serial], "`baud`")?;
        if self.bench.wiring.bus != Bus::Uart {
            let reason = format!("this bench reaches the module over {}", self.bench.wiring.bus);
            self.bench_lacks("baud", reason);
        }
        self.driver.set_baud(baud);
        Ok(())
    }
}
