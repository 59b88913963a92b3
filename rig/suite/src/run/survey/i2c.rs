//! Looks on an I2C bus for the chips that character modules have.

use lcdrig_lcd::backpack::Expander;
use lcdrig_lcd::rgb_backlight::{RgbChip, RgbDriver};
use lcdrig_protocol::{I2cBytes, Op, Reply};

use crate::Plan;
use crate::run::bench::{GuardedBench, Halt};

/// Every chip that is looked for takes this clock.
const HERTZ: u32 = 100_000;
/// The addresses of the controllers that have their own I2C port.
const CONTROLLERS: [u8; 4] = [0x3E, 0x3C, 0x3D, 0x3F];
/// The LED drivers on Seeed's, Waveshare's and DFRobot's RGB modules.
const RGB_DRIVERS: [(RgbChip, u8); 3] =
    [(RgbChip::Pca9633, 0x62), (RgbChip::Pca9633, 0x60), (RgbChip::GroveV5, 0x30)];

/// What answered on an I2C bus.
#[derive(Clone, Copy, Debug)]
pub enum I2cSurvey {
    /// Nothing answered.
    Empty,
    /// A backpack with this chip answered.
    Backpack(Expander),
    /// A controller's own I2C port answered.
    Controller {
        /// The controller's 7-bit address.
        address: u8,
        /// The driver of an RGB backlight, if one answered too.
        rgb_driver: Option<RgbDriver>,
    },
}

pub(in crate::run) fn survey_i2c(bench: &mut GuardedBench, plan: &Plan) -> Result<I2cSurvey, Halt> {
    bench.start_module()?;
    for address in Expander::Pcf8574.addresses() {
        if let Some(expander) = expander_at(bench, address)? {
            return Ok(I2cSurvey::Backpack(expander));
        }
    }
    // A lone 00h is a control byte to a controller, and a register's number to an LED driver.
    let mut answers = |address| -> Result<bool, Halt> {
        // The bench's own instruments may share the bus, and are left alone.
        Ok(plan.bench.can_follow_to(address) && attempt(bench, &[write(address, [0])])?.is_some())
    };
    for address in CONTROLLERS {
        if !answers(address)? {
            continue;
        }
        let mut rgb_driver = None;
        for (chip, address) in RGB_DRIVERS {
            if rgb_driver.is_none() && answers(address)? {
                rgb_driver = Some(RgbDriver::new(chip, address));
            }
        }
        return Ok(I2cSurvey::Controller { address, rgb_driver });
    }
    Ok(I2cSurvey::Empty)
}

/// An MCP23008 returns the FFh that was written to its register 0. A PCF8574 takes the register's
/// number for the levels of its pins, and returns 00h. A controller takes FFh for a DDRAM address.
fn expander_at(bench: &mut GuardedBench, address: u8) -> Result<Option<Expander>, Halt> {
    let read = Op::I2cRead { hertz: HERTZ, address };
    let ops = [read.clone(), write(address, [0x00, 0xFF]), write(address, [0x00]), read];
    let expander = match attempt(bench, &ops)? {
        Some(Reply::Byte(0x00)) => Some(Expander::Pcf8574),
        Some(Reply::Byte(0xFF)) => Some(Expander::Mcp23008),
        _ => None,
    };
    Ok(expander.filter(|expander| expander.addresses().contains(&address)))
}

/// Returns the last reply, or `None` if a transfer was not acknowledged.
fn attempt(bench: &mut GuardedBench, ops: &[Op]) -> Result<Option<Reply>, Halt> {
    match bench.query(ops) {
        Ok(mut replies) => Ok(replies.pop()),
        Err(Halt::NoResponse(_)) => Ok(None),
        Err(halt) => Err(halt),
    }
}

fn write<const N: usize>(address: u8, bytes: [u8; N]) -> Op {
    Op::I2cWrite { hertz: HERTZ, address, bytes: I2cBytes::from_array(bytes) }
}
