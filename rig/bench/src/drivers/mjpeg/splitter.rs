//! Cuts a stream of bytes into JPEG frames.
//!
//! Servers disagree about multipart's boundaries, and some give no Content-Length or a wrong one.
//! So none of that is trusted. A frame is found by its own markers, and of the text before it only
//! `X-Timestamp` is read. Bare JPEGs in a row, as `rpicam-vid` writes them, need no other
//! treatment.

use std::io::{self, ErrorKind, Read};
use std::time::Duration;

use memchr::{memchr, memmem};

/// The limit for one frame, in bytes. A 4K frame at the best quality takes about half of this.
const LARGEST_FRAME: usize = 16 << 20;
const MAX_PIXELS: u32 = 40_000_000;
/// A part's headers lie within this many bytes before its frame.
const LONGEST_HEADERS: usize = 4096;
const READ_SIZE: usize = 64 << 10;
const STAMP_HEADER: &[u8] = b"\nx-timestamp:";

// JPEG's markers, from ITU-T T.81, table B.1. Each follows a byte of 0xFF.
const MARKER: u8 = 0xFF;
const START_OF_IMAGE: u8 = 0xD8;
const END_OF_IMAGE: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;
/// The length in bytes of a scan's header with four colour components, the most that it may have.
const LONGEST_SCAN_HEADER: usize = 14;

/// One whole frame, not yet decoded.
#[derive(Debug, PartialEq)]
pub(super) struct Jpeg {
    pub bytes: Vec<u8>,
    pub size: (u32, u32),
    /// The frame's `X-Timestamp` header, which is on the sender's clock.
    pub stamp: Option<Duration>,
}

/// Where the frame at the start of the buffer ends.
enum Extent {
    Whole {
        length: usize,
        size: (u32, u32),
    },
    /// The frame is broken. The next frame and its headers cannot begin before `resume_at`.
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

    /// Reads the next frame. Returns `None` for a broken frame, or for a stretch of bytes that
    /// holds no frame. At the end of the stream, it returns the error `UnexpectedEof`.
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
                    // If the frame was cut short in this segment, the segment's length is wrong.
                    resume_at = at;
                    // These markers begin a baseline, an extended and a progressive frame.
                    if matches!(kind, 0xC0..=0xC2) {
                        size = self.size_at(at + 5)?;
                    }
                    let length = usize::from(u16::from_be_bytes(self.bytes_at(at + 2)?));
                    at += 2 + length;
                    if kind == START_OF_SCAN {
                        // A false length could jump into a later frame's scan, which would look
                        // valid.
                        if length > LONGEST_SCAN_HEADER {
                            break;
                        }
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
        Ok((1..=MAX_PIXELS).contains(&(width * height)).then_some((width, height)))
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

#[cfg(test)]
mod tests {
    use image::codecs::jpeg::JpegEncoder;
    use image::{Rgb, RgbImage};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// A reader that delivers its bytes in pieces of the given length, as a network may.
    struct Pieces<'a>(&'a [u8], usize);

    impl Read for Pieces<'_> {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut bytes[..self.1])
        }
    }

    fn jpeg(width: u32, seed: u32) -> Vec<u8> {
        let picture = RgbImage::from_fn(width, 16, |x, y| Rgb([((x * x + y) * seed) as u8; 3]));
        let mut bytes = Vec::new();
        JpegEncoder::new(&mut bytes).encode_image(&picture).unwrap();
        bytes
    }

    fn with_thumbnail(frame: &[u8]) -> Vec<u8> {
        let exif = [b"Exif\0\0", &jpeg(8, 1)[..]].concat();
        let length = (exif.len() as u16 + 2).to_be_bytes();
        [&frame[..2], &[MARKER, 0xE1], &length, &exif, &frame[2..]].concat()
    }

    fn frames(source: impl Read) -> Vec<Jpeg> {
        let mut splitter = Splitter::new(source);
        std::iter::from_fn(|| splitter.next_frame().ok()).flatten().collect()
    }

    #[test]
    fn endless_data_takes_bounded_memory() {
        let frame = jpeg(32, 3);
        for start in [&[][..], &frame[..frame.len() - 2]] {
            let mut splitter = Splitter::new(start.chain(io::repeat(b'x')));
            for _ in 0..3 {
                assert_eq!(splitter.next_frame().unwrap(), None);
                assert!(splitter.buffer.capacity() < 4 * LARGEST_FRAME);
                assert!(splitter.buffer.len() < 4 * READ_SIZE);
            }
        }
    }

    #[test]
    fn an_invalid_time_stamp_is_ignored() {
        for value in ["", "soon", "-1", "nan", "inf", "1e300"] {
            assert_eq!(stamp_in(format!("--b\r\nX-Timestamp: {value}\r\n\r\n").as_bytes()), None);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_whole_frame_comes_out_with_its_stamp_whatever_lies_between(
            parts in prop::collection::vec((0..4_usize, any::<bool>(), prop::option::of(2..200_usize)), 1..8),
            piece in 1..2000_usize,
        ) {
            let (mut stream, mut expected) = (Vec::new(), Vec::new());
            for (index, (style, has_thumbnail, missing)) in (1..).zip(parts) {
                let frame = jpeg(64, index * 7);
                let bytes = if has_thumbnail { with_thumbnail(&frame) } else { frame };
                let headers = [
                    format!("\r\n--b\r\nContent-Length: {}\r\nX-Timestamp: {index}.5\r\n\r\n", bytes.len()),
                    format!("\n----b\nx-timestamp:{index}.500000\ncontent-length: 9\n\n"),
                    "\r\n--b\r\nContent-type: image/jpeg\r\n\r\n".to_owned(),
                    String::new(),
                ];
                stream.extend(headers[style].bytes());
                stream.extend(&bytes[..bytes.len() - missing.unwrap_or(0)]);
                let stamp = (style < 2).then(|| Duration::from_secs_f64(f64::from(index) + 0.5));
                expected.extend(missing.is_none().then_some(Jpeg { bytes, size: (64, 16), stamp }));
            }
            prop_assert_eq!(frames(Pieces(&stream, piece)), expected);
        }

        #[test]
        fn a_frame_that_is_damaged_anywhere_does_not_stop_the_stream(
            place: prop::sample::Index, bytes: [u8; 3], is_cut: bool,
        ) {
            let (mut damaged, good) = (with_thumbnail(&jpeg(64, 5)), jpeg(64, 9));
            let at = place.index(damaged.len() - bytes.len());
            damaged[at..at + bytes.len()].copy_from_slice(&bytes);
            damaged.truncate(if is_cut { at } else { usize::MAX });
            // A false length can lead up to 64 KiB ahead, and nothing there may be lost.
            let count = READ_SIZE / good.len() + 2;
            let found = frames(&[damaged, good.repeat(count)].concat()[..]);
            prop_assert!(found.iter().filter(|frame| frame.bytes == good).count() >= count - 1);
        }
    }
}
