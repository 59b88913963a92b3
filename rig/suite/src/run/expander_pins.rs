//! Tests the pins of a backpack's port expander, by setting them and reading their levels back.
//!
//! A faulty pin can make the link mistake the type of board. So the test for shorts trusts no pin
//! map, and raises one pin at a time. E and R/W are then never high together, and the module
//! drives no pin.

use lcdrig_bench::FoundBackpack;
use lcdrig_lcd::backpack::mcp23008::{GPIO, GPPU, IODIR, IPOL, OLAT};
use lcdrig_lcd::backpack::{Expander, KNOWN_BOARDS, PinMap};
use lcdrig_protocol::{I2cBytes, Op};

use super::bench::{GuardedBench, Halt};
use super::checks::readback::byte_of;
use crate::diagnosis::BusFault;

/// The PCF8574's fastest clock.
const HERTZ: u32 = 100_000;

/// Starts the module, and returns the fault of its backpack if there is one.
pub(super) fn test(bench: &mut GuardedBench) -> Result<Option<BusFault>, Halt> {
    bench.start_module()?;
    // Any operation makes the link look for a backpack that it has not found yet.
    let result = bench.send(&[Op::Wait { micros: 0 }]).and_then(|_| match bench.backpack() {
        Some(backpack) => Port { bench, backpack }.fault(),
        None => Ok(None),
    });
    match result {
        Err(Halt::NoResponse(_)) => Ok(Some(BusFault::SilentBackpack)),
        other => other,
    }
}

struct Port<'a> {
    bench: &'a mut GuardedBench,
    backpack: FoundBackpack,
}

impl Port<'_> {
    fn fault(&mut self) -> Result<Option<BusFault>, Halt> {
        if let Some(pin) = only_pin(self.levels_when_set(0)?) {
            return Ok(Some(BusFault::StuckPin { pin, high: true }));
        }
        let mut low = 0;
        for bit in (0..8).map(PinMap::bit) {
            low |= bit & !self.levels_when_set(bit)?;
        }
        let pins = || (0..8).filter(|&pin| low & PinMap::bit(pin) != 0);
        // Each of two shorted pins is pulled low by the other, unless both are high.
        for pair in pins().flat_map(|a| pins().filter(move |&b| b > a).map(move |b| [a, b])) {
            let both = PinMap::bit(pair[0]) | PinMap::bit(pair[1]);
            if self.levels_when_set(both)? & both == both {
                return Ok(Some(BusFault::ShortedPins(pair)));
            }
        }
        match only_pin(self.without_backlight_pin(low)) {
            Some(pin) => Ok(Some(BusFault::StuckPin { pin, high: false })),
            None => Ok(self.open_pin()?.map(BusFault::OpenPin)),
        }
    }

    /// A good transistor may hold a PCF8574's pin for the backlight low. If several pins are low, the
    /// board may have been mistaken, so the pins that any known board holds low are left out too.
    fn without_backlight_pin(&self, low: u8) -> u8 {
        if self.backpack.expander != Expander::Pcf8574 {
            return low;
        }
        let low = low & !PinMap::bit(self.backpack.pins.backlight.map(|light| light.pin));
        if only_pin(low).is_some() {
            return low;
        }
        let boards = KNOWN_BOARDS.iter().filter(|board| board.expander == self.backpack.expander);
        let lights = boards.filter_map(|board| board.pins.backlight);
        lights.filter(|it| it.is_pulled_low).fold(low, |low, light| low & !PinMap::bit(light.pin))
    }

    /// The module has pull-ups on RS, R/W and its data lines. When an MCP23008 lets go of these
    /// pins, one that does not reach the module stays low. A PCF8574 cannot let go of a pin.
    fn open_pin(&mut self) -> Result<Option<u8>, Halt> {
        let FoundBackpack { expander, pins, .. } = self.backpack;
        if expander != Expander::Mcp23008 {
            return Ok(None);
        }
        let pulled_up = pins.data_bits(0xF) | PinMap::bit(pins.rs) | PinMap::bit(pins.rw);
        let levels = self.mcp23008_levels(0, pulled_up)?;
        Ok(only_pin(pulled_up & !levels))
    }

    fn levels_when_set(&mut self, levels: u8) -> Result<u8, Halt> {
        match self.backpack.expander {
            Expander::Pcf8574 => self.read_after(vec![self.write([levels])]),
            Expander::Mcp23008 => self.mcp23008_levels(levels, 0),
        }
    }

    /// Drives every pin with these `levels`, and then lets go of the `inputs`.
    fn mcp23008_levels(&mut self, levels: u8, inputs: u8) -> Result<u8, Halt> {
        let registers = [[IPOL, 0], [GPPU, 0], [OLAT, levels], [IODIR, 0], [IODIR, inputs]];
        let mut ops = Vec::from(registers.map(|bytes| self.write(bytes)));
        ops.push(self.write([GPIO]));
        self.read_after(ops)
    }

    fn write<const N: usize>(&self, bytes: [u8; N]) -> Op {
        let address = self.backpack.address;
        Op::I2cWrite { hertz: HERTZ, address, bytes: I2cBytes::from_array(bytes) }
    }

    fn read_after(&mut self, mut ops: Vec<Op>) -> Result<u8, Halt> {
        ops.push(Op::I2cRead { hertz: HERTZ, address: self.backpack.address });
        Ok(byte_of(self.bench.send(&ops)?.last())?)
    }
}

/// The pin whose bit is set, if exactly one is.
fn only_pin(bits: u8) -> Option<u8> {
    bits.is_power_of_two().then(|| bits.trailing_zeros() as u8)
}
