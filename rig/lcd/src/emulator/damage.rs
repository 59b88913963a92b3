//! Faults inside a controller.

/// One of a controller's two memories.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Memory {
    /// The character codes.
    Ddram,
    /// The rows of the custom glyphs.
    Cgram,
}

impl std::fmt::Display for Memory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Ddram => "DDRAM",
            Self::Cgram => "CGRAM",
        })
    }
}

/// A fault inside a controller. It outlasts a power cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Damage {
    /// One bit of one byte keeps its level.
    StuckBit {
        /// Where the byte is.
        memory: Memory,
        /// Its address.
        address: u8,
        /// From 0 to 7.
        bit: u8,
        /// Its level.
        high: bool,
    },
    /// The second address selects the first one's byte.
    Aliased(Memory, [u8; 2]),
    /// The busy flag always reads high (`true`), or always low.
    StuckBusyFlag(bool),
    /// The serial module starts with the factory's settings each time.
    LostSettings,
}

impl Damage {
    /// The byte that an address selects.
    pub(super) fn decode(self, within: Memory, address: u8) -> u8 {
        match self {
            Self::Aliased(memory, [kept, lost]) if (memory, lost) == (within, address) => kept,
            _ => address,
        }
    }

    /// What comes out of the byte at `place`, which was given `value`.
    pub fn read(self, place: (Memory, u8), value: u8) -> u8 {
        match self {
            Self::StuckBit { memory, address, bit, high } if (memory, address) == place => {
                let mask = 1_u8.unbounded_shl(bit.into());
                if high { value | mask } else { value & !mask }
            }
            _ => value,
        }
    }
}
