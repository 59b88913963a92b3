//! Flashes a chip: attaches, erases, writes, verifies and resets, with a time-out and retries.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use probe_rs::architecture::arm::ArmError;
use probe_rs::flashing::{self, DownloadOptions, FlashProgress, ProgressEvent, ProgressOperation};
use probe_rs::probe::{DebugProbeInfo, WireProtocol};
use probe_rs::{Architecture, Error, MemoryInterface, Permissions, Session};

use crate::error::error_chain;
use crate::{FlashError, Image};

/// The most attempts at flashing. One is not enough, because an RP2040 that is running a program
/// sometimes hangs until a reset.
const TRIES: usize = 3;
/// The longest wait for a progress report. An STM32 takes up to 4 s to erase its largest sector,
/// and a whole region may be verified in one step.
const STEP_TIMEOUT: Duration = Duration::from_secs(30);
/// The address of the RP2040's watchdog control register.
const RP2040_WATCHDOG: u64 = 0x4005_8000;
const HALT_TIMEOUT: Duration = Duration::from_millis(500);

/// What the flashing thread reports to its caller.
enum Report {
    Progress(ProgressEvent),
    Retrying,
    Ended(Result<(), FlashError>),
}

/// Flashes on a separate thread, so that a probe that hangs cannot block the caller for ever.
pub(crate) fn flash(probe: DebugProbeInfo, image: Image) -> Result<(), FlashError> {
    let style = ProgressStyle::with_template("{msg:9} {prefix} {wide_bar} {bytes}/{total_bytes}");
    let size = image.segments.iter().map(|segment| segment.bytes.len() as u64).sum();
    let bar = ProgressBar::new(size).with_prefix(image.name().to_owned()).with_message("Attaching");
    if anstyle_query::no_color() {
        bar.set_draw_target(ProgressDrawTarget::hidden());
    }
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (reporter, reports) = mpsc::channel();
    thread::spawn(move || {
        reporter.send(Report::Ended(flash_with_retries(&probe, &image, &reporter)))
    });
    let mut totals = [0; 4];
    let result = loop {
        match reports.recv_timeout(STEP_TIMEOUT) {
            Ok(Report::Progress(event)) => show_progress(&bar, &mut totals, &event),
            Ok(Report::Retrying) => bar.set_message("Retrying"),
            Ok(Report::Ended(result)) => break result,
            Err(_) => break Err(FlashError::Stalled(STEP_TIMEOUT.as_secs())),
        }
    };
    bar.finish_and_clear();
    result
}

/// A failed verification is not retried, because flash that has failed once may lose its content.
fn flash_with_retries(
    probe: &DebugProbeInfo,
    image: &Image,
    reporter: &Sender<Report>,
) -> Result<(), FlashError> {
    let try_once = || {
        catch_unwind(AssertUnwindSafe(|| attempt(probe, image, reporter)))
            .unwrap_or_else(|_| Err(FlashError::Failed("probe-rs panicked".to_owned())))
    };
    let mut result = try_once();
    for _ in 1..TRIES {
        // If the send fails, the caller has given up, and the chip must not be touched again.
        if !matches!(result, Err(FlashError::Failed(_))) || reporter.send(Report::Retrying).is_err()
        {
            break;
        }
        result = match try_once() {
            // If the retry cannot even attach, the earlier error is the more useful one.
            Err(FlashError::Unopened(_) | FlashError::NoChip { .. }) => result,
            later => later,
        };
    }
    result
}

fn attempt(
    probe: &DebugProbeInfo,
    image: &Image,
    reporter: &Sender<Report>,
) -> Result<(), FlashError> {
    let chip = image.chip().name();
    let mut probe = probe.open().map_err(|error| FlashError::Unopened(error_chain(&error)))?;
    if image.chip().architecture == Architecture::Arm {
        // Some probes have no default protocol. A probe that has only JTAG refuses this,
        // harmlessly.
        let _ = probe.select_protocol(WireProtocol::Swd);
    }
    let session = probe.attach(chip, Permissions::default()).map_err(|error| match error {
        Error::MissingPermissions(_) | Error::Arm(ArmError::MissingPermissions(_)) => {
            FlashError::Locked
        }
        _ => FlashError::NoChip { chip: chip.to_owned(), cause: error_chain(&error) },
    })?;
    // Some drivers panic once their probe has gone. A second panic, on dropping the session, would
    // abort the process with the power on.
    let mut session = ManuallyDrop::new(session);
    let written = write(&mut session, image, reporter);
    let reset = session.core(0).and_then(|mut core| match written {
        Ok(()) => core.reset(),
        Err(_) => core.reset_and_halt(HALT_TIMEOUT).map(drop),
    });
    drop(ManuallyDrop::into_inner(session));
    match written {
        Ok(()) => reset.map_err(|error| FlashError::Failed(error_chain(&error))),
        Err(flashing::FlashError::Verify) => Err(FlashError::Unverified),
        Err(error) => Err(FlashError::Failed(error_chain(&error))),
    }
}

fn write(
    session: &mut Session,
    image: &Image,
    reporter: &Sender<Report>,
) -> Result<(), flashing::FlashError> {
    if image.chip().name() == "RP2040" {
        // The old program's watchdog may survive the reset, and would then fire during flashing.
        let stopped = session.core(0).and_then(|mut core| core.write_word_32(RP2040_WATCHDOG, 0));
        stopped.map_err(flashing::FlashError::Core)?;
    }
    let mut loader = session.target().flash_loader();
    image
        .segments
        .iter()
        .try_for_each(|segment| loader.add_data(segment.address, &segment.bytes))?;
    let (mut options, has_begun) = (DownloadOptions::new(), Cell::new(false));
    options.verify = true;
    options.progress = FlashProgress::new(|event| {
        let begins = matches!(event, ProgressEvent::Started(ProgressOperation::Program));
        has_begun.set(has_begun.get() || begins);
        let _ = reporter.send(Report::Progress(event));
    });
    let written = loader.commit(session, options);
    // A partly written program could drive the power switches, and the core stays halted only until
    // the session ends. So after a failure, the start of the program is erased.
    if let Some(start) = image.start().filter(|_| written.is_err() && has_begun.get()) {
        // To write one byte, the loader erases that byte's sector, whatever its size.
        let mut eraser = session.target().flash_loader();
        let _ = (eraser.add_data(start, &[0xFF]))
            .and_then(|()| eraser.commit(session, DownloadOptions::new()));
    }
    written
}

/// Updates the progress bar. `totals` holds each operation's size in bytes, indexed by operation.
/// probe-rs announces all the sizes before the first operation begins.
fn show_progress(bar: &ProgressBar, totals: &mut [u64; 4], event: &ProgressEvent) {
    match *event {
        ProgressEvent::AddProgressBar { operation, total } => {
            totals[operation as usize] = total.unwrap_or(0);
        }
        ProgressEvent::Started(operation) => {
            bar.set_position(0);
            bar.set_length(totals[operation as usize]);
            bar.set_message(match operation {
                ProgressOperation::Fill => "Reading",
                ProgressOperation::Erase => "Erasing",
                ProgressOperation::Program => "Writing",
                ProgressOperation::Verify => "Verifying",
            });
        }
        ProgressEvent::Progress { size, .. } => bar.inc(size),
        _ => {}
    }
}
