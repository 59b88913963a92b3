//! Attach, erase, write, verify and reset, within bounds.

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

use crate::error::explained;
use crate::{FlashError, Image};

/// An RP2040 that is flashed over a running program sometimes hangs, and works after a reset.
const TRIES: usize = 3;
/// An STM32 takes up to 4 s for its largest sector, and a whole region may verify in one step.
const LONGEST_STEP: Duration = Duration::from_secs(30);
const RP2040_WATCHDOG: u64 = 0x4005_8000;
const HALTING: Duration = Duration::from_millis(500);

enum News {
    Progress(ProgressEvent),
    Again,
    Ended(Result<(), FlashError>),
}

/// On a thread of its own, since a probe that hangs would hold its caller for ever.
pub(crate) fn flash(probe: DebugProbeInfo, image: Image) -> Result<(), FlashError> {
    let style = ProgressStyle::with_template("{msg:9} {prefix} {wide_bar} {bytes}/{total_bytes}");
    let size = image.pieces.iter().map(|piece| piece.bytes.len() as u64).sum();
    let bar = ProgressBar::new(size).with_prefix(image.name().to_owned()).with_message("Attaching");
    if anstyle_query::no_color() {
        bar.set_draw_target(ProgressDrawTarget::hidden());
    }
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (tell, news) = mpsc::channel();
    thread::spawn(move || tell.send(News::Ended(persist(&probe, &image, &tell))));
    let mut totals = [0; 4];
    let result = loop {
        match news.recv_timeout(LONGEST_STEP) {
            Ok(News::Progress(event)) => show(&bar, &mut totals, &event),
            Ok(News::Again) => bar.set_message("Retrying"),
            Ok(News::Ended(result)) => break result,
            Err(_) => break Err(FlashError::Stalled(LONGEST_STEP.as_secs())),
        }
    };
    bar.finish_and_clear();
    result
}

/// A failed verify is not tried again, as a flash that has failed once may lose its content.
fn persist(probe: &DebugProbeInfo, image: &Image, tell: &Sender<News>) -> Result<(), FlashError> {
    let try_once = || {
        catch_unwind(AssertUnwindSafe(|| attempt(probe, image, tell)))
            .unwrap_or_else(|_| Err(FlashError::Failed("probe-rs panicked".to_owned())))
    };
    let mut result = try_once();
    for _ in 1..TRIES {
        // With no caller left, nothing may touch the chip again.
        if !matches!(result, Err(FlashError::Failed(_))) || tell.send(News::Again).is_err() {
            break;
        }
        result = match try_once() {
            // The first error says more.
            Err(FlashError::Unopened(_) | FlashError::NoChip { .. }) => result,
            later => later,
        };
    }
    result
}

fn attempt(probe: &DebugProbeInfo, image: &Image, tell: &Sender<News>) -> Result<(), FlashError> {
    let chip = image.chip().name();
    let mut probe = probe.open().map_err(|error| FlashError::Unopened(explained(&error)))?;
    if image.chip().architecture == Architecture::Arm {
        // Some probes have no protocol until they are told. One that has only JTAG keeps it.
        let _ = probe.select_protocol(WireProtocol::Swd);
    }
    let session = probe.attach(chip, Permissions::default()).map_err(|error| match error {
        Error::MissingPermissions(_) | Error::Arm(ArmError::MissingPermissions(_)) => {
            FlashError::Locked
        }
        _ => FlashError::NoChip { chip: chip.to_owned(), cause: explained(&error) },
    })?;
    // Some drivers panic once their probe has gone. A second panic, on dropping the session, would
    // abort the process with the power on.
    let mut session = ManuallyDrop::new(session);
    let written = write(&mut session, image, tell);
    let reset = session.core(0).and_then(|mut core| match written {
        Ok(()) => core.reset(),
        Err(_) => core.reset_and_halt(HALTING).map(drop),
    });
    drop(ManuallyDrop::into_inner(session));
    match written {
        Ok(()) => reset.map_err(|error| FlashError::Failed(explained(&error))),
        Err(flashing::FlashError::Verify) => Err(FlashError::Unverified),
        Err(error) => Err(FlashError::Failed(explained(&error))),
    }
}

fn write(
    session: &mut Session,
    image: &Image,
    tell: &Sender<News>,
) -> Result<(), flashing::FlashError> {
    if image.chip().name() == "RP2040" {
        // The old program's watchdog may outlast the reset, and would strike in mid-flash.
        let stopped = session.core(0).and_then(|mut core| core.write_word_32(RP2040_WATCHDOG, 0));
        stopped.map_err(flashing::FlashError::Core)?;
    }
    let mut loader = session.target().flash_loader();
    image.pieces.iter().try_for_each(|piece| loader.add_data(piece.address, &piece.bytes))?;
    let (mut options, has_begun) = (DownloadOptions::new(), Cell::new(false));
    options.verify = true;
    options.progress = FlashProgress::new(|event| {
        let begins = matches!(event, ProgressEvent::Started(ProgressOperation::Program));
        has_begun.set(has_begun.get() || begins);
        let _ = tell.send(News::Progress(event));
    });
    let written = loader.commit(session, options);
    // A program that is not the one intended must not get at the switches, and a halt ends with
    // the session.
    if let Some(start) = image.start().filter(|_| written.is_err() && has_begun.get()) {
        // To write one byte, the loader erases that byte's sector, whatever its size.
        let mut eraser = session.target().flash_loader();
        let _ = (eraser.add_data(start, &[0xFF]))
            .and_then(|()| eraser.commit(session, DownloadOptions::new()));
    }
    written
}

/// `totals` has the bytes of each operation, which are announced before the first begins.
fn show(bar: &ProgressBar, totals: &mut [u64; 4], event: &ProgressEvent) {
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
