//! A parallel module behind an I2C backpack, on the firmware's I2C bus.

use lcdrig_bench::Bus;
use lcdrig_lcd::backpack::{Backpack, BackpackFault};

use crate::suites::passed;
use crate::{PARALLEL, Rig, TWO_ENABLES, mentions};

const TEXT: &str = "{ write = 'Pico', at = [1, 2] }";
/// The shunt that carries the supply of a 40x4 and its backlight.
const SHUNT_OHMS: f64 = 0.05;

fn rig(part: &'static str, bus: Bus, board: &str, address: u8) -> Rig {
    let (rig, backpack) = (Rig::new(part, bus), Backpack::named(board, address).unwrap());
    // The backlight's current comes through the supply's meter.
    rig.edit_bench("shunt_ohms = 1.0", &format!("shunt_ohms = {SHUNT_OHMS}"));
    rig.pico.with(|world| {
        world.circuit().wires.backpack = Some(backpack);
        world.circuit().instruments.shunt_ohms[0] = SHUNT_OHMS;
    });
    rig
}

/// Runs the steps, and returns the rows that the module showed once one of them ended in `last`.
fn shown(rig: &Rig, steps: &str, last: &'static str) -> (Vec<String>, serde_json::Value) {
    rig.desk.suite(&format!("{steps}, {{ wait = '20 ms' }}"));
    let (tell, rows) = std::sync::mpsc::channel();
    rig.pico.once(
        move |world| world.circuit().module.text().iter().any(|row| row.trim().ends_with(last)),
        move |world| {
            assert!(world.circuit().wires.backpack.as_ref().unwrap().backlight_is_on());
            _ = tell.send(world.circuit().module.text());
        },
    );
    let record = rig.run("suite.toml", 0);
    rig.assert_clean_and_safe();
    (rows.try_recv().unwrap().iter().map(|row| row.trim().to_owned()).collect(), record)
}

#[test]
fn a_pcf8574_backpack_is_found_and_read_back() {
    let rig = rig(PARALLEL, Bus::Pcf8574, "mjkdz", 0x3F);
    let steps = format!("{TEXT}, {{ expect = ['busy', 'readback'], cells = 'written' }}");
    let (rows, record) = shown(&rig, &steps, "Pico");
    assert_eq!(rows, ["", "Pico"]);
    assert_eq!(passed(&record, "readback"), 1);
    mentions(&record["backpack"], "PCF8574 at 0x3F");
    mentions(&record["backpack"], "mjkdz");
}

#[test]
fn an_mcp23008_backpack_is_written() {
    let rig = rig(PARALLEL, Bus::Mcp23008, "adafruit", 0x20);
    let steps = format!("{TEXT}, {{ measure = 'supply-current' }}");
    let (rows, record) = shown(&rig, &steps, "Pico");
    assert_eq!(rows, ["", "Pico"]);
    mentions(&record["backpack"], "MCP23008 at 0x20");
}

#[test]
fn a_backpack_reaches_both_controllers_of_a_40x4() {
    let rig = rig(TWO_ENABLES, Bus::Pcf8574, "ywrobot-40x4", 0x27);
    let steps = "{ write = 'top', at = [0, 0] }, { write = 'end', at = [3, 37] }, { measure = 'supply-current' }";
    assert_eq!(shown(&rig, steps, "end").0, ["top", "", "", "end"]);
}

#[test]
fn a_stuck_pin_or_a_silent_expander_fails_the_unit() {
    for (bus, board, fault, words) in [
        (Bus::Pcf8574, "ywrobot", BackpackFault::StuckPin { pin: 6, high: false }, "P6 stuck low"),
        (Bus::Mcp23008, "adafruit", BackpackFault::Silent, "backpack"),
    ] {
        let rig = rig(PARALLEL, bus, board, 0x20);
        rig.edit_bench("# proven", &format!("board = '{board}'\nproven"));
        rig.pico.with(move |world| world.circuit().wires.backpack.as_mut().unwrap().damage(fault));
        rig.desk
            .suite(&format!("{TEXT}, {{ expect = ['readback', 'camera'], cells = 'written' }}"));
        mentions(&rig.run("suite.toml", 1)["defects"], words);
        assert!(rig.pico.with(|world| world.circuit().is_safe()));
    }
}
