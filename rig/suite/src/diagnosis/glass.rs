//! From the wrong dots of many pictures to the dots and lines that are faulty.

use std::collections::{BTreeMap, BTreeSet};

use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot};
use lcdrig_reports::record::Defect;

use super::pictures::{Comparison, History};
use super::suspect::{Aspect, Suspect};

/// A line counts as open only if this many of its dots are dead.
const FEWEST_ON_A_LINE: usize = 4;
/// More faulty dots or lines than this are one fault of the whole picture.
pub(super) const MOST_PLACES: usize = 24;

/// The segments or the commons.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Electrodes {
    Commons,
    Segments,
}

impl Electrodes {
    pub(super) const BOTH: [Self; 2] = [Self::Commons, Self::Segments];

    pub(super) fn line(self, geometry: &Geometry, dot: Dot) -> usize {
        if self == Self::Commons { geometry.common_line(dot) } else { geometry.segment_line(dot) }
    }

    /// In words, and as a pin.
    pub(super) fn names(self) -> (&'static str, &'static str) {
        if self == Self::Commons { ("common", "COM") } else { ("segment", "SEG") }
    }

    /// A line that is open or weak. `first` is a dot on it.
    pub(super) fn suspect(self, state: &str, line: usize, first: Dot, detail: String) -> Suspect {
        let (name, _) = self.names();
        let mut defect = Defect::major(format!("{state}-{name}"), detail);
        defect.line = Some(line);
        (defect.row, defect.col) = (
            (self == Self::Commons).then_some(first.row),
            (self == Self::Segments).then_some(first.col),
        );
        let aspect = if state == "weak" { Aspect::Weakness } else { Aspect::Lines };
        Suspect::new(aspect, defect, format!("{name} {line} {state}"))
            .caused_by(format!("{state}-{name}:{line}"))
    }
}

/// `dots` are those that nothing else explains.
pub(super) fn suspects(
    geometry: &Geometry,
    pictures: &[Comparison],
    mut dots: BTreeMap<Dot, History>,
) -> Vec<Suspect> {
    let wrong = dots.values().filter(|history| history.missed || history.extra).count();
    let is_blank = !dots.values().any(|history| history.seen_on);
    let mut suspects = if is_blank { Vec::new() } else { take_dead_rows(&mut dots) };
    for electrodes in Electrodes::BOTH {
        for (line, first, dead) in take_open_lines(&mut dots, |dot| electrodes.line(geometry, dot))
        {
            let place = match electrodes {
                Electrodes::Commons => format!("from row {}", first.row),
                Electrodes::Segments => format!("in column {}", first.col),
            };
            let detail =
                format!("{dead} dots on {}{line} never turn on, {place}", electrodes.names().1);
            suspects.push(electrodes.suspect("open", line, first, detail));
        }
    }
    // Where no picture has both lines off, a shorted dot looks stuck.
    let tries: [fn(&History) -> bool; 2] = [|it| it.extra || it.is_erratic(), |it| it.is_erratic()];
    let shorted = tries.into_iter().find_map(|is_suspect| {
        let spoilt = Vec::from_iter(dots.iter().filter(|it| is_suspect(it.1)).map(|it| *it.0));
        let suspect =
            Electrodes::BOTH.into_iter().find_map(|it| short(geometry, it, pictures, &spoilt))?;
        Some((suspect, spoilt))
    });
    if let Some((suspect, spoilt)) = shorted {
        dots.retain(|dot, _| !spoilt.contains(dot));
        suspects.push(suspect);
    }
    for (&dot, history) in dots.iter().filter(|(_, history)| history.is_dead_or_stuck()) {
        suspects.push(match history.is_dead() {
            true => dot_suspect("dead", dot, "never turns on"),
            false => dot_suspect("stuck", dot, "never turns off"),
        });
    }
    let wrong_picture = |detail| {
        Suspect::new(Aspect::Content, Defect::major("wrong-picture", detail), "wrong picture")
    };
    if suspects.len() > MOST_PLACES || is_blank && suspects.len() > 1 {
        return vec![wrong_picture(format!("{wrong} dots are wrong"))];
    }
    let erratic = dots.values().filter(|history| history.is_erratic()).count();
    if erratic > 0 {
        suspects.push(wrong_picture(format!(
            "{erratic} dots can turn on and off, but did not show what was written"
        )));
    }
    suspects
}

/// Removes the dots of each row of characters that is dead, and names those rows.
fn take_dead_rows(dots: &mut BTreeMap<Dot, History>) -> Vec<Suspect> {
    let mut all_rows = dots.clone();
    let dead_rows = take_open_lines(&mut all_rows, |dot| dot.row / CELL_HEIGHT);
    // Seven open commons leave one line of dots alive, which no dead row does.
    let has_live_line = |row: usize| {
        let live = dots.iter().filter(|(dot, it)| dot.row / CELL_HEIGHT == row && it.seen_on);
        live.count() >= FEWEST_ON_A_LINE
    };
    let dead_rows = Vec::from_iter(dead_rows.into_iter().filter(|&(row, ..)| !has_live_line(row)));
    let suspect = |(row, _, dead): (usize, Dot, usize)| {
        dots.retain(|dot, history| dot.row / CELL_HEIGHT != row || history.seen_on);
        let detail = format!("{dead} dots in row {row} of the characters never turn on");
        let mut defect = Defect::major("dead-row", detail);
        defect.row = Some(row * CELL_HEIGHT);
        Suspect::new(Aspect::Rows, defect, format!("character row {row} dead"))
            .caused_by(format!("dead-row:{row}"))
    };
    dead_rows.into_iter().map(suspect).collect()
}

/// A dot that is dead, stuck or weak.
pub(super) fn dot_suspect(state: &str, Dot { row, col }: Dot, behaviour: &str) -> Suspect {
    let (line, column) = (row / CELL_HEIGHT, col / CELL_WIDTH);
    let detail = format!("the dot at row {row}, column {col} (cell {line},{column}) {behaviour}");
    let mut defect = Defect::major(format!("{state}-dot"), detail);
    (defect.row, defect.col) = (Some(row), Some(col));
    let aspect = if state == "weak" { Aspect::Weakness } else { Aspect::Dots };
    Suspect::new(aspect, defect, format!("dot {row},{col} {state}"))
        .caused_by(format!("{state}-dot:{row},{col}"))
}

/// Two neighbouring lines, whose dots are wrong only where they should differ from each other.
fn short(
    geometry: &Geometry,
    electrodes: Electrodes,
    pictures: &[Comparison],
    spoilt: &[Dot],
) -> Option<Suspect> {
    let lines: BTreeSet<usize> = spoilt.iter().map(|&dot| electrodes.line(geometry, dot)).collect();
    let [first, second] = Vec::from_iter(lines)[..] else { return None };
    let crossing =
        if electrodes == Electrodes::Commons { Electrodes::Segments } else { Electrodes::Commons };
    let follows_its_neighbour = |&dot: &Dot| {
        let place = |dot| (electrodes.line(geometry, dot), crossing.line(geometry, dot));
        let wanted = (first + second - place(dot).0, place(dot).1);
        geometry.size().dots().find(|&other| place(other) == wanted).is_some_and(|other| {
            let mut wrong = pictures.iter().filter(|picture| picture.wrong.contains(&dot));
            wrong.all(|Comparison { prediction, .. }| {
                prediction.unspecified.get(other)
                    || prediction.frame.get(other) != prediction.frame.get(dot)
            })
        })
    };
    (first + 1 == second
        && spoilt.len() >= FEWEST_ON_A_LINE
        && spoilt.iter().all(follows_its_neighbour))
    .then(|| {
        let (name, pin) = electrodes.names();
        let detail = format!(
            "{} dots on {pin}{first} and {pin}{second} follow the other line",
            spoilt.len()
        );
        let mut defect = Defect::major("wrong-picture", detail);
        defect.line = Some(first);
        Suspect::new(Aspect::Lines, defect, format!("{name}s {first} and {second} shorted"))
            .caused_by(format!("shorted-{name}s:{first},{second}"))
    })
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
