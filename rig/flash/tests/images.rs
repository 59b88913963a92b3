//! Loading firmware files, both valid and damaged.
#![cfg(test)]

use std::fs;
use std::rc::Rc;
use std::sync::Arc;

use lcdrig_flash::{Chip, Image};
use lcdrig_input::{Firmware, InputError};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

const HEX: &str = ":020000040800F2\n:020000000102FB\n:0100040003F8\n:00000001FF\n";
const PROGRAM: [u8; 5] = [1, 2, 0xFF, 0xFF, 3];

thread_local!(static STM32: Chip = Chip::named("stm32f103c8").unwrap());

fn load(name: &str, content: impl AsRef<[u8]>, address: Option<u64>) -> Result<Image, InputError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    STM32.with(|chip| Image::load(&folder.path().join(name), chip, address))
}

/// An ELF file laid out as GNU ld does it. The first segment includes the headers, and the data
/// segment is stored in flash but used from RAM.
fn elf(machine: u32) -> Vec<u8> {
    let header = [
        0x464C_457F,
        0x01_0101,
        0,
        0,
        2 | machine << 16,
        1,
        0,
        52,
        116,
        0,
        52 | 32 << 16,
        2 | 40 << 16,
        2,
    ];
    let text = [1, 0, 0x0800_0000 - 196, 0x0800_0000 - 196, 198, 198, 5, 4];
    let data = [1, 198, 0x2000_0000, 0x0800_0004, 1, 64, 6, 4];
    let sections = [[0; 10], [0, 1, 6, 0x0800_0000, 196, 2, 0, 0, 4, 0]].concat();
    let words = [&header[..], &text, &data, &sections].concat();
    words.into_iter().flat_map(u32::to_le_bytes).chain([1, 2, 3]).collect()
}

#[test]
fn each_format_gives_the_same_program_however_it_was_saved() {
    let utf16: Vec<u8> =
        format!("\u{FEFF}{HEX}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, content) in [
        ("app", elf(40)),
        ("app.BIN", PROGRAM.into()),
        ("app.hex", HEX.into()),
        (
            "app.HEX",
            format!("\u{FEFF}{}\x1A", HEX.to_lowercase().replace('\n', " \r\n\r\n")).into(),
        ),
        ("app.ihex", utf16),
    ] {
        assert_eq!(load(name, content, None).unwrap().program(), PROGRAM, "{name}");
    }
    let sum = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert_eq!(load("abc.bin", "abc", None).unwrap().sha256(), sum);
}

#[test]
fn firmware_is_described_from_an_image_behind_any_pointer() {
    let image = load("app.bin", PROGRAM, None).unwrap();
    let (borrowed, boxed) = (&image, Box::new(image.clone()));
    let expected = Firmware::new(image.name(), image.sha256(), "STM32F103C8", true);
    let function: fn(&Image, bool) -> Firmware = Firmware::of;
    for firmware in [
        function(&image, true),
        Firmware::of(&image, true),
        Firmware::of(&borrowed, true),
        Firmware::of(&boxed, true),
        Firmware::of(&Rc::new(image.clone()), true),
        Firmware::of(&Arc::new(image.clone()), true),
    ] {
        assert_eq!(firmware, expected);
    }
}

#[test]
fn a_bad_file_is_refused_with_its_name_the_cause_and_a_hint() {
    for (name, content, address, words) in [
        ("a.elf", vec![], None, "a.elf is empty"),
        ("a.elf", elf(40)[..150].into(), None, "a.elf is damaged or cut short"),
        ("a.elf", elf(243), None, "not for the STM32F103C8"),
        ("a.elf", elf(40), Some(0x0800_0000), "addresses of its own"),
        ("a.elf", "<html>".into(), None, "a.elf is not an ELF file"),
        ("a.bin", "UF2\n....".into(), None, "is a UF2 file"),
        ("a.bin", vec![0; 65537], None, "fills 0x08010000, where"),
        ("a.bin", vec![0; 4], Some(u64::MAX), "has no memory"),
        ("a.bin", vec![0; 4], Some(0x2000_0000), "puts nothing in"),
        ("a.hex", HEX.replace("0102", "0103").into(), None, "a.hex:2:1"),
        ("a.hex", HEX.replace(":00000001FF", "").into(), None, "cut short"),
        ("a.hex", HEX.replace(":0100040003F8", ":0100010003FB").into(), None, "0x08000001 twice"),
        ("a.hex", HEX.repeat(2).into(), None, "a.hex:5:1"),
    ] {
        let error = load(name, content, address).unwrap_err();
        assert!(error.to_string().contains(words) && error.hint().is_some(), "{error}");
    }
}

#[test]
fn a_file_over_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 40).unwrap();
    let error = STM32.with(|chip| Image::load(file.path(), chip, None)).unwrap_err();
    assert!(error.to_string().contains("over the limit of 256 MiB"));
}

#[test]
fn an_unknown_or_ambiguous_chip_gets_a_short_hint() {
    for (name, hint) in [
        ("RP2004", "`RP2040`"),
        ("STM32F10", "STM32F100"),
        ("§", "chip list"),
        ("ESP32C3", "espflash"),
        ("", "one of"),
    ] {
        let error = Chip::named(name).unwrap_err();
        assert!(error.hint().is_some_and(|it| it.contains(hint) && it.len() < 300), "{error:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_changed_file_is_refused_or_fits_the_flash(
        is_hex: bool,
        edits in prop::collection::vec(any::<(Index, u8)>(), 1..4),
    ) {
        let (name, mut content) = if is_hex { ("a.hex", HEX.into()) } else { ("a.elf", elf(40)) };
        edits.iter().for_each(|(place, byte)| *place.get_mut(&mut content) = *byte);
        match load(name, content, None) {
            Ok(image) => prop_assert!((1..=65536).contains(&image.program().len())),
            Err(error) => prop_assert!(error.to_string().contains(name) && error.hint().is_some()),
        }
    }
}
