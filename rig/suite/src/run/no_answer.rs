//! What to check when a module is silent on a bench that may itself be at fault.

use lcdrig_bench::{BenchError, Bus};
use lcdrig_lcd::InstructionSet;
use lcdrig_lcd::Transport;

use crate::Plan;
use crate::diagnosis::BusFault;

/// The error that leaves a silent module unjudged. `fault` says which part of it is silent.
pub(super) fn error(plan: &Plan, fault: BusFault) -> BenchError {
    let problem = match fault {
        BusFault::SilentController(chip) => format!(
            "controller {0} does not answer, although the other does; check the wire to E{0}",
            chip + 1
        ),
        BusFault::SilentBackpack => {
            let place = match plan.bench.backpack.and_then(|backpack| backpack.address) {
                Some(address) => format!("at address 0x{address:02X}; check that address, its"),
                None => "at any of its addresses; check its".to_owned(),
            };
            format!("no backpack answers {place} power, SDA, SCL and the level shifter")
        }
        _ if !fault.may_be_the_bench() => {
            format!(
                "no module answers a status read, which shows this fault: {fault}; check the wiring"
            )
        }
        _ if plan.bench.wiring.bus.is_backpack() => {
            "the backpack answers, but no module answers behind it; check that all of the header's \
             pins are joined, and give its `board` or `backpack_pins` in [link]"
                .to_owned()
        }
        _ => format!("no module answers {}", hint(plan)),
    };
    BenchError::new("link", format!("{problem}. If a good module answers here, this one is dead"))
}

fn hint(plan: &Plan) -> String {
    let profile = &plan.profile;
    let serial_address = profile.command_set.factory_settings().address >> 1;
    match (profile.transport(), profile.can_read_ddram()) {
        (Transport::SerialFrontEnd, true) if plan.bench.wiring.bus == Bus::Uart => {
            "at any of the five rates; check its power, that RX and TX cross over, and that both \
             jumpers are closed. With both open, its self-test restores 9600 baud"
                .to_owned()
        }
        (Transport::SerialFrontEnd, true) => format!(
            "at address 0x{serial_address:02X}; check its power, SDA, SCL and that only JB0 is \
             closed. Its self-test restores the address"
        ),
        (Transport::SerialFrontEnd, false) if plan.bench.wiring.bus == Bus::I2c => format!(
            "at address 0x{serial_address:02X}; check its power, SDA, SCL and that its jumpers \
             select I2C. Starting it with another port selected restores the address"
        ),
        (Transport::SerialFrontEnd, false) => "and no current flows; check its power".to_owned(),
        (Transport::NativeI2c, _) => {
            let spec = profile.controller.spec();
            let checks = match (spec.instruction_set, spec.has_reset_pin()) {
                (InstructionSet::St7032, _) => {
                    "its reset pin, and that the pull-ups are 10 kΩ: its acknowledge is too weak \
                     for a Pi's own pull-ups"
                }
                (_, true) => "its reset pin, its address pin, and that SDAout is joined to SDAin",
                (_, false) => "SDA and SCL",
            };
            let address = profile.i2c_address().unwrap_or_default();
            format!("at address 0x{address:02X}; check its power, {checks}")
        }
        (Transport::Parallel, _) => {
            let enables = if profile.geometry.controllers > 1 { "E1, E2" } else { "E" };
            format!(
                "a status read; check its power, R/W, {enables}, the data lines and the level shifter"
            )
        }
    }
}
