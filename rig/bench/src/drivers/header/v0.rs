//! V0 from a DAC or from PWM, through any stage that scales and shifts it in a straight line.

use lcdrig_input::Volts;

use super::{Device, Header, Pwm, mcp4725};
use crate::drivers::clock::pause;
use crate::drivers::{Problem, blame};
use crate::file::instruments::{Contrast, ContrastOutput};
use crate::{BenchError, ContrastDrive};

/// Safe for a module with power or without.
const AT_REST: Volts = Volts(0.0);

enum Output {
    Dac(Box<dyn Device>),
    Pwm(Box<dyn Pwm>),
}

pub(super) struct V0 {
    output: Output,
    settings: Contrast,
    supply: Volts,
}

impl V0 {
    /// `supply` holds until `follow_supply` gives another.
    pub(super) fn open(
        header: &dyn Header,
        settings: Contrast,
        supply: Volts,
    ) -> Result<(Self, String), Problem> {
        let (output, about) = match settings.output {
            ContrastOutput::Mcp4725(chip) => {
                let mut dac = header.device(chip)?;
                dac.write_at_end(&mcp4725::order(share(settings, AT_REST)))?;
                (Output::Dac(dac), format!("MCP4725 at {:#04X}", chip.address))
            }
            ContrastOutput::Pwm => (Output::Pwm(header.pwm()?), "PWM on GPIO 18".to_owned()),
        };
        let mut v0 = Self { output, settings, supply };
        v0.set(AT_REST)?;
        let [from, to] = settings.range;
        Ok((v0, format!("{about}, for V0 from {from} to {to}")))
    }

    fn set(&mut self, v0: Volts) -> Result<(), Problem> {
        let share = share(self.settings, v0);
        match &mut self.output {
            Output::Dac(device) => mcp4725::set(device.as_mut(), share)?,
            Output::Pwm(channel) => channel.set(share)?,
        }
        pause(self.settings.settle);
        Ok(())
    }
}

impl ContrastDrive for V0 {
    fn set_drive(&mut self, volts: Volts) -> Result<(), BenchError> {
        blame("contrast", || self.set(Volts(self.supply.0 - volts.0)))
    }

    fn follow_supply(&mut self, supply: Option<Volts>) -> Result<(), BenchError> {
        self.supply = supply.unwrap_or(self.supply);
        if supply.is_some() { Ok(()) } else { blame("contrast", || self.set(AT_REST)) }
    }
}

/// Of the output's full scale: as near to `v0` as its range allows.
fn share(settings: Contrast, v0: Volts) -> f64 {
    let [Volts(from), Volts(to)] = settings.range;
    ((v0.0 - from) / (to - from)).clamp(0.0, 1.0)
}
