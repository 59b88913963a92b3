//! Each fault must become one defect that gives its cause, its inspection item and its class.

use lcdrig_lcd::{ControllerFault, Memory, Rom};
use lcdrig_reports::{Outcome, Verdict};
use lcdrig_sim::ElectricalFault;

use crate::*;

fn diagnoses(record: &Record) -> Vec<&str> {
    record.defects.iter().map(|defect| defect.diagnosis.as_str()).collect()
}

#[test]
fn a_diagnosis_gives_the_cause_the_item_and_the_class() {
    for (part, suite, fault, expected) in [
        (PARALLEL, "cgram", "open-segment:37", "segment 37 open (item 01, major)"),
        (PARALLEL, "cgram", "shorted-commons:8,9", "commons 8 and 9 shorted (item 01, major)"),
        (PARALLEL, "cgram", "swapped-data-lines:5,6", "DB5 and DB6 swapped (item 01, major)"),
        (PARALLEL, "rom", "wrong-rom", "ROM 0A fitted, 0T ordered (item 01, major)"),
        (I2C, "ddram", "stuck-hidden-ddram:0x67,7,0", "DDRAM 67 bit 7 stuck at 0 (item 01, major)"),
        (SERIAL, "cgram", "aliased-cgram:3,35", "CGRAM 03 and 23 share one cell (item 01, major)"),
        (SERIAL, "serial", "failing-baud:14400", "14400 baud fails (item 01, major)"),
        (SERIAL, "serial", "lost-settings", "settings lost at power-off (item 01, major)"),
        (SERIAL, "serial", "dropped-bytes:50", "bytes dropped (item 01, major)"),
        (I2C, "backlight", "flickering-backlight", "backlight flickers (item 8.1, major)"),
        (
            "WH2002A-NGG-CTLH",
            "timing",
            "slow-oscillator:180",
            "oscillator too slow (major; no inspection item covers it)",
        ),
    ] {
        assert_eq!(
            diagnoses(&Setup { part, suite, faults: &[fault], ..USUAL }.run().0),
            [expected]
        );
    }
}

#[test]
fn every_fault_of_a_wired_data_line_is_named() {
    let pairs = (0..8).flat_map(|low| (low + 1..8).map(move |high| (low, format!("{low},{high}"))));
    let faults = (pairs.flat_map(|(low, pair)| {
        ["swapped", "shorted"].map(|how| (low, format!("{how}-data-lines:{pair}")))
    }))
    .chain((0..16).map(|it| (it / 2, format!("stuck-data-line:{},{}", it / 2, it % 2))));
    for (seed, (lowest, fault)) in (0..).zip(faults) {
        for link in ["", "bus = '4-bit'"].into_iter().take(if lowest < 4 { 1 } else { 2 }) {
            let (record, _) = Setup { link, seed, faults: &[&fault], ..BLIND }.run();
            let causes = Vec::from_iter(record.defects.iter().map(|it| it.cause.as_deref()));
            assert_eq!(causes, [Some(fault.as_str())], "{link}");
        }
    }
}

#[test]
fn swapped_lines_pass_a_readback_and_not_the_camera() {
    let suite =
        started("{ write = 'Hello' }, { expect = ['readback', 'camera'], cells = 'written' }");
    let (record, _) = Setup { suite: &suite, faults: &["swapped-data-lines:4,5"], ..USUAL }.run();
    let outcomes = Vec::from_iter(record.tests[0].checks.iter().map(|check| check.outcome));
    assert_eq!(outcomes[..2], [Outcome::Pass, Outcome::Fail]);
    assert_eq!(diagnoses(&record), ["DB4 and DB5 swapped (item 01, major)"]);
}

#[test]
fn faults_with_no_common_cause_are_each_named() {
    let faults =
        ["excess-current", "stuck-hidden-ddram:0x50,1,1", "shorted-segments:5,6", "dead-dot:3,30"];
    let (record, _) = Setup { faults: &faults, ..USUAL }.run();
    assert_eq!(Vec::from_iter(record.defects.iter().flat_map(|it| it.cause.as_deref())), faults);
    assert_eq!(record.defects.len(), faults.len());
}

#[test]
fn an_unproven_bench_fails_no_module_for_an_empty_socket_or_a_blank_display() {
    for (part, fault) in [(PARALLEL, "no-module"), (SERIAL, "no-module"), (I2C, "dead-booster")] {
        let (record, _) = Setup { part, faults: &[fault], unproven: true, ..USUAL }.run();
        assert_eq!((record.verdict, kinds(&record)), (Verdict::Error, vec![]), "{fault}");
    }
}

/// This tries every bit, because seeds cover only a few, and the camera is the only check of this
/// module's memory.
#[test]
fn every_stuck_bit_of_the_st7032i_s_ddram_changes_a_glyph() {
    let profile = Profile::built_in(I2C).unwrap();
    let text = include_str!("../../../../suites/ddram.toml").split("fill = [").nth(1).unwrap();
    let codes: Vec<u8> = text.split('"').skip(1).step_by(2).take(2).flat_map(str::bytes).collect();
    for (address, code) in profile.geometry.addresses().into_iter().zip(codes) {
        for (bit, high) in (0..8).flat_map(|bit| [(bit, false), (bit, true)]) {
            let damage = ControllerFault::StuckBit { memory: Memory::Ddram, address, bit, high };
            let rows = |code| profile.rom.glyph(code).rows();
            let shows = |code| rows(damage.read((Memory::Ddram, address), code)) != rows(code);
            assert!(
                shows(code) || shows(!code),
                "{}",
                ElectricalFault::Damaged { damage, is_hidden: false }
            );
        }
    }
}

#[test]
fn every_stuck_bit_changes_one_of_the_two_glyphs_that_other_write_only_modules_show() {
    assert!(include_str!("../../../../suites/ddram.toml").contains("over = [0x4C, 0xB3]"));
    for rom in Rom::all() {
        for (code, bit) in
            [0x4C_u8, 0xB3].into_iter().flat_map(|it| (0..8).map(move |bit| (it, bit)))
        {
            let [right, wrong] = [code, code ^ 1 << bit].map(|code| rom.glyph(code).rows());
            assert_ne!(right, wrong, "{} {code:02X} bit {bit}", rom.name());
        }
    }
}

#[test]
fn a_wrong_rom_or_light_hides_no_dead_dot() {
    for fault in ["wrong-rom", "wrong-backlight"] {
        let faults = [fault, "dead-dot:3,20"];
        let (record, _) = Setup { faults: &faults, ..USUAL }.run();
        assert_eq!(
            Vec::from_iter(record.defects.iter().flat_map(|it| it.cause.as_deref())),
            faults
        );
    }
}

#[test]
fn what_a_smaller_bench_cannot_tell_is_neither_passed_nor_failed() {
    let by_hand = ["camera", "supply", "meter", "backlight", "backlight_meter"];
    for (link, parts, fault) in
        [("bus = '4-bit'", &EVERY_PART[..], "stuck-data-line:1,0"), ("", &by_hand, "low-contrast")]
    {
        assert_eq!(
            Setup { link, parts, faults: &[fault], ..USUAL }.run().0.verdict,
            Verdict::Partial,
            "{fault}"
        );
    }
}

#[test]
fn a_flag_that_rises_late_is_not_stuck() {
    let mut has_just_written = false;
    let suite = started("{ measure = 'supply-current' }");
    let setup = Setup { suite: &suite, faults: &["excess-current"], ..BLIND };
    let (record, _) = setup.run_with(replies(move |op, reply| {
        let is_early = std::mem::replace(&mut has_just_written, matches!(op, Op::Write(..)));
        Ok(match reply {
            Reply::Byte(status) if is_early => Reply::Byte(status & 0x7F),
            _ => reply,
        })
    }));
    assert_eq!(kinds(&record), ["out-of-limits"]);
}

#[test]
fn a_long_clear_passes_unless_every_instruction_is_slow() {
    let suite = started("{ measure = 'clear-time' }, { measure = 'oscillator' }");
    for (micros, outcome) in [(2400, Outcome::Pass), (2600, Outcome::Fail)] {
        let (record, _) =
            Setup { suite: &suite, ..BLIND }.run_with(replies(move |_, reply| match reply {
                Reply::Ready { busy_micros: 1000.. } => Ok(Reply::Ready { busy_micros: micros }),
                _ => Ok(reply),
            }));
        assert!(
            record.tests[0].checks.iter().all(|check| check.outcome == outcome),
            "{}",
            record.summary()
        );
    }
    let (record, _) = Setup { suite: &suite, faults: &["slow-oscillator:180"], ..BLIND }.run();
    assert!(record.tests[0].checks.iter().all(|check| check.outcome == Outcome::Fail));
}
