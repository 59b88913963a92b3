//! Stops two runs from using one device at the same time.

use std::fs::{File, TryLockError};
use std::path::Path;

use super::Problem;
use crate::host;

/// The operating system's lock on a device node. It applies to all users and all bench files, and
/// is released when the process ends.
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
