//! Extracts the loadable bytes of an ELF file.

use lcdrig_input::InputError;
use object::elf::{EM_AARCH64, EM_ARM, EM_RISCV, FileHeader32, FileHeader64};
use object::elf::{PT_LOAD, SHF_ALLOC};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};
use object::{Endianness, FileKind};
use probe_rs::Architecture;

use super::segment::{LIMIT_MIB, REBUILD, Segment};
use crate::Chip;

pub(super) fn segments(name: &str, file: &[u8], chip: &Chip) -> Result<Vec<Segment>, InputError> {
    let parsed = match FileKind::parse(file) {
        Ok(FileKind::Elf64) => parse::<FileHeader64<Endianness>>(file),
        _ => parse::<FileHeader32<Endianness>>(file),
    };
    let (machine, segments) = parsed.ok_or_else(|| {
        InputError::new(format!("{name} is damaged or cut short")).with_help(REBUILD)
    })?;
    match (machine, chip.architecture) {
        (EM_ARM | EM_AARCH64, Architecture::Arm) | (EM_RISCV, Architecture::Riscv) => Ok(segments),
        _ => Err(InputError::new(format!("{name} is not for the {}'s processor", chip.name()))
            .with_help("check the chip, and the target that the file was built for")),
    }
}

/// Returns the file's `e_machine`, and each segment at its load address, or `None` if it is
/// damaged.
fn parse<Header: FileHeader>(file: &[u8]) -> Option<(u16, Vec<Segment>)> {
    let header = Header::parse(file).ok()?;
    let order = header.endian().ok()?;
    let sections = header.section_headers(order, file).ok()?;
    let is_loaded =
        |it: &&Header::SectionHeader| it.sh_flags(order).into() & u64::from(SHF_ALLOC) != 0;
    let first_loaded =
        sections.iter().filter(is_loaded).filter_map(|it| it.file_range(order)).min();
    let (mut segments, mut total) = (Vec::new(), 0);
    let program_headers = header.program_headers(order, file).ok()?;
    for segment in program_headers.iter().filter(|segment| segment.p_type(order) == PT_LOAD) {
        let bytes = segment.data(order, file).ok()?;
        // Linkers map the file's own headers too. They are skipped, or could overwrite a
        // bootloader.
        let headers =
            first_loaded.map_or(0, |(at, _)| at.saturating_sub(segment.file_range(order).0));
        let bytes =
            usize::try_from(headers).ok().and_then(|at| bytes.get(at..)).unwrap_or_default();
        total = Some(total + bytes.len() as u64).filter(|&total| total <= LIMIT_MIB << 20)?;
        let address = segment.p_paddr(order).into().saturating_add(headers);
        segments.push(Segment { address, bytes: bytes.to_vec() });
    }
    Some((header.e_machine(order), segments))
}
