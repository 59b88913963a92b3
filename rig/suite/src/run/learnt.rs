//! What is known of a unit's glass once its references have been taken.

use std::cell::OnceCell;
use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::{Dot, Frame};
use lcdrig_reports::record::Picture;
use lcdrig_vision::optics::{Blemishes, Waveform};
use lcdrig_vision::{Reference, VisionError};

use super::evidence::picture_of;
use super::judged::Unjudged;
use crate::Plan;

/// How much of a change is done when it has begun, when a picture can be read, and when it is at rest.
pub(super) const BEGUN: f64 = 0.1;
const READABLE: f64 = 0.72;
pub(super) const AT_REST: f64 = 0.93;

pub(super) struct Learnt {
    pub reference: Reference,
    /// With every dot off, and with every dot on.
    pub pictures: [RgbImage; 2],
    /// The light as dots turned on, and off. `None` if the camera cannot film.
    pub edges: Option<[Waveform; 2]>,
    /// The part of those films' times that is the camera's delay.
    delay: Duration,
    blemishes: OnceCell<Result<Blemishes, VisionError>>,
}

impl Learnt {
    pub(super) fn new(
        reference: Reference,
        pictures: [RgbImage; 2],
        edges: Option<[Waveform; 2]>,
        delay: Duration,
    ) -> Self {
        Self { reference, pictures, edges, delay, blemishes: OnceCell::new() }
    }

    /// How long this unit's glass takes until a new picture can be read, and until it is at rest.
    pub(super) fn pace(&self) -> Option<[Duration; 2]> {
        let [on, off] = self.edges.as_ref()?;
        let slower =
            |share| Some(on.time_to(share)?.max(off.time_to(share)?).saturating_sub(self.delay));
        Some([slower(READABLE)?, slower(AT_REST)?])
    }

    pub(super) fn blemishes(&self, plan: &Plan) -> Result<&Blemishes, VisionError> {
        let find =
            || Blemishes::find(&self.reference, self.pictures.each_ref(), &plan.profile.geometry);
        self.blemishes.get_or_init(find).as_ref().map_err(Clone::clone)
    }

    pub(super) fn evidence(
        &self,
        plan: &Plan,
        picture: &RgbImage,
        predicted: &Frame,
        wrong: Option<&[Dot]>,
    ) -> Result<Picture, Unjudged> {
        let straightened = |geometry: &_, margin, scale| {
            self.reference.straighten(picture, geometry, margin, scale)
        };
        Ok(picture_of(plan, straightened, predicted, wrong)?)
    }
}
