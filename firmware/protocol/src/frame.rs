//! Messages on a wire that may drop, add or change bytes.
//!
//! A frame is `00`, the COBS form of its content, and `00`. The content is the version, a [`Tag`]
//! and a message in postcard's encoding, and the CRC-32 of those with its low byte first.

use postcard::ser_flavors::crc::CrcModifier;
use postcard::ser_flavors::{Cobs, Slice};
use serde::{Deserialize, Serialize};

use crate::CRC;
use crate::message::MAX_LIST;

/// Changes whenever a message would mean something else to the other end.
pub const VERSION: u8 = 1;
/// The longest frame: a full list, 32 bytes around it, what COBS adds, and both ends.
pub const MAX_FRAME: usize = cobs::max_encoding_length(MAX_LIST + 32) + 2;

const END: u8 = 0;

/// Names a request. Its response has the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tag {
    /// Chosen at random by the host.
    pub session: u32,
    /// Higher with each request of a session, and the same if one is repeated.
    pub sequence: u32,
}

/// Bytes that gave no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameError {
    /// Noise, or part of a frame.
    Damaged,
    /// A whole frame of this other version.
    Version(u8),
    /// A whole frame that holds no known message.
    Unknown(Tag),
}

/// Writes a frame at the start of `buffer`, if it fits.
pub fn encode<'a>(tag: Tag, message: &impl Serialize, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
    // This ends whatever noise came before.
    let (first, rest) = buffer.split_first_mut()?;
    *first = END;
    let flavor = CrcModifier::new(Cobs::try_new(Slice::new(rest)).ok()?, CRC.digest());
    let length = postcard::serialize_with_flavor(&(VERSION, tag, message), flavor).ok()?.len();
    buffer.get(..=length)
}

/// Finds frames in a stream of bytes.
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
    /// Takes one byte. If that ends a frame, returns what the frame held.
    pub fn push<'a, T: Deserialize<'a>>(
        &'a mut self,
        byte: u8,
    ) -> Option<Result<(Tag, T), FrameError>> {
        if byte != END {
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
