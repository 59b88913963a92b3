//! Tests a camera of `kind = "command"`, whose frames come from another program.

use std::fs::{self, File};
use std::io::Read;
use std::process::Command;
use std::time::Duration;

use crate::desk::Desk;
use crate::server::jpeg;
use crate::{bench_file, failure, open};

fn script(text: &str) -> String {
    format!("kind = 'command'\ncommand = ['sh', '-c', {text:?}]")
}

#[test]
fn the_program_runs_in_the_folder_of_the_bench_file_and_without_a_shell() {
    let desk = Desk::new();
    fs::create_dir(desk.path("bench")).unwrap();
    desk.write("bench/$HOME; *.jpg", jpeg(128, 10).repeat(2));
    desk.write("bench/b.toml", bench_file("kind = 'command'\ncommand = ['cat', '$HOME; *.jpg']"));
    let findings = desk.lcdrig("doctor --bench bench/b.toml --json").json(0);
    assert!(findings["bench"].to_string().contains("the command `cat`, 128x96"), "{findings}");
}

#[test]
fn a_program_that_fails_is_quoted_without_its_password() {
    let error =
        failure(&script("seq 50000 >&2; echo rtsp://me:sesame@cam/: no camera >&2; exit 7"));
    assert!(error.contains("status: 7") && error.contains("@cam/: no camera"), "{error}");
    assert!(!error.contains("sesame") && error.len() < 300, "{error}");
    let error = failure("kind = 'command'\ncommand = ['./no-such-program']");
    assert!(error.contains("no-such-program` is not found"), "{error}");
}

#[test]
fn closing_the_bench_ends_the_program_and_its_children() {
    let desk = Desk::new();
    desk.write("frame.jpg", jpeg(128, 10));
    let (frame, pipe) = (desk.path("frame.jpg"), desk.path("pipe"));
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let text = format!("cat {frame:?}; (sleep 100; echo survived) > {pipe:?} & wait");
    let mut bench = open(&script(&text)).unwrap();
    assert_eq!(bench.camera.as_mut().unwrap().capture(Duration::ZERO).unwrap().width(), 128);
    let (mut pipe, mut said) = (File::open(pipe).unwrap(), String::new());
    drop(bench);
    pipe.read_to_string(&mut said).unwrap();
    assert_eq!(said, "");
}
