//! `cargo xtask`: checks, the firmware, benchmarks and the fuzzer, for working on lcdrig.

mod api;
mod archive;
mod bench;
mod cost;
mod coverage;
mod debian;
mod devices;
mod firmware;
mod fuzz;
mod outside;
mod pages;
mod python;
mod release;
mod shell;
mod test;

use std::env;
use std::ffi::OsString;
use std::process::ExitCode;

fn main() -> ExitCode {
    let result = match &env::args_os().skip(1).collect::<Vec<OsString>>()[..] {
        [task] if task == "test" => test::all(),
        [task, part] if task == "test" && part == "devices" => devices::test(),
        [task, part] if task == "test" && part == "firmware" => firmware::test(""),
        [task, part] if task == "test" && part == "pages" => pages::test(""),
        [task, part] if task == "test" && part == "outside" => outside::test(""),
        [task] if task == "firmware" => firmware::build(),
        [task] if task == "api" => api::check(),
        [task] if task == "release" => release::check(),
        [task] if task == "fuzz" => fuzz::parsers(None),
        [task, parser] if task == "fuzz" => fuzz::parsers(Some(parser)),
        [task] if task == "bench" => bench::all(),
        [task, part] if task == "bench" && part == "units" => bench::units(),
        [task, part] if task == "bench" && part == "coverage" => coverage::all(),
        [task, part] if task == "bench" && part == "strengths" => bench::strengths(),
        [task, part] if task == "bench" && part == "outside" => outside::bench(),
        [task, part] if task == "bench" && part == "report" => archive::report(),
        _ => Err("usage: cargo xtask test [devices | firmware | pages | outside] | firmware | api | release | fuzz [PARSER] \
             | bench [units | coverage | strengths | outside | report]"
            .to_owned()),
    };
    result.map_or_else(
        |problem| {
            eprintln!("xtask: {problem}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
