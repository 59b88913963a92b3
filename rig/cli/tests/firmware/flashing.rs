//! probe-rs's own attach, flash algorithm and verify, down to the bits on the SWD wire.

use std::fs;
use std::process::Command;

use ihex::Record;
use lcdrig_bench::Bus;

use crate::{AGENT, PARALLEL, Rig, THERMOSTAT, mentions, program, wait_for};

const AGENT_FLASH: &str = "flash --bench bench.toml --json";

fn blank() -> Rig {
    Rig::holding(&[], PARALLEL, Bus::EightBit)
}

impl Rig {
    fn holds(&self, name: &str) -> bool {
        let program = program(name);
        self.pico.with(move |world| world.chip.flash.bytes.starts_with(&program))
    }

    fn erased_sectors(&self) -> usize {
        self.pico.with(|world| world.chip.flash.erased_sectors)
    }

    fn flash(&self, file: &str) -> crate::desk::Ran {
        self.desk.lcdrig(&format!("flash {file} --chip rp2040 --probe {}", self.probe))
    }
}

#[test]
fn a_run_flashes_a_blank_pico_once_and_records_the_hash() {
    let rig = blank();
    rig.desk.suite("{ write = 'Hi' }, { expect = 'readback' }");
    let sum = Command::new("sha256sum").arg(rig.desk.path("lcdrig-pico.elf")).output().unwrap();
    let sum = String::from_utf8(sum.stdout).unwrap();
    for flashed in [true, false] {
        let record = rig.run("suite.toml", 0);
        assert_eq!(record["verdict"], "pass");
        assert_eq!(record["firmware"][0]["sha256"], sum[..64]);
        assert_eq!(record["firmware"][0]["flashed"], flashed);
        assert!(rig.holds(AGENT));
        assert_eq!(rig.erased_sectors(), program(AGENT).len().div_ceil(4096));
    }
    assert_eq!(rig.pico.with(|world| world.probe.callers), 1);
    rig.assert_clean_and_safe();
}

#[test]
fn another_program_or_a_damaged_copy_is_replaced() {
    // The image's last byte is damaged, because the agent still starts with that one wrong.
    let mut damaged = program(AGENT);
    *damaged.iter_mut().rfind(|byte| **byte != 0xFF).unwrap() ^= 0x40;
    for old in [program(THERMOSTAT), damaged] {
        let rig = Rig::holding(&old, PARALLEL, Bus::EightBit);
        assert_eq!(rig.desk.lcdrig(AGENT_FLASH).json(0)["flashed"], true);
        assert!(rig.holds(AGENT));
        assert_eq!(rig.desk.lcdrig(AGENT_FLASH).json(0)["flashed"], false);
    }
    let rig = Rig::new(PARALLEL, Bus::EightBit);
    assert_eq!(rig.desk.lcdrig(&format!("{AGENT_FLASH} --force")).json(0)["flashed"], true);
    assert_eq!(rig.pico.with(|world| (world.chip.watchdog_resets, world.probe.callers)), (0, 1));
}

#[test]
fn an_elf_a_hex_and_a_bin_each_end_up_in_the_flash_and_start() {
    let bytes = program(THERMOSTAT);
    let data = (0..)
        .step_by(16)
        .zip(bytes.chunks(16))
        .map(|(offset, it)| Record::Data { offset, value: it.into() });
    let records =
        [vec![Record::ExtendedLinearAddress(0x1000)], data.collect(), vec![Record::EndOfFile]];
    for file in ["thermostat.elf", "t.hex", "t.bin"] {
        let rig = blank();
        rig.desk
            .write("t.hex", ihex::create_object_file_representation(&records.concat()).unwrap());
        rig.desk.write("t.bin", &bytes);
        let ran = rig.flash(file);
        assert_eq!(ran.status, 0, "{}", ran.err);
        assert!(rig.holds(THERMOSTAT));
        wait_for(|| rig.pico.with(|world| world.circuit().module.ddram(0) == Some(b'H')));
    }
    let rig = Rig::new(PARALLEL, Bus::EightBit);
    rig.desk.write("t.bin", "settings");
    assert_eq!(rig.flash("t.bin --address 0x1010_0004").status, 0);
    assert!(
        rig.holds(AGENT)
            && rig.pico.with(|it| it.chip.flash.bytes[0x10_0004..].starts_with(b"settings"))
    );
}

#[test]
fn no_probe_is_a_bench_error() {
    let rig = blank();
    rig.edit_bench(&rig.probe, "NO-SUCH-PROBE");
    let record = rig.run("ddram", 3);
    mentions(&record["bench_error"], "no debug probe has the serial number `NO-SUCH-PROBE`");
    assert_eq!((&record["verdict"], record["defects"].to_string()), (&"error".into(), "[]".into()));
}

#[test]
fn a_wrong_chip_is_left_as_it_is() {
    let rig = Rig::new(PARALLEL, Bus::EightBit);
    rig.desk.write("t.bin", [0; 8]);
    let named =
        |chip: &str| rig.desk.lcdrig(&format!("flash t.bin --chip {chip} --probe {}", rig.probe));
    named("RP2004").refused(2, &["knows no chip", "RP2040"]);
    named("STM32F103C8").refused(3, &["no STM32F103C8", "answers"]);
    // This is the ID of an RP2350.
    rig.pico.with(|world| world.probe.swd.target_id = 0x0004_0927);
    named("RP2040").refused(3, &["no RP2040 answers"]);
    assert!(rig.holds(AGENT) && rig.erased_sectors() == 0);
    rig.pico.with(|world| world.probe.swd.target_id = 0x0100_2927);
    assert_eq!(named("RP2040").status, 0);
}

#[test]
fn a_corrupt_image_never_reaches_the_probe() {
    let rig = blank();
    let elf = fs::read(rig.desk.path("lcdrig-pico.elf")).unwrap();
    rig.desk.write("lcdrig-pico.elf", &elf[..elf.len() / 2]);
    rig.flash("lcdrig-pico.elf").refused(2, &["lcdrig-pico.elf is damaged or cut short"]);
    mentions(&rig.run("ddram", 3)["bench_error"], "damaged or cut short");
    assert_eq!(rig.pico.with(|world| world.probe.callers), 0);
}

#[test]
fn a_program_that_is_no_agent_is_a_bench_error() {
    let rig = blank();
    rig.edit_bench("lcdrig-pico.elf", "thermostat.elf");
    mentions(&rig.run("ddram", 3)["bench_error"], "was flashed, but no agent answers");
}

#[test]
fn a_failed_verify_is_a_bench_error() {
    let rig = blank();
    rig.pico.with(|world| world.chip.flash.worn = Some(0x100));
    let record = rig.run("ddram", 3);
    mentions(&record["bench_error"], "does not verify");
    assert!(record["firmware"].is_null() && record["defects"][0].is_null());
    // The first sector must have been erased, so that the half-written program cannot start.
    assert!(rig.pico.with(|world| world.chip.flash.bytes[..4096] == [0xFF; 4096]));
}

#[test]
fn a_program_that_is_half_written_cannot_start() {
    let rig = blank();
    rig.pico.with(|world| world.chip.flash.hangs_from = 8192);
    rig.desk.lcdrig(AGENT_FLASH).refused(3, &["flashing failed"]);
    let flash = rig.pico.with(|world| world.chip.flash.bytes[..8192].to_vec());
    assert!(flash[..4096] == [0xFF; 4096] && flash[4096..] == program(AGENT)[4096..8192]);
}

#[test]
fn a_chip_that_hangs_is_reset_and_tried_again_but_not_for_ever() {
    let rig = blank();
    rig.pico.with(|world| world.chip.flash.hangs = 4);
    rig.flash("thermostat.elf").refused(3, &["flashing failed"]);
    assert_eq!(rig.flash("thermostat.elf").status, 0);
    assert!(rig.holds(THERMOSTAT));
    assert_eq!(rig.pico.with(|world| world.probe.callers), 5);
}

#[test]
fn a_probe_that_drops_out_in_mid_flash_is_opened_again() {
    let rig = blank();
    rig.pico.once(|world| world.chip.flash.bytes[0] != 0xFF, |world| world.probe.hang_up());
    let ran = rig.flash("thermostat.elf");
    assert_eq!(ran.status, 0, "{}", ran.err);
    assert!(rig.holds(THERMOSTAT) && rig.pico.with(|world| world.probe.callers) == 2);
}
