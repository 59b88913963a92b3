//! Cuts a stream of bytes into JPEG frames.
//!
//! Servers disagree about multipart's boundaries, and some give no Content-Length or a wrong one.
//! So none of that is trusted. A frame is found by its own markers, and of the text before it only
//! `X-Timestamp` is read. Bare JPEGs in a row, as `rpicam-vid` writes them, need no other treatment.

use std::io::{self, ErrorKind, Read};
use std::time::Duration;

use memchr::{memchr, memmem};

/// A 4K frame at the best quality takes about half of this.
const LARGEST_FRAME: usize = 16 << 20;
const MOST_PIXELS: u32 = 40_000_000;
/// A part's headers lie within this many bytes before its frame.
const LONGEST_HEADERS: usize = 4096;
const READ_SIZE: usize = 64 << 10;
const STAMP_HEADER: &[u8] = b"\nx-timestamp:";

// JPEG's markers, from ITU-T T.81, table B.1. Each follows a byte of 0xFF.
const MARKER: u8 = 0xFF;
const START_OF_IMAGE: u8 = 0xD8;
const END_OF_IMAGE: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;

/// One whole frame, not yet decoded.
#[derive(Debug, PartialEq)]
pub(super) struct Jpeg {
    pub bytes: Vec<u8>,
    pub size: (u32, u32),
    /// Its `X-Timestamp`, on the sender's clock.
    pub stamp: Option<Duration>,
}

enum Extent {
    Whole {
        length: usize,
        size: (u32, u32),
    },
    /// The next frame and its headers cannot begin before this offset.
    Broken {
        resume_at: usize,
    },
}

pub(super) struct Splitter<R> {
    source: R,
    buffer: Vec<u8>,
}

impl<R: Read> Splitter<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source, buffer: Vec::new() }
    }

    /// `None` for a broken frame, or for a stretch of bytes that holds no frame.
    /// The end of the stream is the error `UnexpectedEof`.
    pub(super) fn next_frame(&mut self) -> io::Result<Option<Jpeg>> {
        let start = loop {
            match memmem::find(&self.buffer, &[MARKER, START_OF_IMAGE, MARKER]) {
                Some(start) => break start,
                None if self.buffer.len() > 2 * LONGEST_HEADERS => {
                    self.buffer.drain(..self.buffer.len() - LONGEST_HEADERS);
                    return Ok(None);
                }
                None => self.read_more()?,
            }
        };
        let stamp = stamp_in(&self.buffer[start.saturating_sub(LONGEST_HEADERS)..start]);
        self.buffer.drain(..start);
        Ok(match self.extent()? {
            Extent::Whole { length, size } => {
                Some(Jpeg { bytes: self.buffer.drain(..length).collect(), size, stamp })
            }
            Extent::Broken { resume_at } => {
                self.buffer.drain(..resume_at);
                None
            }
        })
    }

    /// Walks the frame at the start of the buffer from segment to segment. A search for its end
    /// marker would stop at the end of an EXIF thumbnail.
    fn extent(&mut self) -> io::Result<Extent> {
        let (mut at, mut resume_at, mut size, mut has_scan) = (2, 2, None, false);
        while at < LARGEST_FRAME {
            match self.bytes_at(at)? {
                // Any marker may be padded with further bytes of 0xFF.
                [MARKER, MARKER] => at += 1,
                [MARKER, END_OF_IMAGE] => {
                    let Some(size) = size.filter(|_| has_scan) else { break };
                    return Ok(Extent::Whole { length: at + 2, size });
                }
                [MARKER, kind @ (0xC0..=0xCF | START_OF_SCAN..=0xFE)] => {
                    // If the frame was cut short inside this segment, its length leads astray.
                    resume_at = at;
                    // These begin a baseline, an extended and a progressive frame.
                    if matches!(kind, 0xC0..=0xC2) {
                        size = self.size_at(at + 5)?;
                    }
                    at += 2 + usize::from(u16::from_be_bytes(self.bytes_at(at + 2)?));
                    if kind == START_OF_SCAN {
                        let end = self.end_of_scan(at)?;
                        resume_at = resume_at.max(end.saturating_sub(LONGEST_HEADERS));
                        (at, has_scan) = (end, true);
                    }
                }
                _ => break,
            }
        }
        Ok(Extent::Broken { resume_at })
    }

    fn size_at(&mut self, at: usize) -> io::Result<Option<(u32, u32)>> {
        let height = u32::from(u16::from_be_bytes(self.bytes_at(at)?));
        let width = u32::from(u16::from_be_bytes(self.bytes_at(at + 2)?));
        Ok((1..=MOST_PIXELS).contains(&(width * height)).then_some((width, height)))
    }

    /// The offset of the marker that ends the coded pixels.
    fn end_of_scan(&mut self, mut at: usize) -> io::Result<usize> {
        while at < LARGEST_FRAME {
            match self.bytes_at(at)? {
                // A data byte of 0xFF is followed by zero, and restart markers belong to the scan.
                [MARKER, 0x00 | 0xD0..=0xD7] => at += 2,
                [MARKER, MARKER] => at += 1,
                [MARKER, _] => break,
                _ => at += memchr(MARKER, &self.buffer[at..]).unwrap_or(self.buffer.len() - at),
            }
        }
        Ok(at)
    }

    fn bytes_at(&mut self, at: usize) -> io::Result<[u8; 2]> {
        while self.buffer.len() < at + 2 {
            self.read_more()?;
        }
        Ok([self.buffer[at], self.buffer[at + 1]])
    }

    fn read_more(&mut self) -> io::Result<()> {
        let mut bytes = [0; READ_SIZE];
        match self.source.read(&mut bytes) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => self.buffer.extend_from_slice(&bytes[..count]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

fn stamp_in(headers: &[u8]) -> Option<Duration> {
    let start = memmem::rfind(&headers.to_ascii_lowercase(), STAMP_HEADER)? + STAMP_HEADER.len();
    let value = headers[start..].split(|&byte| byte == b'\n').next()?;
    Duration::try_from_secs_f64(str::from_utf8(value).ok()?.trim().parse().ok()?).ok()
}
