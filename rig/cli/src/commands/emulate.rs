//! `lcdrig emulate`: replays recorded bus traffic on the emulator, and draws the display.

use std::path::PathBuf;

use lcdrig_input::{InputError, Source};
use lcdrig_lcd::{Emulator, Violation, replay_capture, replay_trace};
use serde_json::{Value, json};

use crate::load::{Described, DisplayArgs};
use crate::output::{Output, draw_frame};
use crate::status::{Failure, Status};

/// The largest trace or capture that is read.
const LIMIT_MIB: u64 = 64;
const VIOLATIONS_SHOWN: usize = 20;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A bus trace in text form, or a logic-analyser capture in VCD format
    file: PathBuf,
    #[command(flatten)]
    display: DisplayArgs,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let module = match args.display.load()? {
        Described::Module(profile) => Emulator::new(&profile),
        Described::Generic(size) => Emulator::generic(size).ok_or_else(|| {
            InputError::new(format!("one controller cannot drive a {size} display"))
                .with_help("give a size of up to 40x2 or 20x4")
        })?,
    };
    let source = Source::read(&args.file, LIMIT_MIB)?;
    let is_capture = args.file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("vcd"))
        || source.text().trim_start().starts_with('$');
    let replay = if is_capture { replay_capture } else { replay_trace };
    let module = replay(&source, module)?;

    if source.text().trim().is_empty() {
        output.warn(&[format!("{} is empty.", source.name())]);
    }
    let (frame, violations) = (module.frame(), module.violations());
    let mut text = format!("{}\nViolations: {}\n", draw_frame(&frame), violations.len());
    text.extend(
        violations.iter().take(VIOLATIONS_SHOWN).map(|violation| format!("  {violation}\n")),
    );
    if violations.len() > VIOLATIONS_SHOWN {
        text += "  --json lists the rest\n";
    }
    let violations: Vec<Value> = violations.iter().map(to_json).collect();
    output.result(&json!({ "dots": frame.lines(), "violations": violations }), &text);
    Ok(Status::Done)
}

fn to_json(Violation { time, kind, reason, .. }: &Violation) -> Value {
    json!({ "seconds": time.as_secs_f64(), "kind": kind.name(), "reason": reason })
}
