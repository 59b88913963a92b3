//! Loads a firmware file, as the bytes that it puts at each address.

mod elf;
mod hex;
mod segment;

use std::ops::Range;
use std::path::Path;

use lcdrig_input::{Firmware, FirmwareFile, InputError, Source, read_bytes};
use sha2::{Digest, Sha256};

use self::segment::{LIMIT_MIB, REBUILD, Segment};
use crate::Chip;

const ERASED: u8 = 0xFF;

/// An ELF, Intel HEX or BIN file that has been checked to fit a chip's memory.
#[derive(Clone, Debug)]
pub struct Image {
    name: String,
    sha256: String,
    chip: Chip,
    /// The segments are sorted by address, and do not overlap.
    pub(crate) segments: Vec<Segment>,
}

impl Image {
    /// Reads a firmware file, and checks that it fits `chip`.
    ///
    /// `address` is allowed only for a BIN file, which otherwise goes to the start of the flash.
    pub fn load(path: &Path, chip: &Chip, address: Option<u64>) -> Result<Self, InputError> {
        let (name, bytes) = (path.display().to_string(), read_bytes(path, LIMIT_MIB)?);
        let refuse = |problem: &str, hint: &str| {
            Err(InputError::new(format!("{name} {problem}")).with_help(hint))
        };
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut segments = match (&bytes[..], extension.as_str(), address) {
            ([], ..) => return refuse("is empty", REBUILD),
            ([b'U', b'F', b'2', b'\n', ..], ..) => {
                return refuse("is a UF2 file", "give the ELF that it was made from");
            }
            ([0x7F, b'E', b'L', b'F', ..], _, None) => elf::segments(&name, &bytes, chip)?,
            (_, "hex" | "ihex" | "ihx", None) => hex::segments(&Source::decode(path, &bytes)?)?,
            ([0x7F, b'E', b'L', b'F', ..], ..) | (_, "hex" | "ihex" | "ihx", _) => {
                return refuse("has addresses of its own", "give an address only with a BIN file");
            }
            (_, "bin", _) => {
                let start = chip.flash.first().map_or(0, |flash| flash.start);
                vec![Segment { address: address.unwrap_or(start), bytes: bytes.clone() }]
            }
            _ => {
                return refuse(
                    "is not an ELF file",
                    "check it; a HEX or BIN must end in .hex or .bin",
                );
            }
        };
        segments.retain(|segment| !segment.bytes.is_empty());
        segments.sort_by_key(|segment| segment.address);
        if let Some([_, second]) = segments.windows(2).find(|two| two[0].end() > two[1].address) {
            return refuse(&format!("fills {:#010X} twice", second.address), REBUILD);
        }
        let flash = chip.flash.first().map_or(0..0, Range::clone);
        let hint =
            format!("check the chip; its flash is {:#010X} to {:#010X}", flash.start, flash.end);
        if let Some(address) = segments.iter().find_map(|segment| segment.first_outside(chip)) {
            let problem = format!("fills {address:#010X}, where the {} has no memory", chip.name());
            return refuse(&problem, &hint);
        } else if !segments.iter().any(|segment| segment.is_in_flash(chip)) {
            return refuse(&format!("puts nothing in the {}'s flash", chip.name()), &hint);
        }
        let sha256 = format!("{:x}", Sha256::digest(&bytes));
        Ok(Self { name, sha256, chip: chip.clone(), segments })
    }

    /// The file's path, as it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The SHA-256 hash of the file, in hex.
    pub fn sha256(&self) -> &str {
        &self.sha256
    }

    /// The chip that the image was checked against.
    pub fn chip(&self) -> &Chip {
        &self.chip
    }

    /// The bytes that the image puts in the first flash region that it uses, from its first byte to
    /// its last. Any gap is filled with 0xFF, as erased flash is.
    pub fn program(&self) -> Vec<u8> {
        let within = |flash: &Range<u64>| -> Vec<&Segment> {
            self.segments.iter().filter(|segment| flash.contains(&segment.address)).collect()
        };
        let segments =
            self.chip.flash.iter().map(within).find(|it| !it.is_empty()).unwrap_or_default();
        let mut program = Vec::new();
        for segment in &segments {
            program.resize((segment.address - segments[0].address) as usize, ERASED);
            program.extend(&segment.bytes);
        }
        program
    }

    /// The lowest flash address that the image fills.
    pub(crate) fn start(&self) -> Option<u64> {
        self.segments
            .iter()
            .find(|segment| segment.is_in_flash(&self.chip))
            .map(|segment| segment.address)
    }
}

impl FirmwareFile for Image {
    fn describe(&self, flashed: bool) -> Firmware {
        Firmware::new(&self.name, &self.sha256, self.chip.name(), flashed)
    }
}
