//! Faults that only an optical measurement shows.

use std::fmt::{self, Display};

use lcdrig_input::InputError;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Profile};
use rand::RngExt;

use crate::Random;

/// In millimetres, and up to a fifth more. Every sheet rejects these, and the simulated camera resolves them.
const USUAL_SIZES: [(Mark, f64); 4] =
    [(Mark::Spot, 0.6), (Mark::DisplaySpot, 0.45), (Mark::Line, 0.12), (Mark::Bubble, 1.9)];
const LARGEST_MARK: f64 = 3.0;

/// A fault of the glass, the backlight or the type of module.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Flaw {
    /// A dot that turns only 40% to 55% of the way.
    WeakDot(Dot),
    /// A segment line, numbered from 1, whose dots turn only 50% to 65% of the way.
    WeakSegment(usize),
    /// Idle dots turn 35% to 42% of the way.
    Ghosting,
    /// The contrast fades by 50% to 60% towards the right end.
    UnevenGlass,
    /// A contrast ratio of 1.3 to 1.5.
    LowContrast,
    /// Rise and fall take 1.5 to 1.8 times the longest that the sheet allows.
    SlowGlass,
    /// A blemish.
    Marked {
        /// Its kind.
        mark: Mark,
        /// Its diameter, or a line's width, in millimetres.
        size: f64,
        /// Its middle, in millimetres from the top left of the active area.
        at: [f64; 2],
    },
    /// The backlight gives no light.
    DeadBacklight,
    /// It drops by 40% for half of each 140 ms.
    FlickeringBacklight,
    /// It is red.
    WrongBacklight,
    /// The serial module's levels 4 and 5 are swapped.
    SwappedLevels,
    /// Another mask ROM.
    WrongRom,
    /// Negative glass in place of positive, or the reverse.
    WrongPolarity,
}

/// A kind of blemish.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Mark {
    /// A black disc.
    Spot,
    /// A disc in which the crystal does not turn.
    DisplaySpot,
    /// A black line, 4 mm long.
    Line,
    /// A dark ring.
    Bubble,
}

/// How bad the flaws are that come in degrees.
#[derive(Clone, Copy)]
pub(crate) enum Grade {
    /// From 0 for the mildest that each flaw's name stands for, to 1 for the worst.
    Usual(f32),
    /// This figure, in the flaw's own terms.
    Exactly(f32),
}

impl Flaw {
    /// The figure that its description gives a range for. It is 0 for a flaw that has no degrees.
    pub(crate) fn strength(self, grade: Grade) -> f32 {
        let [mildest, worst] = match self {
            Self::WeakDot(_) => [0.55, 0.4],
            Self::WeakSegment(_) => [0.65, 0.5],
            Self::Ghosting => [0.35, 0.42],
            Self::UnevenGlass => [0.5, 0.6],
            Self::LowContrast => [1.5, 1.3],
            Self::SlowGlass => [1.5, 1.8],
            Self::FlickeringBacklight => [0.4, 0.4],
            _ => return 0.0,
        };
        match grade {
            Grade::Usual(share) => mildest + (worst - mildest) * share,
            Grade::Exactly(strength) => strength,
        }
    }

    /// Those that this module can have, each placed at random.
    pub(crate) fn all(profile: &Profile, random: &mut Random) -> Vec<Self> {
        let (size, geometry) = (profile.size(), &profile.geometry);
        let row = random.random_range(0..size.height());
        let dot = Dot { row, col: random.random_range(0..size.width()) };
        let middle = |axis: usize, cell: usize, dots: f64| {
            let at = cell as f64 * geometry.character_pitch[axis] + dots * geometry.dot_pitch[axis];
            (at * 100.0).round() / 100.0
        };
        // Between two dots, so that a display spot is not just a dead dot.
        let at = [middle(0, dot.col / CELL_WIDTH, 2.0), middle(1, dot.row / CELL_HEIGHT, 4.0)];
        let mut flaws = vec![Self::WeakDot(dot), Self::WeakSegment(geometry.segment_line(dot))];
        flaws.extend([Self::Ghosting, Self::UnevenGlass, Self::LowContrast, Self::SlowGlass]);
        let percent = random.random_range(100.0..120.0);
        let marked = |(mark, size): (Mark, f64)| Self::Marked {
            mark,
            size: (size * percent).round() / 100.0,
            at,
        };
        flaws.extend(USUAL_SIZES.map(marked));
        if profile.backlight.is_some() {
            flaws.extend([Self::DeadBacklight, Self::FlickeringBacklight, Self::WrongBacklight]);
            flaws.extend((!profile.backlight_has_pins()).then_some(Self::SwappedLevels));
        }
        flaws.extend([Self::WrongRom, Self::WrongPolarity]);
        flaws
    }

    /// The same kind of flaw, with what follows the colon in its name.
    pub(crate) fn with_numbers(self, text: &str, profile: &Profile) -> Result<Self, InputError> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|n| n.trim().parse().ok()).collect();
        let numbers = numbers.unwrap_or_default();
        let geometry = &profile.geometry;
        let (dots, is_named) = (profile.size().dots(), |flaw: &Self| flaw.numbers() == numbers);
        let placed = match (self, &numbers[..]) {
            (Self::WeakDot(_), _) => dots.map(Self::WeakDot).find(is_named),
            (Self::WeakSegment(_), _) => {
                dots.map(|dot| Self::WeakSegment(geometry.segment_line(dot))).find(is_named)
            }
            (Self::Marked { mark, at, .. }, &[size]) => Some(Self::Marked { mark, size, at }),
            (Self::Marked { mark, .. }, &[size, x, y]) => {
                Some(Self::Marked { mark, size, at: [x, y] })
            }
            _ => None,
        };
        let fits = |flaw: &Self| match *flaw {
            Self::Marked { size, at, .. } => {
                let is_inside =
                    |axis: usize| (0.0..=geometry.active_area[axis]).contains(&at[axis]);
                (0.01..=LARGEST_MARK).contains(&size) && is_inside(0) && is_inside(1)
            }
            _ => true,
        };
        placed.filter(fits).ok_or_else(|| {
            InputError::new(format!("`{text}` does not suit this fault on the {}", profile.part))
                .with_help(format!("write it like `{self}`"))
        })
    }

    /// As `--fault` takes it.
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
        }
    }

    fn numbers(&self) -> Vec<f64> {
        match *self {
            Self::WeakDot(dot) => vec![dot.row as f64, dot.col as f64],
            Self::WeakSegment(line) => vec![line as f64],
            Self::Marked { size, at: [x, y], .. } => vec![size, x, y],
            _ => Vec::new(),
        }
    }
}

impl Display for Flaw {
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
