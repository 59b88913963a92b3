//! The `readback` and `march` checks: compare bytes read from the module with those written to it.

use lcdrig_bench::BenchError;
use lcdrig_protocol::{Op, Reply};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::CheckName;

use crate::diagnosis::{Finding, ReadByte};
use crate::plan::script::StoredByte;
use crate::run::bench::{GuardedBench, Halt};
use crate::run::result::CheckResult;

/// The message of a failed check lists at most this many of the wrong bytes.
const MAX_BYTES_LISTED: usize = 3;

/// Sends `ops`, and compares their replies with the `expected` bytes.
pub(in crate::run) fn check(
    bench: &mut GuardedBench,
    name: CheckName,
    ops: &[Op],
    expected: &[StoredByte],
    changes_display: bool,
) -> Result<CheckResult, Halt> {
    let replies = if changes_display { bench.send(ops) } else { bench.query(ops) }?;
    let bytes = bytes_read(&replies, expected)?;
    let has_second_chip = bytes.iter().any(|byte| byte.chip > 0);
    let describe = |ReadByte { chip, memory, address, expected, found }: &ReadByte| {
        let of_chip =
            if has_second_chip { format!(" of controller {}", chip + 1) } else { String::new() };
        format!("{memory} {address:02X}{of_chip} reads {found:02X}, not {expected:02X}")
    };
    let wrong = Vec::from_iter(bytes.iter().filter(|byte| byte.is_wrong()).map(describe));
    let count = bytes.len();
    if wrong.is_empty() {
        return Ok(CheckResult::new(name, Outcome::Pass, format!("{count} bytes are as written")));
    }
    let listed = wrong[..wrong.len().min(MAX_BYTES_LISTED)].join("; ");
    let detail = format!("{} of {count} bytes differ: {listed}", wrong.len());
    Ok(CheckResult::failed(name, detail, Finding::Readback(bytes)))
}

/// Pairs each expected byte with the one that was read, keeping only the bits that count.
pub(in crate::run) fn bytes_read(
    replies: &[Reply],
    expected: &[StoredByte],
) -> Result<Vec<ReadByte>, BenchError> {
    let pair = |&StoredByte { chip, reply, memory, address, expected, mask }: &StoredByte| {
        let found = byte_of(replies.get(reply))?;
        Ok(ReadByte { chip, memory, address, expected: expected & mask, found: found & mask })
    };
    expected.iter().map(pair).collect()
}

pub(in crate::run) fn byte_of(reply: Option<&Reply>) -> Result<u8, BenchError> {
    match reply {
        Some(&Reply::Byte(byte)) => Ok(byte),
        _ => Err(BenchError::new("link", "a read returned no byte")),
    }
}
