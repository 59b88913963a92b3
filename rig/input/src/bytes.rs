//! Reads a user's file, up to a size limit.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::InputError;

const MEBIBYTE: u64 = 1 << 20;

/// Reads a file of at most `limit_mib` mebibytes.
#[doc(hidden)]
pub fn read_bytes(path: &Path, limit_mib: u64) -> Result<Vec<u8>, InputError> {
    let (name, limit, mut bytes) = (path.display(), limit_mib.saturating_mul(MEBIBYTE), Vec::new());
    // A pipe does not report its size, so the read itself is limited as well.
    let size = File::open(path).and_then(|file| match file.metadata()?.len() {
        size if size > limit => Ok(size),
        _ => file.take(limit.saturating_add(1)).read_to_end(&mut bytes).map(|size| size as u64),
    });
    match size {
        Ok(size) if size <= limit => Ok(bytes),
        Ok(_) => Err(InputError::new(format!("{name} is over the limit of {limit_mib} MiB"))
            .with_help("check that this is the right file, or cut it down")),
        Err(cause) => Err(InputError::new(format!("cannot read {name}: {cause}"))
            .with_help("check the path, and that you may read the file")),
    }
}
