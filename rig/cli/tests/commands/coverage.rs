//! `coverage`, and the traces of random traffic.

use std::fs;

use lcdrig_lcd::Profile;
use serde_json::json;

use crate::Desk;

#[test]
fn incoming_catches_and_names_one_case_of_every_fault_within_its_time_budget() {
    for (seed, profile) in (1007..).zip(Profile::fully_specified()) {
        let call =
            format!("coverage --module {} --seeds 1 --good 3 --seed {seed} --json", profile.part);
        let result = Desk::new().lcdrig(&call).json(0);
        assert!(result["faults"].as_array().unwrap().len() >= 25);
        for list in ["escapes", "misnamed", "not_passed"] {
            assert_eq!(result[list], json!([]), "{} {list}", profile.part);
        }
        // These times come from the simulated clock, so the computer's speed plays no part. The
        // budget is 12 s, plus 0.14 s in each of 22 pictures before the glass starts to change.
        assert!(result["good"]["most_bench_seconds"].as_f64().unwrap() <= 15.1);
        assert!((1.0..=1.25).contains(&result["good"]["most_over_floor"].as_f64().unwrap()));
    }
}

#[test]
fn an_unproven_bench_passes_no_silent_or_blank_unit_and_fails_the_rest() {
    let faults = "--fault no-module --fault blank --fault dead-row --fault weak-dot";
    for (part, unjudged) in [("WH0802A1-TMI-ET", 2), ("WH2004AR-TMI-JT", 1)] {
        let call =
            format!("coverage --module {part} --unproven {faults} --seeds 1 --good 2 --json");
        let result = Desk::new().lcdrig(&call).json(0);
        assert_eq!(result["unjudged"].as_array().unwrap().len(), unjudged, "{result}");
        assert_eq!(result["total"]["named"], 4 - unjudged);
    }
}

#[test]
fn coverage_lists_the_escapes_and_false_rejects_of_a_custom_suite() {
    let desk = Desk::new();
    let suite = |limit: &str| {
        format!(
            "[[test]]\nname = 't'\nsteps = [{{ power = 'nominal' }}, {{ measure = 'supply-current'{limit} }}]"
        )
    };
    desk.write("loose.toml", suite(""));
    desk.write("tight.toml", suite(", max = '0.1 mA'"));
    let call = "coverage --module WH0802A-YGK-CT --seeds 2 --good 3 --fault excess-current";
    let ran = desk.lcdrig(&format!("{call} --fault dead-dot:1,2 --suite loose.toml"));
    assert_eq!(ran.status, 1);
    for line in [
        "excess-current             2       2        0      2\n",
        "dead-dot                   2       0        2      0\n",
        "Escaped:\n  --fault dead-dot:1,2 --seed 1: pass",
    ] {
        assert!(ran.out.contains(line), "{}", ran.out);
    }
    assert_eq!(
        desk.lcdrig(&format!("{call} --suite tight.toml --json")).json(1)["good"]["rejected"],
        3
    );
    desk.lcdrig(&format!("{call} --fault dead-booster")).refused(2, &["unknown fault"]);
}

#[test]
fn a_backpack_adds_its_faults_and_what_is_left_out_is_said() {
    let desk = Desk::new();
    desk.write("b.toml", "[link]\nkind = 'sim'\nbus = 'pcf8574'\n[supply]\nkind = 'sim'");
    let lists = |call: &str, name: &str| desk.lcdrig(call).out.lines().any(|line| line == name);
    let (plain, on_backpack) = ("faults --module 1602A", "faults --module 1602A --bench b.toml");
    assert!(lists(plain, "stuck-data-line") && !lists(plain, "stuck-expander-pin"));
    assert!(lists(on_backpack, "stuck-expander-pin") && !lists(on_backpack, "stuck-data-line"));
    assert!(!lists(plain, "no-start"));
    assert!(
        desk.lcdrig(plain).err.contains("Left out, because the supply range is assumed: no-start")
    );

    let call = "coverage --module 1602A --bench b.toml --suite init --seeds 1 --good 0 --json";
    let result = desk.lcdrig(call).json(1);
    let has = |list: &str, entry| result[list].as_array().unwrap().contains(&entry);
    assert!(has(
        "left_out",
        json!({ "name": "no-start", "reason": "the supply range is assumed" })
    ));
    let named =
        json!({ "name": "open-expander-pin", "units": 1, "caught": 1, "escaped": 0, "named": 1 });
    assert!(has("faults", named), "{result}");
    // A fault that is left out can still be given, and the assumed figure then fails no unit.
    let record =
        desk.lcdrig("run --bench sim --module 1602A --suite init --fault no-start --json").json(0);
    assert_eq!(record["defects"], json!([]));
}

#[test]
fn failing_traffic_shrinks_to_a_trace_that_emulate_and_a_suite_replay() {
    for part in ["WH0802A-YGK-CT", "WO1602G-TFH-AT", "WH2004AR-TMI-JT"] {
        let desk = Desk::new();
        let (run, fault) =
            (format!("run --bench sim --module {part} --json"), "--fault aliased-ddram:2,66");
        let record = desk.lcdrig(&format!("{run} --suite random {fault}")).json(1);
        let folder = desk.path(record["folder"].as_str().unwrap());
        let tests = record["tests"].as_array().unwrap();
        let first = 1 + tests.iter().position(|test| test["outcome"] == "fail").unwrap();
        let trace =
            fs::read_to_string(folder.join(format!("{first}_random-traffic-{first}.trace")))
                .unwrap();
        assert!((3..12).contains(&trace.lines().count()), "{trace}");
        desk.write("short.trace", trace);
        let emulated = desk.lcdrig(&format!("emulate short.trace --module {part} --json")).json(0);
        assert_eq!(emulated["violations"], json!([]));

        let steps = "{ power = 'nominal' }, { init = true }, { replay = 'short.trace' }, \
                     { expect = ['readback', 'camera'], scroll = true }";
        desk.write("again.toml", format!("[[test]]\nname = 't'\nsteps = [{steps}]"));
        desk.lcdrig(&format!("{run} --suite again.toml")).json(0);
        desk.lcdrig(&format!("{run} --suite again.toml {fault}")).json(1);
    }
}
