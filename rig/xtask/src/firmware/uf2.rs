//! Writes UF2, the file format that a Pico accepts as a USB drive (RP2040 datasheet, 2.8.4.2).

const MAGIC: [u32; 3] = [0x0A32_4655, 0x9E5D_5157, 0x0AB1_6F30];
const HAS_FAMILY: u32 = 0x2000;
const RP2040: u32 = 0xE48B_FF56;
const PAGE: usize = 256;
const BLOCK: usize = 512;

/// Makes a UF2 block of each page of `flash`, whose first byte belongs at the address `start`.
pub(super) fn blocks(start: u32, flash: &[u8]) -> Vec<u8> {
    let count = flash.len().div_ceil(PAGE) as u32;
    let block = |(number, page): (u32, &[u8])| {
        let address = start + number * PAGE as u32;
        let header = [MAGIC[0], MAGIC[1], HAS_FAMILY, address, PAGE as u32, number, count, RP2040];
        let mut block = header.map(u32::to_le_bytes).concat();
        block.extend(page.iter().chain(&[0xFF; PAGE]).take(PAGE));
        block.resize(BLOCK - 4, 0);
        block.into_iter().chain(MAGIC[2].to_le_bytes())
    };
    (0..).zip(flash.chunks(PAGE)).flat_map(block).collect()
}
