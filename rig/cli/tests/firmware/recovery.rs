//! A noisy wire, a reset and a host that goes away must each end in recovery or in a bench error.

use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_protocol::{Op, Width};
use nix::sys::signal::Signal;

use crate::desk::Ran;
use crate::pico::World;
use crate::timing::{started, writing};
use crate::{I2C, PARALLEL, Rig, mentions, run, signal, wait_for};

const LONG_TEST: &str = "{ wait = '60 s' }, { expect = 'busy' }";

fn rig() -> Rig {
    Rig::new(PARALLEL, Bus::EightBit)
}

/// Whether the presence check is over and the test itself has begun.
fn is_in_the_test(world: &mut World) -> bool {
    world.circuit().supplies.len() == 2 && world.circuit().v0() > 0.5
}

fn is_mid_screen(world: &mut World) -> bool {
    world.circuit().module.ddram(9) == Some(b'#')
}

/// Makes a noisy wire. At intervals of `every` bytes, it changes a byte, drops one or adds some, in
/// turn.
fn noise(every: u32) -> Box<dyn FnMut(u8) -> Vec<u8>> {
    let mut count = 0;
    Box::new(move |byte| {
        count += 1;
        match (count % every, count / every % 3) {
            (0, 0) => vec![byte ^ 0x10],
            (0, 1) => vec![],
            (0, _) => vec![0x55, 0, byte],
            _ => vec![byte],
        }
    })
}

#[test]
fn a_run_passes_through_noise_in_both_directions() {
    let rig = rig();
    rig.pico.with(|world| (world.to_chip, world.to_host) = (noise(2003), noise(1201)));
    let record = rig.run("ddram", 0);
    assert_eq!(record["defects"].to_string(), "[]");
    assert!(rig.pico.with(|world| world.batches.windows(2).any(|two| two[0] == two[1])));
    rig.assert_clean_and_safe();
}

#[test]
fn a_batch_whose_response_is_lost_is_not_run_again() {
    let rig = rig();
    let mut bench = started(&rig, Width::Eight);
    let before = rig.pico.with(|world| {
        // Half a frame is left in the decoder, and then two responses are lost.
        let now = world.chip.fabric.now();
        b"\0\x09half"
            .iter()
            .for_each(|&it| world.chip.fabric.uarts[0].incoming.send(now, 460_800, it));
        let mut lost = 0;
        world.to_host = Box::new(move |byte| {
            lost += u32::from(byte == 0);
            if lost > 4 { vec![byte] } else { vec![] }
        });
        world.batches.clear();
        world.circuit().wires.writes
    });
    assert_eq!(bench.link.run(&writing(*b"once")).unwrap().len(), 12);
    let (sent, writes) = rig.pico.with(|world| (world.batches.len(), world.circuit().wires.writes));
    assert!(sent >= 2);
    assert_eq!(writes - before, 4);
}

#[test]
fn repeats_that_overrun_the_uart_do_not_cost_the_next_request() {
    let rig = rig();
    let mut bench = started(&rig, Width::Eight);
    bench.link.run(&vec![Op::Wait { micros: 20_000 }; 35]).unwrap();
    // The wire now loses the next request and every repeat of it.
    let before = rig.pico.with(|world| {
        let mut ends = 0;
        world.to_chip = Box::new(move |byte| {
            ends += u32::from(byte == 0);
            if ends <= 2 { vec![byte] } else { vec![] }
        });
        world.circuit().wires.writes
    });
    let _ = bench.link.run(&writing(*b"next"));
    assert_eq!(rig.pico.with(|world| world.circuit().wires.writes), before + 4);
}

#[test]
fn a_reset_or_a_hang_in_mid_batch_is_a_bench_error() {
    for hangs in [false, true] {
        let rig = rig();
        rig.desk.suite("{ fill = '#', cells = 'all' }, { expect = 'readback' }");
        rig.pico.once(
            is_mid_screen,
            move |world| if hangs { world.chip.hang() } else { world.chip.reset() },
        );
        let record = rig.run("suite.toml", 3);
        mentions(&record["bench_error"], "the MCU was reset");
        assert_eq!(record["defects"].to_string(), "[]");
        // The only warning is about the port. None says that the power may still be on.
        mentions(&record["warnings"][0], "pseudo-terminal");
        assert!(record["warnings"][1].is_null());
        rig.pico.with(move |world| {
            assert!(world.circuit().is_safe() && world.circuit().wires.writes < 60);
            assert!(!world.circuit().harms.contains("V0 was set with no power"));
            assert_eq!(world.chip.watchdog_resets, u32::from(hangs));
        });
    }
}

#[test]
fn a_pulled_wire_is_a_bench_error_and_the_firmware_switches_off() {
    let rig = rig();
    rig.desk.suite(LONG_TEST);
    rig.pico.once(is_in_the_test, |world| world.to_chip = Box::new(|_| vec![]));
    mentions(&rig.run("suite.toml", 3)["bench_error"], "the MCU does not answer");
    wait_for(|| rig.pico.with(|world| world.circuit().is_safe()));
    rig.assert_clean_and_safe();
}

#[test]
fn a_host_that_is_killed_or_suspended_leaves_no_power_on() {
    for how in [Signal::SIGKILL, Signal::SIGSTOP] {
        let rig = rig();
        rig.desk.suite(LONG_TEST);
        let mut child = rig.desk.command(&run(PARALLEL, "suite.toml")).spawn().unwrap();
        wait_for(|| rig.pico.with(is_in_the_test));
        signal(&child, how);
        let silent = rig.pico.with(|world| world.chip.fabric.now());
        let (tell, cut) = std::sync::mpsc::channel();
        rig.pico.once(
            |world| world.circuit().is_safe(),
            move |world| _ = tell.send(world.chip.fabric.now()),
        );
        // These times are on the emulated chip's clock.
        assert!(
            cut.recv_timeout(Duration::from_secs(60)).unwrap() - silent
                < Duration::from_millis(2200)
        );
        rig.assert_clean_and_safe();
        if how == Signal::SIGKILL {
            child.wait().unwrap();
        } else {
            signal(&child, Signal::SIGCONT);
            mentions(&Ran::of(child).record(&rig.desk, 3)["bench_error"], "heard nothing for 2 s");
            rig.assert_clean_and_safe();
        }
    }
}

#[test]
fn a_second_run_touches_nothing_and_ctrl_c_ends_the_first() {
    let rig = rig();
    rig.desk.suite(LONG_TEST);
    let child = rig.desk.command(&run(PARALLEL, "suite.toml")).spawn().unwrap();
    wait_for(|| rig.pico.with(is_in_the_test));
    rig.desk.lcdrig("flash --bench bench.toml --force").refused(3, &["in use"]);
    assert!(rig.pico.with(|world| is_in_the_test(world) && world.probe.callers == 0));
    signal(&child, Signal::SIGINT);
    assert_eq!(Ran::of(child).record(&rig.desk, 3)["verdict"], "aborted");
    rig.assert_clean_and_safe();
}

#[test]
fn a_short_cuts_the_power_before_any_line_goes_high() {
    let rig = rig();
    rig.pico.with(|world| world.circuit().amps[0] = 0.08);
    mentions(&rig.run("ddram", 1)["defects"], "over-current");
    assert!(rig.pico.with(|world| world.circuit().wires.pulses.is_empty()));
    rig.assert_clean_and_safe();
}

#[test]
fn a_stuck_sda_a_missing_chip_and_a_taken_pin_are_bench_errors() {
    let rig = Rig::new(I2C, Bus::I2c);
    rig.pico.with(|world| world.circuit().wires.stuck_low = 1);
    mentions(&rig.run("ddram", 3)["bench_error"], "check SDA");

    let rig = self::rig();
    rig.edit_bench("0x41", "0x42");
    rig.edit_bench("pin = 21", "pin = 16");
    let findings = rig.desk.lcdrig("doctor --bench bench.toml --json").json(3);
    mentions(&findings["bench"], "backlight: GPIO 16: the firmware has no such pin");
    mentions(&findings["bench"], "backlight_meter: nothing answers");
    rig.assert_clean_and_safe();
}
