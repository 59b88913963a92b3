//! A file that exceeds a size limit is refused before it can use much memory or time.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::process::{Command, Stdio};

use crate::Desk;
use crate::desk::Ran;

const RUN: &str = "run --bench sim --module WH0802A-YGK-CT";

/// Runs `lcdrig` with at most 400 MB of data and 20 s of processor time.
fn capped(desk: &Desk, line: &str) -> Ran {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -d 400000; ulimit -t 20; exec \"$0\" {line}")]);
    shell.arg(env!("CARGO_BIN_EXE_lcdrig")).current_dir(desk.path(""));
    Ran::of(shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
}

#[test]
fn a_huge_or_endless_file_is_refused() {
    let desk = Desk::new();
    File::create(desk.path("huge")).unwrap().set_len(1 << 36).unwrap();
    let lot = "lot --bench sim --module WH0802A-YGK-CT --lot L --lot-size 5";
    for (call, limit) in [
        (format!("{RUN} --suite"), "1 MiB"),
        ("run --bench sim --module".to_owned(), "1 MiB"),
        ("run --module WH0802A-YGK-CT --bench".to_owned(), "1 MiB"),
        (format!("{lot} --units"), "4 MiB"),
        (format!("{lot} --answers"), "4 MiB"),
        ("emulate --size 16x2".to_owned(), "64 MiB"),
    ] {
        for file in ["huge", "/dev/zero"] {
            capped(&desk, &format!("{call} {file}")).refused(2, &[file, limit]);
        }
    }
    capped(&desk, "read huge").refused(2, &["256 MiB"]);
}

#[test]
fn a_small_file_of_a_huge_picture_is_refused() {
    let desk = Desk::new();
    image::RgbImage::new(8, 8).save(desk.path("p.bmp")).unwrap();
    let mut bytes = std::fs::read(desk.path("p.bmp")).unwrap();
    bytes.splice(18..26, [20_000_u32.to_le_bytes(); 2].concat());
    desk.write("p.bmp", bytes);
    capped(&desk, "read p.bmp").refused(2, &["64 megapixels"]);
}

#[test]
fn a_suite_that_would_grow_without_bound_is_refused() {
    let desk = Desk::new();
    let nested = |depth: usize, values: usize| {
        let sweep = |inner, _| {
            format!("{{ sweep = 'n', over = {:?}, steps = [{inner}] }}", vec![0; values])
        };
        let steps = (0..depth).fold("{ expect = 'busy' }".to_owned(), sweep);
        format!("[[test]]\nname = 't'\nsteps = [{steps}]")
    };
    for index in 0..200 {
        desk.write(&format!("{index}.toml"), format!("include = ['{}.toml']", index + 1));
    }
    desk.write("other.toml", "include = ['s.toml']");
    for (suite, words) in [
        (nested(8, 256), "over 5000 steps"),
        (nested(1, 257), "from 1 to 256"),
        (nested(2000, 1), "s.toml:3:"),
        ("include = ['0.toml']".to_owned(), "at most 100 files"),
        ("include = ['other.toml']".to_owned(), "other.toml:1:12: this suite includes itself"),
    ] {
        desk.write("s.toml", suite);
        capped(&desk, &format!("{RUN} --suite s.toml")).refused(2, &[words]);
    }
}
