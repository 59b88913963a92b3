//! From edges on the Pico's pins to the emulated module's buses.

use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_lcd::backpack::Backpack;
use lcdrig_lcd::{Emulator, Pins, Volts};
use lcdrig_protocol::BusTiming;

use super::Outputs;
use super::i2c::{Event, I2cTarget, Transfer};

const DB0: usize = 6;
const RS: usize = 14;
const RW: usize = 15;
const E: usize = 16;
const E2: usize = 4;
/// The switch pin that a test may use as a parallel module's reset.
pub(super) const PARALLEL_RESET: usize = 22;
const DIRECTION: usize = 17;
const SDA: usize = 6;
const SCL: usize = 7;
const RESET: usize = 8;
const SCK: usize = 10;
const MOSI: usize = 11;
const MISO: usize = 12;
const CHIP_SELECT: usize = 13;
/// The byte that the module always sends on MISO. Its datasheet gives none, so this is arbitrary.
pub(crate) const SPI_ANSWER: u8 = 0xA6;

/// One pulse of E or E2, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pulse {
    pub rose: u64,
    /// The time from the last change of RS or R/W to the start of the pulse.
    pub setup: u64,
    pub high: u64,
    pub is_second_enable: bool,
}

pub(crate) struct ModuleBus {
    /// A mask of the data lines that are shorted to ground. On I2C, bit 0 is SDA.
    pub stuck_low: u8,
    pub pulses: Vec<Pulse>,
    /// How many bytes have been written, on a parallel bus.
    pub writes: usize,
    /// The board between the I2C bus and the module, on a backpack's bus.
    pub backpack: Option<Backpack>,
    /// Whether a parallel module's reset pin goes to the Pico, and not to VDD.
    pub has_parallel_reset: bool,
    pub(super) i2c: I2cTarget,
    bus: Bus,
    timing: BusTiming,
    old: Outputs,
    selected: Duration,
    /// While chip select is low, the time of each rising edge of SCK and the level of MOSI at it.
    spi_bits: Option<Vec<(Duration, bool)>>,
}

impl ModuleBus {
    pub(super) fn new(bus: Bus, timing: BusTiming) -> Self {
        let (old, i2c, selected) = Default::default();
        Self {
            stuck_low: 0,
            pulses: vec![],
            writes: 0,
            backpack: None,
            has_parallel_reset: false,
            i2c,
            bus,
            timing,
            old,
            selected,
            spi_bits: None,
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.i2c.is_idle() && self.spi_bits.is_none()
    }

    /// Passes a change of the pins on to the module. Returns a description if it could do damage.
    pub(super) fn follow(
        &mut self,
        now: Duration,
        new: Outputs,
        module: &mut Emulator,
    ) -> Option<&'static str> {
        let old = std::mem::replace(&mut self.old, new);
        match self.bus {
            Bus::EightBit | Bus::FourBit => {
                self.parallel(now, old, new, module);
                if new.is_high(E) && new.is_high(E2) {
                    return Some("both enables were high");
                }
                let is_driving = new.driven >> DB0 & 0xFF != 0;
                return (is_driving && !new.is_high(DIRECTION)).then_some("the shifter was fought");
            }
            Bus::I2c | Bus::Pcf8574 | Bus::Mcp23008 => {
                if self.bus == Bus::I2c {
                    follow_reset(RESET, old, new, module);
                }
                self.i2c(now, new, module);
                return (new.is_high(SDA) || new.is_high(SCL))
                    .then_some("an I2C line was driven high");
            }
            Bus::Spi => self.spi(now, old, new, module),
            _ => {}
        }
        None
    }

    /// The levels that the module drives onto the Pico's pins.
    pub(super) fn levels(&mut self, now: Duration, module: &mut Emulator) -> u32 {
        match self.bus {
            Bus::I2c | Bus::Pcf8574 | Bus::Mcp23008 if module.supply().is_some() => {
                u32::from(!self.i2c.holds_sda && self.stuck_low & 1 == 0) << SDA | 1 << SCL
            }
            Bus::Spi => {
                let sent = self.spi_bits.as_ref().map_or(0, Vec::len).saturating_sub(1);
                u32::from(SPI_ANSWER << sent.min(7) >> 7) << MISO
            }
            Bus::EightBit | Bus::FourBit => {
                let is_slow = module.supply().is_none_or(|supply| supply < Volts(4.5));
                let delay = if is_slow { BusTiming::SLOWEST } else { self.timing }.read_delay;
                let valid_at = self.pulses.last().map_or(0, |pulse| pulse.rose + u64::from(delay));
                let is_valid = is_enabled(self.old) && now.as_nanos() as u64 >= valid_at;
                let lines = if is_valid { module.sample_data() } else { 0xFF };
                u32::from(lines & !self.stuck_low & !self.unwired()) << DB0
            }
            _ => 0,
        }
    }

    fn unwired(&self) -> u8 {
        if self.bus == Bus::FourBit { 0x0F } else { 0 }
    }

    fn parallel(&mut self, now: Duration, old: Outputs, new: Outputs, module: &mut Emulator) {
        if self.has_parallel_reset {
            follow_reset(PARALLEL_RESET, old, new, module);
        }
        let [rs, rw, enable, is_second_enable] = [RS, RW, E, E2].map(|pin| new.is_high(pin));
        let lines = (new.high >> DB0) as u8 & !self.stuck_low | self.unwired();
        let data = new.is_high(DIRECTION).then_some(lines);
        module.set_pins_and_second_enable(Pins { rs, rw, enable, data }, is_second_enable);
        if [rs, rw] != [RS, RW].map(|pin| old.is_high(pin)) {
            self.selected = now;
        }
        let [rose, setup] = [now, now - self.selected].map(|time| time.as_nanos() as u64);
        match (is_enabled(old), is_enabled(new), self.pulses.last_mut()) {
            (false, true, _) => self.pulses.push(Pulse { rose, setup, high: 0, is_second_enable }),
            (true, false, Some(pulse)) => {
                pulse.high = rose - pulse.rose;
                self.writes += usize::from(!rw);
            }
            _ => {}
        }
    }

    fn i2c(&mut self, now: Duration, pins: Outputs, module: &mut Emulator) {
        let backpack = &mut self.backpack;
        self.i2c.follow(now, [SDA, SCL].map(|pin| pins.is_up(pin)), |event| match event {
            Event::Addressed(it) if it.is_read => {
                let byte = match backpack {
                    Some(backpack) => backpack.i2c_read(module, it.hertz, it.address),
                    None => module.i2c_read(it.hertz, it.address),
                };
                byte.map(|byte| vec![byte])
            }
            // The emulator takes an I2C write only when it is complete, so a clone of it is asked
            // whether it would acknowledge.
            Event::Addressed(it) => {
                write(&mut backpack.clone(), &mut module.clone(), it).then(Vec::new)
            }
            Event::Stopped(it) => (!it.is_read && write(backpack, module, it)).then(Vec::new),
        });
    }

    /// Mode 3: the clock idles high, and data is taken as it rises.
    fn spi(&mut self, now: Duration, old: Outputs, new: Outputs, module: &mut Emulator) {
        let is_selected = !new.is_up(CHIP_SELECT);
        match self.spi_bits.take() {
            None => self.spi_bits = (is_selected && new.is_high(SCK)).then(Vec::new),
            Some(mut bits) if is_selected => {
                bits.extend(
                    (!old.is_high(SCK) && new.is_high(SCK)).then_some((now, old.is_high(MOSI))),
                );
                self.spi_bits = Some(bits);
            }
            Some(bits) => {
                assert!(bits.len() == 8 && new.is_high(SCK));
                let period = bits.windows(2).map(|two| two[1].0 - two[0].0).min().unwrap();
                let byte = bits.iter().fold(0, |byte, &(_, bit)| byte << 1 | u8::from(bit));
                module.spi_exchange(period.as_secs_f64().recip() as u32, byte);
            }
        }
    }
}

fn is_enabled(pins: Outputs) -> bool {
    pins.is_high(E) || pins.is_high(E2)
}

fn follow_reset(pin: usize, old: Outputs, new: Outputs, module: &mut Emulator) {
    if old.is_high(pin) != new.is_high(pin) || !new.is_high(pin) {
        module.set_reset(!new.is_high(pin));
    }
}

/// Passes an I2C write to the backpack, or else to the module. Returns whether it is acknowledged.
fn write(backpack: &mut Option<Backpack>, module: &mut Emulator, transfer: &Transfer) -> bool {
    let Transfer { hertz, address, ref written, .. } = *transfer;
    match backpack {
        Some(backpack) => backpack.i2c_write(module, hertz, address, written),
        None => module.i2c_write(hertz, address, written),
    }
}
