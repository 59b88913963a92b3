//! The camera's checks of an OLED.

use lcdrig_reports::{Outcome, Verdict};

use crate::optics::{checks, measured};
use crate::*;

const PARTS: [&str; 2] = ["WEH001602A", "NHD-0420CW"];
const LIT_DOTS: &str = "{ fill = 'H' }, { expect = 'camera' }, \
    { glyph = 0, rows = ['#####', '#####', '#####', '#####', '#####', '#####', '#####', '#####'] }, \
    { fill = 0 }, { expect = 'camera' }, { measure = 'weakest-dot' }, \
    { measure = 'uniformity' }, { measure = 'dot-spread' }, { measure = 'burn-in' }";

pub(crate) fn causes(record: &Record) -> Vec<String> {
    record.defects.iter().filter_map(|defect| defect.cause.clone()).collect()
}

#[test]
fn what_only_liquid_crystal_has_is_neither_checked_nor_skipped() {
    for (seed, part) in (1000..).zip(PARTS) {
        let (record, _) = Setup { part, seed, ..USUAL }.run();
        assert_eq!(record.verdict, Verdict::Pass, "{}", record.summary());
        for name in ["contrast-ratio", "turn-on-time", "least-ghosting", "blemishes"] {
            assert!(checks(&record).all(|check| check.name != name), "{name}");
        }
        assert!(measured(&record, "dot-spread").value < 4.0);
        assert!(measured(&record, "burn-in").value < 2.0);
    }
}

#[test]
fn each_fault_of_the_panel_is_named() {
    let suite = started(LIT_DOTS);
    for (seed, part) in (1104..).step_by(3).zip(PARTS) {
        for fault in ["burn-in", "uneven-dots", "weak-dot:3,7", "dead-row:0", "dead-row:1"] {
            let (record, _) = Setup { part, seed, suite: &suite, faults: &[fault], ..USUAL }.run();
            assert_eq!(causes(&record), [fault], "{part}: {}", record.summary());
        }
    }
}

#[test]
fn a_poor_lens_fails_no_good_unit() {
    let suite = started(LIT_DOTS);
    for (seed, part) in (1000..1006).zip(PARTS.into_iter().cycle()) {
        let setup = Setup { part, seed, suite: &suite, conditions: Conditions::Harsh, ..USUAL };
        let (record, _) = setup.run();
        assert_eq!(record.verdict, Verdict::Pass, "{seed}: {}", record.summary());
    }
}

/// Lit dots scatter light over the whole picture, which can double the level of the black glass.
#[test]
fn flare_is_not_taken_for_a_change_of_exposure() {
    let flare = pictures(|mut picture| {
        let lit = picture.iter().filter(|&&level| level > 150).count() as f32;
        let veil = (300.0 * lit / picture.len() as f32).min(45.0);
        picture.iter_mut().for_each(|level| *level = f32::from(*level).hypot(1.5 * veil) as u8);
        Ok(picture)
    });
    let (record, _) = Setup { part: PARTS[1], suite: &started(LIT_DOTS), ..USUAL }.run_with(flare);
    assert_eq!(record.verdict, Verdict::Pass, "{}", record.summary());
}

#[test]
fn overexposed_dots_do_not_pass_for_even_ones() {
    let overexposed = pictures(|mut picture| {
        picture.iter_mut().for_each(|level| *level = (1.45 * f32::from(*level)) as u8);
        Ok(picture)
    });
    let suite = started("{ measure = 'burn-in' }");
    let setup = Setup { part: PARTS[1], suite: &suite, faults: &["burn-in"], ..USUAL };
    let (record, _) = setup.run_with(overexposed);
    assert!(checks(&record).all(|check| check.outcome != Outcome::Pass), "{}", record.summary());
}
