//! `lcdrig emulate`: replays recorded bus traffic on the emulator, and draws the display.

use std::path::PathBuf;

use lcdrig_input::{InputError, Source};
use lcdrig_lcd::{Emulator, Profile, Violation, replay_capture_with_assumptions, replay_trace};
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
    let (module, mut assumptions) = match args.display.load()? {
        Described::Module(profile) => (Emulator::new(&profile), Vec::new()),
        Described::Generic(size) => {
            let module = Emulator::generic(size).ok_or_else(|| {
                InputError::new(format!("no module has {size} characters"))
                    .with_help("give a size of up to 40x4")
            })?;
            (module, Vec::from_iter(Profile::generic_wiring_note(size)))
        }
    };
    // A wrong guess at the glass's wiring draws a wrong picture, so a script's user must see it too.
    output.warn(&assumptions);
    let already_shown = assumptions.len();
    let source = Source::read(&args.file, LIMIT_MIB)?;
    let is_capture = args.file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("vcd"))
        || source.text().trim_start().starts_with('$');
    let module = if is_capture {
        let replay = replay_capture_with_assumptions(&source, module)?;
        assumptions.extend(replay.assumptions);
        replay.module
    } else {
        replay_trace(&source, module)?
    };

    if source.text().trim().is_empty() {
        output.warn(&[format!("{} is empty.", source.name())]);
    }
    let (frame, violations) = (module.frame(), module.violations());
    let mut text = format!("{}\n", draw_frame(&frame));
    text.extend(assumptions[already_shown..].iter().map(|it| format!("Assumed: {it}\n")));
    text += &format!("Violations: {}\n", violations.len());
    text.extend(
        violations.iter().take(VIOLATIONS_SHOWN).map(|violation| format!("  {violation}\n")),
    );
    if violations.len() > VIOLATIONS_SHOWN {
        text += "  --json lists the rest\n";
    }
    let violations: Vec<Value> = violations.iter().map(to_json).collect();
    let result = json!({
        "dots": frame.lines(),
        "text": module.text(),
        "assumptions": assumptions,
        "violations": violations,
    });
    output.result(&result, &text);
    Ok(Status::Done)
}

fn to_json(Violation { time, kind, reason, .. }: &Violation) -> Value {
    json!({ "seconds": time.as_secs_f64(), "kind": kind.name(), "reason": reason })
}
