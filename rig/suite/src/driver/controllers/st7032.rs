//! The ST7032, which generates its own LCD voltage.

use lcdrig_input::Volts;
use lcdrig_lcd::Profile;
use lcdrig_lcd::st7032::{FOLLOWER_SETTLING, Generator};
use lcdrig_protocol::Width;

use super::family::{Family, Step};
use crate::driver::instructions::function_set;

/// The bit of Function Set that selects the extended instruction table.
pub(super) const EXTENDED_TABLE: u8 = 0x01;
/// Selects 1/5 bias and 183 frames a second, as the WO1602G's datasheet does.
const BIAS_AND_OSCILLATOR: u8 = 0x14;

pub(super) struct St7032;

impl Family for St7032 {
    fn start_up(&self, profile: &Profile, supply: Volts, width: Width) -> Vec<Step> {
        let mut steps = vec![Step::Instruction(function_set(profile, width))];
        steps.extend(self.set_drive(profile, supply, width, profile.ratings.lcd_drive.typ));
        steps
    }

    fn set_drive(&self, profile: &Profile, supply: Volts, width: Width, drive: Volts) -> Vec<Step> {
        let normal_table = function_set(profile, width);
        // The sequence ends in the normal table. In the extended table, a later Set CGRAM Address
        // would be taken as an icon, power or contrast instruction.
        [normal_table | EXTENDED_TABLE, BIAS_AND_OSCILLATOR]
            .into_iter()
            .chain(Generator::for_drive(drive, supply).instructions())
            .chain([normal_table])
            .map(Step::Instruction)
            .chain([Step::Wait(FOLLOWER_SETTLING)])
            .collect()
    }
}
