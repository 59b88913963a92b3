//! Replaces the Raspberry Pi's drivers on systems other than Linux.

use super::Opened;
use super::header::Header;
use super::host_link::HostLink;
use crate::BenchError;
use crate::file::link::LinkDevice;

pub(crate) enum Pi {}

impl Pi {
    pub(crate) fn claim(part: &'static str) -> Result<Self, BenchError> {
        Err(BenchError::new(
            part,
            "this computer is not a Raspberry Pi; run lcdrig on the Pi itself",
        ))
    }

    pub(crate) fn link(&self, _: &LinkDevice) -> Opened<HostLink> {
        match *self {}
    }

    pub(crate) fn header(&self) -> Box<dyn Header> {
        match *self {}
    }
}
