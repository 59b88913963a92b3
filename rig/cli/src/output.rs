//! Prints results, warnings and errors, as text for people or as JSON for scripts.

use std::io::Write;

use anstyle::{AnsiColor, Style};
use indicatif::ProgressBar;
use lcdrig_bench::Firmware;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Frame};
use lcdrig_reports::Verdict;
use serde_json::{Value, json};

use crate::status::{Failure, Status};

#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub json: bool,
}

impl Output {
    /// Prints a command's result in the form that was asked for.
    pub(crate) fn result(self, json: &Value, text: &str) {
        // A closed pipe is ignored, because the exit status and the stored files are still valid.
        let _ = match self.json {
            true => writeln!(anstream::stdout(), "{json:#}"),
            false => writeln!(anstream::stdout(), "{}", text.trim_end()),
        };
    }

    /// Prints progress. With `--json` it goes to standard error, to keep the JSON output clean.
    pub(crate) fn tell(self, text: &str) {
        let _ = match self.json {
            true => writeln!(anstream::stderr(), "{}", text.trim_end()),
            false => writeln!(anstream::stdout(), "{}", text.trim_end()),
        };
    }

    /// Prints warnings on standard error, where they are seen even if the output is redirected.
    pub(crate) fn warn(self, warnings: &[String]) {
        let label = bold(AnsiColor::Yellow, "Warning:");
        warnings.iter().for_each(|warning| _ = writeln!(anstream::stderr(), "{label} {warning}"));
    }

    /// Prints an error with its hint, and returns its exit status.
    pub(crate) fn failure(self, Failure { status, error }: Failure) -> Status {
        if self.json {
            self.result(&json!({ "error": error.to_string(), "help": error.hint() }), "");
        }
        // Wrapping would split a long path from its line number.
        let handler = || miette::MietteHandlerOpts::new().wrap_lines(false).build();
        let _ = miette::set_hook(Box::new(move |_| Box::new(handler())));
        let _ = write!(anstream::stderr(), "{:?}", miette::Report::new(error));
        status
    }
}

/// Hides the panic message that libtest-mimic gives when its output is closed, as by `| head`.
pub(crate) fn ignore_closed_pipes() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.payload().downcast_ref::<String>().is_some_and(|text| text.contains("BrokenPipe"))
        {
            report(panic);
        }
    }));
}

/// Makes a progress bar, which is hidden if standard error is not a terminal or `NO_COLOR` is set.
pub(crate) fn progress_bar(steps: usize) -> ProgressBar {
    match anstyle_query::no_color() {
        true => ProgressBar::hidden(),
        false => ProgressBar::new(steps as u64),
    }
}

pub(crate) fn coloured(verdict: Verdict) -> String {
    let colour = match verdict {
        Verdict::Pass => AnsiColor::Green,
        Verdict::Fail => AnsiColor::Red,
        _ => AnsiColor::Yellow,
    };
    bold(colour, &verdict.to_string().to_uppercase())
}

pub(crate) fn bold(colour: AnsiColor, text: &str) -> String {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    format!("{style}{text}{style:#}")
}

/// The result of checking one part of a bench.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Health {
    Good,
    Note,
    Broken,
}

impl Health {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Good => "ok",
            Self::Note => "note",
            Self::Broken => "fail",
        }
    }

    pub(crate) fn line(self, text: &str) -> String {
        let colour = match self {
            Self::Good => AnsiColor::Green,
            Self::Note => AnsiColor::Yellow,
            Self::Broken => AnsiColor::Red,
        };
        format!(
            "  {}  {}\n",
            bold(colour, &format!("{:4}", self.word())),
            text.replace('\n', "\n        ")
        )
    }
}

pub(crate) fn describe_firmware(Firmware { file, chip, flashed, .. }: &Firmware) -> String {
    let state = if *flashed { "was flashed onto" } else { "is already on" };
    format!("{file} {state} the {chip}")
}

/// Draws a frame as `#` and `.`, with gaps between its character cells.
pub(crate) fn draw_frame(frame: &Frame) -> String {
    let spaced = |line: &String| {
        let cells: Vec<&str> =
            (0..line.len()).step_by(CELL_WIDTH).map(|at| &line[at..at + CELL_WIDTH]).collect();
        cells.join(" ") + "\n"
    };
    let lines = frame.lines();
    let rows: Vec<String> =
        lines.chunks(CELL_HEIGHT).map(|row| row.iter().map(spaced).collect()).collect();
    rows.join("\n")
}
