//! Backpacks, a second enable and the less common modules, on the stand-in Pi.

use lcdrig_lcd::backpack::{Backpack, BackpackFault};
use lcdrig_lcd::serial::Port;

use crate::pi::{PI_I2C, PI_PARALLEL, record};
use crate::stand_in::{Header, StandIn};
use crate::*;

const GUIDE: &str = include_str!("../../../../docs/guides/set-up-a-bench.md");
const TEXT: &str = "{ write = 'Pi', at = [1, 2] }";
const READ_BACK: &str = "{ expect = ['busy', 'readback'], cells = 'written' }";

/// The backpack bench that the manual gives users to copy.
fn backpack_bench() -> &'static str {
    GUIDE
        .split("```")
        .find_map(|block| block.strip_prefix("toml").filter(|it| it.contains("pcf8574")))
        .unwrap()
}

fn with_backpack(bench: &str, board: &str, address: u8) -> StandIn {
    let mut header = Header::new(PARALLEL, Port::Uart, [5.0, 0.0]);
    header.backpack = Backpack::named(board, address);
    StandIn::new(header, bench)
}

#[track_caller]
fn assert_showed(pi: &StandIn, rows: &[&str]) {
    let header = pi.header();
    assert_eq!(Vec::from_iter(header.last_text.iter().map(|row| row.trim())), rows);
    assert_eq!(header.module.violations()[header.violations_of_search.unwrap_or(0)..], []);
}

#[test]
fn the_manual_s_backpack_bench_finds_a_pcf8574_and_reads_through_it() {
    for (board, address) in [("ywrobot", 0x3F), ("lcm1602", 0x20)] {
        let pi = with_backpack(backpack_bench(), board, address);
        pi.desk.suite(&format!("{TEXT}, {READ_BACK}, {{ measure = 'supply-current' }}"));
        let record = record(&pi, PARALLEL, "suite.toml", 0);
        assert_eq!(record["verdict"], "pass", "{}", record["tests"]);
        mentions(&record["backpack"], &format!("PCF8574 at {address:#04X}"));
        mentions(&record["backpack"], board);
        assert_showed(&pi, &["", "Pi"]);
    }
}

#[test]
fn an_mcp23008_backpack_is_written() {
    let pi = with_backpack(&backpack_bench().replace("pcf8574", "mcp23008"), "adafruit", 0x20);
    pi.desk.suite(&format!("{TEXT}, {{ measure = 'supply-current' }}"));
    mentions(&record(&pi, PARALLEL, "suite.toml", 0)["backpack"], "MCP23008 at 0x20");
    assert_showed(&pi, &["", "Pi"]);
}

#[test]
fn a_stuck_pin_or_a_silent_expander_fails_the_unit_on_a_proven_bench() {
    for (bus, board, fault, words) in [
        ("pcf8574", "ywrobot", BackpackFault::StuckPin { pin: 6, high: false }, "P6 stuck low"),
        ("mcp23008", "adafruit", BackpackFault::Silent, "backpack"),
    ] {
        let keys = format!("[link]\nproven = true\nboard = '{board}'");
        let bench = backpack_bench().replace("pcf8574", bus).replace("[link]", &keys);
        let pi = with_backpack(&bench, board, 0x27);
        pi.header().backpack.as_mut().unwrap().damage(fault);
        pi.desk.suite(&format!("{TEXT}, {{ expect = ['readback', 'camera'], cells = 'written' }}"));
        mentions(&record(&pi, PARALLEL, "suite.toml", 1)["defects"], words);
    }
}

#[test]
fn a_bus_that_is_too_fast_for_a_backpack_is_refused() {
    let bench = backpack_bench().replace("i2c_bus = 3", "i2c_bus = 1");
    let pi = with_backpack(&bench, "ywrobot", 0x27);
    pi.desk.write("sys/bus/i2c/devices/i2c-1/of_node/clock-frequency", 400_000_u32.to_be_bytes());
    mentions(&record(&pi, PARALLEL, "ddram", 3)["bench_error"], "i2c_arm_baudrate=100000");
}

#[test]
fn a_40x4_needs_its_second_enable_and_its_second_controller() {
    let start = |bench: &str| {
        let pi = StandIn::new(Header::new(TWO_ENABLES, Port::Uart, [5.0, 3.0]), bench);
        pi.desk.suite(BOTH_HALVES);
        pi
    };
    start(PI_PARALLEL).lcdrig(&run(TWO_ENABLES, "suite.toml")).refused(2, &["no second enable"]);

    let bench = PI_PARALLEL.replace("# e2", "e2").replace("# proven", "proven");
    let pi = start(&bench);
    assert_eq!(record(&pi, TWO_ENABLES, "suite.toml", 0)["verdict"], "pass");
    assert_showed(&pi, &["top", "", "", "end"]);

    let pi = start(&bench);
    pi.header().module.disconnect_chip(1);
    mentions(&record(&pi, TWO_ENABLES, "suite.toml", 1)["defects"], "controller 2 dead");
}

#[test]
fn a_dogm163_is_reset_and_its_booster_never_gets_5_v() {
    let bench = PI_PARALLEL.replace("# reset_pin = 10", "reset_pin = 9").replace("\"3 V\"", "3.3");
    let pi = StandIn::new(Header::new("DOGM163", Port::Uart, [5.0, 3.3]), &bench);
    pi.lcdrig(&run("DOGM163 --supply 5V", "ddram")).refused(2, &["wired for the booster"]);
    let again = "{ reset = true }, { init = true }";
    pi.desk.suite(&format!("{again}, {TEXT}, {READ_BACK}"));
    let record = record(&pi, "DOGM163 --supply 3.3V", "suite.toml", 0);
    mentions(&record["equipment"], "reset on GPIO 9");
    assert_eq!(record["verdict"], "pass");
    assert!(pi.header().drives.iter().all(|&(supply, _)| supply == 3300));
    assert_eq!(pi.header().module.violations(), []);
}

#[test]
fn an_oled_on_the_parallel_bench_gets_no_contrast_voltage() {
    let bench = PI_PARALLEL.replace("shunt_ohms = 1.0", "shunt_ohms = 0.1");
    let pi = StandIn::new(Header::new("WEH001602A", Port::Uart, [5.0, 3.0]), &bench);
    pi.desk.suite(&format!("{TEXT}, {READ_BACK}"));
    assert_eq!(record(&pi, "WEH001602A --supply 5V", "suite.toml", 0)["verdict"], "pass");
    assert_showed(&pi, &["", "Pi"]);
    assert_eq!(pi.header().drives, [(5000, 5000)].into());
}

#[test]
fn the_i2c_bench_starts_a_us2066_and_a_jhd1313() {
    let bench = PI_I2C.replace("shunt_ohms = 1.0", "shunt_ohms = 0.1");
    let at_5_v =
        bench.replace("\"3.3 V\", pin", "5, pin").replace("[link]", "[link]\nshifter = 'vdd'");
    for (part, bench, volts, rows) in [
        ("NHD-0420CW", &bench, 3.3, &["", "Pi", "", ""][..]),
        ("JHD1313", &at_5_v, 5.0, &["", "Pi"]),
    ] {
        let pi = StandIn::new(Header::new(part, Port::I2c, [volts, 0.0]), bench);
        pi.desk.suite(&format!("{TEXT}, {{ expect = 'camera' }}, {{ wait = '100 ms' }}"));
        record(&pi, part, "suite.toml", 0);
        assert_showed(&pi, rows);
    }
}
