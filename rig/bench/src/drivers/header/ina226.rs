//! TI's INA226 shunt monitor (datasheet SBOS547).
//!
//! The current is worked out from the shunt's voltage, so the calibration register is not used.

use std::time::{Duration, Instant};

use lcdrig_input::{Amps, Volts};

use super::pins::{Device, Header};
use crate::drivers::clock::pause;
use crate::drivers::{Problem, for_part};
use crate::file::instruments::Chip;
use crate::{BenchError, Meter};

const CONFIGURATION: u8 = 0x00;
const SHUNT_VOLTAGE: u8 = 0x01;
const BUS_VOLTAGE: u8 = 0x02;
const MASK_ENABLE: u8 = 0x06;
const MANUFACTURER_ID: u8 = 0xFE;
const DIE_ID: u8 = 0xFF;
/// The expected manufacturer ID, which is "TI", and the die ID without its four bits of revision.
const IDENTITY: [u16; 2] = [0x5449, 0x226];

/// The configuration that averages 16 conversions of 1.1 ms, which spans more than one LCD frame.
const AVERAGING: u16 = 0x4000 | 0b010 << 9 | 0b100 << 6 | 0b100 << 3;
const CONVERSION_TIME: Duration = Duration::from_micros(16 * 1100);
const CONVERSION_TIMEOUT: Duration = Duration::from_millis(200);
/// This mode starts one measurement of the shunt voltage, so the reading is never stale.
const SHUNT_TRIGGERED: u16 = 0b001;
/// This mode starts one measurement of the bus voltage.
const BUS_TRIGGERED: u16 = 0b010;
const CONVERSION_READY: u16 = 1 << 3;
const SHUNT_STEP: Volts = Volts(2.5e-6);
const BUS_STEP: Volts = Volts(1.25e-3);
/// The most negative shunt reading, in steps, that can be noise. It is five times the largest
/// offset.
const MIN_SHUNT_STEPS: i16 = -20;

pub(super) struct Ina226 {
    part: &'static str,
    device: Box<dyn Device>,
    shunt_ohms: f64,
}

impl Ina226 {
    pub(super) fn open(
        header: &dyn Header,
        part: &'static str,
        chip: Chip,
        shunt_ohms: f64,
    ) -> Result<Self, Problem> {
        let mut meter = Self { part, device: header.device(chip)?, shunt_ohms };
        if [meter.register(MANUFACTURER_ID)?, meter.register(DIE_ID)? >> 4] != IDENTITY {
            return Err(format!(
                "the chip at {:#04X} is not an INA226; check the address",
                chip.address
            ));
        }
        Ok(meter)
    }

    /// Starts one measurement in `mode`, waits for it to end, and reads the register `result`.
    fn measure(&mut self, mode: u16, result: u8) -> Result<u16, Problem> {
        let [high, low] = (AVERAGING | mode).to_be_bytes();
        self.device.write(&[CONFIGURATION, high, low])?;
        let deadline = Instant::now() + CONVERSION_TIMEOUT;
        pause(CONVERSION_TIME);
        loop {
            let is_late = Instant::now() > deadline;
            if self.register(MASK_ENABLE)? & CONVERSION_READY != 0 {
                return self.register(result);
            } else if is_late {
                return Err("the INA226 does not finish its conversion; check its power".to_owned());
            }
            pause(CONVERSION_TIME / 16);
        }
    }

    fn register(&mut self, pointer: u8) -> Result<u16, Problem> {
        let mut value = [0; 2];
        self.device.write(&[pointer])?;
        self.device.read(&mut value).map(|()| u16::from_be_bytes(value))
    }
}

impl Meter for Ina226 {
    fn supply_current(&mut self) -> Result<Amps, BenchError> {
        for_part(self.part, || match self.measure(SHUNT_TRIGGERED, SHUNT_VOLTAGE)?.cast_signed() {
            // A negative reading is refused, because it would pass every check of a maximum
            // current.
            ..MIN_SHUNT_STEPS => {
                Err("current flows backwards through the shunt; swap IN+ and IN-".to_owned())
            }
            steps => Ok(Amps(f64::from(steps) * SHUNT_STEP.0 / self.shunt_ohms)),
        })
    }

    fn supply_voltage(&mut self) -> Result<Option<Volts>, BenchError> {
        let steps = for_part(self.part, || self.measure(BUS_TRIGGERED, BUS_VOLTAGE))?;
        Ok(Some(Volts(f64::from(steps) * BUS_STEP.0)))
    }
}
