//! What differs from one family of controllers to another. Each family has a file here.

mod family;
mod hd44780;
mod st7032;
mod st7036;
mod us2066;
mod ws0010;

pub(super) use self::family::{Context, Family};
use self::hd44780::Hd44780;
use self::st7032::St7032;
use self::st7036::St7036;
use self::us2066::Us2066;
use self::ws0010::Ws0010;
use crate::controller::{ControllerSpec, InstructionSet};

/// The state that a controller has in addition to the common registers. It is an enum, and not a
/// boxed [`Family`], so that cloning an emulator does not allocate for it.
#[derive(Clone, Debug)]
pub(super) enum FamilyState {
    Hd44780(Hd44780),
    St7032(St7032),
    St7036(St7036),
    Ws0010(Ws0010),
    Us2066(Us2066),
}

impl FamilyState {
    /// `lines` is the number of DDRAM lines that the glass needs.
    pub(super) fn after_reset(spec: &ControllerSpec, lines: usize) -> Self {
        match spec.instruction_set {
            InstructionSet::Hd44780 => {
                Self::Hd44780(Hd44780 { resets_to_one_line: spec.resets_to_one_line })
            }
            InstructionSet::St7032 => Self::St7032(St7032::AFTER_RESET),
            InstructionSet::St7036 => Self::St7036(St7036::after_reset(lines == 3)),
            InstructionSet::Ws0010 => Self::Ws0010(Ws0010::default()),
            InstructionSet::Us2066 => Self::Us2066(Us2066::after_reset(lines)),
        }
    }

    pub(super) fn get(&self) -> &dyn Family {
        match self {
            Self::Hd44780(family) => family,
            Self::St7032(family) => family,
            Self::St7036(family) => family,
            Self::Ws0010(family) => family,
            Self::Us2066(family) => family,
        }
    }

    pub(super) fn get_mut(&mut self) -> &mut dyn Family {
        match self {
            Self::Hd44780(family) => family,
            Self::St7032(family) => family,
            Self::St7036(family) => family,
            Self::Ws0010(family) => family,
            Self::Us2066(family) => family,
        }
    }
}
