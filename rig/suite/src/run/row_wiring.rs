//! After a wrong picture, finds out whether the rows are wired otherwise than the profile assumes.
//!
//! The module is driven as each other known wiring needs, and photographed. If it then shows its
//! text, the assumption was wrong and the unit cannot be judged.

use std::sync::Arc;

use lcdrig_bench::{BenchError, LinkKind};
use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::{Geometry, Property};

use super::bench::{GuardedBench, Halt};
use super::camera::{self, CameraState, UnitCamera};
use super::log::TestLog;
use super::presence::powered_driver;
use super::result::EarlyEnd;
use super::session::Session;
use super::warnings::Warnings;
use crate::Plan;
use crate::plan::script::{ReferenceScripts, Script};

/// Every ROM draws these alike. Their number is prime, so no two rows show the same text.
const LETTERS: &[u8] = b"BCDEFGHIJKLMNOPQRSTUVWX";
/// A wiring fits if at most one in this many of the text's dots is wrong. That leaves room for an
/// open line, while a wrong wiring misplaces a third of the text or more.
const MAX_WRONG_ONE_IN: usize = 6;
/// The address at which a controller's second line starts.
const SECOND_LINE: u8 = 0x40;
/// Half of a DDRAM line, where the third row of a 20x4 starts. Some narrower modules copy that.
const HALF_LINE: u8 = 20;

/// Ends the run with no judgement if the module shows its text when it is driven as another wiring.
pub(super) fn look_for(session: &mut Session, script: &Script, log: &mut TestLog) {
    let Session { plan, player, status, .. } = session;
    let is_in_doubt =
        plan.profile.is_assumed(Property::RowAddresses) && plan.bench.link != LinkKind::Product;
    if !(is_in_doubt && log.went_wrong() && script.uses_camera() && status.allows_testing())
        || std::mem::replace(&mut status.wirings_tried, true)
    {
        return;
    }
    let result = try_other_wirings(&mut player.bench, plan);
    session.finish(result, log);
}

fn try_other_wirings(bench: &mut GuardedBench, plan: &Plan) -> Result<(), Halt> {
    for geometry in other_wirings(&plan.profile.geometry) {
        let mut other = plan.clone();
        (other.profile.geometry, other.previous_unit) = (geometry, Default::default());
        let Ok(references) = ReferenceScripts::new(&other.profile, &other.bench) else { continue };
        other.references = Arc::new(references);
        match shows_text(bench, &other) {
            Ok(true) => {
                let problem = format!(
                    "the picture is wrong, but is right when the module is driven as {}. The \
                     profile only assumes {}; run `lcdrig identify`, and test with the profile \
                     that it prints",
                    describe(&other.profile.geometry),
                    describe(&plan.profile.geometry)
                );
                return Err(BenchError::new("profile", problem).into());
            }
            Err(EarlyEnd::Halt(halt)) if !matches!(halt, Halt::NoResponse(_)) => return Err(halt),
            Ok(false) | Err(_) => {}
        }
    }
    Ok(())
}

/// The other ways in which modules of this size are known to be wired to one controller.
fn other_wirings(assumed: &Geometry) -> Vec<Geometry> {
    let (columns, rows) = (assumed.size().columns(), assumed.size().rows());
    let wirings = match (assumed.controllers, rows) {
        (1, 1) if columns.is_multiple_of(2) => vec![(vec![0], None), (vec![0], Some(columns / 2))],
        (1, 3 | 4) if columns <= HALF_LINE.into() => {
            let starts = |third| [0, SECOND_LINE, third, SECOND_LINE + third][..rows].to_vec();
            [columns as u8, HALF_LINE].map(|third| (starts(third), None)).into()
        }
        _ => Vec::new(),
    };
    let mut others: Vec<Geometry> = Vec::new();
    for (row_addresses, split_column) in wirings {
        let is_same =
            |it: &Geometry| it.row_addresses == row_addresses && it.split_column == split_column;
        if !is_same(assumed) && !others.iter().any(is_same) {
            let mut other = assumed.clone();
            (other.row_addresses, other.split_column) = (row_addresses, split_column);
            others.push(other);
        }
    }
    others
}

/// Calibrates the camera afresh for this plan's wiring, and returns whether a screenful of text
/// appears where it should.
fn shows_text(bench: &mut GuardedBench, plan: &Plan) -> Result<bool, EarlyEnd> {
    let (state, warnings) = (&mut CameraState::default(), &mut Warnings::default());
    let mut camera = UnitCamera { plan, bench, state, warnings };
    camera::calibrate(&mut camera)?;
    // The reference pictures have started the module already.
    let mut driver = powered_driver(plan);
    driver.init(None);
    driver.take();
    let mut letters = LETTERS.iter().cycle();
    for run in plan.profile.geometry.address_map().runs() {
        driver.move_cursor(run.start.address);
        letters.by_ref().take(run.length).for_each(|&letter| driver.put(letter));
    }
    camera.bench.send(&driver.take())?;
    let text = driver.module().frame();
    let dots = text.states().iter().filter(|&&is_on| is_on).count();
    let fits = |seen: &Frame| text.differences(seen).len() * MAX_WRONG_ONE_IN <= dots;
    Ok(fits(&camera.read_dots(fits)?.1))
}

fn describe(geometry: &Geometry) -> String {
    let starts = Vec::from_iter(geometry.row_addresses.iter().map(|it| format!("0x{it:02X}")));
    match (geometry.split_column, &starts[..]) {
        (Some(column), _) => format!("{column}x2"),
        (None, [_]) => format!("one line of {}", geometry.size().columns()),
        (None, _) => format!("rows that start at {}", starts.join(", ")),
    }
}
