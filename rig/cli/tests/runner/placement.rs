//! Units that lie badly, under a camera that is set up badly.

use image::{Rgb, RgbImage, imageops};
use lcdrig_reports::Verdict;

use crate::*;

#[test]
fn harsh_units_are_read_dot_for_dot() {
    assert_eq!(Vec::from_iter((2000..2030).filter_map(|seed| harsh::inspect(seed).err())), [""; 0]);
}

#[test]
fn a_unit_that_lies_upside_down_has_its_own_rows_and_columns() {
    let turned = pictures(|picture| Ok(imageops::rotate180(&picture)));
    let (record, _) = Setup { suite: "cgram", faults: &["dead-dot:2,7"], ..USUAL }.run_with(turned);
    let places = Vec::from_iter(record.defects.iter().map(|defect| (defect.row, defect.col)));
    assert_eq!(places, [(Some(2), Some(7))]);
    assert!(record.warnings[0].contains("upside down"));
}

#[test]
fn another_size_of_display_is_one_defect() {
    let mut larger = Profile::built_in("WH2002A-NGG-CTLH").unwrap();
    larger.timing = Profile::built_in(PARALLEL).unwrap().timing;
    let other = Simulator::new(&larger, 1, &[]);
    let file = Source::new(
        "bench",
        "[link]\nkind = 'sim'\n[camera]\nkind = 'sim'\n[supply]\nkind = 'sim'",
    );
    let file = BenchFile::parse(&file, &Profile::built_in(PARALLEL).unwrap()).unwrap();
    let setup = Setup { suite: "cgram", parts: &["camera", "supply"], ..USUAL };
    let (record, _) = setup.run_with(|_| other.bench(&file));
    assert_eq!(kinds(&record), ["wrong-geometry"]);
    assert!(record.defects[0].detail.contains("20x2 characters respond, not 8x2"));
}

#[test]
fn an_unusable_picture_is_a_bench_error_that_says_how() {
    fn cover(picture: &RgbImage, hides: impl Fn(u32, u32) -> bool) -> RgbImage {
        let finger = |x, y| if hides(x, y) { Rgb([150, 100, 80]) } else { picture[(x, y)] };
        RgbImage::from_fn(picture.width(), picture.height(), finger)
    }
    type Degrade = fn(&RgbImage) -> RgbImage;
    let problems: [(&str, Degrade); 5] = [
        ("blurred", |it| imageops::fast_blur(it, 7.0)),
        ("saturated", |it| imageops::brighten(it, 150)),
        ("covered", |it| cover(it, |_, _| true)),
        ("covered", |it| cover(it, |x, _| x > 650)),
        ("covered", |it| cover(it, |x, y| x.abs_diff(600) + y.abs_diff(340) < 45)),
    ];
    let suite = started("{ fill = 'Spoilt' }, { expect = 'camera' }");
    for part in [I2C, SERIAL] {
        for (index, (word, degrade)) in problems.into_iter().enumerate() {
            // The pictures are ruined from the start, or else only after the three reference
            // pictures.
            for spared in [0, 3] {
                let mut taken = 0;
                let camera = pictures(move |picture| {
                    taken += 1;
                    Ok(if taken > spared { degrade(&picture) } else { picture })
                });
                let (record, _) = Setup { part, suite: &suite, ..USUAL }.run_with(camera);
                let is_named = record.verdict == Verdict::Error && record.summary().contains(word);
                assert!(is_named, "{part}, problem {index} after {spared}: {}", record.summary());
            }
        }
    }
}
