//! What `--help` shows below the flags.

use clap::Command;

const FIRST_STEPS: [&str; 3] =
    ["demo", "run --bench sim --module WH2004AR-TMI-JT", "init --bench serial"];

/// Each example is shown in the help of the subcommand that is its first word.
const EXAMPLES: &[&str] = &[
    "demo --out demo",
    "run --bench sim --module WH2004AR-TMI-JT --unit A17",
    "run --bench sim --module WH0802A-YGK-CT --fault dead-dot:3,11",
    "run --bench bench.toml --module WH0802A-YGK-CT --suite suite.toml",
    "run --bench bench.toml --module WH0802A-YGK-CT --limits limits.toml",
    "lot --bench bench.toml --module WH0802A-YGK-CT --lot 2651 --lot-size 500",
    "lot --bench sim --module WH0802A-YGK-CT --lot 7 --lot-size 2 --units units.csv",
    "plan --lot-size 500 --aql 0.65",
    "plan --lot-size 500 --aql 2.5 --level I --severity tightened",
    "report lcdrig-out --out report",
    "baseline good-units --out limits.toml",
    "init my-bench --bench pico",
    "doctor",
    "doctor --bench bench.toml --module WH0802A-YGK-CT",
    "identify --bench bench.toml --supply 5V --out my-module.toml",
    "identify --bench sim --supply 5V --module WH1601A-YYH-JT",
    "flash --bench bench.toml",
    "flash thermostat.elf --chip RP2040",
    "calibrate --bench bench.toml --module WH0802A-YGK-CT",
    "serve --baud 19200",
    "emulate capture.vcd --size 16x2",
    "emulate hello.trace --module WH2004AR-TMI-JT",
    "read photo.jpg --overlay seen.png",
    "read photo.jpg --size 16x2 --json",
    "read clip.mp4 --size 16x2",
    "check photo.jpg --size 16x2 --text Hello --text world",
    "check photo.jpg --module WH0802A-YGK-CT --expect frame.txt --blank off.jpg --lit on.jpg",
    "modules",
    "modules WH1602B-YYH-CT",
    "modules WH0802A-YGK-CT --toml > my-module.toml",
    "faults --module WO1602G-TFH-AT",
    "coverage --module WH0802A-YGK-CT --suite cgram --fault stuck-cgram --good 5",
    "completions bash > ~/.local/share/bash-completion/completions/lcdrig",
    "completions zsh > ~/.zfunc/_lcdrig",
    "completions fish > ~/.config/fish/completions/lcdrig.fish",
];

pub(crate) fn overview() -> String {
    format!(
        "{}\nExit status: 0 passed, accepted or done; 1 the module failed or the lot was rejected;\n\
         2 a mistake in the command or in a file; 3 no verdict, as when the bench fails.",
        section(FIRST_STEPS)
    )
}

pub(crate) fn with_examples(subcommand: Command) -> Command {
    let is_for_subcommand = |line: &&str| line.split(' ').next() == Some(subcommand.get_name());
    let examples = section(EXAMPLES.iter().copied().filter(is_for_subcommand));
    subcommand.after_help(examples)
}

fn section<'a>(examples: impl IntoIterator<Item = &'a str>) -> String {
    let style = *clap::builder::Styles::default().get_header();
    let lines: String = examples.into_iter().map(|line| format!("  lcdrig {line}\n")).collect();
    format!("{style}Examples:{style:#}\n{lines}")
}
