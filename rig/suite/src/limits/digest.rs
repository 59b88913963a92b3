//! A short hash, which is stored in place of a map or a file to tell later whether it has changed.

use sha2::{Digest, Sha256};

/// The first 16 hexadecimal digits of the content's SHA-256.
pub(crate) fn digest(content: impl AsRef<[u8]>) -> String {
    Sha256::digest(content)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}
