//! The liquid crystal: what each dot shows, given its voltage and the time.
//!
//! A dot's *level* says how far it has switched. At the best drive voltage, an idle dot settles at
//! 0 and a driven dot at 1. The *drive* is the voltage across the glass, VDD - V0.
//!
//! An OLED has no crystal. Its dots are simply dark or lit, and switch at once.

use std::ops::RangeInclusive;
use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::profile::{ContrastControl, Polarity, Typical};
use lcdrig_lcd::{Dot, Frame, Profile};
use rand::RngExt;

use crate::colours::{GlassColours, luminance};
use crate::fault::{Electrode, Fault, OpticalFault, Severity};
use crate::random::{Random, gaussian};
use crate::transition::{Response, Transition};

/// At 1/16 duty and 1/5 bias, a driven dot gets this many times the RMS voltage of an idle one.
const SELECTION_RATIO: f32 = 1.29;
/// The width of the switching curve, in the logarithm of the voltage. At the best drive, it leaves
/// idle dots 5% switched, as faintly visible as on real STN glass.
const SWITCHING_WIDTH: f32 = 0.042;
/// The turn-on delay of negative glass in milliseconds, as videos of blue glass show it.
const NEGATIVE_TURN_ON_DELAY: RangeInclusive<u64> = 100..=140;
/// The turn-on delay of positive glass in milliseconds. This range is assumed.
const POSITIVE_TURN_ON_DELAY: RangeInclusive<u64> = 50..=100;
/// The shortest rise time of a good unit, as a fraction of the datasheet's typical rise time.
const QUICKEST_RISE: f64 = 0.7;
/// The shortest fall time of a good unit, as a fraction of the datasheet's typical fall time. In
/// videos of blue glass, dots turn off three times as fast as they turn on.
const QUICKEST_FALL: f64 = 0.35;
/// The standard deviation of the strengths of a good unit's dots, whose mean is 1.
const DOT_SPREAD: RangeInclusive<f32> = 0.01..=0.04;
/// The same for an OLED. In a photograph of a working one, the dots of a filled cell differ by 2%,
/// once the differences between its rows are left out.
const OLED_DOT_SPREAD: RangeInclusive<f32> = 0.01..=0.03;
/// The supply of an OLED's panel, which the module makes itself. The US2066 takes 8 V to 15 V.
const OLED_PANEL_SUPPLY: Volts = Volts(12.0);
/// The text that has burnt into an OLED, a line for each row.
const OLD_TEXT: [&str; 2] = ["Pump 2 ready", "23.5 bar"];
/// No dot of a good unit is further from the mean than this many standard deviations.
const MAX_DEVIATIONS: f32 = 2.5;
/// The transition curves were filmed on glass whose dark state gives this much light, as a fraction
/// of the difference between its light and dark states.
const FILMED_DARK_STATE: f32 = 0.22;
/// A dot whose target level changes by less than this starts no new transition.
const NEGLIGIBLE_CHANGE: f32 = 1e-4;

pub(crate) struct Glass {
    /// The drive that gives the most contrast.
    pub best_drive: Volts,
    pub colours: GlassColours,
    pub response: Response,
    pub electrodes: Vec<Electrode>,
    /// The latest transition of each dot, in reading order.
    transitions: Vec<Transition>,
    shorts: Vec<ShortedDot>,
    /// How far each dot switches when driven: 0 is no further than an idle dot, and 1 is fully.
    strengths: Vec<f32>,
    /// How far idle dots switch, on the same scale. It is above 0 only with the ghosting fault.
    ghosting: f32,
    polarity: Polarity,
    is_oled: bool,
    /// A factor for any overshoot past the dark state, since glass that is nearly black can get
    /// only a little darker.
    room_to_darken: f32,
}

/// A dot on a shorted line, which is also driven whenever the dot across the short is. Both are
/// indices in reading order.
struct ShortedDot {
    dot: usize,
    neighbour: usize,
}

impl Glass {
    pub(crate) fn new(
        profile: &Profile,
        faults: &[Fault],
        optical_faults: &[OpticalFault],
        severity: Severity,
        mut colours: GlassColours,
        random: &mut Random,
    ) -> Self {
        let (optical, size) = (&profile.optical, profile.size());
        let strength_of =
            |fault: OpticalFault| optical_faults.contains(&fault).then(|| fault.strength(severity));
        let electrode = |dot| {
            let faulty = faults.iter().find_map(|fault| fault.electrode_of(dot, &profile.geometry));
            faulty.unwrap_or(Electrode::Intact)
        };
        let shorted = |(index, dot)| {
            let other = faults.iter().find_map(|fault| fault.shorted_to(dot, &profile.geometry))?;
            Some(ShortedDot { dot: index, neighbour: size.index(other)? })
        };
        if let Some(ratio) = strength_of(OpticalFault::LowContrast) {
            colours = colours.washed_out(ratio, optical.polarity);
        }
        // The photographed colours vary across the display, which would distort the fault's fade.
        if optical_faults.contains(&OpticalFault::UnevenGlass) {
            colours = colours.uniform();
        }
        if optical_faults.contains(&OpticalFault::Ghosting) {
            colours = colours.without_idle_tint();
        }
        let [_, idle, driven] = colours.at(0.5).map(luminance);
        let is_negative = optical.polarity == Polarity::Negative;
        let turn_on_delay =
            if is_negative { NEGATIVE_TURN_ON_DELAY } else { POSITIVE_TURN_ON_DELAY };
        let slowness = strength_of(OpticalFault::SlowGlass).map(f64::from);
        Self {
            best_drive: best_drive(profile, random),
            colours,
            response: match profile.is_oled() {
                true => Response::INSTANT,
                false => Response {
                    turn_on_delay: Duration::from_millis(random.random_range(turn_on_delay)),
                    darkens_first: is_negative,
                    rise: response_time(optical.rise, QUICKEST_RISE, slowness, random),
                    fall: response_time(optical.fall, QUICKEST_FALL, slowness, random),
                },
            },
            electrodes: size.dots().map(electrode).collect(),
            transitions: size.dots().map(|_| Transition::default()).collect(),
            shorts: size.dots().enumerate().filter_map(shorted).collect(),
            strengths: strengths(profile, optical_faults, severity, random),
            ghosting: strength_of(OpticalFault::Ghosting).unwrap_or(0.0),
            polarity: optical.polarity,
            is_oled: profile.is_oled(),
            room_to_darken: (idle.min(driven) / (driven - idle).abs() / FILMED_DARK_STATE).min(1.0),
        }
    }

    /// Starts each dot, at `now`, towards the level at which this frame and drive would leave it.
    pub(crate) fn drive(&mut self, frame: &Frame, drive: Volts, now: Duration) {
        let [idle, driven] = self.settled_levels(drive);
        let mut selected = frame.states().to_vec();
        for short in &self.shorts {
            selected[short.dot] |= frame.states()[short.neighbour];
        }
        let dots = self.transitions.iter_mut().zip(&self.electrodes).zip(&selected);
        for (((transition, electrode), &selected), strength) in dots.zip(&self.strengths) {
            let target = match electrode {
                Electrode::Open => 0.0,
                Electrode::Intact if !selected => idle,
                _ => idle + (driven - idle) * strength,
            };
            if (target - transition.to).abs() > NEGLIGIBLE_CHANGE {
                *transition = transition.towards(target, now, &self.response);
            }
        }
    }

    /// Returns each dot's colour, from 0 for an idle dot's colour to 1 for a driven dot's.
    pub(crate) fn visible_levels(&self, now: Duration) -> Vec<f32> {
        self.transitions
            .iter()
            .map(|transition| self.visible_level(transition.level_at(now, &self.response)))
            .collect()
    }

    /// Returns the levels at which an intact dot settles at this drive: idle first, then driven.
    pub(crate) fn settled_levels(&self, drive: Volts) -> [f32; 2] {
        if self.is_oled {
            return [0.0, f32::from(drive.0 > 0.0)];
        }
        let [least, most] = switched_fractions(1.0);
        let switched = switched_fractions((drive.0 / self.best_drive.0) as f32);
        let [idle, driven] = switched.map(|it| (it - least) / (most - least));
        [idle + (driven - idle) * self.ghosting, driven]
    }

    /// Returns the level that a dot appears to have, with any overshoot into the dark reduced.
    pub(crate) fn visible_level(&self, level: f32) -> f32 {
        match self.polarity {
            Polarity::Negative if level < 0.0 => level * self.room_to_darken,
            Polarity::Positive if level > 1.0 => 1.0 + (level - 1.0) * self.room_to_darken,
            _ => level,
        }
    }
}

/// Draws the drive at which a unit has the most contrast. Only the serial module's datasheet gives
/// a range at 25 °C. The other datasheets give the range over temperature, so 4% is assumed.
fn best_drive(profile: &Profile, random: &mut Random) -> Volts {
    if profile.is_oled() {
        return OLED_PANEL_SUPPLY;
    }
    let spread = match profile.contrast_control() {
        ContrastControl::FrontEnd => 0.074,
        ContrastControl::V0Pin | ContrastControl::Register | ContrastControl::Fixed => 0.04,
    };
    Volts(profile.ratings.lcd_drive.typ.0 * random.random_range(1.0 - spread..1.0 + spread))
}

fn strengths(
    profile: &Profile,
    optical_faults: &[OpticalFault],
    severity: Severity,
    random: &mut Random,
) -> Vec<f32> {
    let usual = random.random_range(if profile.is_oled() { OLED_DOT_SPREAD } else { DOT_SPREAD });
    let is_uneven = optical_faults.contains(&OpticalFault::UnevenDots);
    let spread = if is_uneven { OpticalFault::UnevenDots.strength(severity) } else { usual };
    let burnt = optical_faults.contains(&OpticalFault::BurnIn).then(|| old_text(profile));
    let strength = |dot: Dot| {
        let own = 1.0 + spread * gaussian(random).clamp(-MAX_DEVIATIONS, MAX_DEVIATIONS);
        let across = dot.col as f32 / profile.size().width() as f32;
        optical_faults.iter().fold(own, |own, &fault| match fault {
            OpticalFault::WeakDot(weak) if weak == dot => fault.strength(severity),
            OpticalFault::WeakSegment(line) if line == profile.geometry.segment_line(dot) => {
                fault.strength(severity)
            }
            OpticalFault::UnevenGlass => own * (1.0 - fault.strength(severity) * across.powi(2)),
            OpticalFault::BurnIn if burnt.as_ref().is_some_and(|text| text.get(dot)) => {
                own * (1.0 - fault.strength(severity))
            }
            _ => own,
        })
    };
    profile.size().dots().map(strength).collect()
}

/// Returns the dots of [`OLD_TEXT`].
fn old_text(profile: &Profile) -> Frame {
    let code = |cell: Cell| profile.rom.encode(OLD_TEXT.get(cell.row)?.chars().nth(cell.column)?);
    Frame::of_codes(profile.size(), profile.rom, &Vec::from_iter(profile.size().cells().map(code)))
}

/// Returns how far the crystal of an idle dot and of a driven dot switches, from 0 to 1. `drive` is
/// a fraction of the best drive.
fn switched_fractions(drive: f32) -> [f32; 2] {
    [SELECTION_RATIO.sqrt().recip(), SELECTION_RATIO.sqrt()]
        .map(|rms| 1.0 / (1.0 + (rms * drive).powf(-1.0 / SWITCHING_WIDTH)))
}

/// Draws a rise or fall time. A good unit's lies between `quickest` times the datasheet's typical
/// time and its maximum. With the slow-glass fault it is `slowness` times that maximum.
fn response_time(
    rated: Typical<Time>,
    quickest: f64,
    slowness: Option<f64>,
    random: &mut Random,
) -> Duration {
    let typical = rated.typ.0.as_secs_f64();
    let slowest = rated.max.map_or(typical * 1.3, |max| max.0.as_secs_f64());
    let usual = random.random_range(typical * quickest..=slowest);
    // A transition divides by this time, so it must not be zero.
    Duration::from_secs_f64(slowness.map_or(usual, |times| times * slowest).max(1e-3))
}
