//! Watches the meters while the module has power, and cuts the power if a reading is dangerous.

use std::time::Duration;

use lcdrig_bench::BenchError;
use lcdrig_input::Volts;

use super::guarded_bench::GuardedBench;
use super::halt::Halt;

const CURRENT_CHECK_INTERVAL: Duration = Duration::from_millis(250);
/// VDD may be off by this share, because a Pi's 5 V pin may be 5% high. At 3.3 V this still keeps
/// an ST7032i's booster under its limit of 3.5 V.
const SUPPLY_TOLERANCE: f64 = 0.06;

impl GuardedBench {
    pub(super) fn check_current_if_due(&mut self) -> Result<(), Halt> {
        if self.supply.is_some() && self.now() >= self.last_current_check + CURRENT_CHECK_INTERVAL {
            self.check_current()?;
        }
        Ok(())
    }

    /// Checks the supply's current and voltage. This is done straight after power-on, before any
    /// signal line goes high, and again after a test has failed.
    pub(in crate::run) fn check_supply(&mut self) -> Result<(), Halt> {
        let Some(wanted) = self.supply else { return Ok(()) };
        let checked = self.check_current().and_then(|()| Ok(self.check_voltage(wanted)?));
        checked.inspect_err(|_| self.settings.abandon_restoring())
    }

    /// Halts if the backlight draws more than its rating. The bench's series resistor sets that
    /// current, so too much is an error of the bench.
    pub(super) fn check_backlight_current(&mut self) -> Result<(), Halt> {
        let has_meter = self.parts.backlight_meter.is_some();
        let Some(limit) = self.current_limits.backlight.filter(|_| has_meter) else {
            return Ok(());
        };
        let current = self.backlight_current()?;
        if current > limit {
            let problem = format!(
                "the LEDs get {current}, over their limit of {limit}; raise the series resistor"
            );
            return Err(BenchError::new("backlight", problem).into());
        }
        Ok(())
    }

    fn check_voltage(&mut self, wanted: Volts) -> Result<(), BenchError> {
        match self.parts.meter.as_mut().map_or(Ok(None), |meter| meter.supply_voltage())? {
            Some(measured) if (measured.0 - wanted.0).abs() > SUPPLY_TOLERANCE * wanted.0 => {
                let problem = format!(
                    "VDD measures {measured}, not {wanted}; check the supply against the bench \
                     file, and that the meter's VBUS goes to VDD"
                );
                Err(BenchError::new("supply", problem))
            }
            _ => Ok(()),
        }
    }

    /// Cuts the power and halts if the module draws too much. An over-current shows either on the
    /// meter, or as the supply running into its own limit.
    fn check_current(&mut self) -> Result<(), Halt> {
        let limit = self.current_limits.supply;
        let current = self.parts.meter.is_some().then(|| self.supply_current()).transpose()?;
        let excess = match current.filter(|&current| current >= limit) {
            Some(current) => Some(format!("{current}, with a limit of {limit}")),
            None => {
                (self.parts.supply.as_mut().map_or(Ok(false), |supply| supply.is_overloaded())?)
                    .then(|| format!("all of the supply's limit of {limit}"))
            }
        };
        self.last_current_check = self.now();
        let Some(excess) = excess else { return Ok(()) };
        self.settings.abandon_restoring();
        let is_switched = self.parts.supply.is_some();
        self.switch_off()?;
        self.power_may_be_on = !is_switched;
        let outcome = if is_switched { "power was cut" } else { "this bench cannot cut its power" };
        Err(Halt::OverCurrent(format!("the module draws {excess}; {outcome}")))
    }
}
