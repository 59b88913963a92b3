//! The circuit on the Pico's pins, wired as in `docs/guides/set-up-a-bench.md`.

#[path = "../../devices/stand_in/chips.rs"]
mod chips;
mod i2c;
mod instruments;
mod module_bus;

use std::collections::BTreeSet;
use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_lcd::{Emulator, Profile, Volts};

use self::instruments::Instruments;
pub(crate) use self::module_bus::{ModuleBus, SPI_ANSWER};

const INSTRUMENT_PINS: [usize; 2] = [2, 3];
const RAILS: [usize; 2] = [19, 20];
const BACKLIGHT: usize = 21;
/// The mask of the pins that go to the module: GPIO 4 to 16, and a parallel module's reset.
const MODULE_LINES: u32 = 0x1FFF0 | 1 << module_bus::PARALLEL_RESET;

/// What the Pico puts on its pins. Each mask has one bit for each GPIO.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Outputs {
    pub driven: u32,
    pub high: u32,
    /// The share of the time for which GPIO 18 is high.
    pub pwm: f64,
}

impl Outputs {
    fn is_high(self, pin: usize) -> bool {
        self.high >> pin & 1 == 1
    }

    /// Whether a line that has a pull-up resistor is high.
    fn is_up(self, pin: usize) -> bool {
        (self.high | !self.driven) >> pin & 1 == 1
    }
}

pub(crate) struct Circuit {
    pub module: Emulator,
    pub wires: ModuleBus,
    /// The voltages that the two power switches connect to the module.
    pub rails: Vec<f64>,
    /// The voltage of a supply that feeds the module without going through the switches.
    pub outside_supply: Option<f64>,
    /// The currents that the module and its backlight draw while they have power.
    pub amps: [f64; 2],
    /// A description of each thing that the pins did which could damage a real module.
    pub harms: BTreeSet<&'static str>,
    /// The voltage of each supply that was switched on, in order.
    pub supplies: Vec<f64>,
    pub outputs: Outputs,
    pub instruments: Instruments,
    /// How many violations came before the power was first cut, on a backpack. Its wiring is found
    /// by strobing the module with pins whose jobs are not yet known.
    violations_of_search: Option<usize>,
}

impl Circuit {
    pub(crate) fn new(part: &str, bus: Bus) -> Self {
        let profile = Profile::built_in(part).unwrap();
        let mut module = Emulator::new(&profile);
        module.set_port(bus.port());
        let backlight = profile.backlight.as_ref().and_then(|light| light.current?.typ);
        let rated = profile.ratings.supply_current;
        Self {
            module,
            wires: ModuleBus::new(bus, profile.timing.bus),
            rails: vec![5.0, 3.0],
            outside_supply: None,
            amps: [rated.typ.or(rated.max), backlight].map(|amps| amps.map_or(0.0, |amps| amps.0)),
            harms: BTreeSet::new(),
            supplies: vec![],
            outputs: Outputs::default(),
            instruments: Instruments::new(),
            violations_of_search: None,
        }
    }

    /// The contrast voltage V0, which the DAC sets through the op-amp.
    pub(crate) fn v0(&self) -> f64 {
        1.65 - 3.3 * self.instruments.dac.share()
    }

    /// Asserts that no rule of a datasheet was broken, and that no pin did anything harmful.
    #[track_caller]
    pub(crate) fn assert_clean(&self) {
        assert_eq!(self.module.violations()[self.violations_of_search.unwrap_or(0)..], []);
        assert_eq!(self.harms, BTreeSet::new());
        assert!(!self.instruments.bus.was_too_fast && !self.wires.i2c.was_too_fast);
    }

    /// Whether power and backlight are off, V0 is at rest, and no line is high.
    pub(crate) fn is_safe(&self) -> bool {
        (self.outputs.high, self.outputs.pwm) == (0, 0.0) && self.v0().abs() < 0.01
    }

    pub(crate) fn follow(&mut self, now: Duration, outputs: Outputs) {
        self.outputs = outputs;
        self.catch_up(now);
        let on = RAILS.iter().zip(self.rails.clone()).filter(|(pin, _)| outputs.is_high(**pin));
        let rails: Vec<f64> = on.map(|(_, volts)| volts).chain(self.outside_supply).collect();
        let supply = rails.first().copied();
        let is_fed = outputs.high & MODULE_LINES != 0 && self.module.supply().and(supply).is_none();
        self.harms.extend(is_fed.then_some("a line was high while the module had no power"));
        if supply != self.module.supply().map(|volts| volts.0) {
            match supply {
                Some(volts) => self.module.power_on(Volts(volts)),
                None => self.module.power_off(),
            }
            match (&mut self.wires.backpack, supply) {
                (Some(backpack), Some(_)) => backpack.power_on(&mut self.module),
                (Some(backpack), None) => {
                    backpack.power_off();
                    self.violations_of_search.get_or_insert(self.module.violations().len());
                }
                (None, _) => {}
            }
            self.supplies.extend(supply);
        }
        self.harms.extend((rails.len() > 1).then_some("two rails were joined"));
        self.harms.extend(self.wires.follow(now, outputs, &mut self.module));
        let flowing = [supply.is_some(), outputs.is_high(BACKLIGHT)];
        let mut amps = [0, 1].map(|index| if flowing[index] { self.amps[index] } else { 0.0 });
        // A backpack feeds the backlight from VDD.
        if self.wires.backpack.as_ref().is_some_and(|backpack| backpack.backlight_is_on()) {
            amps[0] += self.amps[1];
        }
        let v0 = self.v0();
        let levels = INSTRUMENT_PINS.map(|pin| outputs.is_up(pin));
        self.instruments.follow(now, levels, supply.unwrap_or(0.0), amps);
        let has_left_rest = self.v0() != v0 && self.v0().abs() > 0.01;
        self.harms
            .extend((has_left_rest && supply.is_none()).then_some("V0 was set with no power"));
    }

    /// The pins' levels, as they were a moment `ago`.
    pub(crate) fn inputs(&mut self, now: Duration, ago: Duration) -> u32 {
        self.catch_up(now);
        let sda = u32::from(!self.instruments.bus.holds_sda) << INSTRUMENT_PINS[0];
        let outside =
            sda | 1 << INSTRUMENT_PINS[1] | self.wires.levels(now - ago, &mut self.module);
        self.outputs.high | outside & !self.outputs.driven
    }

    pub(crate) fn uart_byte(&mut self, now: Duration, baud: u32, byte: u8) {
        self.catch_up(now);
        self.module.uart_write(baud, byte);
    }

    pub(crate) fn uart_answer(&mut self, now: Duration, baud: u32) -> Option<u8> {
        self.catch_up(now);
        self.module.uart_read(baud, Duration::ZERO)
    }

    /// Advances the module's clock to `now`. It may be ahead already, because the emulator counts a
    /// serial byte's whole time as soon as it is given the byte.
    pub(crate) fn catch_up(&mut self, now: Duration) {
        if self.wires.is_idle() {
            self.module.advance(now.saturating_sub(self.module.now()));
        }
    }
}
