//! What the reference pictures have shown about one unit's glass.

use std::cell::OnceCell;
use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::profile::Property;
use lcdrig_lcd::{Dot, Frame};
use lcdrig_reports::record::Picture;
use lcdrig_vision::optics::{Blemishes, Waveform};
use lcdrig_vision::{Reference, VisionError};

use crate::Plan;
use crate::run::evidence;
use crate::run::result::EarlyEnd;

/// A change of the dots counts as begun once their brightness has gone this share of the way.
pub(super) const SHARE_BEGUN: f64 = 0.1;
/// A dot can be read as on or off once its brightness has made this share of its change.
const SHARE_READABLE: f64 = 0.72;
/// A dot counts as settled once its brightness has made this share of its change.
pub(super) const SHARE_SETTLED: f64 = 0.93;
/// On a module whose dimensions are assumed, the bezel is taken to be at least this many millimetres
/// from the dots.
const LEAST_BORDER: f64 = 1.5;

pub(in crate::run) struct Calibration {
    /// Where each dot lies in the picture, and how it looks on and off.
    pub reference: Reference,
    pub pictures: ReferencePictures,
    /// The films of the dots turning on and off, or `None` if the camera gives no time stamps.
    pub edges: Option<EdgeFilms>,
    /// How long this unit's glass takes to settle, or `None` if the films do not show the dots
    /// turning both on and off.
    pub(super) settling: Option<SettlingTimes>,
    /// The blemishes in the reference pictures. The search for them is slow, so it is made only
    /// when a check first needs it.
    blemishes: OnceCell<Result<Blemishes, VisionError>>,
}

pub(in crate::run) struct ReferencePictures {
    pub all_off: RgbImage,
    pub all_on: RgbImage,
}

/// The brightness of the dots over time, filmed while the reference pictures were put up.
pub(in crate::run) struct EdgeFilms {
    pub turning_on: Waveform,
    pub turning_off: Waveform,
}

/// How long this unit's glass takes after a change, in the slower of the two directions.
#[derive(Clone, Copy)]
pub(super) struct SettlingTimes {
    pub until_readable: Duration,
    pub until_settled: Duration,
}

impl Calibration {
    /// Makes the calibration from the reference pictures and their films. The times in `edges`
    /// still include the `camera_delay`.
    pub(super) fn new(
        reference: Reference,
        pictures: ReferencePictures,
        edges: Option<EdgeFilms>,
        camera_delay: Duration,
    ) -> Self {
        let settling = edges.as_ref().and_then(|EdgeFilms { turning_on, turning_off }| {
            let time_to = |share| {
                let slower = turning_on.time_to(share)?.max(turning_off.time_to(share)?);
                Some(slower.saturating_sub(camera_delay))
            };
            Some(SettlingTimes {
                until_readable: time_to(SHARE_READABLE)?,
                until_settled: time_to(SHARE_SETTLED)?,
            })
        });
        Self { reference, pictures, edges, settling, blemishes: OnceCell::new() }
    }

    pub(in crate::run) fn blemishes(&self, plan: &Plan) -> Result<&Blemishes, VisionError> {
        let pictures = [&self.pictures.all_off, &self.pictures.all_on];
        let find = || {
            let rated = &plan.profile.geometry;
            let measured = (plan.profile.is_assumed(Property::Dimensions))
                .then(|| self.reference.measured_geometry(rated, LEAST_BORDER));
            Blemishes::find(&self.reference, pictures, measured.as_ref().unwrap_or(rated))
        };
        self.blemishes.get_or_init(find).as_ref().map_err(Clone::clone)
    }

    /// Makes the picture that the record keeps of a photograph, with the `marked` dots pointed out.
    pub(in crate::run) fn evidence(
        &self,
        plan: &Plan,
        photograph: &RgbImage,
        predicted: &Frame,
        marked: Option<&[Dot]>,
    ) -> Result<Picture, EarlyEnd> {
        let straighten = |geometry: &_, margin, scale| {
            self.reference.straighten(photograph, geometry, margin, scale)
        };
        Ok(evidence::picture(plan, straighten, predicted, marked)?)
    }
}
