//! `emulate`, `modules` and `faults`.

use serde_json::json;

use crate::Desk;

#[test]
fn the_same_text_comes_through_each_kind_of_trace() {
    let desk = Desk::new();
    for (display, trace, width) in [
        ("--size 16x2", "cmd 38 0C 01 06  # start\r\ndata 48 69\r\n", 80),
        ("--module WO1602G-TFH-AT", "i2c 00 38 0C 01\ni2c 40 48 69", 80),
        ("--module WH2004AR-TMI-JT", "send FE 51 48 69", 100),
    ] {
        desk.write("trace", trace);
        let result = desk.lcdrig(&format!("emulate trace {display} --json")).json(0);
        assert_eq!(result["dots"][3], format!("{:.<width$}", "#####..#.."), "{display}");
        assert_eq!(result["violations"], json!([]));
    }
}

#[test]
fn a_violation_is_reported_with_status_0_and_a_bad_trace_with_2() {
    let desk = Desk::new();
    desk.write("trace", "cmd 38 A8");
    let result = desk.lcdrig("emulate trace --size 16x2 --json").json(0);
    assert_eq!(result["violations"][0]["kind"], "address-out-of-range");
    desk.write("trace", "cmd 38\ndata 4G");
    let ran = desk.lcdrig("emulate trace --size 16x2 --json");
    assert_eq!(ran.json(2)["error"], "trace:2:6: `4G` is not a byte");
    desk.lcdrig("emulate trace --size 41x4").refused(2, &["up to 40x4"]);
}

#[test]
fn modules_are_listed_shown_and_decoded() {
    let desk = Desk::new();
    assert_eq!(desk.lcdrig("modules --json").json(0).as_array().unwrap().len(), 19);
    assert!(desk.lcdrig("modules wo1602g-tfh-at").out.contains("min 3 V, typ 3.3 V, max 5 V"));
    let decoded = desk.lcdrig("modules WH1602B-YYH-CT --json").json(0);
    assert_eq!(decoded["part_number"]["Font"], "CT: English and Cyrillic");
    desk.lcdrig("modules toaster").refused(2, &["WH2004AR-TMI-JT"]);
}

#[test]
fn faults_are_an_array_of_names() {
    let faults = Desk::new().lcdrig("faults --module WO1602G-TFH-AT --json").json(0);
    let names = faults.as_array().unwrap();
    assert_eq!(json!(names[..4]), json!(["dead-dot", "stuck-dot", "open-segment", "open-common"]));
    assert!(names.contains(&json!("dead-booster")) && !names.contains(&json!("failing-baud")));
    assert_eq!(Desk::new().lcdrig("faults --module WO1602G-TFH-AT --all --json").json(0), faults);
}
