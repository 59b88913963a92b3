//! Explains, from pictures alone, what a readback would have shown on a module that has one.

use std::collections::BTreeSet;

use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{CELL_HEIGHT, Emulator, Frame, Profile};
use lcdrig_reports::record::{CauseKind, Defect, DefectKind, Place};

use super::bus_fault::BusFault;
use super::candidate::Candidate;
use super::category::Category;
use super::memory::MAX_TEXT_SHIFT;
use super::no_response;
use super::pictures::{Comparison, DotHistory, Picture};

/// At least this many characters must have moved before bytes are taken to have been dropped.
const MIN_MOVED_CHARACTERS: usize = 4;
const BLANK_CELL: [u8; CELL_HEIGHT] = [0; CELL_HEIGHT];

/// Finds the pictures whose text did not arrive because the test had done something unusual to the
/// module, such as changing its baud rate. Returns the index of each, with the likely fault.
///
/// `pictures` are in the order in which they were taken. At least half of the characters must be
/// wrong. A cell that was wrong in ordinary conditions is faulty for another reason, and is left out.
pub(super) fn lost_texts<'a>(
    profile: &Profile,
    pictures: impl Iterator<Item = (&'a Picture, &'a Comparison)>,
) -> Vec<(usize, Candidate)> {
    let (mut faulty, mut lost) = (BTreeSet::new(), Vec::new());
    for (index, (taken, picture)) in pictures.enumerate() {
        let mut conditions = taken.conditions;
        let wrong = BTreeSet::from_iter(wrong_cells(picture).difference(&faulty).copied());
        let stored = conditions.stored_settings.as_mut().filter(|stored| !stored.restarted);
        let wrong_rate = stored.zip(first_wrong_rate(profile, &taken.expected, &wrong));
        let names_rate = wrong_rate.map(|(stored, baud)| stored.baud = baud).is_some();
        let detail = "the text that was sent is not on the display";
        let Some(candidate) = no_response::candidate(conditions, detail) else {
            faulty.extend(wrong);
            continue;
        };
        let characters = |frame: &Frame| {
            let cells = frame.cells().into_iter().enumerate();
            cells.filter(|(cell, rows)| *rows != BLANK_CELL && !faulty.contains(cell)).count()
        };
        let sent = characters(&picture.prediction.frame);
        // A controller that has not started shows nothing, but a wrong baud rate may show anything.
        let can_be_lost = conditions.low_supply.is_none() || characters(&picture.seen) == 0;
        if names_rate || sent > 0 && 2 * wrong.len() >= sent && can_be_lost {
            lost.push((index, candidate));
        }
    }
    lost
}

/// A test can try many baud rates in one picture, by writing each rate's number at that rate. This
/// returns the first such number of which at least half of the cells are `wrong`.
fn first_wrong_rate(
    profile: &Profile,
    expected: &Emulator,
    wrong: &BTreeSet<usize>,
) -> Option<u32> {
    let text = Vec::from_iter(expected.text().concat().chars());
    let mut cell = 0;
    while cell < text.len() {
        let mut numbers = profile
            .command_set
            .baud_rates()
            .map(|baud| (baud, Vec::from_iter(baud.to_string().chars())));
        let Some((baud, digits)) = numbers.find(|(_, digits)| text[cell..].starts_with(digits))
        else {
            cell += 1;
            continue;
        };
        if 2 * wrong.range(cell..cell + digits.len()).count() >= digits.len() {
            return Some(baud);
        }
        cell += digits.len();
    }
    None
}

/// The index of each cell that has a wrong dot.
fn wrong_cells(picture: &Comparison) -> BTreeSet<usize> {
    picture.wrong.iter().map(|&dot| picture.seen.size().cell_index(dot)).collect()
}

/// Recognises a serial front end that drops bytes. The text after a dropped byte moves left, and the
/// last cells keep their spaces. At least two thirds of the wrong cells must fit.
pub(super) fn dropped_bytes(pictures: &[Comparison]) -> Option<Candidate> {
    let (mut wrong, mut moved, mut blank) = (0, 0, 0);
    for picture in pictures {
        let (expected, seen) = (picture.prediction.frame.cells(), picture.seen.cells());
        for index in wrong_cells(picture) {
            let mut later = expected[index + 1..].iter().take(MAX_TEXT_SHIFT);
            wrong += 1;
            match seen[index] {
                BLANK_CELL => blank += 1,
                cell => moved += usize::from(later.any(|&it| it == cell)),
            }
        }
    }
    (moved >= MIN_MOVED_CHARACTERS && 3 * (moved + blank) >= 2 * wrong).then(|| {
        let detail = format!("{moved} of the {wrong} wrong characters belong to a later cell");
        // The reference pictures may lack characters too, which spoils every optical measurement.
        Candidate::new(
            Category::Bus,
            Defect::major(DefectKind::WrongPicture, detail),
            "bytes dropped",
        )
        .caused_by(CauseKind::DroppedBytes)
    })
}

/// Recognises one of two controllers that shows nothing, while the other works.
pub(super) fn dead_controller(geometry: &Geometry, pictures: &[Comparison]) -> Option<Candidate> {
    let map = geometry.address_map();
    let any_dot = |chip, test: fn(DotHistory) -> bool| {
        let mut dots = geometry.size().dots().filter(|dot| map.chip_of(dot.cell()) == chip);
        dots.any(|dot| test(DotHistory::of(dot, pictures)))
    };
    let works = |chip| any_dot(chip, |history| history.seen_on);
    let chip = (0..map.chips()).find(|&chip| !works(chip) && any_dot(chip, DotHistory::is_dead))?;
    (0..map.chips()).any(works).then(|| {
        let defect =
            Defect::major(DefectKind::NoResponse, "no dot of this controller's rows turns on");
        Candidate::new(Category::Bus, defect, BusFault::SilentController(chip).to_string())
            .caused_by(CauseKind::DeadController.at(Place::Controller(chip + 1)))
    })
}
