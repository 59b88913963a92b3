//! `cargo xtask fuzz`: libFuzzer on each of lcdrig's own parsers.

use std::ffi::OsStr;
use std::fs;
use std::process::Command;

use crate::shell::{cargo, output, root, run, target};

const SECONDS_PER_PARSER: u32 = 60;
const BUILD: &str = "build --locked --package lcdrig-fuzz --target host-tuple \
                     --features libfuzzer-sys,libfuzzer-sys/link_libfuzzer";
/// The compiler flags that cargo-fuzz uses without a sanitizer, which safe Rust does not need. They
/// work on stable Rust.
const COVERAGE: &str = "-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
                        -Cllvm-args=-sanitizer-coverage-inline-8bit-counters \
                        -Cllvm-args=-sanitizer-coverage-pc-table \
                        -Cllvm-args=-sanitizer-coverage-trace-compares";

/// Fuzzes every parser, or only the named one. The inputs found stay in `target/fuzz` for the next
/// run.
pub(crate) fn parsers(only: Option<&OsStr>) -> Result<(), String> {
    let home = target().join("fuzz");
    let failed = |cause| format!("cannot prepare {}: {cause}", home.display());
    let seeds = fs::read_to_string(root().join("rig/fuzz/seeds.txt")).map_err(failed)?;
    let lines = seeds.lines().filter_map(|line| line.split_once(' '));
    let chosen = Vec::from_iter(lines.filter(|(name, _)| only.is_none_or(|only| only == *name)));
    if chosen.is_empty() {
        return Err("rig/fuzz/seeds.txt has no such parser".to_owned());
    }
    let mut build = cargo(BUILD);
    build.env("RUSTFLAGS", COVERAGE).env("CARGO_TARGET_DIR", &home);
    run(build)?;
    let host = output("rustc", &["--print", "host-tuple"]).unwrap_or_default();
    for (name, files) in chosen {
        let corpus = home.join("corpus").join(name);
        fs::create_dir_all(&corpus).map_err(failed)?;
        let mut fuzzer = Command::new(home.join(host.trim()).join("debug/fuzz"));
        fuzzer.env("LCDRIG_PARSER", name).current_dir(root()).arg(corpus);
        fuzzer.arg(format!("-seed_inputs={}", files.replace(' ', ",")));
        fuzzer.arg(format!("-artifact_prefix={}/{name}-", home.display()));
        fuzzer.arg(format!("-max_total_time={SECONDS_PER_PARSER}"));
        fuzzer.args([
            "-timeout=20",
            "-rss_limit_mb=1024",
            "-verbosity=0",
            "-print_funcs=0",
            "-print_final_stats=1",
        ]);
        run(fuzzer)?;
    }
    Ok(())
}
