//! A firmware file, as the bytes that it puts at each address.

mod elf;
mod hex;

use std::ops::Range;
use std::path::Path;

use lcdrig_input::{Firmware, FirmwareFile, InputError, Source, read_bytes};
use sha2::{Digest, Sha256};

use crate::Chip;

/// An ELF's debug information can be a hundred times its program.
const LIMIT_MIB: u64 = 256;
const ERASED: u8 = 0xFF;
const REBUILD: &str = "build or copy it again";

/// An ELF, Intel HEX or BIN file that fits a chip.
#[derive(Clone, Debug)]
pub struct Image {
    name: String,
    sha256: String,
    chip: Chip,
    /// In order, and none overlaps the next.
    pub(crate) pieces: Vec<Piece>,
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub address: u64,
    pub bytes: Vec<u8>,
}

impl Image {
    /// Only a BIN takes an `address`. Without one, it goes to the start of the chip's flash.
    pub fn load(path: &Path, chip: &Chip, address: Option<u64>) -> Result<Self, InputError> {
        let (name, bytes) = (path.display().to_string(), read_bytes(path, LIMIT_MIB)?);
        let refuse = |problem: &str, mend: &str| {
            Err(InputError::new(format!("{name} {problem}")).with_help(mend))
        };
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut pieces = match (&bytes[..], ending.as_str(), address) {
            ([], ..) => return refuse("is empty", REBUILD),
            ([b'U', b'F', b'2', b'\n', ..], ..) => {
                return refuse("is a UF2 file", "give the ELF that it was made from");
            }
            ([0x7F, b'E', b'L', b'F', ..], _, None) => elf::pieces(&name, &bytes, chip)?,
            (_, "hex" | "ihex" | "ihx", None) => hex::pieces(&Source::decode(path, &bytes)?)?,
            ([0x7F, b'E', b'L', b'F', ..], ..) | (_, "hex" | "ihex" | "ihx", _) => {
                return refuse("has addresses of its own", "give an address only with a BIN file");
            }
            (_, "bin", _) => {
                let start = chip.flash.first().map_or(0, |flash| flash.start);
                vec![Piece { address: address.unwrap_or(start), bytes: bytes.clone() }]
            }
            _ => {
                return refuse("is no ELF file", "check it; a HEX or BIN must end in .hex or .bin");
            }
        };
        pieces.retain(|piece| !piece.bytes.is_empty());
        pieces.sort_by_key(|piece| piece.address);
        if let Some([_, second]) = pieces.windows(2).find(|two| two[0].end() > two[1].address) {
            return refuse(&format!("fills {:#010X} twice", second.address), REBUILD);
        }
        let flash = chip.flash.first().map_or(0..0, Range::clone);
        let mend =
            format!("check the chip; its flash is {:#010X} to {:#010X}", flash.start, flash.end);
        if let Some(address) = pieces.iter().find_map(|piece| piece.first_outside(chip)) {
            let problem = format!("fills {address:#010X}, where the {} has no memory", chip.name());
            return refuse(&problem, &mend);
        } else if !pieces.iter().any(|piece| piece.is_in_flash(chip)) {
            return refuse(&format!("puts nothing in the {}'s flash", chip.name()), &mend);
        }
        let sha256 = format!("{:x}", Sha256::digest(&bytes));
        Ok(Self { name, sha256, chip: chip.clone(), pieces })
    }

    /// The file's path, as it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Of the file, in hex.
    pub fn sha256(&self) -> &str {
        &self.sha256
    }

    /// What it is for.
    pub fn chip(&self) -> &Chip {
        &self.chip
    }

    /// What it puts in the first flash that it uses, from its first byte to its last, with any gap erased.
    pub fn program(&self) -> Vec<u8> {
        let within = |flash: &Range<u64>| -> Vec<&Piece> {
            self.pieces.iter().filter(|piece| flash.contains(&piece.address)).collect()
        };
        let pieces =
            self.chip.flash.iter().map(within).find(|it| !it.is_empty()).unwrap_or_default();
        let mut program = Vec::new();
        for piece in &pieces {
            program.resize((piece.address - pieces[0].address) as usize, ERASED);
            program.extend(&piece.bytes);
        }
        program
    }

    /// Its lowest address in flash.
    pub(crate) fn start(&self) -> Option<u64> {
        self.pieces.iter().find(|piece| piece.is_in_flash(&self.chip)).map(|piece| piece.address)
    }
}

impl FirmwareFile for Image {
    fn describe(&self, flashed: bool) -> Firmware {
        Firmware::new(&self.name, &self.sha256, self.chip.name(), flashed)
    }
}

impl Piece {
    fn end(&self) -> u64 {
        self.address.saturating_add(self.bytes.len() as u64)
    }

    fn is_in_flash(&self, chip: &Chip) -> bool {
        chip.flash.iter().any(|flash| flash.contains(&self.address))
    }

    fn first_outside(&self, chip: &Chip) -> Option<u64> {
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
