//! Glass that is plainly bad must fail, and must not be taken for a camera problem.

use image::{Rgb, RgbImage};
use lcdrig_reports::Verdict;

use crate::*;

const BLUE: &str = "WH0802A1-TMI-ET";

fn causes(record: &Record) -> Vec<&str> {
    record.defects.iter().flat_map(|defect| defect.cause.as_deref()).collect()
}

#[test]
fn dead_parts_along_an_edge_are_found_in_their_place() {
    let first_column =
        ["open-segment:1", "open-segment:2", "open-segment:3", "open-segment:4", "open-segment:5"];
    let cases: [&[&str]; 5] = [
        &["dead-row:0"],
        &["dead-row:1"],
        &first_column,
        &["open-common:1", "open-common:2"],
        &["open-common:14", "open-common:15", "open-common:16"],
    ];
    for (seed, profile) in (40..).zip(Profile::fully_specified()) {
        for faults in cases {
            let (record, _) =
                Setup { part: &profile.part, suite: "cgram", seed, faults, ..USUAL }.run();
            assert_eq!(causes(&record), faults, "{}: {}", profile.part, record.summary());
        }
    }
}

#[test]
fn a_grid_is_not_squeezed_onto_the_lines_that_work() {
    let open = ["open-common:1", "open-common:2", "open-common:9", "open-common:10"];
    for (seed, faults) in (1..=8).flat_map(|seed| [(seed, &open[..2]), (seed, &open[..])]) {
        let (record, _) = Setup { suite: "cgram", seed, faults, ..USUAL }.run();
        assert_eq!(causes(&record), faults, "seed {seed}: {}", record.summary());
    }
}

#[test]
fn a_column_that_is_dead_in_every_character_fails() {
    for first in [1, 5] {
        let faults =
            Vec::from_iter((first..=40).step_by(5).map(|line| format!("open-segment:{line}")));
        let faults = Vec::from_iter(faults.iter().map(String::as_str));
        for seed in 1..=4 {
            let (record, _) = Setup { suite: "cgram", seed, faults: &faults, ..USUAL }.run();
            // Only the verdict is checked, because a dead first column can be mistaken for a dead
            // last one.
            assert_eq!(record.verdict, Verdict::Fail, "seed {seed}");
            assert!(kinds(&record).contains(&"open-segment"), "seed {seed}");
        }
    }
}

#[test]
fn a_dead_row_tells_its_place_on_a_unit_that_lies_upside_down() {
    let turned = pictures(|picture| Ok(image::imageops::rotate180(&picture)));
    let setup = Setup { part: SERIAL, suite: "cgram", faults: &["dead-row:0"], ..USUAL };
    assert_eq!(causes(&setup.run_with(turned).0), ["dead-row:0"]);
}

#[test]
fn a_ghost_hides_no_open_line() {
    for (seed, part) in (50..).zip([PARALLEL, BLUE, I2C]) {
        let faults = ["open-segment:16", "ghosting"];
        assert_eq!(
            causes(&Setup { part, seed, faults: &faults, ..USUAL }.run().0),
            faults,
            "{part}"
        );
    }
}

#[test]
fn a_large_black_mark_fails() {
    let suite = started("{ fill = 'H' }, { expect = ['camera', 'clean-glass'], down_to = 0.4 }");
    for (seed, profile) in (60..).zip(Profile::fully_specified()) {
        for fault in ["spot:3,12,3", "spot:2.5,0.2,0.2", "line:1,10.5,5.5", "line:2.5,20,2"] {
            let setup =
                Setup { part: &profile.part, seed, suite: &suite, faults: &[fault], ..USUAL };
            let (record, _) = setup.run();
            assert_eq!(
                record.verdict,
                Verdict::Fail,
                "{} {fault}: {}",
                profile.part,
                record.summary()
            );
        }
    }
}

#[test]
fn a_blank_display_fails_only_where_the_bench_cannot_have_caused_it() {
    for (part, link, unproven, fails) in [
        (PARALLEL, "", false, true),
        (PARALLEL, "", true, false),
        (SERIAL, "", true, true),
        (SERIAL, "reads = false", true, false),
    ] {
        let setup = Setup { part, link, unproven, suite: "cgram", faults: &["blank"], ..USUAL };
        let (record, _) = setup.run();
        let expected =
            if fails { (Verdict::Fail, vec!["blank-display"]) } else { (Verdict::Error, vec![]) };
        assert_eq!((record.verdict, kinds(&record)), expected, "{part} {link}");
        assert_eq!(record.blank_display, !fails);
    }
}

#[test]
fn a_blank_display_fails_on_a_bench_that_has_just_passed_a_good_unit() {
    let setup = Setup { unproven: true, suite: "cgram", faults: &["blank"], ..USUAL };
    assert_eq!(kinds(&Setup { follows_good_unit: true, ..setup }.run().0), ["blank-display"]);
}

#[test]
fn a_frozen_picture_or_a_covered_lens_is_no_blank_display() {
    let mut first = None;
    let frozen = pictures(move |picture| Ok(first.get_or_insert(picture).clone()));
    let setup = Setup { part: BLUE, suite: "cgram", ..USUAL };
    assert_eq!(setup.run_with(frozen).0.verdict, Verdict::Error);
    for level in [8, 90, 250] {
        let covered =
            pictures(move |it| Ok(RgbImage::from_pixel(it.width(), it.height(), Rgb([level; 3]))));
        let (record, _) = setup.run_with(covered);
        assert_eq!((record.verdict, record.blank_display), (Verdict::Error, false));
    }
}

#[test]
fn with_no_window_to_go_by_the_glass_is_found_where_the_good_unit_was() {
    // A light cable lies across the bezel, and joins the window to the edge of the picture.
    let cable = || {
        pictures(|mut picture| {
            let window = (0..360).find(|&y| picture[(640, y)][2] > 150).unwrap_or(0);
            for (x, y) in (630..650).flat_map(|x| (0..window + 3).map(move |y| (x, y))) {
                picture[(x, y)] = Rgb([255; 3]);
            }
            Ok(picture)
        })
    };
    let profile = Profile::built_in(BLUE).unwrap();
    let file = "link.kind = 'sim'\ncamera.kind = 'sim'\nsupply.kind = 'sim'";
    let file = BenchFile::parse(&Source::new("bench", file), &profile).unwrap();
    let plan = Plan::new(&profile, &file, &[Suite::load(Path::new("cgram")).unwrap()]).unwrap();
    let run = |faults: &[Fault], follows_good_unit: bool| {
        let bench = cable()(Simulator::new(&profile, 1, faults).bench(&file));
        Run::new(plan.clone().following_good_unit(follows_good_unit), "", || Ok(bench)).all()
    };
    for (fault, kind) in [(Fault::DeadRow(0), "dead-row"), (Fault::Blank, "blank-display")] {
        assert!(!kinds(&run(&[fault], false)).contains(&kind));
        assert_eq!(run(&[], false).verdict, Verdict::Pass);
        assert_eq!(kinds(&run(&[fault], true)), [kind]);
    }
}

#[test]
fn a_stuck_dot_on_glass_of_high_contrast_is_no_spot() {
    // Sharpening the picture makes the stuck dot as black as a spot.
    let sharpened = || pictures(|picture| Ok(image::imageops::unsharpen(&picture, 1.2, 0)));
    let suite = started(
        "{ expect = ['camera', 'clean-glass'], down_to = 0.4 }, { fill = 0xFF }, { expect = 'camera' }",
    );
    for (seed, fault) in
        [(1000, "stuck-dot:3,22"), (5004, "stuck-dot:0,6"), (5008, "stuck-dot:6,16")]
    {
        let setup = Setup { seed, suite: &suite, faults: &[fault], ..USUAL };
        assert_eq!(causes(&setup.run().0), [fault], "seed {seed}");
        assert_eq!(causes(&setup.run_with(sharpened()).0), [fault], "seed {seed}");
    }
}

#[test]
fn a_dead_row_of_a_40x4_is_found_in_its_place() {
    let suite = "cgram";
    for (seed, fault) in [(1, "dead-row:0"), (1200, "dead-row:1")] {
        let setup = Setup { part: "WH4004A-YYH-JT", seed, suite, faults: &[fault], ..USUAL };
        assert_eq!(crate::oled::causes(&setup.run().0), [fault]);
    }
}

#[test]
fn a_display_spot_between_four_small_dots_is_not_taken_for_weak_dots() {
    let (suite, faults) =
        ("include = ['incoming::glass-and-contrast']", ["display-spot:0.48,25.85,20.75"]);
    let setup = Setup { part: "WH4004A-YYH-JT", suite, seed: 6001, faults: &faults, ..USUAL };
    assert_eq!(causes(&setup.run().0), ["display-spot"]);
}
