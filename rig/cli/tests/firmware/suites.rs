//! Suites, through the firmware, on each kind of module and bus.

use std::path::Path;

use lcdrig_bench::{Bus, Instrument};
use lcdrig_lcd::serial::Settings;
use lcdrig_lcd::{Dot, Volts};
use lcdrig_protocol::{Op, Register, Reply};
use lcdrig_reports::{Record, Verdict};
use lcdrig_sim::Fault;
use lcdrig_suite::{Plan, Run, Suite};
use serde_json::Value;

use crate::camera::GlassCamera;
use crate::circuit::SPI_ANSWER;
use crate::{I2C, PARALLEL, Rig, SERIAL, mentions};

/// Counts the passed checks of this name. Every check must have passed, unless it needs a camera or
/// wiring that this bench lacks.
#[track_caller]
pub(crate) fn passed(record: &Value, name: &str) -> usize {
    let tests = record["tests"].as_array().unwrap();
    let checks = tests.iter().flat_map(|test| test["checks"].as_array().unwrap());
    let named: Vec<&Value> = checks.filter(|check| check["name"] == name).collect();
    assert!(named.iter().all(|check| check["outcome"] == "pass"), "{named:#?}");
    named.len()
}

#[test]
fn a_parallel_module_passes_on_eight_lines_at_both_supplies() {
    let rig = Rig::new(PARALLEL, Bus::EightBit);
    let record = rig.run("incoming", 0);
    for name in ["readback", "busy", "clear-time", "supply-current", "backlight-current"] {
        assert!(passed(&record, name) > 0, "{name}");
    }
    let supplies = rig.pico.with(|world| world.circuit().supplies.clone());
    assert!(supplies.contains(&5.0) && supplies.contains(&3.0));
    rig.assert_clean_and_safe();
}

#[test]
fn a_parallel_module_passes_on_four_lines() {
    for part in [PARALLEL, "WH2002A-NGG-CTLH"] {
        let rig = Rig::new(part, Bus::FourBit);
        let record = rig.run("ddram --suite cgram", 0);
        assert_eq!(["readback", "march"].map(|name| passed(&record, name)), [4, 1]);
        rig.assert_clean_and_safe();
    }
}

#[test]
fn the_margins_are_tried_down_to_the_shortest_pulse() {
    let rig = Rig::new(PARALLEL, Bus::EightBit);
    let record = rig.run("timing", 0);
    for name in ["instruction-time", "oscillator", "shortest-pulse", "shortest-setup"] {
        assert_eq!(passed(&record, name), 1, "{name}");
    }
    // The emulated module takes any pulse, so the search ends at the Pico's own limit.
    let pulses = rig.pico.with(|world| world.circuit().wires.pulses.clone());
    assert_eq!(pulses.iter().map(|pulse| pulse.high).min(), Some(24));
    assert!(rig.pico.with(|world| world.circuit().is_safe()));
}

#[test]
fn a_stuck_data_line_fails_the_module() {
    for (bus, line) in [(Bus::EightBit, 1), (Bus::EightBit, 6), (Bus::FourBit, 6)] {
        let rig = Rig::new(PARALLEL, bus);
        rig.edit_bench("# proven", "proven");
        rig.pico.with(move |world| world.circuit().wires.stuck_low = 1 << line);
        mentions(&rig.run("ddram", 1)["defects"], &format!("DB{line} stuck low"));
        assert!(rig.pico.with(|world| world.circuit().is_safe()));
    }
}

#[test]
fn the_serial_module_passes_over_its_uart_at_every_rate() {
    let rig = Rig::new(SERIAL, Bus::Uart);
    // The `illegal` test is skipped, because it breaks a datasheet rule on purpose.
    let record = rig.run("ddram --suite serial --skip illegal", 0);
    assert!(passed(&record, "readback") > 7);
    let module = rig.pico.with(|world| world.circuit().module.clone());
    assert_eq!(module.settings(), Some(Settings::default()));
    assert_eq!(record["eeprom_writes"], module.eeprom_writes());
    rig.assert_clean_and_safe();
}

#[test]
fn the_serial_module_passes_over_i2c() {
    let rig = Rig::new(SERIAL, Bus::I2c);
    let record = rig.run("ddram", 0);
    assert_eq!(["readback", "march"].map(|name| passed(&record, name)), [2, 1]);
    rig.assert_clean_and_safe();
}

#[test]
fn the_serial_module_is_written_over_spi() {
    let rig = Rig::new(SERIAL, Bus::Spi);
    rig.desk.suite("{ write = 'Spi' }, { measure = 'supply-current' }, { wait = '300 ms' }");
    let (seen, shown) = std::sync::mpsc::channel();
    let has_text = |world: &mut crate::pico::World| world.circuit().module.ddram(2) == Some(b'i');
    rig.pico.once(has_text, move |world| {
        _ = seen.send([0, 1].map(|at| world.circuit().module.ddram(at)))
    });
    rig.run("suite.toml", 0);
    assert_eq!(shown.try_recv(), Ok(b"Sp".map(Some)));
    rig.assert_clean_and_safe();

    let replies = rig.open().link.run(&[Op::SpiExchange { hertz: 100_000, byte: 0 }]);
    assert_eq!(replies.unwrap(), [Reply::Byte(SPI_ANSWER)]);
}

fn watch_st7032(faults: &[Fault]) -> (Rig, Record) {
    let rig = Rig::new(I2C, Bus::I2c);
    rig.edit_bench(
        r#"{ volts = "5 V", pin = 19 }, { volts = "3 V", pin = 20 }"#,
        "{ volts = 3.3, pin = 19 }",
    );
    rig.edit_bench("[contrast]\nkind = \"mcp4725\"\naddress = 0x60\nrange", "# range");
    rig.pico.with(|world| world.circuit().rails[0] = 3.3);
    let (mut file, profile) = (rig.file(), rig.profile());
    file.camera = Some(Instrument::Webcam);
    let plan = Plan::new(&profile, &file, &[Suite::load(Path::new("cgram")).unwrap()]).unwrap();
    let bench = GlassCamera::new(&rig.pico, &profile, faults).join(rig.open());
    let run = Run::new(plan, "A1", || Ok(bench));
    let record = run.all();
    run.close();
    (rig, record)
}

#[test]
fn the_st7032i_shows_every_predicted_frame() {
    let (rig, record) = watch_st7032(&[]);
    assert_eq!(record.verdict, Verdict::Pass, "{}", record.summary());
    assert!(
        record.tests.iter().flat_map(|test| &test.checks).filter(|it| it.name == "camera").count()
            > 3
    );
    rig.assert_clean_and_safe();

    let (_, record) = watch_st7032(&[Fault::DeadDot(Dot { row: 3, col: 41 })]);
    let defects: Vec<_> =
        record.defects.iter().map(|it| (it.kind.as_str(), it.row, it.col)).collect();
    assert_eq!(defects, [("dead-dot", Some(3), Some(41))]);
}

#[test]
fn v0_follows_the_dac_or_the_pwm() {
    let rig = Rig::new(PARALLEL, Bus::EightBit);
    let drive = |rig: &Rig, volts: f64| {
        let mut bench = rig.open();
        bench.supply.as_mut().unwrap().switch_on(Volts(5.0)).unwrap();
        bench.contrast.as_mut().unwrap().set_drive(Volts(volts)).unwrap();
        rig.pico.with(|world| (world.circuit().v0(), world.circuit().outputs.pwm))
    };
    assert!((drive(&rig, 4.4).0 - 0.6).abs() < 0.002);
    rig.assert_clean_and_safe();

    rig.edit_bench("\"mcp4725\"\naddress = 0x60", "'pwm'");
    rig.edit_bench("range = [\"1.65 V\", \"-1.65 V\"]", "range = [0, 3.3]");
    assert!((drive(&rig, 4.4).1 * 3.3 - 0.6).abs() < 0.002);
    rig.assert_clean_and_safe();
}

#[test]
fn a_switch_pin_resets_a_parallel_module() {
    let rig = Rig::new("DOGM163", Bus::EightBit);
    rig.edit_bench(
        r#"{ volts = "5 V", pin = 19 }, { volts = "3 V", pin = 20 }"#,
        "{ volts = 3.3, pin = 19 }",
    );
    rig.edit_bench("# reset_pin", "reset_pin");
    rig.pico.with(|world| {
        (world.circuit().rails[0], world.circuit().wires.has_parallel_reset) = (3.3, true);
    });
    let mut bench = rig.open();
    bench.supply.as_mut().unwrap().switch_on(Volts(3.3)).unwrap();
    let wait = |micros| Op::Wait { micros };
    let mut first_code_after = |ops: &[Op]| {
        assert_eq!(bench.link.run(ops).unwrap(), vec![Reply::Done; ops.len()]);
        rig.pico.with(|world| world.circuit().module.ddram(0))
    };
    let write = [Op::Reset(false), wait(50_000), Op::Write(Register::Data, b'x'), wait(100)];
    assert_eq!(first_code_after(&write), Some(b'x'));
    let reset = [Op::Reset(true), wait(100), Op::Reset(false), wait(50_000)];
    assert_eq!(first_code_after(&reset), Some(b' '));
    drop(bench);
    rig.assert_clean_and_safe();
}

#[test]
fn newhaven_s_module_is_written_at_its_lowest_and_highest_rates() {
    let rig = Rig::new("NHD-0420D3Z", Bus::Uart);
    rig.edit_bench(r#", { volts = "3 V", pin = 20 }"#, "");
    rig.edit_bench("[meter]\nkind = \"ina226\"\naddress = 0x40\nshunt_ohms = 1.0", "");
    let mut bench = rig.open();
    bench.supply.as_mut().unwrap().switch_on(Volts(5.0)).unwrap();
    bench.link.connect().unwrap();
    // FE 61 chooses the rate, by 1 for 300 baud and by 8 for 115200.
    let sent = [(9600, &b"\xFE\x61\x01"[..]), (300, b"a\xFE\x61\x08"), (115_200, b"b")];
    bench.link.run(&[Op::Wait { micros: 150_000 }]).unwrap();
    for (baud, bytes) in sent {
        let write = |&byte: &u8| [Op::UartWrite { baud, byte }, Op::Wait { micros: 5000 }];
        bench.link.run(&Vec::from_iter(bytes.iter().flat_map(write))).unwrap();
    }
    let shown = rig.pico.with(|world| [0, 1].map(|at| world.circuit().module.ddram(at)));
    assert_eq!(shown, b"ab".map(Some));
    drop(bench);
    rig.assert_clean_and_safe();
}
