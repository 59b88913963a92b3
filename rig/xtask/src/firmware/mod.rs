//! `cargo xtask firmware`, and `cargo xtask test firmware`.

mod toolchain;
mod uf2;

use std::fs;
use std::path::{Path, PathBuf};

use object::Endianness;
use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, ProgramHeader};

use self::toolchain::{TARGET, Toolchain, build_folder};
use crate::shell::{cargo, run, target, tests};

/// The path of each program, below cargo's release folder.
const PROGRAMS: [&str; 2] = ["lcdrig-pico", "examples/thermostat"];
const FLASH_START: u32 = 0x1000_0000;

/// The emulator's tests are named here, because `--all-targets` leaves out those with `test =
/// false`.
const LINTS: [&str; 2] = [
    "fmt --check --manifest-path firmware/pico/Cargo.toml",
    "clippy --workspace --locked --test firmware -- --deny warnings",
];
/// The tests run one at a time, because the emulated Pico must keep up with real time.
const TESTS: &str = "--test frames --test server --test images --test firmware -- --test-threads 1";

pub(crate) fn build() -> Result<(), String> {
    build_with(&Toolchain::find()?).map(drop)
}

pub(crate) fn test(features: &str) -> Result<(), String> {
    let toolchain = Toolchain::find()?;
    LINTS.iter().try_for_each(|lint| run(cargo(lint)))?;
    let mut clippy = toolchain.cargo("clippy");
    clippy.args(["--", "--deny", "warnings"]);
    run(clippy)?;
    let mut tests = tests(features, TESTS);
    tests.env("LCDRIG_FIRMWARE", build_with(&toolchain)?);
    run(tests)
}

/// Returns the folder that has each program as ELF and UF2.
fn build_with(toolchain: &Toolchain) -> Result<PathBuf, String> {
    run(toolchain.cargo("build"))?;
    let folder = target().join("firmware");
    for program in PROGRAMS.map(Path::new) {
        let built = build_folder().join(TARGET).join("release").join(program);
        let out = folder.join(program.file_name().unwrap_or_default()).with_extension("elf");
        let failed =
            |cause: &dyn std::error::Error| format!("cannot make {}: {cause}", out.display());
        let elf = fs::read(built).map_err(|cause| failed(&cause))?;
        let flash = flash_content(&elf).map_err(|cause| failed(&cause))?;
        (fs::create_dir_all(&folder).and_then(|()| fs::write(&out, elf)))
            .and_then(|()| fs::write(out.with_extension("uf2"), uf2::blocks(FLASH_START, &flash)))
            .map_err(|cause| failed(&cause))?;
        println!("{} and .uf2: {} bytes of flash", out.display(), flash.len());
    }
    Ok(folder)
}

/// The bytes that an ELF file puts into flash, from its start. Gaps are filled as erased flash.
fn flash_content(elf: &[u8]) -> object::Result<Vec<u8>> {
    let file = ElfFile32::<Endianness>::parse(elf)?;
    let (order, mut flash) = (file.endian(), Vec::new());
    for segment in file.elf_program_headers().iter().filter(|it| it.p_type(order) == PT_LOAD) {
        let start = segment.p_paddr(order).checked_sub(FLASH_START);
        if let (Some(start), Ok(bytes @ [_, ..])) = (start, segment.data(order, elf)) {
            let place = start as usize..start as usize + bytes.len();
            flash.resize(flash.len().max(place.end), 0xFF);
            flash[place].copy_from_slice(bytes);
        }
    }
    Ok(flash)
}
