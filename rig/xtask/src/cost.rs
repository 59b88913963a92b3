//! The time and memory that a release build of lcdrig takes.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::shell::target;

pub(crate) fn lcdrig(subcommand: &str) -> Command {
    let mut command = Command::new(target().join("release/lcdrig"));
    command.arg(subcommand).stdout(Stdio::null());
    command
}

/// Runs a command three times, and describes its median time and, where the system reports it, its
/// peak memory.
pub(crate) fn cost(mut command: Command) -> Result<String, String> {
    let (mut times, mut peak) = (Vec::new(), None);
    for _ in 0..3 {
        let start = Instant::now();
        let mut child = command.spawn().map_err(|cause| format!("cannot start lcdrig: {cause}"))?;
        let status = loop {
            peak = peak_kibibytes(child.id()).max(peak);
            match child.try_wait().map_err(|cause| cause.to_string())? {
                Some(status) => break status,
                None => thread::sleep(Duration::from_millis(2)),
            }
        };
        if !status.success() {
            return Err(format!("lcdrig failed ({status})"));
        }
        times.push(start.elapsed());
    }
    times.sort();
    let memory = peak.map_or(String::new(), |peak| format!(", {} MB", peak * 1024 / 1_000_000));
    Ok(format!("{:.2} s{memory}", times[1].as_secs_f64()))
}

/// The peak memory of a running process. Only Linux reports it.
fn peak_kibibytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()
}
