//! What the optical measurements of a test leave for its later ones.

use image::RgbImage;
use lcdrig_vision::VisionError;
use lcdrig_vision::optics::{Estimate, Glow, Sweep};

use crate::run::result::EarlyEnd;

#[derive(Default)]
pub(in crate::run) struct EarlierResults {
    /// The highest contrast ratio so far.
    pub(super) best_ratio: Option<f64>,
    /// The contrast ratio at each contrast setting that is known.
    pub(super) sweep: Sweep,
    /// The ghosting at each setting that a contrast search has tried.
    pub(super) ghosting: Vec<GhostingAtSetting>,
    /// Whether a contrast search could not change the contrast, because it is set by hand.
    pub(super) contrast_is_set_by_hand: bool,

    /// A picture with the backlight off.
    pub(super) unlit_picture: Option<RgbImage>,
    /// The backlight's light, once it has been measured and found to be there.
    pub(super) light: Option<Glow>,
    /// The share of the full light at each backlight level after the lowest.
    pub(super) level_shares: Vec<Result<f64, VisionError>>,
    /// The red, green and blue light at each backlight level or colour that has been photographed.
    pub(super) level_colours: Vec<Result<[f64; 3], VisionError>>,
    /// Whether the unit has no backlight, and need not have one.
    pub(super) needs_no_backlight: bool,
}

pub(super) struct GhostingAtSetting {
    pub ghosting: Estimate,
    /// The difference in brightness between dots that are on and off, at the same setting.
    pub on_off_difference: f64,
}

impl EarlierResults {
    pub(super) fn add_ratio(&mut self, setting: Option<f64>, ratio: f64) {
        self.best_ratio = Some(self.best_ratio.map_or(ratio, |best| best.max(ratio)));
        if let Some(setting) = setting {
            self.sweep.add(setting, ratio);
        }
    }

    pub(super) fn light(&self) -> Result<&Glow, EarlyEnd> {
        self.light.as_ref().ok_or_else(|| match self.needs_no_backlight {
            true => EarlyEnd::NotJudged("this unit shows no backlight".to_owned()),
            false => EarlyEnd::skip("the backlight gave no light"),
        })
    }
}
