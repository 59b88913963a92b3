//! What differs from one family of controllers to another. Each family has a file here.

mod family;
mod hd44780;
mod st7032;

pub(super) use self::family::{Context, Family};
use self::hd44780::Hd44780;
use self::st7032::St7032;
use crate::controller::InstructionSet;

/// The state that a controller has in addition to the common registers. It is an enum, and not a
/// boxed [`Family`], so that cloning an emulator does not allocate for it.
#[derive(Clone, Debug)]
pub(super) enum FamilyState {
    Hd44780(Hd44780),
    St7032(St7032),
}

impl FamilyState {
    pub(super) fn after_reset(instruction_set: InstructionSet) -> Self {
        match instruction_set {
            InstructionSet::Hd44780 => Self::Hd44780(Hd44780),
            InstructionSet::St7032 => Self::St7032(St7032::AFTER_RESET),
        }
    }

    pub(super) fn get(&self) -> &dyn Family {
        match self {
            Self::Hd44780(family) => family,
            Self::St7032(family) => family,
        }
    }

    pub(super) fn get_mut(&mut self) -> &mut dyn Family {
        match self {
            Self::Hd44780(family) => family,
            Self::St7032(family) => family,
        }
    }
}
