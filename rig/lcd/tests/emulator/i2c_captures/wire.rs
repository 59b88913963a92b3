//! Draws I2C traffic as a logic analyser would capture it, and drives a backpack over it.

use std::fmt::Write as _;

use lcdrig_input::Source;
use lcdrig_lcd::backpack::{Expander, PinMap};
use lcdrig_lcd::{Replay, replay_capture_with_assumptions};

const SDA: char = 'd';
const SCL: char = 'c';

pub(super) struct Wire {
    nanos: u64,
    changes: Vec<(u64, char, bool)>,
    pub hertz: u64,
    /// The time between the analyser's samples.
    pub sample_nanos: u64,
    /// Every this many bits have a spike on each line. There are none if it is 0.
    pub spike_every: usize,
    /// The host leaves out each stop, so that every start is a repeated one.
    pub repeats_starts: bool,
    bits: usize,
}

impl Wire {
    pub(super) fn new(hertz: u64) -> Self {
        let changes = vec![(0, SDA, true), (0, SCL, true)];
        Self {
            nanos: 10_000,
            changes,
            hertz,
            sample_nanos: 1,
            spike_every: 0,
            repeats_starts: false,
            bits: 0,
        }
    }

    pub(super) fn wait(&mut self, micros: u64) {
        self.nanos += micros * 1000;
    }

    pub(super) fn write(&mut self, address: u8, bytes: &[u8]) {
        self.transfer(address << 1, bytes, |_| true);
    }

    pub(super) fn read(&mut self, address: u8, bytes: &[u8]) {
        self.transfer(address << 1 | 1, bytes, |index| index < bytes.len());
    }

    /// Sends a first byte and further bytes. `is_acknowledged` counts them all from 0.
    pub(super) fn transfer(
        &mut self,
        first: u8,
        bytes: &[u8],
        is_acknowledged: impl Fn(usize) -> bool,
    ) {
        self.set(SDA, false, 2);
        for (index, byte) in [&[first], bytes].concat().into_iter().enumerate() {
            (0..8).rev().for_each(|bit| self.bit(byte >> bit & 1 == 1));
            self.bit(!is_acknowledged(index));
        }
        self.bit(self.repeats_starts);
        self.set(SDA, true, 2);
    }

    fn bit(&mut self, level: bool) {
        self.bits += 1;
        let has_spikes = self.spike_every > 0 && self.bits.is_multiple_of(self.spike_every);
        self.set(SCL, false, 0);
        // Data changes as soon as the clock has fallen, as the specification allows.
        self.set(SDA, level, 1);
        self.spike(has_spikes, SCL, true);
        self.set(SDA, level, 1);
        self.set(SCL, true, 1);
        self.spike(has_spikes, SDA, !level);
        self.set(SCL, true, 1);
    }

    fn spike(&mut self, is_wanted: bool, line: char, level: bool) {
        if is_wanted {
            let width = self.sample_nanos.max(30_000_000 / self.hertz);
            self.changes.extend([(self.nanos, line, level), (self.nanos + width, line, !level)]);
        }
    }

    /// Sets a line, and waits for a number of quarters of the clock's period.
    fn set(&mut self, line: char, level: bool, quarters: u64) {
        let last = self.changes.iter().rfind(|change| change.1 == line);
        if last.is_none_or(|change| change.2 != level) {
            self.changes.push((self.nanos, line, level));
        }
        self.nanos += quarters * 250_000_000 / self.hertz;
    }

    pub(super) fn vcd(&self) -> String {
        let mut vcd = format!(
            "$timescale {} ns $end\n$var wire 1 d I2C1_SDA $end\n$var wire 1 c scl $end\n\
             $enddefinitions $end\n",
            self.sample_nanos
        );
        for &(nanos, line, level) in &self.changes {
            writeln!(vcd, "#{} {}{line}", nanos / self.sample_nanos, u8::from(level)).unwrap();
        }
        vcd
    }

    pub(super) fn try_replay(&self, part: &str) -> Result<Replay, String> {
        replay_capture_with_assumptions(&Source::new("c.vcd", &self.vcd()), crate::module(part))
            .map_err(|error| error.to_string())
    }

    pub(super) fn replay(&self, part: &str) -> Replay {
        self.try_replay(part).unwrap()
    }
}

/// A host that drives a module through a backpack.
pub(super) struct Host {
    pub wire: Wire,
    pub expander: Expander,
    pub address: u8,
    pub pins: PinMap,
    /// The bit of the enable that is pulsed.
    pub enable: u8,
    /// The bits of the port that are always high, such as the backlight's.
    pub always_high: u8,
    /// Whether RS and the data get a write of their own, before E rises.
    pub sets_up: bool,
    /// Whether the busy flag is read after each byte.
    pub polls: bool,
}

impl Host {
    pub(super) fn new(wire: Wire, expander: Expander, address: u8, pins: PinMap) -> Self {
        let (enable, always_high) = (PinMap::bit(pins.e), pins.backlight_bit(true));
        Self { wire, expander, address, pins, enable, always_high, sets_up: true, polls: false }
    }

    pub(super) fn init(&mut self) {
        if self.expander == Expander::Mcp23008 {
            self.wire.write(self.address, &[0x00, 0x00]);
        }
        self.port(0);
        for nibble in [3, 3, 3, 2] {
            self.nibble(false, nibble);
            self.wire.wait(5000);
        }
        self.bytes(false, &[0x28, 0x0C, 0x06, 0x01]);
        self.wire.wait(2000);
    }

    pub(super) fn bytes(&mut self, is_data: bool, bytes: &[u8]) {
        for byte in bytes {
            self.nibble(is_data, byte >> 4);
            self.nibble(is_data, byte & 0xF);
            if self.polls {
                self.poll();
            }
        }
    }

    pub(super) fn nibble(&mut self, is_data: bool, nibble: u8) {
        let levels = self.pins.data_bits(nibble) | PinMap::bit(is_data.then_some(self.pins.rs));
        if self.sets_up {
            self.port(levels);
        }
        self.port(levels | self.enable);
        self.port(levels);
    }

    fn poll(&mut self) {
        let levels = self.pins.data_bits(0xF) | PinMap::bit(self.pins.rw);
        self.port(levels);
        for _ in 0..2 {
            self.port(levels | self.enable);
            self.wire.read(self.address, &[0x00]);
            self.port(levels);
        }
    }

    fn port(&mut self, levels: u8) {
        let levels = levels | self.always_high;
        match self.expander {
            Expander::Pcf8574 => self.wire.write(self.address, &[levels]),
            Expander::Mcp23008 => self.wire.write(self.address, &[0x09, levels]),
        }
    }
}
