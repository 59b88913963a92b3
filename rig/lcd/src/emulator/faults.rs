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

/// A fault inside a controller. It remains after a power cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ControllerFault {
    /// One bit of one byte always reads the same, whatever is written to it.
    StuckBit {
        /// The memory that holds the byte.
        memory: Memory,
        /// The byte's address.
        address: u8,
        /// The bit's number, from 0 to 7.
        bit: u8,
        /// Whether the bit is stuck at 1, and not at 0.
        high: bool,
    },
    /// An address decoder fault: the second address selects the byte at the first address.
    Aliased(Memory, [u8; 2]),
    /// The busy flag always reads high (`true`), or always low.
    StuckBusyFlag(bool),
    /// The serial module forgets its stored settings when the power goes off.
    LostSettings,
}

impl ControllerFault {
    /// The address that the controller really accesses when it is given `address`.
    pub(super) fn decode(self, within: Memory, address: u8) -> u8 {
        match self {
            Self::Aliased(memory, [kept, lost]) if (memory, lost) == (within, address) => kept,
            _ => address,
        }
    }

    /// The value that is read back from `place` after `value` has been written there.
    #[doc(hidden)]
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
