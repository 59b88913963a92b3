//! The flash chip, and as much of the boot ROM as a start and probe-rs's flash algorithm need
//! (RP2040 datasheet, 2.8).

use crc::{CRC_32_MPEG_2, Crc};

use super::Rp2040;

pub(crate) const FLASH_START: u32 = 0x1000_0000;
const FLASH_SIZE: usize = 2 << 20;
const VECTOR_TABLE: u32 = FLASH_START + 0x100;
const SECTOR: usize = 4096;
const PAGE: usize = 256;

const TABLE_POINTER: usize = 0x14;
const TABLE: u16 = 0x100;
/// The two-letter code of each ROM function. Their bodies lie four bytes apart from `BODIES` on,
/// and only return; `hook` does their work.
const FUNCTIONS: [&[u8; 2]; 6] = [b"IF", b"EX", b"RE", b"RP", b"FC", b"CX"];
const BODIES: u32 = 0x200;
const RETURN: u16 = 0x4770;
const RESET: u32 = 0x300;
/// The address of an endless loop, where a core is sent to hang.
pub(super) const STUCK: u32 = 0x304;

pub(crate) struct Flash {
    pub bytes: Vec<u8>,
    pub erased_sectors: usize,
    /// The offset of a worn byte that cannot be programmed.
    pub worn: Option<usize>,
    /// This many further erase calls hang.
    pub hangs: u32,
    /// A call to program this offset, or a higher one, hangs.
    pub hangs_from: usize,
}

impl Flash {
    pub(crate) fn holding(program: &[u8]) -> Self {
        let mut bytes = program.to_vec();
        bytes.resize(FLASH_SIZE, 0xFF);
        Self { bytes, erased_sectors: 0, worn: None, hangs: 0, hangs_from: FLASH_SIZE }
    }
}

pub(super) fn enter(chip: &mut Rp2040) {
    let mut rom = vec![0; 0x400];
    let mut put = |at: usize, half: u16| rom[at..at + 2].copy_from_slice(&half.to_le_bytes());
    put(TABLE_POINTER, TABLE);
    for (index, letters) in FUNCTIONS.iter().enumerate() {
        let (entry, body) = (usize::from(TABLE) + 4 * index, BODIES as usize + 4 * index);
        put(entry, u16::from_le_bytes(**letters));
        put(entry + 2, body as u16 | 1);
        put(body, RETURN);
    }
    chip.fabric.bus.load_bootrom(&rom);
    chip.core.regs.set_pc(RESET);
}

/// Does what the ROM's code at `pc` would do.
pub(super) fn hook(chip: &mut Rp2040, pc: u32) {
    if pc == RESET {
        return start(chip);
    }
    let [offset, second, third, ..] = chip.core.regs.r.map(|register| register as usize);
    let (flash, bus) = (&mut chip.flash, &mut chip.fabric.bus);
    match FUNCTIONS.get(pc.wrapping_sub(BODIES) as usize / 4).copied() {
        // Until execute-in-place is back, the flash cannot be read.
        Some(b"EX") => bus.load_flash(&[]),
        Some(b"CX") => bus.load_flash(&flash.bytes),
        Some(b"RE") if flash.hangs > 0 => {
            flash.hangs -= 1;
            chip.hang();
        }
        Some(b"RE") => {
            assert!(offset % SECTOR == 0 && second % SECTOR == 0);
            flash.bytes[offset..][..second].fill(0xFF);
            flash.erased_sectors += second / SECTOR;
        }
        Some(b"RP") if offset >= flash.hangs_from => chip.hang(),
        Some(b"RP") => {
            assert!(offset % PAGE == 0 && third % PAGE == 0);
            // Programming can only clear bits.
            for at in (0..third).filter(|at| Some(offset + at) != flash.worn) {
                flash.bytes[offset + at] &= bus.read8((second + at) as u32);
            }
        }
        _ => {}
    }
}

/// The second-stage loader is checked, and not run: it only sets the flash's interface up.
fn start(chip: &mut Rp2040) {
    let (bus, registers) = (&mut chip.fabric.bus, &mut chip.core.regs);
    bus.load_flash(&chip.flash.bytes);
    let sum = Crc::<u32>::new(&CRC_32_MPEG_2).checksum(&chip.flash.bytes[..252]);
    if sum != bus.read32(FLASH_START + 252) {
        return chip.hang();
    }
    bus.ppb[0].vtor = VECTOR_TABLE;
    registers.msp = bus.read32(VECTOR_TABLE);
    registers.set_sp(registers.msp);
    registers.set_pc(bus.read32(VECTOR_TABLE + 4) & !1);
}
