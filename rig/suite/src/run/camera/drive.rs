//! Finds the voltage across the glass that suits a unit whose profile only assumes one.
//!
//! The dots are first located at any drive at which they change. The drive is then stepped for as
//! long as the dots that are on and off grow more unlike. The result replaces the typical drive for
//! the rest of the run, and the reference pictures are taken at it.

use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::profile::Polarity;
use lcdrig_vision::{Display, Reference};

use super::filming::{Change, film_off_and_on, film_until_settled, show};
use super::unit_camera::{RESPONSES_TO_READ, UnitCamera};
use crate::plan::script::Drives;
use crate::run::bench::Halt;

/// If no dots show at the typical drive, they are looked for this many steps from it. Dots can be
/// located within about three steps of the best drive.
const FIRST_TRIES: [isize; 4] = [0, -3, -6, 2];
/// Another drive must make the dots this much more unlike to be preferred, which is more than a
/// camera's exposure wavers.
const MIN_IMPROVEMENT: f64 = 1.03;
/// Far from the best drive, every dot is on or every dot is off. A difference below this fraction of
/// white may then be noise, and shows neither which way the best drive lies nor that it is past.
const MIN_DIFFERENCE: f64 = 0.02;

/// Sets the bench's `found_drive`. It stays unset if no dots show at any drive.
pub(super) fn find(camera: &mut UnitCamera, drives: &Drives) -> Result<(), Halt> {
    let last = drives.steps.len() - 1;
    let mut tried = Vec::new();
    for step in FIRST_TRIES.map(|by| drives.typical.saturating_add_signed(by).min(last)) {
        if tried.contains(&step) {
            continue;
        }
        tried.push(step);
        camera.bench.found_drive = Some(drives.steps[step]);
        let (pictures, _) = film_off_and_on(camera)?;
        let display = Display::Module(&camera.plan.profile);
        if let Ok(reference) = Reference::learn(&pictures.all_off, &pictures.all_on, display) {
            let best = climb(camera, drives, step, &reference, &pictures.all_on)?;
            camera.bench.found_drive = Some(drives.steps[best]);
            return Ok(());
        }
    }
    camera.bench.found_drive = None;
    Ok(())
}

/// Returns the step at which the dots that are on and off differ most, starting from `start`.
fn climb(
    camera: &mut UnitCamera,
    drives: &Drives,
    start: usize,
    reference: &Reference,
    all_on: &RgbImage,
) -> Result<usize, Halt> {
    let references = &camera.plan.references;
    show(camera, &references.asymmetric)?;
    let turning_off = Change {
        before: all_on,
        gets_lighter: Some(reference.polarity() == Polarity::Positive),
        shortest_film: Duration::ZERO,
        responses_to_wait: RESPONSES_TO_READ,
    };
    let (first, _) = film_until_settled(camera, &turning_off)?;
    let difference = |camera: &mut UnitCamera| -> Result<f64, Halt> {
        // The filmed time includes a stream's delay, which has not been measured yet.
        let unfilmed = || camera.settling_time(RESPONSES_TO_READ) + camera.longest_delay();
        let picture =
            camera.photograph_after(camera.state.longest_change.unwrap_or_else(unfilmed))?;
        Ok(reference.on_off_difference(&picture, &references.asymmetric_pattern))
    };
    let (mut best, mut greatest) =
        (start, reference.on_off_difference(&first, &references.asymmetric_pattern));
    // Lower drives come first, because most modules need less than is assumed.
    for steps in [Vec::from_iter((0..start).rev()), Vec::from_iter(start + 1..drives.steps.len())] {
        for step in steps {
            camera.bench.supervise()?;
            camera.bench.set_lcd_drive(drives.steps[step])?;
            let found = difference(camera)?;
            if found > MIN_IMPROVEMENT * greatest {
                (best, greatest) = (step, found);
            } else if greatest >= MIN_DIFFERENCE {
                break;
            }
        }
        if best != start && greatest >= MIN_DIFFERENCE {
            break;
        }
    }
    Ok(best)
}
