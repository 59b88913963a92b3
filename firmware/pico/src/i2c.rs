//! A bit-banged I2C controller on any two pins. The HAL's I2C driver is not used, because it waits
//! for ever on a line that is stuck low.

use lcdrig_agent::BoardError;

use crate::clock::{Clock, half_period};
use crate::lines::Lines;

/// The longest time for which SMBus lets a device stretch the clock.
const STRETCH_MICROS: u32 = 25_000;
/// A device that was cut off in mid-byte lets go of SDA within this many clocks (UM10204, 3.1.16).
const RECOVERY_CLOCKS: usize = 9;

pub(crate) struct I2c<'a> {
    sda: Lines,
    scl: Lines,
    clock: &'a Clock,
    half_period: u32,
}

impl<'a> I2c<'a> {
    pub(crate) fn new(sda: Lines, scl: Lines, clock: &'a Clock, hertz: u32) -> Self {
        Self { sda, scl, clock, half_period: half_period(hertz) }
    }

    /// Returns whether every byte was acknowledged.
    pub(crate) fn write(&self, address: u8, bytes: &[u8]) -> Result<bool, BoardError> {
        self.transfer(address << 1, || {
            bytes.iter().try_fold(true, |so_far, &byte| Ok(so_far && self.send(byte)?))
        })
    }

    /// Returns whether the address was acknowledged.
    pub(crate) fn read(&self, address: u8, bytes: &mut [u8]) -> Result<bool, BoardError> {
        self.transfer(address << 1 | 1, || {
            for (left, byte) in (0..bytes.len()).rev().zip(bytes) {
                *byte = self.exchange(0xFF)?;
                // The last byte is not acknowledged.
                self.bit(left == 0)?;
            }
            Ok(true)
        })
    }

    fn transfer(
        &self,
        first: u8,
        rest: impl FnOnce() -> Result<bool, BoardError>,
    ) -> Result<bool, BoardError> {
        let result = self.start().and_then(|()| {
            let acknowledged = self.send(first)? && rest()?;
            // SDA is taken low here and released below, while SCL is high: a stop condition.
            self.bit(false).map(|_| acknowledged)
        });
        self.sda.let_go();
        result
    }

    fn start(&self) -> Result<(), BoardError> {
        self.raise_clock()?;
        for _ in 0..RECOVERY_CLOCKS {
            if !self.sda.is_high() {
                self.bit(true)?;
            }
        }
        // If SDA is stuck low, every byte would seem to be acknowledged.
        if !self.sda.is_high() {
            return Err(BoardError::Failed);
        }
        self.sda.drive(false);
        self.clock.wait(self.half_period);
        Ok(())
    }

    /// Sends one byte, and returns whether it was acknowledged.
    fn send(&self, byte: u8) -> Result<bool, BoardError> {
        self.exchange(byte)?;
        Ok(!self.bit(true)?)
    }

    fn exchange(&self, byte: u8) -> Result<u8, BoardError> {
        (0..8)
            .rev()
            .try_fold(0, |read, bit| Ok(read << 1 | u8::from(self.bit(byte >> bit & 1 == 1)?)))
    }

    /// Clocks one bit out and leaves SCL high. Returns the level of SDA.
    fn bit(&self, high: bool) -> Result<bool, BoardError> {
        self.scl.drive(false);
        // SCL may take 300 ns to fall, and SDA must not move before it has.
        self.clock.within(1, || (!self.scl.is_high()).then_some(()));
        if high {
            self.sda.let_go()
        } else {
            self.sda.drive(false)
        }
        self.clock.wait(self.half_period);
        self.raise_clock()?;
        Ok(self.sda.is_high())
    }

    fn raise_clock(&self) -> Result<(), BoardError> {
        self.scl.let_go();
        let risen = self.clock.within(STRETCH_MICROS, || self.scl.is_high().then_some(()));
        self.clock.wait(self.half_period);
        risen.ok_or(BoardError::Failed)
    }
}
