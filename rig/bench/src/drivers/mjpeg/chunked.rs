//! Decodes an HTTP body that has the chunked transfer coding (RFC 9112, section 7.1).

use std::io::{self, BufRead, ErrorKind, Read};

use httparse::{Status, parse_chunk_size};

/// The limit, in bytes, for the line that gives a chunk's size. It seldom has more than a few
/// digits.
const LONGEST_LINE: u64 = 1024;

pub(super) struct Chunked<R> {
    body: R,
    left_in_chunk: u64,
}

impl<R: BufRead> Chunked<R> {
    pub(super) fn new(body: R) -> Self {
        Self { body, left_in_chunk: 0 }
    }

    /// Reads the size of the next chunk, which is zero at the end of the body.
    fn next_chunk_size(&mut self) -> io::Result<u64> {
        let mut line = self.line()?;
        // The previous chunk ends with a line break, which is skipped.
        if line == b"\r\n" {
            line = self.line()?;
        }
        match parse_chunk_size(&line) {
            Ok(Status::Complete((_, size))) => Ok(size),
            Ok(Status::Partial) if line.len() < LONGEST_LINE as usize => Ok(0),
            _ => Err(io::Error::new(ErrorKind::InvalidData, "an HTTP chunk has no size")),
        }
    }

    fn line(&mut self) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        self.body.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)?;
        Ok(line)
    }
}

impl<R: BufRead> Read for Chunked<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.left_in_chunk == 0 {
            self.left_in_chunk = self.next_chunk_size()?;
        }
        let count = self.body.by_ref().take(self.left_in_chunk).read(bytes)?;
        self.left_in_chunk -= count as u64;
        Ok(count)
    }
}
