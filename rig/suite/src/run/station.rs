//! A bench with a module on it. However a test ends, this restores the settings and cuts the power.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{Bench, BenchError};
use lcdrig_input::{Amps, Volts};
use lcdrig_lcd::Profile;
use lcdrig_protocol::{Op, Reply};

/// Why a test cannot go on.
pub(super) enum Halt {
    Bench(BenchError),
    /// The module does not answer.
    Module(&'static str),
    /// The run was told to stop.
    Stopped,
}

impl From<BenchError> for Halt {
    fn from(error: BenchError) -> Self {
        Self::Bench(error)
    }
}

pub(super) struct Station {
    bench: Bench,
    nominal_supply: Volts,
    power_up: Duration,
    supply: Option<Volts>,
    driving: bool,
    /// What puts the module's stored settings back.
    pub restore: Vec<Op>,
    /// How long the busy flag was high when it was last polled.
    pub last_busy: Duration,
}

impl Station {
    pub(super) fn new(bench: Bench, profile: &Profile) -> Self {
        Self {
            bench,
            nominal_supply: profile.ratings.supply.typ,
            power_up: profile.timing.power_up.0,
            supply: None,
            driving: false,
            restore: Vec::new(),
            last_busy: Duration::ZERO,
        }
    }

    pub(super) fn now(&self) -> Duration {
        self.bench.clock.now()
    }

    /// Always by way of off, so that each voltage begins with a power-on reset.
    pub(super) fn power(&mut self, supply: Option<Volts>) -> Result<(), BenchError> {
        self.switch_off()?;
        if let Some(volts) = supply {
            // Before the call: a supply that reports an error may still have switched on.
            self.supply = Some(volts);
            self.bench.supply.as_mut().map_or(Ok(()), |supply| supply.switch_on(volts))?;
        }
        Ok(())
    }

    pub(super) fn drive(&mut self, volts: Volts) -> Result<(), BenchError> {
        self.driving = true;
        self.bench.contrast.as_mut().ok_or(missing("contrast"))?.set_drive(volts)
    }

    /// A reply for each operation.
    pub(super) fn send(&mut self, ops: &[Op]) -> Result<Vec<Reply>, Halt> {
        let replies = self.bench.link.run(ops)?;
        for reply in &replies {
            match *reply {
                Reply::Ready { busy_micros } => {
                    self.last_busy = Duration::from_micros(busy_micros.into())
                }
                Reply::StillBusy => return Err(Halt::Module("the busy flag stays high")),
                Reply::NoAck => {
                    return Err(Halt::Module("the module does not acknowledge its address"));
                }
                Reply::Silence => return Err(Halt::Module("the module does not answer a read")),
                _ => {}
            }
        }
        if replies.len() != ops.len() {
            let problem = format!("{} replies came to {} operations", replies.len(), ops.len());
            return Err(BenchError::new("link", problem).into());
        }
        Ok(replies)
    }

    pub(super) fn photograph(&mut self, settling: Duration) -> Result<RgbImage, BenchError> {
        let not_before = self.now() + settling;
        self.bench.camera.as_mut().ok_or(missing("camera"))?.capture(not_before)
    }

    pub(super) fn supply_current(&mut self) -> Result<Amps, BenchError> {
        let current = self.bench.meter.as_mut().ok_or(missing("meter"))?.supply_current()?;
        let refusal = || BenchError::new("meter", "its reading is not a number");
        Some(current).filter(|amps| amps.0.is_finite()).ok_or_else(refusal)
    }

    /// Ends a test. Power goes off even if the settings cannot be restored.
    pub(super) fn leave(&mut self) -> Result<(), Halt> {
        let restored = self.restore_settings();
        self.switch_off()?;
        restored
    }

    fn restore_settings(&mut self) -> Result<(), Halt> {
        let ops = std::mem::take(&mut self.restore);
        if ops.is_empty() {
            return Ok(());
        }
        // An EEPROM write at the edge of the rating, or below it, might not take.
        if self.supply != Some(self.nominal_supply) {
            self.power(Some(self.nominal_supply))?;
            self.bench.clock.sleep(self.power_up);
        }
        self.send(&ops).map(drop)
    }

    /// In the reverse order of switching on, and each part even if the one before has failed.
    fn switch_off(&mut self) -> Result<(), BenchError> {
        if self.supply.take().is_none() {
            return Ok(());
        }
        let released = self.bench.link.run(&[Op::Release]).map(drop);
        let contrast = self.bench.contrast.as_mut().filter(|_| std::mem::take(&mut self.driving));
        let undriven = contrast.map_or(Ok(()), |contrast| contrast.set_drive(Volts(0.0)));
        let off = self.bench.supply.as_mut().map_or(Ok(()), |supply| supply.switch_off());
        off.and(undriven).and(released)
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        // Only a panic leaves anything to do here, and then there is no one to tell of a failure.
        let _ = self.leave();
    }
}

fn missing(part: &'static str) -> BenchError {
    BenchError::new(part, "the bench file lists one, but the bench has none")
}
