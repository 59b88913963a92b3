//! Optical faults: those of the glass, the backlight or the type of module, which a camera finds.

use std::fmt::{self, Display};

use lcdrig_input::InputError;
use lcdrig_lcd::{Dot, Profile};
use rand::RngExt;

use crate::random::Random;

/// The size in millimetres of a blemish whose size is not given. The seed adds up to a fifth.
/// Every datasheet rejects these sizes, and the simulated camera resolves them.
const USUAL_SIZES: [(Mark, f64); 4] =
    [(Mark::Spot, 0.6), (Mark::DisplaySpot, 0.45), (Mark::Line, 0.12), (Mark::Bubble, 1.9)];
/// The largest blemish that can be asked for, in millimetres.
const LARGEST_BLEMISH: f64 = 3.0;

/// An optical fault: a fault of the glass, the backlight or the type of module.
///
/// Where a description gives a range, the unit's seed chooses a figure within it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum OpticalFault {
    /// A dot that turns on only 40% to 55% of the way.
    WeakDot(Dot),
    /// A segment line, numbered from 1, whose dots turn on only 50% to 65% of the way.
    WeakSegment(usize),
    /// Idle dots turn on 35% to 42% of the way.
    Ghosting,
    /// The contrast fades by 50% to 60% towards the right end.
    UnevenGlass,
    /// The contrast ratio is only 1.3 to 1.5.
    LowContrast,
    /// Rise and fall take 1.5 to 1.8 times the longest that the datasheet allows.
    SlowGlass,
    /// The glass has a blemish.
    Marked {
        /// The kind of blemish.
        mark: Mark,
        /// The blemish's diameter, or a line's width, in millimetres.
        size: f64,
        /// The blemish's centre, in millimetres from the top left of the active area.
        at: [f64; 2],
    },
    /// The backlight gives no light.
    DeadBacklight,
    /// The backlight dims by 40% for half of every 140 ms.
    FlickeringBacklight,
    /// The backlight is red, and not the colour that was ordered.
    WrongBacklight,
    /// The serial module's backlight levels 4 and 5 are swapped.
    SwappedLevels,
    /// The controller has a different character ROM from the one that was ordered.
    WrongRom,
    /// Negative glass is fitted in place of positive, or the reverse.
    WrongPolarity,
    /// An OLED's dots differ from each other, with a standard deviation of 14% to 18%.
    UnevenDots,
    /// The dots of some old text are 15% to 30% dimmer than the rest of an OLED's.
    BurnIn,
    /// One LED of an RGB backlight gives no light: 1 is red, 2 is green and 3 is blue.
    DeadColour(usize),
}

/// A kind of blemish.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Mark {
    /// A black disc.
    Spot,
    /// A disc in which the liquid crystal does not switch.
    DisplaySpot,
    /// A black line, 4 mm long.
    Line,
    /// A dark ring.
    Bubble,
}

/// How bad a unit's optical faults are, for those that can be milder or worse.
#[derive(Clone, Copy)]
pub(crate) enum Severity {
    /// A position within each fault's usual range, from 0 for the mildest to 1 for the worst.
    Usual(f32),
    /// An exact strength, in the unit that the fault's description uses.
    Exactly(f32),
}

impl OpticalFault {
    /// Returns the figure that the variant's description gives a range for, with 0.5 for 50%.
    /// Faults that are simply present or absent have no such figure, and give 0.
    pub(crate) fn strength(self, severity: Severity) -> f32 {
        let [mildest, worst] = match self {
            Self::WeakDot(_) => [0.55, 0.4],
            Self::WeakSegment(_) => [0.65, 0.5],
            Self::Ghosting => [0.35, 0.42],
            Self::UnevenGlass => [0.5, 0.6],
            Self::LowContrast => [1.5, 1.3],
            Self::SlowGlass => [1.5, 1.8],
            Self::FlickeringBacklight => [0.4, 0.4],
            Self::UnevenDots => [0.14, 0.18],
            Self::BurnIn => [0.15, 0.3],
            _ => return 0.0,
        };
        match severity {
            Severity::Usual(position) => mildest + (worst - mildest) * position,
            Severity::Exactly(strength) => strength,
        }
    }

    /// Returns one of each optical fault that this module can have, placed at random.
    pub(crate) fn all(profile: &Profile, random: &mut Random) -> Vec<Self> {
        let (size, geometry) = (profile.size(), &profile.geometry);
        let row = random.random_range(0..size.height());
        let dot = Dot { row, col: random.random_range(0..size.width()) };
        let middle = |axis: usize, cell: usize, dots: f64| {
            let at = geometry.dot_layout().position(axis, cell, dots);
            (at * 100.0).round() / 100.0
        };
        // A blemish is centred between dots, so that a display spot is not just a dead dot.
        let at = [middle(0, dot.cell().column, 2.0), middle(1, dot.cell().row, 4.0)];
        let mut faults = vec![Self::WeakDot(dot), Self::WeakSegment(geometry.segment_line(dot))];
        if profile.is_oled() {
            faults.extend([Self::UnevenDots, Self::BurnIn, Self::WrongRom]);
            return faults;
        }
        faults.extend([Self::Ghosting, Self::UnevenGlass, Self::LowContrast, Self::SlowGlass]);
        let percent = random.random_range(100.0..120.0);
        let marked = |(mark, size): (Mark, f64)| Self::Marked {
            mark,
            size: (size * percent).round() / 100.0,
            at,
        };
        faults.extend(USUAL_SIZES.map(marked));
        if profile.rgb_driver().is_some() {
            let dead_colour = Self::DeadColour(random.random_range(1..=3));
            faults.extend([Self::DeadBacklight, Self::FlickeringBacklight, dead_colour]);
        } else if profile.backlight.is_some() {
            faults.extend([Self::DeadBacklight, Self::FlickeringBacklight, Self::WrongBacklight]);
            faults.extend((!profile.backlight_has_pins()).then_some(Self::SwappedLevels));
        }
        faults.extend([Self::WrongRom, Self::WrongPolarity]);
        faults
    }

    /// Gives this fault the place or size in `text`, which is what follows the colon in `--fault`.
    pub(crate) fn with_numbers(self, text: &str, profile: &Profile) -> Result<Self, InputError> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|n| n.trim().parse().ok()).collect();
        let numbers = numbers.unwrap_or_default();
        let geometry = &profile.geometry;
        let (dots, is_named) = (profile.size().dots(), |fault: &Self| fault.numbers() == numbers);
        let placed = match (self, &numbers[..]) {
            (Self::WeakDot(_), _) => dots.map(Self::WeakDot).find(is_named),
            (Self::WeakSegment(_), _) => {
                dots.map(|dot| Self::WeakSegment(geometry.segment_line(dot))).find(is_named)
            }
            (Self::DeadColour(_), _) => (1..=3).map(Self::DeadColour).find(is_named),
            (Self::Marked { mark, at, .. }, &[size]) => Some(Self::Marked { mark, size, at }),
            (Self::Marked { mark, .. }, &[size, x, y]) => {
                Some(Self::Marked { mark, size, at: [x, y] })
            }
            _ => None,
        };
        let fits = |fault: &Self| match *fault {
            Self::Marked { size, at, .. } => {
                (0.01..=LARGEST_BLEMISH).contains(&size)
                    && geometry.areas().is_in_active_area(at, 0.0)
            }
            _ => true,
        };
        placed.filter(fits).ok_or_else(|| {
            InputError::new(format!(
                "`{text}` is not a valid place or size for this fault on the {}",
                profile.part
            ))
            .with_help(format!("write it like `{self}`"))
        })
    }

    /// Returns the fault's name, as `--fault` takes it.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::WeakDot(_) => "weak-dot",
            Self::WeakSegment(_) => "weak-segment",
            Self::Ghosting => "ghosting",
            Self::UnevenGlass => "uneven-glass",
            Self::LowContrast => "low-contrast",
            Self::SlowGlass => "slow-glass",
            Self::Marked { mark: Mark::Spot, .. } => "spot",
            Self::Marked { mark: Mark::DisplaySpot, .. } => "display-spot",
            Self::Marked { mark: Mark::Line, .. } => "line",
            Self::Marked { mark: Mark::Bubble, .. } => "bubble",
            Self::DeadBacklight => "dead-backlight",
            Self::FlickeringBacklight => "flickering-backlight",
            Self::WrongBacklight => "wrong-backlight",
            Self::SwappedLevels => "swapped-levels",
            Self::WrongRom => "wrong-rom",
            Self::WrongPolarity => "wrong-polarity",
            Self::UnevenDots => "uneven-dots",
            Self::BurnIn => "burn-in",
            Self::DeadColour(_) => "dead-colour",
        }
    }

    /// Returns the numbers that follow the colon when the fault is written out.
    fn numbers(&self) -> Vec<f64> {
        match *self {
            Self::WeakDot(dot) => vec![dot.row as f64, dot.col as f64],
            Self::WeakSegment(number) | Self::DeadColour(number) => vec![number as f64],
            Self::Marked { size, at: [x, y], .. } => vec![size, x, y],
            _ => Vec::new(),
        }
    }
}

impl Display for OpticalFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers: Vec<String> = self.numbers().iter().map(f64::to_string).collect();
        write!(
            f,
            "{}{}{}",
            self.name(),
            if numbers.is_empty() { "" } else { ":" },
            numbers.join(",")
        )
    }
}
