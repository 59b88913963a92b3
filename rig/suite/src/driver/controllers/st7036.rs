//! The ST7036, which generates its own LCD voltage and can drive three lines.

use lcdrig_input::Volts;
use lcdrig_lcd::Profile;
use lcdrig_lcd::st7032::{FOLLOWER_SETTLING, Generator};
use lcdrig_protocol::Width;

use super::family::{Family, Step};
use super::st7032::EXTENDED_TABLE;
use crate::driver::instructions::function_set;

/// Selects 1/4 bias, which needs less voltage than 1/5 and so works at 5 V without the booster.
/// It is used at every supply, so that one LCD drive in the profile holds for all of them.
const QUARTER_BIAS: u8 = 0x1C;
/// The bit FX of Bias Set, which three-line glass needs.
const THREE_LINES: u8 = 0x01;
const FOLLOWER_OFF: u8 = 0x60;
/// The DOGM163's datasheet sets V0 to 4.8 V from a 5 V supply.
const HEADROOM: Volts = Volts(0.2);

pub(super) struct St7036;

impl Family for St7036 {
    fn start_up(&self, profile: &Profile, supply: Volts, width: Width) -> Vec<Step> {
        self.set_drive(profile, supply, width, profile.ratings.lcd_drive.typ)
    }

    fn set_drive(&self, profile: &Profile, supply: Volts, width: Width, drive: Volts) -> Vec<Step> {
        let normal_table = function_set(profile, width);
        let has_three_lines = profile.geometry.address_map().lines() == 3;
        let bias = QUARTER_BIAS | if has_three_lines { THREE_LINES } else { 0 };
        // The follower is off while its settings change, because a new contrast with the old ratio
        // could put too much across the glass.
        [normal_table | EXTENDED_TABLE, bias, FOLLOWER_OFF]
            .into_iter()
            .chain(Generator::up_to(drive, supply, HEADROOM).instructions())
            .chain([normal_table])
            .map(Step::Instruction)
            .chain([Step::Wait(FOLLOWER_SETTLING)])
            .collect()
    }
}
