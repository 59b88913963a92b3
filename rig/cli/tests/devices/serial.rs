//! Tests the serial link, the SCPI supply and the operator prompts, over pseudo-terminals.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};

use lcdrig_lcd::Volts;
use lcdrig_lcd::serial::{BAUD_RATES, Port, Settings};
use serde_json::json;
use serialport::{SerialPort, TTYPort};

use crate::scpi_supply::Channel;
use crate::wired::Wired;
use crate::*;

const ECHO: &str = "{ write = 'Found', at = [1, 2] }, { expect = 'readback', cells = 'written' }";
/// These steps change the baud rate and then wait, so that a test can interfere in mid-run.
const CHANGE_BAUD_AND_WAIT: &str =
    "{ contrast = 30 }, { baud = 19200 }, { wait = '2 s' }, { expect = 'readback' }";

fn desk(bench: &str, steps: &str) -> Desk {
    let desk = Desk::new();
    desk.write("bench.toml", bench);
    desk.suite(steps);
    desk
}

/// Starts a run, and returns once the module has been moved to 19200 baud.
fn start_run(wired: &Wired, steps: &str) -> (Desk, Child) {
    let desk = desk(&wired.bench(""), steps);
    let child = desk.command(&run(SERIAL, "suite.toml")).spawn().unwrap();
    wired.wait_for_baud(19200);
    (desk, child)
}

fn serve(desk: &Desk, call: &str) -> (Child, String) {
    let mut child = desk.command(call).spawn().unwrap();
    let port = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (child, port)
}

#[test]
fn incoming_passes_with_a_scpi_supply_and_breaks_no_timing_rule() {
    let wired = Wired::with_supply();
    let desk = desk(&wired.bench("shifter = 'vdd'"), ECHO);
    let record = desk.lcdrig(&run(SERIAL, "incoming")).record(&desk, 0);
    let checks = record["tests"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|test| test["checks"].as_array().unwrap());
    for check in checks {
        assert!(
            check["outcome"] == "pass" || check["detail"] == "this bench has no camera",
            "{check}"
        );
    }
    assert_eq!(json!([record["verdict"], record["simulated"]]), json!(["partial", false]));
    mentions(&record["equipment"], "supply: Stand-in,PS-2,0,1.0 on /dev/pts/");
    mentions(&record["tests"], "52 mA; at most 65 mA");
    wired.assert_safe();
    wait_for(|| !wired.world().supply().remote);
    let mut world = wired.world();
    let supplies = [3.0, 4.5, 5.0];
    assert!(world.applied.iter().all(|volts| supplies.contains(volts)));
    assert!(supplies.iter().all(|volts| world.applied.contains(volts)));
    assert_eq!(world.supply().channels[0].limit, 0.15);
    assert_eq!(world.module().violations(), []);
    assert_eq!(record["eeprom_writes"], world.module().eeprom_writes());
}

#[test]
fn three_volts_are_not_applied_under_a_5_v_adapter() {
    let wired = Wired::with_supply();
    let desk = desk(&wired.bench(""), ECHO);
    let record = desk.lcdrig(&run(SERIAL, "init cold-start")).record(&desk, 0);
    mentions(&record["tests"][0]["reason"], "would drive 5 V into a module powered at 3 V");
    assert_eq!(wired.world().applied, [5.0, 5.0]);
}

#[test]
fn a_module_is_found_at_each_rate_and_in_the_middle_of_a_command() {
    let halves: [&[u8]; 5] =
        [&[0xFE], &[0xFE, 0x54], &[0xFE, 0x52], &[0xFE, 0x73], &[0xFE, 0x54, 1, 2]];
    for ((parameter, baud), half) in BAUD_RATES.into_iter().zip(halves) {
        let wired =
            Wired::powered(&[(9600, &[0xFE, 0x53, 2, 0xFE, 0x61, parameter]), (baud, half)]);
        let desk = desk(&wired.bench(""), ECHO);
        let record = desk.lcdrig(&run(SERIAL, "suite.toml")).record(&desk, 0);
        assert_eq!((&record["verdict"], wired.settings()), (&json!("pass"), Settings::default()));
        assert_eq!(
            record["warnings"].to_string().contains(&format!("found at {baud}")),
            baud != 9600
        );
    }
}

#[test]
fn a_pi_uart_reaches_14400_baud() {
    let wired = Wired::powered(&[]);
    let desk = desk(&wired.bench("vdd = 5\nshifter = 'vdd'").replace("'serial'", "'pi'"), ECHO);
    assert_eq!(desk.lcdrig(&run(SERIAL, "serial 14400")).record(&desk, 0)["verdict"], "pass");
}

#[test]
fn signals_end_with_settings_restored_power_off_and_a_record() {
    for name in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        let wired = Wired::with_supply();
        let (desk, child) = start_run(&wired, &CHANGE_BAUD_AND_WAIT.replace("2 s", "10 min"));
        signal(&child, name);
        let record = Ran::of(child).record(&desk, 3);
        assert_eq!(record["verdict"], "aborted");
        wired.assert_safe();
        assert_eq!(record["eeprom_writes"], wired.world().module().eeprom_writes());
    }
}

#[test]
fn the_lock_refuses_a_second_run_and_is_released_when_the_first_is_killed() {
    let wired = Wired::with_supply();
    let (desk, mut first) = start_run(&wired, &CHANGE_BAUD_AND_WAIT.replace("2 s", "10 min"));
    desk.suite(ECHO);
    mentions(
        &desk.lcdrig(&run(SERIAL, "suite.toml")).record(&desk, 3)["bench_error"],
        "in use by another run",
    );
    assert_eq!(wired.world().module().supply(), Some(Volts(5.0)));
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(desk.lcdrig(&run(SERIAL, "suite.toml")).record(&desk, 0)["verdict"], "pass");
    wired.assert_safe();
}

#[test]
fn pulling_the_adapter_cuts_the_power_and_warns_that_settings_were_not_restored() {
    let wired = Wired::with_supply();
    let (desk, child) = start_run(&wired, CHANGE_BAUD_AND_WAIT);
    wired.world().unplug_adapter();
    let record = Ran::of(child).record(&desk, 3);
    mentions(&record["bench_error"], "still plugged in");
    mentions(&record["warnings"], "The next run puts them back");
    assert_eq!(wired.world().module().supply(), None);
}

#[test]
fn pulling_the_module_off_its_adapter_is_a_bench_error() {
    let wired = Wired::with_supply();
    let (desk, child) = start_run(&wired, CHANGE_BAUD_AND_WAIT);
    wired.world().module().set_port(Port::Spi);
    let record = Ran::of(child).record(&desk, 3);
    mentions(&record["bench_error"], "no module answers");
    mentions(&record["warnings"], "The next run puts them back");
    assert_eq!((&record["defects"], wired.world().module().supply()), (&json!([]), None));
}

#[test]
fn pulling_the_supply_cable_restores_the_settings_and_asks_for_a_manual_switch_off() {
    let wired = Wired::with_supply();
    let (desk, child) = start_run(&wired, CHANGE_BAUD_AND_WAIT);
    wired.world().supply().ends = None;
    let ran = Ran::of(child);
    mentions(&ran.record(&desk, 3)["bench_error"], "still plugged in");
    ran.refused(3, &["Switch it off by hand"]);
    assert_eq!(wired.settings(), Settings::default());
}

#[test]
fn a_supply_that_stops_answering_is_still_told_to_switch_off() {
    let wired = Wired::with_supply();
    let (desk, child) = start_run(&wired, CHANGE_BAUD_AND_WAIT);
    wired.world().supply().is_mute = true;
    mentions(&Ran::of(child).record(&desk, 3)["warnings"], "may still be on");
    wired.assert_safe();
}

#[test]
fn a_supply_that_drops_out_or_feeds_nothing_is_a_bench_error() {
    let wired = Wired::with_supply();
    let (desk, child) = start_run(&wired, CHANGE_BAUD_AND_WAIT);
    wired.world().supply().channels[0].on = false;
    mentions(&Ran::of(child).record(&desk, 3)["bench_error"], "fallen from 5 V to 0 V");

    wired.world().supply().channels[0].load = 1e-6;
    mentions(
        &desk.lcdrig(&run(SERIAL, "init current")).record(&desk, 3)["bench_error"],
        "its supply runs through the meter",
    );
    wired.assert_safe();
}

#[test]
fn a_short_is_detected_by_the_supply_when_there_is_no_meter() {
    let wired = Wired::with_supply();
    wired.world().supply().channels[0].load = 2.0;
    let desk = desk(&wired.bench("").replace("[meter]\nkind = 'supply'\n", ""), ECHO);
    let record = desk.lcdrig(&run(SERIAL, "incoming")).record(&desk, 1);
    mentions(&record["defects"], "over-current");
    wired.assert_safe();
    assert_eq!(wired.world().applied.len(), 1);
}

#[test]
fn a_supply_that_is_not_understood_is_never_switched_on() {
    for (keys, voltage_factor, words) in [
        ("channel = 1", 10.0, "asked for 5 V and 150 mA, it is set to 50 V"),
        ("channel = 1\nbaud = 19200", 1.0, "does not answer *IDN?"),
        ("channel = 3", 1.0, "Data out of range"),
    ] {
        let wired = Wired::with_supply();
        wired.world().supply().voltage_factor = voltage_factor;
        let desk = desk(&wired.bench("").replace("channel = 1", keys), ECHO);
        mentions(&desk.lcdrig(&run(SERIAL, "suite.toml")).record(&desk, 3)["bench_error"], words);
        assert!(wired.world().applied.is_empty());
    }
}

#[test]
fn the_operator_is_prompted_and_ctrl_c_ends_a_prompt() {
    for answers in [4, 2] {
        let wired = Wired::powered(&[]);
        let desk = desk(&wired.bench("[supply]\nkind = 'operator'"), ECHO);
        let (mut keyboard, terminal) = TTYPort::pair().unwrap();
        let mut command = desk.command(&run(SERIAL, "suite.toml"));
        let mut child =
            command.stdin(File::open(terminal.name().unwrap()).unwrap()).spawn().unwrap();
        let mut prompts = BufReader::new(child.stderr.take().unwrap()).split(b':');
        for (index, order) in
            ["5 V and 150 mA. Switch it ON", "OFF"].repeat(2).into_iter().enumerate()
        {
            assert!(String::from_utf8(prompts.next().unwrap().unwrap()).unwrap().contains(order));
            if index < answers {
                keyboard.write_all(b"\n").unwrap();
            } else if index == answers {
                signal(&child, Signal::SIGINT);
            }
        }
        let (status, verdict) = if answers == 4 { (0, "pass") } else { (3, "aborted") };
        assert_eq!(Ran::of(child).record(&desk, status)["verdict"], verdict);
    }
}

#[test]
fn a_lot_asks_for_the_next_unit_only_with_the_power_off() {
    let wired = Wired::with_supply();
    let desk = desk(&wired.bench("shifter = 'vdd'"), CHANGE_BAUD_AND_WAIT);
    // The supply starts switched on, as a killed run would leave it.
    let output = wired.world().supply().channels[0];
    wired.world().supply().channels[0] = Channel { volts: 5.0, on: true, ..output };
    let (mut keyboard, terminal) = TTYPort::pair().unwrap();
    let call =
        format!("lot --bench bench.toml --module {SERIAL} --suite suite.toml --lot L --lot-size 3");
    let mut child =
        desk.command(&call).stdin(File::open(terminal.name().unwrap()).unwrap()).spawn().unwrap();
    let mut prompts = BufReader::new(child.stderr.take().unwrap());
    for serial in ["A1", "A2"] {
        let mut seen = Vec::new();
        while !String::from_utf8_lossy(&seen).contains("The power is off") {
            assert!(prompts.read_until(b':', &mut seen).unwrap() > 0);
        }
        assert!(wired.world().supply().channels.iter().all(|channel| !channel.on));
        writeln!(keyboard, "{serial}").unwrap();
    }
    wired.wait_for_baud(19200);
    wired.world().supply().ends = None;
    let mut rest = String::new();
    prompts.read_to_string(&mut rest).unwrap();
    assert!(rest.contains("Switch it off by hand") && !rest.contains("The power is off"), "{rest}");
    assert_eq!(Ran::of(child).status, 3);
}

#[test]
fn serve_is_a_module_that_run_and_doctor_can_inspect() {
    let desk = desk("", ECHO);
    let (server, port) = serve(&desk, "serve --baud 57600");
    desk.write("bench.toml", format!("[link]\nkind = 'serial'\nport = '{port}'"));
    let doctor =
        desk.lcdrig(&format!("doctor --bench bench.toml --module {SERIAL} --json")).json(0);
    mentions(&doctor["bench"], "found at 57600");
    mentions(&doctor["bench"], "the module may be a simulated one");
    assert_eq!(desk.lcdrig(&run(SERIAL, "suite.toml")).record(&desk, 0)["verdict"], "pass");
    signal(&server, Signal::SIGINT);
    Ran::of(server)
        .refused(0, &["█", "9600 baud, contrast 40, backlight 8, address A0; EEPROM writes: 7"]);
}

#[test]
fn serve_goes_on_when_no_one_reads_what_it_draws() {
    let steps = "{ sweep = 'letter', over = [0xFF, 0xFC], steps = [{ fill = '{letter}' }, { wait = '150 ms' }] }, ";
    let desk =
        desk("", &format!("{}{{ contrast = 30 }}, {{ wait = '1 s' }}, {ECHO}", steps.repeat(12)));
    let (mut server, port) = serve(&desk, "serve");
    desk.write("bench.toml", format!("[link]\nkind = 'serial'\nport = '{port}'"));
    assert_eq!(desk.lcdrig(&run(SERIAL, "suite.toml")).record(&desk, 0)["verdict"], "pass");
    signal(&server, Signal::SIGTERM);
    assert!(server.wait().unwrap().success());
    // The pipe filled up before the contrast was stored, so that write was never drawn.
    let mut drawn = Vec::new();
    server.stderr.unwrap().read_to_end(&mut drawn).unwrap();
    assert!(
        drawn.len() > 32_768 && !String::from_utf8_lossy(&drawn).contains("writes: 4"),
        "{}",
        drawn.len()
    );
}

#[test]
fn serve_garbles_a_wrong_rate_and_loses_bytes_that_come_too_soon() {
    let (server, path) = serve(&Desk::new(), "serve");
    let mut port = serialport::new(path, 9600).timeout(Duration::from_secs(10)).open().unwrap();
    let mut first_cell_after = |baud: u32, bytes: &[u8]| {
        for (baud, bytes) in
            [(9600, &[0xFE, 0x51][..]), (baud, bytes), (9600, &[0xFE, 0x45, 0, 0xFE, 0x73, 0xFF])]
        {
            thread::sleep(Duration::from_millis(300));
            port.set_baud_rate(baud).unwrap();
            thread::sleep(Duration::from_millis(300));
            port.write_all(bytes).unwrap();
        }
        let mut byte = [0];
        port.read_exact(&mut byte).unwrap();
        byte[0]
    };
    assert_eq!(first_cell_after(9600, b"U"), b'U');
    assert!(![b'U', b' '].contains(&first_cell_after(4800, b"U")));
    // Storing the contrast takes 28 ms, and 100 of them would take longer than any stall.
    first_cell_after(9600, &[&[0xFE, 0x52, 40].repeat(100)[..], &[b'A'; 40]].concat());
    signal(&server, Signal::SIGINT);
    Ran::of(server)
        .refused(0, &["came at 4800 baud; the module is at 9600", "while the module was busy"]);
}
