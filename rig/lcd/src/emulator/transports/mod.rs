//! The module's side of each transport. Each turns what arrives on the wires into writes and reads
//! of the controller.

pub(super) mod front_end;
pub(super) mod native_i2c;
pub(super) mod parallel;
pub(super) mod pins;

use self::front_end::FrontEnd;
use self::native_i2c::NativeI2c;
use self::parallel::ParallelBus;
use self::pins::EdgeDetector;
use crate::controller::Controller;
use crate::profile::Profile;
use crate::transport::Transport;

/// The state of the transport that a module has.
#[derive(Clone, Debug)]
pub(super) enum TransportState {
    Parallel(EdgeDetector, ParallelBus),
    NativeI2c(NativeI2c),
    FrontEnd(FrontEnd),
}

impl TransportState {
    pub(super) fn new(profile: &Profile) -> Self {
        match profile.transport() {
            Transport::Parallel => Self::parallel_bus(profile.controller),
            Transport::NativeI2c => Self::NativeI2c(NativeI2c::new(profile.i2c_address())),
            Transport::SerialFrontEnd => {
                let front_end = FrontEnd::new(profile.geometry.address_map());
                Self::FrontEnd(front_end.with_command_set(profile.command_set))
            }
        }
    }

    pub(super) fn parallel_bus(controller: Controller) -> Self {
        Self::Parallel(EdgeDetector::default(), ParallelBus::new(controller.spec().busy_nibble))
    }

    pub(super) fn parallel(&mut self) -> Option<(&mut EdgeDetector, &mut ParallelBus)> {
        match self {
            Self::Parallel(edges, bus) => Some((edges, bus)),
            Self::NativeI2c(_) | Self::FrontEnd(_) => None,
        }
    }

    pub(super) fn front_end(&self) -> Option<&FrontEnd> {
        match self {
            Self::FrontEnd(front_end) => Some(front_end),
            Self::Parallel(..) | Self::NativeI2c(_) => None,
        }
    }

    pub(super) fn front_end_mut(&mut self) -> Option<&mut FrontEnd> {
        match self {
            Self::FrontEnd(front_end) => Some(front_end),
            Self::Parallel(..) | Self::NativeI2c(_) => None,
        }
    }
}
