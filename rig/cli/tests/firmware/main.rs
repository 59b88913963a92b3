//! The firmware's own ELF on an emulated RP2040, driven and flashed by the `lcdrig` binary.
//! `docs/reference/drivers.md` says what these tests show, and what they cannot.
#![cfg(test)]
#![cfg(target_os = "linux")]

mod backpacks;
mod camera;
mod circuit;
#[path = "../desk/mod.rs"]
mod desk;
mod flashing;
mod pico;
mod probe;
mod product;
mod recovery;
mod rp2040;
mod second_enable;
mod suites;
mod timing;
#[path = "../desk/watching.rs"]
mod watching;

use std::path::PathBuf;
use std::{env, fs};

use lcdrig_bench::{Bench, BenchFile, Bus};
use lcdrig_input::Source;
use lcdrig_lcd::Profile;

use crate::circuit::Circuit;
use crate::desk::Desk;
use crate::pico::Pico;
use crate::rp2040::FLASH_START;
use crate::watching::*;

const TEMPLATE: &str = include_str!("../../../../fixtures/benches/pico.toml");
const AGENT: &str = "lcdrig-pico";
const THERMOSTAT: &str = "thermostat";

fn built(name: &str) -> PathBuf {
    let folder = env::var_os("LCDRIG_FIRMWARE").expect("run this by `cargo xtask test firmware`");
    PathBuf::from(folder).join(name)
}

/// The flash content that the program's UF2 file gives. The file is checked as the boot ROM would
/// check it.
fn program(name: &str) -> Vec<u8> {
    let file = fs::read(built(&format!("{name}.uf2"))).unwrap();
    let page = |(number, block): (u32, &[u8])| {
        let word = |at: usize| u32::from_le_bytes(block[4 * at..][..4].try_into().unwrap());
        let (address, count) = (FLASH_START + 256 * number, file.len() as u32 / 512);
        assert_eq!(
            [0, 1, 2, 3, 4, 5, 6, 7, 127].map(word),
            [0x0A324655, 0x9E5D5157, 0x2000, address, 256, number, count, 0xE48BFF56, 0x0AB16F30]
        );
        block[32..][..256].to_vec()
    };
    (0..).zip(file.chunks(512)).flat_map(page).collect()
}

/// An emulated Pico, and a working folder with the shipped bench file and both firmware programs.
struct Rig {
    pico: Pico,
    /// The debug probe's TCP address.
    probe: String,
    desk: Desk,
    part: &'static str,
}

impl Rig {
    /// A rig whose Pico already runs the agent.
    fn new(part: &'static str, bus: Bus) -> Self {
        Self::holding(&program(AGENT), part, bus)
    }

    fn holding(program: &[u8], part: &'static str, bus: Bus) -> Self {
        let (pico, desk) = (Pico::start(program, Circuit::new(part, bus)), Desk::new());
        for name in [AGENT, THERMOSTAT].map(|name| format!("{name}.elf")) {
            fs::copy(built(&name), desk.path(&name)).unwrap();
        }
        let (port, probe) = pico.with(|world| (world.port(), world.probe.address()));
        let keys = format!("[link]\nbus = '{bus}'\nport = '{port}'\nprobe = '{probe}'");
        desk.write("bench.toml", TEMPLATE.replace("[link]", &keys));
        Self { pico, probe, desk, part }
    }

    fn edit_bench(&self, from: &str, to: &str) {
        let text = fs::read_to_string(self.desk.path("bench.toml")).unwrap();
        assert!(text.contains(from));
        self.desk.write("bench.toml", text.replace(from, to));
    }

    #[track_caller]
    fn run(&self, suite: &str, status: i32) -> serde_json::Value {
        self.desk.lcdrig(&run(self.part, suite)).record(&self.desk, status)
    }

    fn profile(&self) -> Profile {
        Profile::built_in(self.part).unwrap()
    }

    fn file(&self) -> BenchFile {
        let source = Source::read(&self.desk.path("bench.toml"), 1).unwrap();
        BenchFile::parse(&source, &self.profile()).unwrap()
    }

    /// Opens the bench with the real drivers, in this process.
    fn open(&self) -> Bench {
        self.file().open(&self.profile(), Default::default()).unwrap()
    }

    #[track_caller]
    fn assert_clean_and_safe(&self) {
        self.pico.with(|world| {
            world.circuit().assert_clean();
            assert!(world.circuit().is_safe());
            assert_eq!(world.chip.watchdog_resets, 0);
        });
    }
}
