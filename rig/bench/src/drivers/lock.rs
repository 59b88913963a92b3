//! Keeps two runs off one device.

use std::fs::{File, TryLockError};
use std::path::Path;

use super::Problem;
use crate::host;

/// The OS's lock on a device node. Every user and bench file meets the same one, and it dies with
/// its process.
pub(super) struct Lock {
    _device: File,
}

impl Lock {
    pub(super) fn take(path: &Path) -> Result<Self, Problem> {
        let device =
            File::open(path).map_err(|cause| host::cannot_open(path, cause.kind(), &cause))?;
        match device.try_lock() {
            Ok(()) => Ok(Self { _device: device }),
            Err(TryLockError::WouldBlock) => Err(host::in_use(path)),
            Err(TryLockError::Error(cause)) => {
                Err(format!("cannot lock {}: {cause}", path.display()))
            }
        }
    }
}
