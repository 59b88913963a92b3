//! The runs of bytes that every kind of firmware file is read into, and what the readers share.

use crate::Chip;

/// The size of the largest firmware file that is read, in MiB. It is high because an ELF file's
/// debug information can be a hundred times its program.
pub(super) const LIMIT_MIB: u64 = 256;
/// The hint for a firmware file that is damaged.
pub(super) const REBUILD: &str = "build or copy it again";

/// A run of bytes at consecutive addresses.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub address: u64,
    pub bytes: Vec<u8>,
}

impl Segment {
    pub(super) fn end(&self) -> u64 {
        self.address.saturating_add(self.bytes.len() as u64)
    }

    pub(super) fn is_in_flash(&self, chip: &Chip) -> bool {
        chip.flash.iter().any(|flash| flash.contains(&self.address))
    }

    /// The first of the segment's addresses at which the chip has neither flash nor RAM.
    pub(super) fn first_outside(&self, chip: &Chip) -> Option<u64> {
        let mut address = self.address;
        while let Some(memory) = chip.flash.iter().chain(&chip.ram).find(|it| it.contains(&address))
        {
            if memory.end >= self.end() {
                return None;
            }
            address = memory.end;
        }
        Some(address)
    }
}
