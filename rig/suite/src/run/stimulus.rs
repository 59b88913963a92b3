//! Applies the actions of a script that drive the module: power, contrast, backlight and bus
//! traffic.

use super::bench::{GuardedBench, Halt};
use crate::diagnosis::{AfterStoring, Conditions};
use crate::plan::script::{Action, Script};

/// Plays a script that makes no checks, such as one that puts up a reference picture.
pub(super) fn play(
    bench: &mut GuardedBench,
    script: &Script,
    conditions: &mut Conditions,
) -> Result<(), Halt> {
    for action in &script.actions {
        bench.supervise()?;
        apply(bench, action, conditions)?;
    }
    bench.minimum_time += script.minimum_time;
    Ok(())
}

/// Applies one action, and notes in `conditions` anything about it that could explain a failure.
pub(super) fn apply(
    bench: &mut GuardedBench,
    action: &Action,
    conditions: &mut Conditions,
) -> Result<(), Halt> {
    match action {
        Action::Power(supply) => {
            conditions.low_supply = supply.filter(|&volts| volts < bench.nominal_supply);
            if let Some(stored) = &mut conditions.stored_settings {
                stored.restarted = true;
            }
            bench.glass_has_been_used |= supply.is_some();
            bench.power(*supply)?;
        }
        Action::SetJumpers(bus) => bench.set_jumpers(*bus)?,
        Action::SetLcdDrive(volts) => bench.set_lcd_drive(*volts)?,
        Action::SwitchBacklight { on } => bench.switch_backlight(*on)?,
        Action::Send(ops) => _ = bench.send(ops)?,
        Action::StoreSetting { ops, restore, baud } => {
            bench.store_setting(ops, restore)?;
            let restarted = conditions.stored_settings.is_some_and(|stored| stored.restarted);
            conditions.stored_settings = Some(AfterStoring { baud: *baud, restarted });
        }
        Action::Flash(image) => bench.flash(image)?,
        // These observe the module, and `player` carries them out.
        Action::Check { .. }
        | Action::PhotographBacklightOff
        | Action::PhotographBacklightLevel
        | Action::ReadScreenBeforeFlash(_)
        | Action::SearchContrast(_)
        | Action::WithinRatings(_) => {}
    }
    Ok(())
}
