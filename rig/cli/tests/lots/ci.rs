//! The shell commands of the CI examples, on simulated benches.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::Desk;

/// The commands in a CI example's YAML that begin with one of these words.
fn commands<'a>(example: &'a str, starts: &[&str]) -> Vec<&'a str> {
    let lines = example
        .lines()
        .map(|line| line.trim().trim_start_matches("- ").trim_start_matches("run: "));
    lines.filter(|line| starts.iter().any(|start| line.starts_with(start))).collect()
}

fn shell(desk: &Desk, command: &str, variables: &[(&str, &str)]) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_lcdrig")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell
        .args(["-ec", command])
        .current_dir(desk.path(""))
        .env("PATH", path)
        .envs(variables.iter().copied());
    let output = shell.output().unwrap();
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn both_examples_test_a_bench_and_report_on_it() {
    let examples = [
        include_str!("../../../../docs/ci/github.yml"),
        include_str!("../../../../docs/ci/gitlab.yml"),
    ];
    for (example, has_download_step) in examples.into_iter().zip([true, false]) {
        let desk = Desk::new();
        fs::create_dir(desk.path("benches")).unwrap();
        desk.write("benches/bench-1.toml", "[link]\nkind = 'sim'\n[supply]\nkind = 'sim'");
        let [test] = commands(example, &["lcdrig run", "exec lcdrig run"])[..] else { panic!() };
        shell(&desk, test, &[("BENCH", "bench-1"), ("MODULE", crate::PART)]);
        assert!(desk.runs("results/bench-1")[0].0.join("junit.xml").exists());
        if has_download_step {
            fs::rename(desk.path("results"), desk.path("history")).unwrap();
        }
        for command in commands(example, &["mkdir", "find", "lcdrig report", "cat"]) {
            shell(&desk, command, &[("GITHUB_STEP_SUMMARY", "step.md")]);
        }
        let summary = desk.read(if has_download_step { "step.md" } else { "report/summary.md" });
        assert!(summary.contains("| benches/bench-1.toml |"), "{summary}");
        assert!(desk.path("report/index.html").exists());
    }
}
