//! Models the hardware on the Pi's header, wired as in `docs/guides/set-up-a-bench.md`.

use std::collections::BTreeSet;
use std::thread;
use std::time::Duration;

use lcdrig_lcd::backpack::Backpack;
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::Port;
use lcdrig_lcd::{Emulator, Frame, Pins, Profile, Volts};
use nix::errno::Errno;

use super::chips::{Ina226, Mcp4725};
use super::{Access, Answer, Kind, Uvc};

const RS: usize = 17;
const RW: usize = 27;
/// This pin is E on a parallel module, and reset on an ST7032i.
const E: usize = 22;
/// This pin is E2 on a 40x4, and reset on a parallel module that has a reset pin.
const E2: usize = 9;
const DATA: [usize; 8] = [5, 6, 12, 13, 16, 19, 20, 21];
const DIRECTION: usize = 26;
const RAILS: [usize; 2] = [23, 24];
const BACKLIGHT: usize = 25;
/// The pins of chip select, MOSI and SCLK, each with the GPIO function that it needs.
const SPI: [(usize, u32); 3] = [(8, OUTPUT), (10, ALT0), (11, ALT0)];
/// The code of the GPIO function ALT5, which is PWM on GPIO 18.
pub(super) const PWM: u32 = 2;
const OUTPUT: u32 = 0b001;
const ALT0: u32 = 0b100;

pub(crate) struct Header {
    pub module: Emulator,
    /// The board between I2C bus 3 and the module, if there is one.
    pub backpack: Option<Backpack>,
    /// The currents in amperes that the module and the backlight draw while they are on.
    pub amps: [f64; 2],
    /// The I2C addresses at which nothing answers any more.
    pub unplugged_addresses: Vec<u8>,
    /// Whether the ribbon cable to the module is unplugged.
    pub is_unplugged: bool,
    /// Whether the kernel has lost the I2C and SPI controllers.
    pub buses_are_gone: bool,
    pub sda_is_stuck: bool,
    /// The output voltage of a bench supply that powers the module instead of the rails.
    pub outside_supply: Option<f64>,
    pub camera: Option<Uvc>,
    /// Each state of the pins that would have been a hazard to real hardware.
    pub hazards: BTreeSet<&'static str>,
    /// Each pair of VDD and VDD - V0, in millivolts, at which the module was strobed.
    pub drives: BTreeSet<(u32, u32)>,
    /// Each write to the module over I2C or SPI.
    pub transfers: Vec<Vec<u8>>,
    /// The last picture that had any dots.
    pub last_frame: Option<Frame>,
    /// The rows of text in that picture.
    pub last_text: Vec<String>,
    /// How many violations came before the power was first cut, on a backpack. Its wiring is found
    /// by strobing the module with pins whose jobs are not yet known.
    pub violations_of_search: Option<usize>,
    /// The pin that leads to the reset pin of the module, if that has one.
    reset: Option<usize>,
    rails: [f64; 2],
    /// The time of the first access, from which the model counts its own time.
    zero: Option<Duration>,
    /// The GPFSEL registers, which have three bits for the function of each pin.
    functions: [u32; 3],
    /// The output level of each pin, as one bit.
    latches: u32,
    pins: Pins,
    meters: [Ina226; 2],
    dac: Mcp4725,
    pwm_duty_cycle: Option<f64>,
    i2c_addresses: [u8; 4],
    spi_mode: u64,
}

impl Header {
    /// `rails` are the voltages behind GPIO 23 and 24.
    pub(crate) fn new(part: &str, port: Port, rails: [f64; 2]) -> Self {
        let profile = Profile::built_in(part).unwrap();
        let reset = if profile.interface == Interface::Parallel { E2 } else { E };
        let mut module = Emulator::new(&profile);
        module.set_port(port);
        Self {
            module,
            backpack: None,
            amps: [0.0002, 0.07],
            unplugged_addresses: vec![],
            is_unplugged: false,
            buses_are_gone: false,
            sda_is_stuck: false,
            outside_supply: None,
            camera: None,
            hazards: BTreeSet::new(),
            drives: BTreeSet::new(),
            transfers: vec![],
            last_frame: None,
            last_text: vec![],
            violations_of_search: None,
            reset: profile.controller.spec().has_reset_pin().then_some(reset),
            rails,
            zero: None,
            functions: [0; 3],
            latches: 0,
            pins: Pins::default(),
            meters: Default::default(),
            dac: Mcp4725::FROM_THE_FACTORY,
            pwm_duty_cycle: None,
            i2c_addresses: [0; 4],
            spi_mode: 0,
        }
    }

    /// Asserts that no hazard occurred, power and backlight are off, V0 is 0 V and no line is
    /// driven.
    #[track_caller]
    pub(crate) fn assert_safe(&self) {
        assert_eq!(self.hazards, BTreeSet::new());
        assert_eq!((self.module.supply(), self.is_high(BACKLIGHT)), (None, false));
        assert!(
            self.v0().abs() < 0.01
                || self.unplugged_addresses.contains(&0x60)
                || self.buses_are_gone
        );
        // A parallel module's reset pin stays an output that is low, as a switch's pin does.
        let is_held_low = |pin| pin == E2 && self.reset == Some(E2) && !self.is_high(E2);
        let is_switch = |pin| pin == BACKLIGHT || RAILS.contains(&pin) || is_held_low(pin);
        let driven =
            (0..28).filter(|&pin| ![0, PWM].contains(&self.function(pin)) && !is_switch(pin));
        assert_eq!(driven.collect::<Vec<_>>(), [0; 0]);
    }

    pub(super) fn access(&mut self, access: &Access) -> Answer {
        let now = access.time.saturating_sub(*self.zero.get_or_insert(access.time));
        self.module.advance(now.saturating_sub(self.module.now()));
        self.follow_rails(now);
        match (access.kind, access.path.as_str()) {
            (Kind::RegisterWrite, _) => {
                self.write_register(access.address, access.number as u32, now)
            }
            (Kind::Levels, _) => return Some(Ok(self.levels())),
            (Kind::Ioctl, "/dev/gpiochip0") => {
                access.poke(access.address + 32, b"pinctrl-bcm2711\0")
            }
            (_, "/dev/i2c-1" | "/dev/i2c-3" | "/dev/spidev0.0") if self.buses_are_gone => {
                return Some(Err(Errno::ENODEV));
            }
            (_, "/dev/i2c-1") => return Some(self.i2c(1, access, now)),
            (_, "/dev/i2c-3") => return Some(self.i2c(3, access, now)),
            (Kind::Ioctl, "/dev/spidev0.0") => self.spi(access, now),
            (Kind::Ioctl, "/dev/video0") => return Some(self.camera.as_mut()?.ioctl(access, now)),
            (Kind::Ioctl, "/dev/ttyACM0") if access.number == nix::libc::TIOCSBRK => {
                return Some(Err(Errno::EOPNOTSUPP));
            }
            (Kind::Write, path) if path.ends_with("duty_cycle") => {
                let nanos = String::from_utf8(access.peek(access.address, access.number)).unwrap();
                self.pwm_duty_cycle = Some(nanos.parse::<f64>().unwrap() / 50_000.0);
                return None;
            }
            _ => return None,
        }
        Some(Ok(0))
    }

    fn function(&self, pin: usize) -> u32 {
        self.functions[pin / 10] >> (pin % 10 * 3) & 7
    }

    pub(crate) fn is_high(&self, pin: usize) -> bool {
        self.function(pin) == OUTPUT && self.latches >> pin & 1 == 1
    }

    /// V0 in volts. A divider halves the PWM's output, and an op-amp turns the DAC's 0 to 3.3 V
    /// into 1.65 to -1.65 V.
    fn v0(&self) -> f64 {
        self.pwm_duty_cycle.map_or(1.65 - 3.3 * self.dac.share(), |duty| 1.65 * duty)
    }

    /// Handles a write to GPFSEL0 to 2 (0x00 to 0x08), GPSET0 (0x1C) or GPCLR0 (0x28).
    fn write_register(&mut self, offset: u64, value: u32, now: Duration) {
        match offset {
            0x00 | 0x04 | 0x08 => self.functions[offset as usize / 4] = value,
            0x1C => self.latches |= value,
            0x28 => self.latches &= !value,
            _ => return,
        }
        if offset == 0x28 && value & (1 << E | 1 << RAILS[0]) != 0 {
            let frame = self.module.frame();
            if frame.states().contains(&true) {
                (self.last_frame, self.last_text) = (Some(frame), self.module.text());
            }
        }
        self.follow_rails(now);
        let has_power = self.module.supply().is_some();
        let mut lines = [RS, RW, E, E2].into_iter().chain(DATA);
        let feeds = lines.any(|pin| self.is_high(pin))
            || SPI.iter().any(|&(pin, _)| self.function(pin) != 0);
        self.record_hazard_if(!has_power && feeds, "a line is high with the power off");
        // With DIR low, the shifter drives the Pi's side.
        let fights =
            !self.is_high(DIRECTION) && DATA.iter().any(|&pin| self.function(pin) == OUTPUT);
        self.record_hazard_if(has_power && fights, "the Pi drives against the shifter");

        let level = |pin: usize| self.is_high(pin) || self.function(pin) != OUTPUT;
        let lines = DATA.iter().rfold(0, |lines, &pin| lines << 1 | u8::from(level(pin)));
        let data = self.is_high(DIRECTION).then_some(lines);
        self.pins =
            Pins { rs: self.is_high(RS), rw: self.is_high(RW), enable: self.is_high(E), data };
        self.record_hazard_if(
            self.pins.enable && self.is_second_enabled(),
            "both enables are high",
        );
        if !self.is_unplugged && self.backpack.is_none() {
            self.module.set_pins_and_second_enable(self.pins, self.is_second_enabled());
            self.module.set_reset(self.reset.is_some_and(|pin| !self.is_high(pin)));
        }
        if let Some(Volts(supply)) = self.module.supply().filter(|_| self.pins.enable) {
            self.drives.insert(
                [supply, supply - self.v0()]
                    .map(|volts| (volts * 100.0).round() as u32 * 10)
                    .into(),
            );
        }
    }

    fn follow_rails(&mut self, now: Duration) {
        let on: Vec<f64> =
            (0..2).filter(|&rail| self.is_high(RAILS[rail])).map(|rail| self.rails[rail]).collect();
        self.record_hazard_if(on.len() > 1, "two rails are on");
        let supply = on.first().copied().or(self.outside_supply).map(Volts);
        if supply == self.module.supply() {
            return;
        }
        let v0_is_stuck = self.unplugged_addresses.contains(&0x60) || self.buses_are_gone;
        self.record_hazard_if(
            self.v0().abs() > 0.01 && !v0_is_stuck,
            "V0 is not at rest while the power changes",
        );
        self.camera.iter_mut().for_each(|camera| camera.power(supply, now));
        match supply {
            Some(volts) => {
                self.module.power_on(volts);
                self.backpack.iter_mut().for_each(|backpack| backpack.power_on(&mut self.module));
            }
            None => {
                self.module.power_off();
                if let Some(backpack) = &mut self.backpack {
                    backpack.power_off();
                    self.violations_of_search.get_or_insert(self.module.violations().len());
                }
            }
        }
    }

    fn is_second_enabled(&self) -> bool {
        self.module.chips() > 1 && self.is_high(E2)
    }

    fn record_hazard_if(&mut self, holds: bool, hazard: &'static str) {
        self.hazards.extend(holds.then_some(hazard));
    }

    fn levels(&mut self) -> u64 {
        if !(self.pins.enable || self.is_second_enabled()) || self.pins.data.is_some() {
            return self.latches.into();
        }
        let lines = if self.is_unplugged { 0 } else { self.module.sample_data() };
        (0..8).map(|bit| u64::from(lines >> bit & 1) << DATA[bit]).sum()
    }

    fn i2c(&mut self, bus: usize, access: &Access, now: Duration) -> nix::Result<u64> {
        const I2C_FUNCS: u64 = 0x0705;
        const I2C_SLAVE_FORCE: u64 = 0x0706;
        if access.kind == Kind::Ioctl {
            match access.number {
                I2C_SLAVE_FORCE => self.i2c_addresses[bus] = access.address as u8,
                I2C_FUNCS => access.poke(access.address, &1_u64.to_ne_bytes()),
                _ => return Err(Errno::ENOTTY),
            }
            return Ok(0);
        }
        let address = self.i2c_addresses[bus];
        let written =
            (access.kind == Kind::Write).then(|| access.peek(access.address, access.number));
        let read = match bus {
            3 if self.sda_is_stuck => Some(vec![]),
            _ if self.unplugged_addresses.contains(&address) => None,
            1 if [0x40, 0x41, 0x60].contains(&address) => Some(self.chip(address, written, now)),
            _ => self.module_on_i2c(address, written, now),
        };
        // The hardware bus and the software bus report a missing acknowledge with different errors.
        let read = read.ok_or(if bus == 1 { Errno::EREMOTEIO } else { Errno::ENXIO })?;
        access.poke(access.address, &read[..read.len().min(access.number as usize)]);
        Ok(access.number)
    }

    fn chip(&mut self, address: u8, written: Option<Vec<u8>>, now: Duration) -> Vec<u8> {
        let (vdd, meter) =
            (self.module.supply().map_or(0.0, |volts| volts.0), usize::from(address & 1));
        let flows = [vdd > 0.0 && !self.is_unplugged, self.is_high(BACKLIGHT)][meter];
        let shunt_volts = match &self.backpack {
            // A backpack feeds the backlight from VDD, so its bench has a smaller shunt there.
            Some(backpack) => {
                0.1 * f64::from(flows)
                    * (self.amps[0] + self.amps[1] * f64::from(backpack.backlight_is_on()))
            }
            None => self.amps[meter] * [1.0, 0.1][meter] * f64::from(flows),
        };
        match (address, written) {
            (0x60, Some(bytes)) => self.dac.write(&bytes),
            (0x60, None) => return self.dac.read(),
            (_, Some(bytes)) => self.meters[meter].write(now, &bytes),
            (_, None) => return self.meters[meter].read(now, shunt_volts, vdd),
        }
        vec![]
    }

    fn module_on_i2c(
        &mut self,
        address: u8,
        written: Option<Vec<u8>>,
        now: Duration,
    ) -> Option<Vec<u8>> {
        let read = match (written, &mut self.backpack) {
            (None, Some(backpack)) => {
                vec![backpack.i2c_read(&mut self.module, 100_000, address)?]
            }
            (Some(bytes), Some(backpack)) => {
                backpack.i2c_write(&mut self.module, 100_000, address, &bytes).then(Vec::new)?
            }
            (None, None) => vec![self.module.i2c_read(100_000, address)?],
            (Some(bytes), None) => {
                self.module.i2c_write(100_000, address, &bytes).then_some(())?;
                self.camera.iter_mut().for_each(|camera| camera.i2c_write(address, &bytes, now));
                self.transfers.push(bytes);
                vec![]
            }
        };
        thread::sleep(self.module.now() - now);
        Some(read)
    }

    fn spi(&mut self, access: &Access, now: Duration) {
        const MESSAGE: u64 = 0;
        const MODE_32: u64 = 5;
        match access.number & 0xFF {
            MODE_32 => self.spi_mode = access.number_at(access.address, 4),
            MESSAGE => {
                let [from, to, length, hertz] = [(0, 8), (8, 8), (16, 4), (20, 4)]
                    .map(|(at, size)| access.number_at(access.address + at, size));
                assert_eq!(self.spi_mode, 3);
                assert!(SPI.iter().all(|&(pin, function)| self.function(pin) == function));
                let bytes = access.peek(from, length);
                let read: Vec<u8> = bytes
                    .iter()
                    .map(|&byte| self.module.spi_exchange(hertz as u32, byte))
                    .collect();
                access.poke(to, &read);
                self.transfers.push(bytes);
                thread::sleep(self.module.now() - now);
            }
            _ => {}
        }
    }
}
