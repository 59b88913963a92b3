//! The prompts of `lcdrig lot`, answered through a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serialport::{SerialPort, TTYPort};

use crate::desk::Ran;
use crate::{Desk, lot};

struct Inspector {
    child: Child,
    keyboard: TTYPort,
    _terminal: TTYPort,
}

impl Inspector {
    fn at(desk: &Desk, call: &str) -> Self {
        let (keyboard, terminal) = TTYPort::pair().unwrap();
        let child = desk
            .command(call)
            .stdin(File::open(terminal.name().unwrap()).unwrap())
            .spawn()
            .unwrap();
        Self { child, keyboard, _terminal: terminal }
    }

    /// Reads standard error up to and including the prompt, and returns that text.
    fn wait_for(&mut self, prompt: &str) -> String {
        let mut seen = Vec::new();
        while !seen.ends_with(prompt.as_bytes()) {
            let mut byte = [0];
            let count = self.child.stderr.as_mut().unwrap().read(&mut byte).unwrap();
            assert!(count > 0, "no `{prompt}` in {}", String::from_utf8_lossy(&seen));
            seen.push(byte[0]);
        }
        String::from_utf8(seen).unwrap()
    }

    fn answer(&mut self, prompt: &str, line: &str) -> String {
        let seen = self.wait_for(prompt);
        writeln!(self.keyboard, "{line}").unwrap();
        seen
    }

    fn wait_for_exit(self) -> Ran {
        Ran::of(self.child)
    }
}

#[test]
fn a_serial_that_is_scanned_twice_is_caught_and_run_only_on_request() {
    let desk = Desk::new();
    let mut inspector = Inspector::at(&desk, &lot(2, ""));
    assert!(inspector.answer("Unit 1 of 2: ", "check G").contains("The power is off"));
    inspector.answer("Unit 1 of 2: ", "g");
    assert!(inspector.answer("Unit 1 of 2: ", " A1\r").contains("is the known-good unit"));
    for line in ["", "help", "restest A1", "check"] {
        inspector.answer("Unit 2 of 2: ", line);
    }
    inspector.answer("Unit 2 of 2: ", "a1");
    assert!(
        inspector.answer("Unit 2 of 2: ", "retest").contains("a1 was scanned already, and is PASS")
    );
    inspector.answer("Unit 2 of 2: ", "B\u{1b}[A");
    assert!(inspector.answer("Unit 2 of 2: ", "B2").contains("control characters"));
    let ran = inspector.wait_for_exit();
    assert!(
        ran.status == 0
            && ran.out.contains("sample 2, accept 0, reject 1")
            && ran.out.contains(" left\n"),
        "{}",
        ran.out
    );
    assert_eq!(desk.verdicts(), "G:pass A1:pass A1:pass B2:pass");
}

#[test]
fn a_failure_is_overruled_at_the_prompt_and_no_flag_counts_as_a_unit() {
    let desk = Desk::new();
    desk.write("dusty.csv", "serial,fault\nA1,dead-dot");
    assert_eq!(desk.lcdrig(&lot(2, "--units dusty.csv")).status, 1);
    let mut inspector = Inspector::at(&desk, &lot(2, ""));
    let mut type_line = |line| inspector.answer("Unit 2 of 2: ", line);
    type_line("overrule A1 dust");
    assert!(type_line("retest A1").contains("has not failed and then passed a retest"));
    type_line("overrule");
    assert!(type_line("--retest A1").contains("the reason is empty"));
    assert!(type_line("known-good G").contains("`--retest A1` is not a command"));
    assert!(type_line("overrule A1 dust wiped off").contains("is not a command"));
    type_line("B2");
    let ran = inspector.wait_for_exit();
    assert!(ran.status == 0 && ran.out.contains("The retest of A1 now counts"), "{}", ran.out);
    assert_eq!(desk.verdicts(), "A1:fail A1:pass B2:pass");
}

#[test]
fn quitting_at_the_first_prompt_writes_nothing() {
    let desk = Desk::new();
    let mut typed = Inspector::at(&desk, &lot(2, ""));
    typed.answer("Unit 1 of 2: ", "quit");
    assert_eq!(typed.wait_for_exit().status, 3);

    let mut interrupted = Inspector::at(&desk, &lot(2, ""));
    interrupted.wait_for("Unit 1 of 2: ");
    write!(interrupted.keyboard, "half a numb").unwrap();
    kill(Pid::from_raw(interrupted.child.id().cast_signed()), Signal::SIGINT).unwrap();
    assert_eq!(interrupted.wait_for_exit().status, 3);
    assert!(!desk.path("o").exists());
}

#[test]
fn visual_items_and_the_sheet_are_asked_and_a_stray_scan_answers_nothing() {
    let desk = Desk::new();
    let mut inspector = Inspector::at(&desk, &lot(1, "--ask-visual --ask-sheet"));
    inspector.answer("Unit 1 of 1: ", "A1");
    inspector.answer("if not checked: ", "A2");
    assert!(
        inspector
            .answer("if not checked: ", "ng item 06 a chip")
            .contains("`A2` is not a valid result")
    );
    inspector.answer("or Enter: ", "ok");
    inspector.answer("transflective): ", "");
    inspector.answer("view-direction (12 o'clock): ", "ng it is 6");
    inspector.answer("view-area (38.0 × 16.0 mm): ", "q");
    assert_eq!(inspector.wait_for_exit().status, 1);
    let answers = desk.stored("o/lot.json")["answers"].clone();
    let answers = answers
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {} {}", it["item"], it["pass"], it["remark"]));
    assert_eq!(
        Vec::from_iter(answers),
        [
            r#""item 06" false "a chip""#,
            r#""visual" true """#,
            r#""view-direction" false "it is 6""#
        ]
    );
}

#[test]
fn a_real_bench_waits_for_each_unit_or_else_runs_only_one() {
    let desk = Desk::new();
    // With no return line, no module has to answer, and each unit counts as partly checked.
    let (_far_end, port) = TTYPort::pair().unwrap();
    let port = port.name().unwrap();
    desk.write("bench.toml", format!("[link]\nkind = 'serial'\nreads = false\nport = '{port}'"));
    desk.write("u.csv", "serial\nA\nB\nC");
    let steps = "{ power = 'nominal' }, { init = true }, { write = 'A', at = [0, 0] }, { expect = 'readback', cells = 'written' }";
    desk.write("suite.toml", format!("[[test]]\nname = 't'\nsteps = [{steps}]"));
    let call = "lot --bench bench.toml --module WH2004AR-TMI-JT --suite suite.toml --lot L --lot-size 3 --units u.csv --out o";

    let unattended = desk.lcdrig(call);
    let mut inspector = Inspector::at(&desk, call);
    let first = inspector.answer("(or type quit): ", "C");
    let second = inspector.answer("(or type quit): ", "quit");
    let status = inspector.wait_for_exit().status;
    desk.lcdrig(&format!("{call} --known-good G")).refused(2, &["a separate command"]);
    unattended.refused(3, &["Fit B, and repeat the same command"]);
    assert!(first.contains("Switch it OFF") && second.contains("that is not B"));
    assert_eq!((status, desk.runs("o").len()), (3, 1));
}
