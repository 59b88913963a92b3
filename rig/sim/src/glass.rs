//! The liquid crystal: how far each dot has turned, given its voltage and the time.

use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_lcd::profile::{Polarity, Typical};
use lcdrig_lcd::{Frame, Profile};
use rand::RngExt;

use crate::{Fault, Random};

/// At 1/16 duty and 1/5 bias, a driven dot gets this many times the RMS voltage of an idle one.
const SELECTION_RATIO: f32 = 1.29;
/// The width of the switching curve, in the logarithm of the voltage. At the best drive, it leaves
/// idle dots 5% turned, as faintly visible as on real STN glass.
const SWITCHING_WIDTH: f32 = 0.042;

/// What a fault has done to one dot's electrodes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Electrode {
    Sound,
    Open,
    AlwaysDriven,
}

pub(crate) struct Glass {
    /// The drive that gives the most contrast.
    pub best_drive: Volts,
    /// For each dot, from 0 at rest to 1 fully turned.
    pub turned: Vec<f32>,
    electrodes: Vec<Electrode>,
    polarity: Polarity,
    /// The share of the light that the darkest state blocks.
    depth: f32,
    rise: Duration,
    fall: Duration,
}

impl Glass {
    pub(crate) fn new(profile: &Profile, faults: &[Fault], random: &mut Random) -> Self {
        let optical = &profile.optical;
        let electrode = |dot| {
            let damage = faults.iter().find_map(|fault| fault.effect(dot, &profile.geometry));
            damage.unwrap_or(Electrode::Sound)
        };
        let electrodes: Vec<Electrode> = profile.size().dots().map(electrode).collect();
        let ratio = 1.0 + (optical.contrast_ratio.typ as f32 - 1.0) * random.random_range(0.9..1.2);
        let [idle, driven] = resting_turns(1.0);
        Self {
            best_drive: Volts(profile.ratings.lcd_drive.typ.0 * random.random_range(0.98..1.02)),
            turned: vec![0.0; electrodes.len()],
            electrodes,
            polarity: optical.polarity,
            depth: ((ratio - 1.0) / (driven * ratio - idle)).min(1.0),
            rise: response(optical.rise, random),
            fall: response(optical.fall, random),
        }
    }

    /// Moves each dot towards where this picture and drive would leave it.
    pub(crate) fn respond(&mut self, frame: &Frame, drive: Volts, elapsed: Duration) {
        let [idle, driven] = resting_turns((drive.0 / self.best_drive.0) as f32);
        // An exponential goes from 10% to 90% in ln 9 time constants.
        let progress = |time: Duration| 1.0 - 9f32.powf(-elapsed.div_duration_f32(time));
        let (rising, falling) = (progress(self.rise), progress(self.fall));
        let dots = self.turned.iter_mut().zip(&self.electrodes).zip(frame.states());
        for ((turned, electrode), &selected) in dots {
            let target = match electrode {
                Electrode::Open => 0.0,
                Electrode::Sound if !selected => idle,
                _ => driven,
            };
            *turned += (target - *turned) * if target > *turned { rising } else { falling };
        }
    }

    /// The share of the light that gets through where the crystal has turned this far.
    pub(crate) fn transmission(&self, turned: f32) -> f32 {
        match self.polarity {
            Polarity::Positive => 1.0 - self.depth * turned,
            Polarity::Negative => 1.0 - self.depth * (1.0 - turned),
        }
    }
}

/// How far an idle and a driven dot turn in the end, at a share of the best drive.
fn resting_turns(drive: f32) -> [f32; 2] {
    [SELECTION_RATIO.sqrt().recip(), SELECTION_RATIO.sqrt()]
        .map(|rms| 1.0 / (1.0 + (rms * drive).powf(-1.0 / SWITCHING_WIDTH)))
}

fn response(rated: Typical<Time>, random: &mut Random) -> Duration {
    let typical = rated.typ.0.as_secs_f64();
    let slowest = rated.max.map_or(typical * 1.3, |max| max.0.as_secs_f64());
    Duration::from_secs_f64(random.random_range(typical * 0.7..=slowest))
}
