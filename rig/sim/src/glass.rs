//! The liquid crystal: what each dot shows, given its voltage and the time.

use std::ops::RangeInclusive;
use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_lcd::profile::{Interface, Polarity, Typical};
use lcdrig_lcd::{Dot, Frame, Profile};
use rand::RngExt;

use crate::edge::{Edge, Response};
use crate::fault::Electrode;
use crate::flaw::Grade;
use crate::look::{Look, luminance};
use crate::{Fault, Flaw, Random};

/// At 1/16 duty and 1/5 bias, a driven dot gets this many times the RMS voltage of an idle one.
const SELECTION_RATIO: f32 = 1.29;
/// The width of the switching curve, in the logarithm of the voltage. At the best drive, it leaves
/// idle dots 5% turned, as faintly visible as on real STN glass.
const SWITCHING_WIDTH: f32 = 0.042;
/// In milliseconds. The first is what videos of blue glass show. The second is assumed.
const NEGATIVE_HESITATION: RangeInclusive<u64> = 100..=140;
const POSITIVE_HESITATION: RangeInclusive<u64> = 50..=100;
/// Of the sheet's typical time. In those videos, dots turn off three times as fast as they turn on.
const QUICKEST_RISE: f64 = 0.7;
const QUICKEST_FALL: f64 = 0.35;
/// The standard deviation among a good unit's dots, and how many of those a dot may be out.
const DOT_SPREAD: RangeInclusive<f32> = 0.01..=0.04;
const FURTHEST_DOT: f32 = 2.5;
/// The edges were filmed on glass whose dark state has this share of the light that a dot switches.
const FILMED_DARK_STATE: f32 = 0.22;
/// A change of drive that moves a dot by less starts no new edge.
const UNSEEN: f32 = 1e-4;

pub(crate) struct Glass {
    /// The drive that gives the most contrast.
    pub best_drive: Volts,
    pub look: Look,
    pub response: Response,
    pub electrodes: Vec<Electrode>,
    /// What each dot is doing.
    edges: Vec<Edge>,
    /// Each dot that is selected along with another, and that other.
    shorts: Vec<[usize; 2]>,
    /// For each dot, how far it turns when driven, from where an idle one rests to where it should.
    strengths: Vec<f32>,
    /// The same for every idle dot.
    ghosting: f32,
    polarity: Polarity,
    /// Glass that is nearly black can get only a little darker. This scales what lies beyond its dark state.
    room_to_darken: f32,
}

impl Glass {
    pub(crate) fn new(
        profile: &Profile,
        faults: &[Fault],
        flaws: &[Flaw],
        grade: Grade,
        mut look: Look,
        random: &mut Random,
    ) -> Self {
        let (optical, size) = (&profile.optical, profile.size());
        let graded = |flaw: Flaw| flaws.contains(&flaw).then(|| flaw.strength(grade));
        let electrode = |dot| {
            let damage = faults.iter().find_map(|fault| fault.effect(dot, &profile.geometry));
            damage.unwrap_or(Electrode::Sound)
        };
        let shorted = |(index, dot)| {
            let other = faults.iter().find_map(|fault| fault.shorted_to(dot, &profile.geometry))?;
            Some([index, size.index(other)?])
        };
        if let Some(ratio) = graded(Flaw::LowContrast) {
            look = look.washed_out(ratio, optical.polarity);
        }
        // The look's own slope would add to the fade, or take from it.
        if flaws.contains(&Flaw::UnevenGlass) {
            look = look.even();
        }
        if flaws.contains(&Flaw::Ghosting) {
            look = look.without_idle_tint();
        }
        let [_, idle, driven] = look.at(0.5).map(luminance);
        let is_negative = optical.polarity == Polarity::Negative;
        let hesitation = if is_negative { NEGATIVE_HESITATION } else { POSITIVE_HESITATION };
        let slowness = graded(Flaw::SlowGlass).map(f64::from);
        Self {
            best_drive: best_drive(profile, random),
            look,
            response: Response {
                hesitation: Duration::from_millis(random.random_range(hesitation)),
                darkens_first: is_negative,
                rise: response(optical.rise, QUICKEST_RISE, slowness, random),
                fall: response(optical.fall, QUICKEST_FALL, slowness, random),
            },
            electrodes: size.dots().map(electrode).collect(),
            edges: size.dots().map(|_| Edge::default()).collect(),
            shorts: size.dots().enumerate().filter_map(shorted).collect(),
            strengths: strengths(profile, flaws, grade, random),
            ghosting: graded(Flaw::Ghosting).unwrap_or(0.0),
            polarity: optical.polarity,
            room_to_darken: (idle.min(driven) / (driven - idle).abs() / FILMED_DARK_STATE).min(1.0),
        }
    }

    /// From `now` on, each dot heads for where this picture and drive would leave it.
    pub(crate) fn drive(&mut self, frame: &Frame, drive: Volts, now: Duration) {
        let [idle, driven] = self.resting(drive);
        let mut selected = frame.states().to_vec();
        self.shorts.iter().for_each(|&[dot, other]| selected[dot] |= frame.states()[other]);
        let dots = self.edges.iter_mut().zip(&self.electrodes).zip(&selected);
        for (((edge, electrode), &selected), strength) in dots.zip(&self.strengths) {
            let target = match electrode {
                Electrode::Open => 0.0,
                Electrode::Sound if !selected => idle,
                _ => idle + (driven - idle) * strength,
            };
            if (target - edge.to).abs() > UNSEEN {
                *edge = edge.towards(target, now, &self.response);
            }
        }
    }

    /// For each dot, how far its colour is from an idle dot's towards a driven one's.
    pub(crate) fn shown(&self, now: Duration) -> Vec<f32> {
        self.edges.iter().map(|edge| self.showing(edge.at(now, &self.response))).collect()
    }

    /// How far a sound dot turns in the end, when idle and when driven. The best drive gives 0 and 1.
    pub(crate) fn resting(&self, drive: Volts) -> [f32; 2] {
        let [least, most] = resting_turns(1.0);
        let turns = resting_turns((drive.0 / self.best_drive.0) as f32);
        let [idle, driven] = turns.map(|turn| (turn - least) / (most - least));
        [idle + (driven - idle) * self.ghosting, driven]
    }

    /// What a dot shows that has turned this far.
    pub(crate) fn showing(&self, turned: f32) -> f32 {
        match self.polarity {
            Polarity::Negative if turned < 0.0 => turned * self.room_to_darken,
            Polarity::Positive if turned > 1.0 => 1.0 + (turned - 1.0) * self.room_to_darken,
            _ => turned,
        }
    }
}

/// Only the serial module's sheet gives a range at 25 °C. The others' is over temperature.
fn best_drive(profile: &Profile, random: &mut Random) -> Volts {
    let spread = if profile.interface == Interface::Serial { 0.074 } else { 0.04 };
    Volts(profile.ratings.lcd_drive.typ.0 * random.random_range(1.0 - spread..1.0 + spread))
}

fn strengths(profile: &Profile, flaws: &[Flaw], grade: Grade, random: &mut Random) -> Vec<f32> {
    let spread = random.random_range(DOT_SPREAD);
    let strength = |dot: Dot| {
        // Three uniform draws add up to nearly a Gaussian of deviation 1.
        let deviations: f32 = (0..3).map(|_| random.random_range(-1.0..1.0)).sum();
        let own = 1.0 + spread * deviations.clamp(-FURTHEST_DOT, FURTHEST_DOT);
        let across = dot.col as f32 / profile.size().width() as f32;
        flaws.iter().fold(own, |own, &flaw| match flaw {
            Flaw::WeakDot(weak) if weak == dot => flaw.strength(grade),
            Flaw::WeakSegment(line) if line == profile.geometry.segment_line(dot) => {
                flaw.strength(grade)
            }
            Flaw::UnevenGlass => own * (1.0 - flaw.strength(grade) * across.powi(2)),
            _ => own,
        })
    };
    profile.size().dots().map(strength).collect()
}

/// How far an idle and a driven dot turn in the end, at a share of the best drive.
fn resting_turns(drive: f32) -> [f32; 2] {
    [SELECTION_RATIO.sqrt().recip(), SELECTION_RATIO.sqrt()]
        .map(|rms| 1.0 / (1.0 + (rms * drive).powf(-1.0 / SWITCHING_WIDTH)))
}

fn response(
    rated: Typical<Time>,
    quickest: f64,
    slowness: Option<f64>,
    random: &mut Random,
) -> Duration {
    let typical = rated.typ.0.as_secs_f64();
    let slowest = rated.max.map_or(typical * 1.3, |max| max.0.as_secs_f64());
    let usual = random.random_range(typical * quickest..=slowest);
    // An edge is scaled by this time, so it may not be zero.
    Duration::from_secs_f64(slowness.map_or(usual, |times| times * slowest).max(1e-3))
}
