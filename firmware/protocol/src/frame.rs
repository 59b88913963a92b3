//! Puts messages into frames, so that they survive a wire that may drop, add or change bytes.
//!
//! A frame is a zero byte, its content in COBS encoding, and another zero byte. The content is the
//! protocol version, a [`Tag`] and a message, all in postcard's encoding, followed by the CRC-32 of
//! those three with its low byte first.

use postcard::ser_flavors::crc::CrcModifier;
use postcard::ser_flavors::{Cobs, Slice};
use serde::{Deserialize, Serialize};

use crate::CRC;
use crate::message::MAX_LIST;

/// The protocol version. It must be raised whenever the meaning or encoding of a message changes.
#[doc(hidden)]
pub const VERSION: u8 = 1;
/// The length of the longest frame in bytes: a full list, 32 bytes for the rest of the content, the
/// overhead of COBS, and two delimiters.
#[doc(hidden)]
pub const MAX_FRAME: usize = cobs::max_encoding_length(MAX_LIST + 32) + 2;

const DELIMITER: u8 = 0;

/// Identifies a request. The response carries the same tag.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[doc(hidden)]
pub struct Tag {
    /// The session's number, which the host chooses at random.
    pub session: u32,
    /// The request's number. It rises with each new request, and stays the same for a repeat.
    pub sequence: u32,
}

/// Why the bytes between two delimiters gave no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub enum FrameError {
    /// The bytes are noise, or only part of a frame.
    Damaged,
    /// The frame is intact, but has this other protocol version.
    Version(u8),
    /// The frame is intact, but holds no known message.
    Unknown(Tag),
}

/// Writes a frame at the start of `buffer` and returns it, or returns `None` if it does not fit.
#[doc(hidden)]
pub fn encode<'a>(tag: Tag, message: &impl Serialize, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
    // The leading delimiter separates the frame from any noise before it.
    let (first, rest) = buffer.split_first_mut()?;
    *first = DELIMITER;
    let flavor = CrcModifier::new(Cobs::try_new(Slice::new(rest)).ok()?, CRC.digest());
    let length = postcard::serialize_with_flavor(&(VERSION, tag, message), flavor).ok()?.len();
    buffer.get(..=length)
}

/// Finds frames in a stream of bytes.
#[doc(hidden)]
pub struct Decoder {
    bytes: [u8; MAX_FRAME],
    length: usize,
}

impl Default for Decoder {
    fn default() -> Self {
        Self { bytes: [0; MAX_FRAME], length: 0 }
    }
}

impl Decoder {
    /// Takes one byte from the wire. If the byte ends a frame, returns the frame's tag and message.
    pub fn push<'a, T: Deserialize<'a>>(
        &'a mut self,
        byte: u8,
    ) -> Option<Result<(Tag, T), FrameError>> {
        if byte != DELIMITER {
            if let Some(place) = self.bytes.get_mut(self.length) {
                *place = byte;
            }
            self.length = self.length.saturating_add(1);
            return None;
        }
        match core::mem::take(&mut self.length) {
            0 => None,
            length => Some(self.bytes.get_mut(..length).map_or(Err(FrameError::Damaged), decode)),
        }
    }
}

fn decode<'a, T: Deserialize<'a>>(frame: &'a mut [u8]) -> Result<(Tag, T), FrameError> {
    let length = cobs::decode_in_place(frame).map_err(|_| FrameError::Damaged)?;
    let content = (frame[..length].split_last_chunk())
        .filter(|(content, sum)| CRC.checksum(content) == u32::from_le_bytes(**sum));
    let rest = match content {
        Some(([VERSION, rest @ ..], _)) => rest,
        Some((&[version, ..], _)) => return Err(FrameError::Version(version)),
        _ => return Err(FrameError::Damaged),
    };
    let (tag, rest) = postcard::take_from_bytes(rest).map_err(|_| FrameError::Damaged)?;
    match postcard::take_from_bytes(rest) {
        Ok((message, [])) => Ok((tag, message)),
        _ => Err(FrameError::Unknown(tag)),
    }
}
