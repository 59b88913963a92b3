//! `cargo xtask bench coverage`: what `incoming` catches on each module, and in what time.

use std::fs;
use std::process::Stdio;

use crate::cost::lcdrig;
use crate::shell::{cargo, root, run, target};

/// The modules whose datasheets give every figure.
const FULLY_SPECIFIED: [&str; 5] =
    ["WH0802A1-TMI-ET", "WH0802A-YGK-CT", "WH2002A-NGG-CTLH", "WO1602G-TFH-AT", "WH2004AR-TMI-JT"];
/// Each of those is measured twice: with the simulator's own rules, and with those of a real,
/// unproven bench.
const LONG_RUNS: [&str; 2] =
    ["--seeds 10 --good 1000 --seed 5001", "--seeds 1 --good 10 --seed 7001 --unproven"];

/// One part of each other kind, with the backpack that it is tested through, if any.
const OTHERS: [(&str, Option<&str>); 17] = [
    ("WH1602A-YGH-CTK", None),
    ("WH1602B-TMI-JT", None),
    ("WH2004A-YYH-JT", None),
    ("WH1601A-YYH-JT", None),
    ("WH4004A-YYH-JT", None),
    ("1602A", None),
    ("1604A", None),
    ("2004A", None),
    ("JHD1313", None),
    ("DOGM163", None),
    ("WEH001602A", None),
    ("NHD-0420CW", None),
    ("NHD-0420D3Z", None),
    ("1602A", Some("pcf8574")),
    ("WH2004A-YYH-JT", Some("pcf8574")),
    ("WH4004A-YYH-JT", Some("pcf8574")),
    ("WH1602B-TMI-JT", Some("mcp23008")),
];
const SHORT_RUN: &str = "--seeds 2 --good 30 --seed 6001";

/// Runs every measurement, and fails at the end if any of them found a miss.
pub(crate) fn all() -> Result<(), String> {
    run(cargo("build --release --locked"))?;
    let mut results = Vec::new();
    for module in FULLY_SPECIFIED {
        results.extend(LONG_RUNS.map(|flags| measure(module, None, flags)));
    }
    results.extend(OTHERS.map(|(module, backpack)| measure(module, backpack, SHORT_RUN)));
    results.into_iter().collect()
}

fn measure(module: &str, backpack: Option<&str>, flags: &str) -> Result<(), String> {
    let mut command = lcdrig("coverage");
    command.args(flags.split(' ')).args(["--module", module]).stdout(Stdio::inherit());
    if let Some(bus) = backpack {
        let (plain, bench) =
            (root().join("fixtures/benches/sim.toml"), target().join(format!("{bus}.toml")));
        let with_bus = |text: String| text.replace("[link]", &format!("[link]\nbus = \"{bus}\""));
        fs::read_to_string(plain)
            .and_then(|text| fs::write(&bench, with_bus(text)))
            .map_err(|cause| format!("cannot write {}: {cause}", bench.display()))?;
        command.arg("--bench").arg(bench);
    }
    run(command)
}
