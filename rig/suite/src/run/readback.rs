//! Bytes that were read, held against those that were written.

use lcdrig_bench::BenchError;
use lcdrig_protocol::Reply;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName};

use super::gauged::Gauged;
use super::judged::{Judged, Unjudged};
use super::session::Session;
use super::station::Halt;
use crate::diagnosis::{Finding, ReadByte};
use crate::plan::script::{StoredByte, TimingTrial};

const BYTES_NAMED: usize = 3;

impl Session {
    /// The last of these timings at which what is written reads back.
    pub(super) fn shortest(&mut self, attempts: &[TimingTrial]) -> Result<Gauged, Unjudged> {
        let mut working = 0;
        for TimingTrial { ops, bytes, minimum_time, .. } in attempts {
            self.station.check_not_stopped()?;
            self.minimum_time += *minimum_time;
            match self.station.send(ops) {
                Ok(replies) if !reads(&replies, bytes)?.iter().any(ReadByte::is_wrong) => {
                    working += 1
                }
                // A missed strobe can leave a 4-bit bus out of step.
                Ok(_) | Err(Halt::Module(_)) => break,
                Err(halt) => return Err(halt.into()),
            }
        }
        let (Some(first), Some(last)) = (attempts.first(), attempts[..working].last()) else {
            return Err(Unjudged::no_effect("writes are lost at the datasheet's timing"));
        };
        let end = if working == attempts.len() { "; the bench can go no shorter" } else { "" };
        let remark = format!("a margin of {} ns{end}", first.nanos - last.nanos);
        Ok(Gauged::plain(last.nanos.into()).remarking(remark))
    }
}

pub(super) fn reads(replies: &[Reply], bytes: &[StoredByte]) -> Result<Vec<ReadByte>, BenchError> {
    let read = |&StoredByte { reply, memory, address, expected, mask }: &StoredByte| {
        Ok(ReadByte {
            memory,
            address,
            expected: expected & mask,
            found: byte_of(replies.get(reply))? & mask,
        })
    };
    bytes.iter().map(read).collect()
}

pub(super) fn compared(name: CheckName, reads: Vec<ReadByte>) -> Judged {
    let words = |ReadByte { memory, address, expected, found }: &ReadByte| {
        format!("{memory} {address:02X} reads {found:02X}, not {expected:02X}")
    };
    let (wrong, count) =
        (Vec::from_iter(reads.iter().filter(|it| it.is_wrong()).map(words)), reads.len());
    if wrong.is_empty() {
        return (Check::new(name, Outcome::Pass, format!("{count} bytes are as written")), None);
    }
    let first = wrong[..wrong.len().min(BYTES_NAMED)].join("; ");
    let detail = format!("{} of {count} bytes differ: {first}", wrong.len());
    (Check::new(name, Outcome::Fail, detail), Some(Finding::Readback(reads)))
}

pub(super) fn byte_of(reply: Option<&Reply>) -> Result<u8, BenchError> {
    match reply {
        Some(&Reply::Byte(byte)) => Ok(byte),
        _ => Err(BenchError::new("link", "a read brought no byte")),
    }
}
