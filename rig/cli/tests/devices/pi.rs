//! Tests the rppal drivers on the stand-in Pi, with the bench files that are shipped.

use lcdrig_lcd::serial::{Port, Settings};
use serde_json::json;

use crate::scpi_supply::ScpiSupply;
use crate::stand_in::{Header, StandIn, Uvc};
use crate::wired::Wired;
use crate::*;

pub(crate) const PI_PARALLEL: &str = include_str!("../../../../fixtures/benches/pi-parallel.toml");
pub(crate) const PI_I2C: &str = include_str!("../../../../fixtures/benches/pi-i2c.toml");
const TEXT: &str =
    "{ write = 'Pi', at = [0, 0] }, { expect = ['busy', 'readback', 'camera'], cells = 'written' }";
/// The fourth row of dots of the text that `TEXT` writes.
const ROW_OF_TEXT: &str = "####...#..";

fn parallel(bench: &str) -> StandIn {
    StandIn::new(Header::new(PARALLEL, Port::Uart, [5.0, 3.0]), bench)
}

fn i2c(bench: &str) -> StandIn {
    StandIn::new(Header::new(I2C, Port::I2c, [3.3, 0.0]), bench)
}

fn serial(port: Port, link: &str) -> StandIn {
    let supply = "[supply]\nkind = 'gpio'\noff_time = '1 ms'\nrails = [{ volts = 5, pin = 23 }]";
    StandIn::new(
        Header::new(SERIAL, port, [5.0, 0.0]),
        &format!("[link]\nkind = 'pi'\nshifter = 'vdd'\n{link}\n{supply}"),
    )
}

/// A stand-in Pi whose serial port `name` leads to the module.
fn with_port(wired: &Wired, name: &str) -> StandIn {
    let bench = wired.bench("").replace(&format!("'{}'", wired.port()), &format!("'/{name}'"));
    let pi = StandIn::new(Header::new(SERIAL, Port::Uart, [5.0, 0.0]), &bench);
    std::os::unix::fs::symlink(wired.port(), pi.desk.path(name)).unwrap();
    pi.desk.suite(TEXT);
    pi
}

#[track_caller]
pub(crate) fn record(pi: &StandIn, part: &str, suite: &str, status: i32) -> Value {
    let record = pi.lcdrig(&run(part, suite)).record(&pi.desk, status);
    pi.header().assert_safe();
    record
}

/// The checks that did not pass, other than those that were skipped for lack of a camera.
pub(crate) fn unpassed(record: &Value) -> Vec<&Value> {
    let checks = record["tests"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|test| test["checks"].as_array().unwrap());
    checks
        .filter(|check| check["outcome"] != "pass" && check["detail"] != "this bench has no camera")
        .collect()
}

fn shows_text(pi: &StandIn) -> bool {
    pi.header().last_frame.as_ref().unwrap().lines()[3].starts_with(ROW_OF_TEXT)
}

#[test]
fn incoming_passes_on_8_bits_with_the_right_levels_directions_and_voltages() {
    let pi = parallel(PI_PARALLEL);
    let record = record(&pi, PARALLEL, "incoming", 0);
    let reasons = Vec::from_iter(unpassed(&record).into_iter().map(|check| &check["detail"]));
    assert_eq!(reasons, ["not applied: this bench gives 5 V or 3 V, not 4.5 V"]);
    mentions(&record["tests"], "0.2 mA; at most 3 mA");
    mentions(&record["tests"], "70 mA; at least 56 mA");
    let header = pi.header();
    assert_eq!(header.module.violations(), []);
    // With VDD at 3 V, a drive of 4.4 V needs a negative V0.
    assert_eq!(header.drives, [(3000, 4400), (5000, 4400)].into());
}

#[test]
fn four_data_lines_and_pwm_work_too() {
    let bench = PI_PARALLEL
        .replace("5, 6, 12, 13, ", "")
        .replace("\"mcp4725\"\naddress = 0x60", "'pwm'\nsettle = '1 ms'")
        .replace("[\"1.65 V\", \"-1.65 V\"]", "[0, 1.65]");
    let pi = parallel(&bench);
    mentions(&record(&pi, PARALLEL, "ddram", 3)["bench_error"], "GPIO 18 is not set to PWM");
    let pi = parallel(&bench);
    pi.give_gpio_18_to_pwm();
    pi.desk.suite(&format!(
        "{{ contrast = '4 V' }}, {TEXT}, {{ contrast = '3 V' }}, {{ expect = 'busy' }}"
    ));
    let record = record(&pi, PARALLEL, "suite.toml", 0);
    mentions(&json!(unpassed(&record)), "this bench cannot take V0 to 2 V");
    assert_eq!((&record["bus"], unpassed(&record).len()), (&json!("4-bit"), 1));
    assert!(shows_text(&pi));
    let header = pi.header();
    assert_eq!(header.module.violations(), []);
    assert_eq!(header.drives, [(5000, 4000), (5000, 4400)].into());
}

#[test]
fn two_swapped_pins_do_not_pass() {
    let pi = parallel(&PI_PARALLEL.replace("[5, 6, ", "[6, 5, "));
    pi.desk.suite(TEXT);
    assert_eq!(record(&pi, PARALLEL, "suite.toml", 1)["verdict"], "fail");
}

#[test]
fn the_st7032i_is_reset_and_gets_the_start_up_sequence_of_its_datasheet() {
    let pi = i2c(PI_I2C);
    pi.desk.suite(&format!("{TEXT}, {{ measure = 'supply-current' }}"));
    assert_eq!(unpassed(&record(&pi, I2C, "suite.toml", 0)), [&Value::Null; 0]);
    assert!(shows_text(&pi));
    let init = [0x38, 0x39, 0x14, 0x70, 0x54, 0x6F].map(|instruction| vec![0x00, instruction]);
    assert_eq!(pi.header().transfers[..6], init);
    assert_eq!(pi.header().module.violations(), []);
    let refused = record(&pi, I2C, "init cold-start", 0);
    mentions(&refused["tests"], "this bench gives 3.3 V, not 5 V");
}

#[test]
fn a_webcam_with_mjpeg_is_locked_and_finds_a_dead_dot() {
    let pi = i2c(&format!(
        "{PI_I2C}\n[camera]\nkind = 'webcam'\ndevice = '/dev/video0'\nexposure = '8 ms'\nfocus = 32"
    ));
    pi.header().camera = Some(Uvc::new(pi.desk.path("dev/video0"), I2C, "dead-dot:3,41"));
    let record = record(&pi, I2C, "cgram checkerboard", 1);
    let [defect] = &record["defects"].as_array().unwrap()[..] else {
        panic!("{}", record["defects"])
    };
    assert_eq!(json!([defect["kind"], defect["row"], defect["col"]]), json!(["dead-dot", 3, 41]));
    let controls = json!({
        "auto focus": 0, "auto white balance": 0, "exposure mode": 1, "exposure priority": 0,
        "exposure": 80, "focus": 30, "region of interest": 0, "white balance": 6500,
        "sharpness": 1, "backlight compensation": 0, "mains frequency": 0,
    });
    assert_eq!(json!(pi.header().camera.as_ref().unwrap().controls), controls);
    mentions(
        &record["equipment"],
        "MJPEG at 30 frames a second, mains_frequency off, exposure 8 ms, focus 30, \
         white_balance 6500, sharpness 1, backlight_compensation 0",
    );

    let [warning] = &record["warnings"].as_array().unwrap()[..] else {
        panic!("{}", record["warnings"])
    };
    mentions(warning, "nodrop=0");

    let advice = pi.lcdrig(&format!("calibrate --bench bench.toml --module {I2C} --json")).json(0);
    assert_eq!((&advice["found"], &advice["simulated"]), (&json!(true), &json!(false)));
    pi.header().assert_safe();
}

#[test]
fn a_webcam_takes_its_picture_settings_from_the_bench_file() {
    let keys = "white_balance = 5000\nsharpness = 3\nbacklight_compensation = 2\nmains_frequency = '50 Hz'";
    let pi = i2c(&format!("{PI_I2C}\n[camera]\nkind = 'webcam'\ndevice = '/dev/video0'\n{keys}"));
    pi.header().camera = Some(Uvc::new(pi.desk.path("dev/video0"), I2C, "dead-dot:3,41"));
    let findings = pi.lcdrig(&format!("doctor --bench bench.toml --module {I2C} --json")).json(0);
    mentions(&findings["bench"], "mains_frequency 50 Hz");
    let controls = pi.header().camera.as_ref().unwrap().controls.clone();
    let names = ["white balance", "sharpness", "backlight compensation", "mains frequency"];
    assert_eq!(names.map(|name| controls[name]), [5000, 3, 2, 1]);
}

#[test]
fn webcam_frames_are_timed_by_their_stamps() {
    let pi = i2c(&format!("{PI_I2C}\n[camera]\nkind = 'webcam'\ndevice = '/dev/video0'"));
    pi.header().camera = Some(Uvc::new(pi.desk.path("dev/video0"), I2C, "dead-dot:3,41"));
    // The stand-in's frame rate follows the machine's load, so the limits are wide.
    pi.desk.suite("{ fill = 'H' }, { measure = 'fall-time', min = '20 ms', max = '1 s' }");
    let record = record(&pi, I2C, "suite.toml", 0);
    assert_eq!(record["verdict"], "pass", "{}", record["tests"]);
}

#[test]
fn the_serial_module_works_over_spi_in_mode_3_and_over_i2c() {
    for (port, link, skipped) in [(Port::Spi, "bus = 'spi'", 1), (Port::I2c, "bus = 'i2c'", 0)] {
        let pi = serial(port, link);
        pi.desk.suite(TEXT);
        assert_eq!(unpassed(&record(&pi, SERIAL, "suite.toml", 0)).len(), skipped);
        assert!(shows_text(&pi));
        let header = pi.header();
        assert!(header.transfers.concat().windows(5).any(|bytes| bytes == b"\xFE\x45\x00Pi"));
        assert_eq!(
            (header.module.violations(), header.module.settings()),
            (&[][..], Some(Settings::default()))
        );
    }
}

#[test]
fn a_5_v_module_on_the_mini_uart_of_a_pi_is_refused() {
    let wired = Wired::with_supply();
    let pi = with_port(&wired, "dev/ttyS0");
    pi.lcdrig(&run(SERIAL, "suite.toml")).refused(2, &["fit a level shifter"]);
    assert!(wired.world().applied.is_empty());
}

#[test]
fn an_adapter_that_cannot_send_a_break_works_with_a_warning() {
    let wired = Wired::with_supply();
    let record = record(&with_port(&wired, "dev/ttyACM0"), SERIAL, "suite.toml", 0);
    mentions(&record["warnings"], "/dev/ttyACM0 cannot hold TX low");
    mentions(&json!(unpassed(&record)), "[]");
    wired.assert_safe();
}

#[test]
fn pulling_any_part_or_a_signal_in_mid_run_ends_safely_with_status_3() {
    type Disturbance = fn(&mut Header, &Child);
    let disturbances: [(Disturbance, &str); 6] = [
        (|header, _| header.unplugged_addresses.push(0x40), "meter: nothing answers at 0x40"),
        (
            |header, _| header.unplugged_addresses.push(0x41),
            "backlight_meter: nothing answers at 0x41",
        ),
        (|header, _| header.unplugged_addresses.push(0x60), "contrast: nothing answers at 0x60"),
        (|header, _| header.buses_are_gone = true, "I2C bus 1 fails"),
        (|header, _| header.is_unplugged = true, "link: no module answers"),
        (|_, child| signal(child, Signal::SIGTERM), "null"),
    ];
    for (disturbance, words) in disturbances {
        let pi = parallel(PI_PARALLEL);
        let child = pi.spawn(&run(PARALLEL, "incoming"));
        wait_for(|| pi.header().module.ddram(0) == Some(b'O'));
        disturbance(&mut pi.header(), &child);
        let record = pi.finish(child).record(&pi.desk, 3);
        mentions(&record["bench_error"], words);
        assert_eq!(record["defects"], json!([]));
        pi.header().assert_safe();
    }
}

#[test]
fn pulling_a_module_or_its_bus_from_i2c_or_spi_ends_safely_with_status_3() {
    let cases = [
        (i2c(PI_I2C), I2C, Some(0x3E), "no module answers at address 0x3E"),
        (serial(Port::I2c, "bus = 'i2c'"), SERIAL, Some(0x50), "no module answers at address 0x50"),
        (serial(Port::Spi, "bus = 'spi'"), SERIAL, None, "SPI0 fails"),
    ];
    for (pi, part, address, words) in cases {
        pi.desk.suite(&format!("{TEXT}, {{ wait = '1 s' }}, {TEXT}"));
        let child = pi.spawn(&run(part, "suite.toml"));
        wait_for(|| pi.header().module.ddram(1) == Some(b'i'));
        match address {
            Some(address) => pi.header().unplugged_addresses.push(address),
            None => pi.header().buses_are_gone = true,
        }
        mentions(&pi.finish(child).record(&pi.desk, 3)["bench_error"], words);
        pi.header().assert_safe();
    }
}

#[test]
fn the_meter_catches_a_short_a_wrong_rail_and_its_own_wires_swapped() {
    for (amps, rail, status, words) in [
        (1.0, 3.3, 1, "power was cut"),
        (0.0002, 5.0, 3, "VDD measures 5 V, not 3.3 V"),
        (-0.0002, 3.3, 3, "swap IN+ and IN-"),
    ] {
        let pi = StandIn::new(Header::new(I2C, Port::I2c, [rail, 0.0]), PI_I2C);
        pi.header().amps[0] = amps;
        mentions(&record(&pi, I2C, "incoming", status), words);
        assert!(pi.header().transfers.is_empty());
    }
}

#[test]
fn a_second_run_touches_nothing_and_the_next_one_clears_up_after_a_kill() {
    let pi = i2c(PI_I2C);
    pi.desk.suite(&format!("{TEXT}, {{ wait = '10 min' }}"));
    let mut first = pi.spawn(&run(I2C, "suite.toml"));
    wait_for(|| pi.header().module.ddram(1) == Some(b'i'));
    let second = Ran::of(pi.spawn(&run(I2C, "suite.toml"))).record(&pi.desk, 3);
    mentions(&second["bench_error"], "/dev/gpiomem is in use by another run");
    assert_eq!(pi.header().module.ddram(1), Some(b'i'));
    first.kill().unwrap();
    first.wait().unwrap();
    pi.lcdrig("doctor --bench bench.toml --json").json(0);
    pi.header().assert_safe();
}

#[test]
fn doctor_says_how_to_switch_a_bus_on_and_a_fast_bus_is_refused() {
    let pi = i2c(PI_I2C);
    fs::remove_file(pi.desk.path("dev/i2c-3")).unwrap();
    fs::remove_file(pi.desk.path("dev/spidev0.0")).unwrap();
    let findings = pi.lcdrig("doctor --bench bench.toml --json").json(3);
    let i2c_bus = json!({ "path": "/dev/i2c-1", "name": "I2C of a Raspberry Pi 4 Model B", "serial": null, "problem": null });
    assert_eq!(findings["buses"][1], i2c_bus);
    mentions(&findings["buses"][2]["problem"], "`dtparam=spi=on`");
    mentions(&findings["bench"], "put `dtoverlay=i2c-gpio,bus=3,i2c_gpio_sda=17,i2c_gpio_scl=27");
    mentions(&findings["bench"], "meter: INA226 at 0x40");

    let pi = serial(Port::I2c, "bus = 'i2c'");
    pi.desk.write("sys/bus/i2c/devices/i2c-1/of_node/clock-frequency", 400_000_u32.to_be_bytes());
    mentions(&record(&pi, SERIAL, "ddram", 3)["bench_error"], "i2c_arm_baudrate=100000");
}

#[test]
fn a_stuck_sda_is_not_taken_for_an_acknowledge() {
    let pi = i2c(PI_I2C);
    pi.header().sda_is_stuck = true;
    mentions(&record(&pi, I2C, "init", 3)["bench_error"], "SDA is stuck low");
}

#[test]
fn a_scpi_supply_feeds_and_measures_the_backlight_unless_its_outputs_are_ganged() {
    for (ganged, status, words) in
        [(false, 0, "32 mA; at least 28.8 mA"), (true, 3, "all its outputs together")]
    {
        let mut supply = ScpiSupply::new();
        (supply.ganged, supply.channels[0].load, supply.channels[1].load) = (ganged, 0.0002, 0.04);
        let pi = i2c(&format!(
            "[link]\nkind = 'pi'\ni2c_bus = 3\nreset_pin = 22\n[supply]\nkind = 'scpi'\nport = '{}'\nchannel = 1\n\
             [meter]\nkind = 'supply'\n[backlight]\nkind = 'supply'\nchannel = 2\n[backlight_meter]\nkind = 'supply'",
            supply.path()
        ));
        let mut child = pi.spawn(&run(I2C, "backlight --suite init current"));
        while child.try_wait().unwrap().is_none() {
            // The lock is held so that the module has power before lcdrig acts on the supply's
            // answer.
            let mut header = pi.header();
            supply.serve();
            header.outside_supply = Some(supply.channels[0].output()).filter(|&volts| volts > 0.0);
            drop(header);
            thread::sleep(Duration::from_micros(200));
        }
        let record = pi.finish(child).record(&pi.desk, status);
        mentions(&record["tests"], words);
        assert!(
            ganged || record["tests"].to_string().contains("the meter resolves 5 mA, too coarse")
        );
        assert_eq!(supply.channels.map(|it| (it.on, it.volts)), [(false, 3.3), (false, 3.6)]);
        pi.header().assert_safe();
    }
}

#[test]
fn an_enable_pin_and_an_active_low_switch_work() {
    let rails = "enable_pin = 23\nrails = [{ volts = 3.3 }, { volts = 3, pin = 4 }]";
    let bench = PI_I2C.replace("rails = [{ volts = \"3.3 V\", pin = 23 }]", rails);
    let pi = i2c(&bench.replace("pin = 25", "pin = 25\nactive_low = true"));
    pi.desk.suite(&format!("{TEXT}, {{ wait = '10 min' }}"));
    let child = pi.spawn(&run(I2C, "suite.toml"));
    wait_for(|| pi.header().module.ddram(1) == Some(b'i'));
    let levels = || [23, 4, 25].map(|pin| pi.header().is_high(pin));
    assert_eq!(levels(), [true, false, false]);
    signal(&child, Signal::SIGINT);
    pi.finish(child).record(&pi.desk, 3);
    assert_eq!(levels(), [false, false, true]);
}
