//! Gives a parallel link the reset pin that a module such as the DOGM163 has.
//!
//! A reset pulse has only a minimum length, so any spare pin of a Pi or an MCU can make it.

use std::time::Duration;

use lcdrig_protocol::{Op, Reply};

use super::clock::pause;
use super::for_part;
use super::header::{Header, Output};
use crate::{BenchError, Link};

/// Reset is held this long after power-on, for VDD to settle. The ST7032i needs a reset pulse of at
/// least 100 µs (ST7032 p47).
pub(super) const RESET_AFTER_POWER: Duration = Duration::from_millis(10);

/// A link with a reset pin, which is low whenever the link's lines are released.
pub(crate) struct WithResetPin {
    link: Box<dyn Link>,
    pin: Box<dyn Output>,
    is_released: bool,
}

impl WithResetPin {
    pub(crate) fn open(
        link: Box<dyn Link>,
        header: &dyn Header,
        pin: u8,
    ) -> Result<Self, BenchError> {
        Ok(Self { link, pin: for_part("link", || header.output(pin, false))?, is_released: true })
    }

    fn hold(&mut self, held: bool) -> Result<(), BenchError> {
        for_part("link", || self.pin.set(!held))
    }

    fn run_part(&mut self, part: &[Op]) -> Result<Vec<Reply>, BenchError> {
        if let [Op::Release] = part {
            self.is_released = true;
            // The other lines are released even if this pin fails.
            let held = self.hold(true);
            return held.and(self.link.run(part));
        }
        let moves_lines = |op: &Op| !matches!(op, Op::Wait { .. });
        if self.is_released && part.iter().any(moves_lines) {
            self.connect()?;
        }
        match *part {
            [Op::Reset(held)] => self.hold(held).map(|()| vec![Reply::Done]),
            _ => self.link.run(part),
        }
    }
}

impl Link for WithResetPin {
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        let is_for_pin = |op: &Op| matches!(op, Op::Reset(_) | Op::Release);
        let mut replies = Vec::with_capacity(batch.len());
        for part in batch.chunk_by(|op, next| !is_for_pin(op) && !is_for_pin(next)) {
            replies.extend(self.run_part(part)?);
            if replies.last().is_some_and(|reply| reply.is_refusal()) {
                break;
            }
        }
        Ok(replies)
    }

    /// Ends the reset pulse. The controller's own power-on reset is guaranteed only if VDD rises
    /// within 10 ms, and a bench supply can be slower.
    fn connect(&mut self) -> Result<(), BenchError> {
        self.link.connect()?;
        pause(RESET_AFTER_POWER);
        self.is_released = false;
        self.hold(false)
    }
}

/// A pin that was left high would feed the module once its supply is off.
impl Drop for WithResetPin {
    fn drop(&mut self) {
        let _ = self.hold(true);
    }
}
