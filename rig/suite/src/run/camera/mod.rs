//! The camera, as calibrated on the unit under test.
//!
//! Before the first check that needs the camera, `references` photographs the unit with every dot
//! off, with every dot on, and with an asymmetric pattern. The result is a [`Calibration`]: where
//! each dot lies in the picture, how it looks on and off, and how fast this unit's glass responds.
//! If no dot changes at all, `blank` decides whether the unit is at fault. If the profile only
//! assumes the voltage across the glass, `drive` first finds the unit's own. After that,
//! [`UnitCamera`] takes each picture as soon as the glass has settled.

mod blank;
mod calibration;
mod drive;
mod filming;
mod references;
mod state;
mod unit_camera;

pub(super) use self::calibration::{Calibration, EdgeFilms};
pub(super) use self::references::{calibrate, photograph_off_and_on};
pub(super) use self::state::CameraState;
pub(super) use self::unit_camera::{
    RESPONSES_TO_MEASURE, RESPONSES_TO_READ, UnitCamera, no_time_stamps, with_lumas,
};
