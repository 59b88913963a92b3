//! Sets V0, the contrast voltage, from a DAC or PWM, through any linear scaling and offset stage.

use lcdrig_input::Volts;

use super::mcp4725;
use super::pins::{Device, Header, Pwm};
use crate::drivers::clock::pause;
use crate::drivers::{Problem, for_part};
use crate::file::instruments::{Contrast, ContrastOutput};
use crate::{BenchError, ContrastDrive};

/// This level of V0 is safe for a module whether it has power or not.
const IDLE_V0: Volts = Volts(0.0);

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
    /// Opens the output, and sets V0 to 0 V. VDD is taken to be `supply` until `follow_supply` is
    /// called.
    pub(super) fn open(
        header: &dyn Header,
        settings: Contrast,
        supply: Volts,
    ) -> Result<(Self, String), Problem> {
        let (output, about) = match settings.output {
            ContrastOutput::Mcp4725(chip) => {
                let mut dac = header.device(chip)?;
                dac.write_at_end(&mcp4725::write_command(full_scale_fraction(settings, IDLE_V0)))?;
                (Output::Dac(dac), format!("MCP4725 at {:#04X}", chip.address))
            }
            ContrastOutput::Pwm => (Output::Pwm(header.pwm()?), "PWM on GPIO 18".to_owned()),
        };
        let mut v0 = Self { output, settings, supply };
        v0.set(IDLE_V0)?;
        let [from, to] = settings.range;
        Ok((v0, format!("{about}, for V0 from {from} to {to}")))
    }

    fn set(&mut self, v0: Volts) -> Result<(), Problem> {
        let fraction = full_scale_fraction(self.settings, v0);
        match &mut self.output {
            Output::Dac(device) => mcp4725::set(device.as_mut(), fraction)?,
            Output::Pwm(channel) => channel.set(fraction)?,
        }
        pause(self.settings.settle);
        Ok(())
    }
}

impl ContrastDrive for V0 {
    fn set_drive(&mut self, volts: Volts) -> Result<(), BenchError> {
        for_part("contrast", || self.set(Volts(self.supply.0 - volts.0)))
    }

    fn follow_supply(&mut self, supply: Option<Volts>) -> Result<(), BenchError> {
        self.supply = supply.unwrap_or(self.supply);
        if supply.is_some() { Ok(()) } else { for_part("contrast", || self.set(IDLE_V0)) }
    }
}

/// The fraction of the output's full scale that comes nearest to giving `v0`.
fn full_scale_fraction(settings: Contrast, v0: Volts) -> f64 {
    let [Volts(from), Volts(to)] = settings.range;
    ((v0.0 - from) / (to - from)).clamp(0.0, 1.0)
}
