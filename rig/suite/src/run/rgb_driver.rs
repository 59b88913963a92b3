//! Finds out whether the chip that drives an RGB backlight answers.

use lcdrig_bench::BenchError;
use lcdrig_protocol::{I2cBytes, Op};

use super::bench::{GuardedBench, Halt};
use crate::Plan;
use crate::diagnosis::BusFault;

const HERTZ: u32 = 100_000;

/// Tests the driver of a powered module. A good module of the other version is an error in the
/// profile, and no fault.
pub(super) fn test(bench: &mut GuardedBench, plan: &Plan) -> Result<Option<BusFault>, Halt> {
    let Some(driver) = plan.profile.rgb_driver() else { return Ok(None) };
    if acknowledges(bench, driver.address)? {
        return Ok(None);
    }
    if let Some(other) = driver.other_version()
        && acknowledges(bench, other.address)?
    {
        let problem = format!(
            "the RGB backlight's driver answers at 0x{0:02X} and not at 0x{1:02X}, so this is the \
             module's other version; test it with a profile that has `base = \"{2}\"` and \
             `backlight.rgb_driver = {{ chip = \"{3}\", address = 0x{0:02X} }}`",
            other.address, driver.address, plan.profile.part, other.chip
        );
        return Err(BenchError::new("profile", problem).into());
    }
    Ok(Some(BusFault::SilentRgbDriver))
}

/// Says where a silent driver was looked for.
pub(super) fn detail(plan: &Plan) -> Option<String> {
    let driver = plan.profile.rgb_driver()?;
    let elsewhere = driver.other_version().map(|other| {
        format!(", nor at 0x{:02X}, where the module's other version has it", other.address)
    });
    Some(format!(
        "the controller answers, but the RGB backlight's driver does not at 0x{:02X}{}",
        driver.address,
        elsewhere.unwrap_or_default()
    ))
}

/// A write of one byte only selects a register. Not every host can send an empty one.
fn acknowledges(bench: &mut GuardedBench, address: u8) -> Result<bool, Halt> {
    match bench.query(&[Op::I2cWrite { hertz: HERTZ, address, bytes: I2cBytes::from_array([0]) }]) {
        Ok(_) => Ok(true),
        Err(Halt::NoResponse(_)) => Ok(false),
        Err(halt) => Err(halt),
    }
}
