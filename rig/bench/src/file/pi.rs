//! Checks that a Pi's pins cannot switch anything on between boot and the start of a run.

use lcdrig_input::{InputError, Source};

use super::instruments::{BacklightDevice, Instruments, SupplyDevice};

/// GPIO 0 to 8 are pulled up (BCM2835 Peripherals p102), and 14 is the console's TX.
fn is_high_from_boot(pin: u8) -> bool {
    matches!(pin, 0..=8 | 14)
}

/// Refuses a switch that would be on from boot, when nothing is monitoring the module.
pub(super) fn check(instruments: &Instruments, source: &Source) -> Result<(), InputError> {
    let mut on_when_high = Vec::new();
    if let Some(SupplyDevice::Gpio(supply)) = &instruments.supply
        && !supply.active_low
    {
        // While the enable switch is open, one selected rail is harmless, but two would be shorted.
        let pins = supply.rails.iter().filter_map(|rail| rail.pin);
        let is_guarded = supply.enable_pin.is_some()
            && pins.clone().filter(|pin| is_high_from_boot(*pin)).count() < 2;
        on_when_high.extend(pins.filter(|_| !is_guarded).map(|pin| ("supply.rails", pin)));
        on_when_high.extend(supply.enable_pin.map(|pin| ("supply.enable_pin", pin)));
    }
    if let Some(BacklightDevice::Gpio { pin, active_low: false }) = instruments.backlight {
        on_when_high.push(("backlight.pin", pin));
    }
    let Some((key, pin)) = on_when_high.into_iter().find(|(_, pin)| is_high_from_boot(*pin)) else {
        return Ok(());
    };
    let error = source.error_at_key(key, format!("GPIO {pin} would switch this on from boot"));
    Err(error.with_help("use one of GPIO 9 to 27, other than 14"))
}
