//! The liquid crystal: how far each dot has turned, given its voltage and the time.

use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_lcd::profile::{Interface, Polarity, Typical};
use lcdrig_lcd::{Dot, Frame, Profile};
use rand::RngExt;

use crate::fault::Electrode;
use crate::{Fault, Flaw, Random};

/// At 1/16 duty and 1/5 bias, a driven dot gets this many times the RMS voltage of an idle one.
const SELECTION_RATIO: f32 = 1.29;
/// The width of the switching curve, in the logarithm of the voltage. At the best drive, it leaves
/// idle dots 5% turned, as faintly visible as on real STN glass.
const SWITCHING_WIDTH: f32 = 0.042;

pub(crate) struct Glass {
    /// The drive that gives the most contrast.
    pub best_drive: Volts,
    /// For each dot, from 0 at rest to 1 fully turned.
    pub turned: Vec<f32>,
    electrodes: Vec<Electrode>,
    /// Each dot that is selected along with another, and that other.
    shorts: Vec<[usize; 2]>,
    /// For each dot, how far it turns when driven, from where an idle one rests to where it should.
    strengths: Vec<f32>,
    /// The same for every idle dot.
    ghosting: f32,
    polarity: Polarity,
    /// The share of the light that the darkest state blocks.
    depth: f32,
    pub rise: Duration,
    pub fall: Duration,
}

impl Glass {
    /// `extent` runs from 0 for the mildest of each flaw to 1 for the worst.
    pub(crate) fn new(
        profile: &Profile,
        faults: &[Fault],
        flaws: &[Flaw],
        extent: f32,
        random: &mut Random,
    ) -> Self {
        let optical = &profile.optical;
        let electrode = |dot| {
            let damage = faults.iter().find_map(|fault| fault.effect(dot, &profile.geometry));
            damage.unwrap_or(Electrode::Sound)
        };
        let electrodes: Vec<Electrode> = profile.size().dots().map(electrode).collect();
        let ratio = 1.0 + (optical.contrast_ratio.typ as f32 - 1.0) * random.random_range(0.9..1.2);
        let ratio = if flaws.contains(&Flaw::LowContrast) { 1.5 - 0.2 * extent } else { ratio };
        let strength =
            |dot| flaws.iter().map(|&flaw| strength(flaw, extent, dot, profile)).product();
        let slowness = flaws.contains(&Flaw::SlowGlass).then(|| 1.5 + 0.3 * f64::from(extent));
        let shorted = |(index, dot)| {
            let other = faults.iter().find_map(|fault| fault.shorted_to(dot, &profile.geometry))?;
            Some([index, profile.size().index(other)?])
        };
        let [idle, driven] = resting_turns(1.0);
        Self {
            best_drive: best_drive(profile, random),
            turned: vec![0.0; electrodes.len()],
            electrodes,
            shorts: profile.size().dots().enumerate().filter_map(shorted).collect(),
            strengths: profile.size().dots().map(strength).collect(),
            ghosting: if flaws.contains(&Flaw::Ghosting) { 0.35 + 0.07 * extent } else { 0.0 },
            polarity: optical.polarity,
            depth: ((ratio - 1.0) / (driven * ratio - idle)).min(1.0),
            rise: response(optical.rise, slowness, random),
            fall: response(optical.fall, slowness, random),
        }
    }

    /// Moves each dot towards where this picture and drive would leave it.
    pub(crate) fn respond(&mut self, frame: &Frame, drive: Volts, elapsed: Duration) {
        let [idle, driven] = resting_turns((drive.0 / self.best_drive.0) as f32);
        // An exponential goes from 10% to 90% in ln 9 time constants.
        let progress = |time: Duration| 1.0 - 9f32.powf(-elapsed.div_duration_f32(time));
        let (rising, falling) = (progress(self.rise), progress(self.fall));
        let mut selected = frame.states().to_vec();
        self.shorts.iter().for_each(|&[dot, other]| selected[dot] |= frame.states()[other]);
        let dots = self.turned.iter_mut().zip(&self.electrodes).zip(&selected);
        for (((turned, electrode), &selected), strength) in dots.zip(&self.strengths) {
            let target = match electrode {
                Electrode::Open => 0.0,
                Electrode::Sound if !selected => idle + (driven - idle) * self.ghosting,
                _ => idle + (driven - idle) * strength,
            };
            let left = target - *turned;
            // Else it would fade into subnormal numbers, which are slow.
            *turned += left
                * if left.abs() < 1e-6 {
                    1.0
                } else if left > 0.0 {
                    rising
                } else {
                    falling
                };
        }
    }

    /// How far a sound dot turns in the end, when idle and when driven.
    pub(crate) fn resting(&self, drive: Volts) -> [f32; 2] {
        let [idle, driven] = resting_turns((drive.0 / self.best_drive.0) as f32);
        [idle + (driven - idle) * self.ghosting, driven]
    }

    /// The share of the light that gets through where the crystal has turned this far.
    pub(crate) fn transmission(&self, turned: f32) -> f32 {
        match self.polarity {
            Polarity::Positive => 1.0 - self.depth * turned,
            Polarity::Negative => 1.0 - self.depth * (1.0 - turned),
        }
    }
}

/// Only the serial module's sheet gives a range at 25 °C. The others' is over temperature.
fn best_drive(profile: &Profile, random: &mut Random) -> Volts {
    let spread = if profile.interface == Interface::Serial { 0.074 } else { 0.04 };
    Volts(profile.ratings.lcd_drive.typ.0 * random.random_range(1.0 - spread..1.0 + spread))
}

fn strength(flaw: Flaw, extent: f32, dot: Dot, profile: &Profile) -> f32 {
    match flaw {
        Flaw::WeakDot(weak) if weak == dot => 0.55 - 0.15 * extent,
        Flaw::WeakSegment(line) if line == profile.geometry.segment_line(dot) => {
            0.65 - 0.15 * extent
        }
        Flaw::UnevenGlass => {
            1.0 - (0.5 + 0.1 * extent) * (dot.col as f32 / profile.size().width() as f32).powi(2)
        }
        _ => 1.0,
    }
}

/// How far an idle and a driven dot turn in the end, at a share of the best drive.
fn resting_turns(drive: f32) -> [f32; 2] {
    [SELECTION_RATIO.sqrt().recip(), SELECTION_RATIO.sqrt()]
        .map(|rms| 1.0 / (1.0 + (rms * drive).powf(-1.0 / SWITCHING_WIDTH)))
}

fn response(rated: Typical<Time>, slowness: Option<f64>, random: &mut Random) -> Duration {
    let typical = rated.typ.0.as_secs_f64();
    let slowest = rated.max.map_or(typical * 1.3, |max| max.0.as_secs_f64());
    let usual = random.random_range(typical * 0.7..=slowest);
    Duration::from_secs_f64(slowness.map_or(usual, |times| times * slowest))
}
