//! What differs from one family of controllers to another. Each family has a file here.
//!
//! A family only lists the instructions to send. It does not know which transport carries them.

mod family;
mod hd44780;
mod st7032;
mod st7036;
#[cfg(test)]
mod tests;
mod us2066;
mod ws0010;

use lcdrig_lcd::{InstructionSet, Profile};

pub(super) use self::family::{Family, Step};
pub(crate) use self::hd44780::LONGEST_CLEAR;

/// The family that a module's controller belongs to.
pub(super) fn family_of(profile: &Profile) -> &'static dyn Family {
    match profile.controller.spec().instruction_set {
        InstructionSet::Hd44780 => &hd44780::Hd44780,
        InstructionSet::St7032 => &st7032::St7032,
        InstructionSet::St7036 => &st7036::St7036,
        InstructionSet::Ws0010 => &ws0010::Ws0010,
        InstructionSet::Us2066 => &us2066::Us2066,
    }
}
