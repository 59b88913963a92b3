//! From everything that went wrong in a run to one defect for each fault.

mod weak;

use std::collections::{BTreeMap, BTreeSet};

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Frame, Prediction, Profile};
use lcdrig_reports::record::Defect;

/// A line counts as open only if this many of its dots are dead.
const FEWEST_ON_A_LINE: usize = 4;
/// More faulty dots or lines than this are one fault of the whole picture.
const MOST_PLACES: usize = 24;
/// In percent. A dot that responds less is dead or stuck, and one that responds more is weak.
const LEAST_RESPONSE: f64 = 25.0;
/// A measurement that one fault spoils along with another, and that other.
const SAME_CAUSE: [(&str, &str); 4] = [
    ("best-contrast-setting", "best-contrast-ratio"),
    ("usable-window", "best-contrast-ratio"),
    ("fall-time", "rise-time"),
    ("backlight-levels", "backlight-flicker"),
];

/// What a check saw.
pub(crate) enum Finding {
    /// Right pictures count too: they tell a dead dot from one that shows the wrong thing.
    Picture {
        prediction: Prediction,
        seen: Frame,
    },
    /// Each one's strength, in percent.
    WeakDots(Vec<(Dot, f64)>),
    /// With the dots that blemishes touch.
    Blemish(Defect, Vec<Dot>),
    Polarity,
    Geometry,
    Rom,
    /// The glass has not done what an instruction says.
    Unresponsive,
    WrongScreen,
    Readback,
    Busy,
    NoResponse,
    OverCurrent,
    OutOfLimits(&'static str),
}

/// How one dot has behaved.
#[derive(Clone, Copy, Default)]
struct History {
    seen_on: bool,
    seen_off: bool,
    missed: bool,
    extra: bool,
}

impl History {
    fn is_dead(self) -> bool {
        self.missed && !self.seen_on
    }

    fn is_stuck(self) -> bool {
        self.extra && !self.seen_off
    }
}

#[derive(Clone)]
pub(crate) struct Ledger {
    profile: Profile,
    dots: BTreeMap<Dot, History>,
    weak: BTreeMap<Dot, f64>,
    /// Under blemishes, once one has failed the unit.
    hidden: BTreeSet<Dot>,
    /// The first that was seen of each other fault, by its kind and what was measured.
    others: BTreeMap<(String, &'static str), Defect>,
}

impl Ledger {
    pub(crate) fn new(profile: &Profile) -> Self {
        let (dots, weak, hidden, others) = Default::default();
        Self { profile: profile.clone(), dots, weak, hidden, others }
    }

    pub(crate) fn enter(&mut self, finding: Finding, detail: &str) {
        let plain = |kind| (Defect::major(kind, detail), "");
        let (defect, measured) = match finding {
            Finding::Picture { prediction, seen } => return self.enter_picture(&prediction, &seen),
            Finding::WeakDots(dots) => return self.weak.extend(dots),
            Finding::Blemish(defect, touched) => {
                self.hidden.extend(touched);
                (defect, "")
            }
            Finding::Polarity => plain("wrong-polarity"),
            Finding::Geometry => plain("wrong-geometry"),
            Finding::Rom => plain("wrong-rom"),
            Finding::Unresponsive => plain("ignored-instruction"),
            Finding::WrongScreen => plain("wrong-screen"),
            Finding::Readback => plain("readback"),
            Finding::Busy => plain("busy-flag"),
            Finding::NoResponse => plain("no-response"),
            Finding::OverCurrent => plain("over-current"),
            Finding::OutOfLimits(name) => {
                let mut defect = Defect::major("out-of-limits", format!("{name} is {detail}"));
                let inspection = &self.profile.inspection;
                defect.item = match name {
                    "backlight-flicker" => inspection.flicker_item.clone(),
                    "backlight-light" | "backlight-colour" | "backlight-levels" => {
                        inspection.backlight_item.clone()
                    }
                    _ => None,
                };
                (defect, SAME_CAUSE.iter().find(|pair| pair.0 == name).map_or(name, |pair| pair.1))
            }
        };
        self.others.entry((defect.kind.clone(), measured)).or_insert(defect);
    }

    pub(crate) fn defects(&self) -> Vec<Defect> {
        let (mut dots, mut weak) = (self.dots.clone(), self.weak.clone());
        let is_named = |dot: &Dot| dots.get(dot).is_some_and(|it| it.is_dead() || it.is_stuck());
        weak.retain(|dot, &mut share| share >= LEAST_RESPONSE || !is_named(dot));
        dots.retain(|dot, _| !weak.contains_key(dot) && !self.hidden.contains(dot));
        let mut defects = [self.glass_defects(dots), weak::defects(&self.profile, weak)].concat();
        defects.extend(self.others.values().cloned());
        for defect in defects.iter_mut().filter(|defect| defect.item.is_none()) {
            defect.item.clone_from(&self.profile.inspection.electrical_item);
        }
        defects
    }

    fn enter_picture(&mut self, prediction: &Prediction, seen: &Frame) {
        for dot in seen.size().dots().filter(|&dot| !prediction.unspecified.get(dot)) {
            let (wanted, on) = (prediction.frame.get(dot), seen.get(dot));
            let history = self.dots.entry(dot).or_default();
            history.seen_on |= on;
            history.seen_off |= !on;
            history.missed |= wanted && !on;
            history.extra |= !wanted && on;
        }
    }

    fn glass_defects(&self, mut unexplained: BTreeMap<Dot, History>) -> Vec<Defect> {
        let geometry = &self.profile.geometry;
        let mut defects = Vec::new();
        for (line, first, dead) in
            take_open_lines(&mut unexplained, |dot| geometry.common_line(dot))
        {
            let detail = format!("{dead} dots on COM{line} never turn on, from row {}", first.row);
            let mut defect = Defect::major("open-common", detail);
            (defect.line, defect.row) = (Some(line), Some(first.row));
            defects.push(defect);
        }
        for (line, first, dead) in
            take_open_lines(&mut unexplained, |dot| geometry.segment_line(dot))
        {
            let detail = format!("{dead} dots on SEG{line} never turn on, in column {}", first.col);
            let mut defect = Defect::major("open-segment", detail);
            (defect.line, defect.col) = (Some(line), Some(first.col));
            defects.push(defect);
        }
        let mut erratic = 0;
        for (&dot, history) in &unexplained {
            if history.is_dead() {
                defects.push(dot_defect("dead-dot", dot, "never turns on"));
            } else if history.is_stuck() {
                defects.push(dot_defect("stuck-dot", dot, "never turns off"));
            } else if history.missed || history.extra {
                erratic += 1;
            }
        }
        if defects.len() > MOST_PLACES
            || !self.dots.values().any(|history| history.seen_on) && defects.len() > 1
        {
            let wrong =
                self.dots.values().filter(|history| history.missed || history.extra).count();
            return vec![Defect::major("wrong-picture", format!("{wrong} dots are wrong"))];
        }
        if erratic > 0 {
            let detail =
                format!("{erratic} dots can turn on and off, but did not show what was written");
            defects.push(Defect::major("wrong-picture", detail));
        }
        defects
    }
}

/// Removes the dead dots of each line on which nearly every dot that was driven is dead.
/// Returns each such line, its first dead dot and how many it has.
fn take_open_lines(
    dots: &mut BTreeMap<Dot, History>,
    line_of: impl Fn(Dot) -> usize,
) -> Vec<(usize, Dot, usize)> {
    let mut lines = BTreeMap::<usize, (Vec<Dot>, usize)>::new();
    for (&dot, history) in dots.iter() {
        let (dead, alive) = lines.entry(line_of(dot)).or_default();
        dead.extend(history.is_dead().then_some(dot));
        *alive += usize::from(history.seen_on);
    }
    // A stuck dot on an open line still shows.
    lines.retain(|_, (dead, alive)| dead.len() >= FEWEST_ON_A_LINE && *alive * 7 <= dead.len());
    lines.values().flat_map(|(dead, _)| dead).for_each(|dot| _ = dots.remove(dot));
    lines.into_iter().map(|(line, (dead, _))| (line, dead[0], dead.len())).collect()
}

fn dot_defect(kind: &str, Dot { row, col }: Dot, behaviour: &str) -> Defect {
    let (line, column) = (row / CELL_HEIGHT, col / CELL_WIDTH);
    let detail = format!("the dot at row {row}, column {col} (cell {line},{column}) {behaviour}");
    let mut defect = Defect::major(kind, detail);
    (defect.row, defect.col) = (Some(row), Some(col));
    defect
}
