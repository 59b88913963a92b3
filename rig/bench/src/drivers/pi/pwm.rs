//! A Pi's hardware PWM. Software PWM would jitter, which would make the contrast vary.

use std::fs;
use std::path::Path;
use std::time::Duration;

use rppal::gpio::Mode;
use rppal::pwm::{Error, Polarity, Pwm};

use super::Pi;
use crate::drivers::Problem;
use crate::drivers::header;
use crate::host::{self, PI_PWM_PIN};

/// The period of the PWM output. At this rate of 20 kHz, a filter of 1 kΩ and 10 µF leaves 4 mV of
/// ripple.
const PERIOD: Duration = Duration::from_micros(50);
/// The device name of the Pi 5's PWM controller, on which GPIO 18 is channel 2. It is found by
/// name, because its pwmchip number depends on the kernel's version.
const RP1_PWM: &str = "1f00098000.pwm";

/// The PWM channel on GPIO 18. It keeps running when dropped, because stopping it would put V0 at
/// one end of its range.
pub(super) struct Channel {
    pwm: Pwm,
    _pi: Pi,
}

impl Channel {
    pub(super) fn open(pi: &Pi) -> Result<Self, Problem> {
        // rppal does not route a channel to a pin. It could reach no pin, or drive a Pi 5's fan.
        if matches!(pi.pin(PI_PWM_PIN)?.mode(), Mode::Input | Mode::Output | Mode::Null) {
            return Err(format!(
                "GPIO {PI_PWM_PIN} is not set to PWM; put `dtoverlay=pwm` in config.txt, and reboot"
            ));
        }
        let device = |chip: u8| fs::read_link(format!("{}/pwmchip{chip}/device", host::PWM));
        let rp1 = (0..8).find(|&chip| device(chip).is_ok_and(|device| device.ends_with(RP1_PWM)));
        let (chip, channel) = rp1.map_or((0, 0), |chip| (chip, 2));
        let mut pwm = Pwm::with_pwmchip(chip, channel).map_err(problem)?;
        pwm.set_reset_on_drop(false);
        // The kernel refuses a period that is shorter than the pulse, so the pulse is cleared
        // first. That fails, harmlessly, if no period has been set yet.
        let _ = pwm.set_pulse_width(Duration::ZERO);
        pwm.set_period(PERIOD)
            .and_then(|()| pwm.set_polarity(Polarity::Normal))
            .map_err(problem)?;
        Ok(Self { pwm, _pi: pi.clone() })
    }
}

impl header::Pwm for Channel {
    fn set(&mut self, duty_cycle: f64) -> Result<(), Problem> {
        self.pwm
            .set_pulse_width(PERIOD.mul_f64(duty_cycle))
            .and_then(|()| self.pwm.enable())
            .map_err(problem)
    }
}

fn problem(error: Error) -> Problem {
    match &error {
        Error::Io(cause) => host::cannot_open(Path::new(host::PWM), cause.kind(), cause),
        _ => error.to_string(),
    }
}
