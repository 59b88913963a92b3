//! Serves the simulated module, and draws its screen and any protocol violations on standard error.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use lcdrig_lcd::serial::Settings;
use lcdrig_lcd::{Emulator, Frame, Time};
use lcdrig_sim::ServedModule;
use serde_json::json;

use crate::output::{Output, draw_frame};

const REDRAW_EVERY: Duration = Duration::from_millis(200);
/// Only this many new violations are printed at each redraw, or they could flood the terminal.
const MAX_VIOLATIONS_PER_REDRAW: usize = 3;

/// What has been shown so far.
struct View {
    printer: SyncSender<String>,
    screen: String,
    /// How many of the module's violations have been reported.
    violations: usize,
    /// The EEPROM writes that setting the module up took, which are not counted.
    writes_before: u32,
}

/// Serves the module until Ctrl-C.
pub(super) fn serve(module: Emulator, output: Output) -> io::Result<()> {
    let (stop, stopped) = mpsc::channel();
    ctrlc::set_handler(move || _ = stop.send(())).map_err(io::Error::other)?;
    let (printer, printed) = start_printer();
    let mut view = View {
        printer,
        screen: String::new(),
        violations: 0,
        writes_before: module.eeprom_writes(),
    };
    let mut served = ServedModule::open(module)?;
    let port = served.path();
    output.result(&json!({ "port": port, "simulated": true }), &port);
    let _ = writeln!(io::stderr(), "A simulated module is on this port, 8N1. Ctrl-C ends it.");
    while stopped.try_recv().is_err() {
        let redraw = Instant::now() + REDRAW_EVERY;
        while Instant::now() < redraw {
            served.serve()?;
        }
        view.update(served.module());
    }
    drop(view);
    let _ = printed.recv_timeout(REDRAW_EVERY);
    Ok(())
}

/// Starts a thread that prints, so that a full pipe cannot hold up the module. Returns a sender for
/// the text, and a receiver that gets a message once everything has been printed.
fn start_printer() -> (SyncSender<String>, Receiver<()>) {
    let ((printer, texts), (finished, printed)) =
        (mpsc::sync_channel::<String>(1), mpsc::channel());
    thread::spawn(move || {
        texts.iter().for_each(|text| _ = io::stderr().write_all(text.as_bytes()));
        let _ = finished.send(());
    });
    (printer, printed)
}

impl View {
    fn update(&mut self, module: &Emulator) {
        let Settings { contrast, backlight, baud, address, .. } =
            module.settings().unwrap_or_default();
        let screen = format!(
            "\n{}{baud} baud, contrast {contrast}, backlight {backlight}, address {address:02X}; \
             EEPROM writes: {}\n",
            in_half_blocks(&module.frame()),
            module.eeprom_writes() - self.writes_before
        );
        let mut news = if screen == self.screen { String::new() } else { screen.clone() };
        let new = &module.violations()[self.violations..];
        news.extend(
            new.iter()
                .take(MAX_VIOLATIONS_PER_REDRAW)
                .map(|it| format!("At {}: {}\n", Time(it.time), it.reason)),
        );
        if new.len() > MAX_VIOLATIONS_PER_REDRAW {
            news += &format!("... and {} more\n", new.len() - MAX_VIOLATIONS_PER_REDRAW);
        }
        if self.printer.try_send(news).is_ok() {
            (self.screen, self.violations) = (screen, module.violations().len());
        }
    }
}

/// Draws a frame with a border, and with two rows of dots in each line of text.
fn in_half_blocks(frame: &Frame) -> String {
    let drawn = draw_frame(frame);
    let lines: Vec<&[u8]> = drawn.lines().map(str::as_bytes).collect();
    let width = lines.first().map_or(0, |line| line.len());
    let row = |pair: &[&[u8]]| {
        let is_on = |line: usize, col: usize| {
            usize::from(pair.get(line).and_then(|line| line.get(col)) == Some(&b'#'))
        };
        let blocks: String =
            (0..width).map(|col| [' ', '▀', '▄', '█'][is_on(0, col) + 2 * is_on(1, col)]).collect();
        format!("│{blocks}│\n")
    };
    let edge = "─".repeat(width);
    format!("┌{edge}┐\n{}└{edge}┘\n", lines.chunks(2).map(row).collect::<String>())
}
